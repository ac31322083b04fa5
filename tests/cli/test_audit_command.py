import json
from pathlib import Path

import pytest
from PIL import Image

from tests.drawing_board import disc, render
from vectorize.cli.program import main

CIRCLE = '<circle cx="50" cy="40" r="{}"/>'
OUTLINES = {
    "true": CIRCLE.format(25),
    "bold": CIRCLE.format(26),
    "empty": "",
    "extra": CIRCLE.format(25) + '<rect x="85" y="5" width="9" height="9"/>',
}


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_scan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(render([disc(25, (50, 40))], (100, 80))).save("scan.png", dpi=(254, 254))
    for name, body in OUTLINES.items():
        Path(f"{name}.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 80">{body}</svg>')


def test_table_has_a_column_for_each_outline(capsys):
    assert main(["audit", "scan.png", "true.svg", "bold.svg"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["true.svg", "bold.svg"] in rows
    assert ["verdict", "passed", "failed"] in rows


def test_json_of_one_outline_is_an_object(capsys):
    assert main(["audit", "scan.png", "bold.svg", "--json", "-"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record.keys() >= {"version", "mean", "p99", "max", "segments", "corners", "missed", "spurious", "findings"}
    assert record["segments"][0].keys() >= {"kind", "shape", "mean", "max"}
    assert (record["version"], record["mean"], record["mm"]["bias"]) == pytest.approx((1, 1, 0.1), rel=0.02)


def test_json_of_several_is_a_list_beside_the_report(capsys):
    assert main(["audit", "scan.png", "empty.svg", "extra.svg", "--json", "r.json", "-o", "r.html"]) == 0
    empty, extra = json.loads(Path("r.json").read_text())
    assert empty["missed"] == [{"box": pytest.approx([25, 15, 50, 50], abs=0.1)}]
    assert extra["spurious"] == [{"box": [85, 5, 9, 9]}]
    assert "extra.svg" in Path("r.html").read_text(encoding="utf-8")
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "limit", "code"),
    [("true", 0.2, 0), ("bold", 0.9, 1), ("bold", 1.1, 0), ("empty", 99, 1), ("extra", 99, 1)],
)
def test_max_error_sets_the_exit_code(name, limit, code):
    assert main(["audit", "scan.png", "true.svg", f"{name}.svg", "--max-error", str(limit)]) == code


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.svg"], "absent.svg"),
        (["true.svg", "--json", "true.svg"], "overwrite"),
        (["true.svg", "-o", "r.pdf"], ".html"),
        (["true.svg", "--crop", "0,0,30,80"], "30"),
        (["-", "-"], "standard input"),
    ],
)
def test_wrong_call_is_one_line(arguments, cause, capsys):
    assert main(["audit", "scan.png", *arguments]) == 2
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "compiling" not in line)
    assert cause in line
