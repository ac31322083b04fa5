import sys
from io import BytesIO, TextIOWrapper
from pathlib import Path

import pytest
from PIL import Image

from tests.drawing_board import disc, rectangle, render
from vectorize.cli.program import main


@pytest.fixture(autouse=True)
def _in_a_folder_with_scans(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(render([rectangle(60, 36, 7, (50, 40))], (100, 80))).save("box.png")
    Image.fromarray(render([disc(20, (30, 40)), disc(20, (90, 40))], (120, 80))).save("discs.png")


def test_the_report_is_of_the_cropped_image_and_holds_the_tolerance():
    options = ["--crop", "0,0,60,80", "--tolerance", "0.7"]
    assert main(["trace", "discs.png", "-o", "disc.svg", "--report", "disc.html", *options]) == 0
    page = Path("disc.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("The outline fits within 0.7 px", "60 × 80 px", "<b>disc.svg</b>"))


def test_many_images_get_a_report_each_in_a_folder():
    assert main(["trace", "box.png", "discs.png", "-o", "out", "--report", "reports"]) == 0
    assert "in 1 shape<" in Path("reports/box.html").read_text(encoding="utf-8")
    assert "in 2 shapes<" in Path("reports/discs.html").read_text(encoding="utf-8")


def test_a_piped_image_gets_a_report(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", TextIOWrapper(BytesIO(Path("box.png").read_bytes())))
    assert main(["trace", "-", "-o", "-", "--report", "box.html"]) == 0
    assert capsys.readouterr().out.rstrip().endswith("</svg>")
    assert "The outline fits" in Path("box.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["discs.png", "-o", "out", "--report", "one.html"], "need a folder"),
        (["-o", "box.svg", "--report", "box.png"], "must end in .html"),
        (["-o", "box.html", "--format", "svg", "--report", "box.html"], "overwrite the outline"),
        (["-o", "box.svg", "--report", "-"], "file or a folder"),
    ],
)
def test_a_wrong_report_path_is_refused_before_any_work(arguments, cause, capsys):
    assert main(["trace", "box.png", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["box.png", "discs.png"]


def test_a_format_against_the_suffix_gets_a_warning(capsys):
    assert main(["trace", "box.png", "-o", "box.svg", "--format", "pdf"]) == 0
    assert "--format makes it PDF" in capsys.readouterr().err
    assert Path("box.svg").read_bytes().startswith(b"%PDF")
