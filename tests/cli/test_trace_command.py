import re
import sys
from io import BytesIO, TextIOWrapper
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.drawing_board import closed, disc, distances, hausdorff, rectangle, render, svg_polylines, svg_subpaths
from vectorize.cli.program import main

FIXTURES = Path(__file__).parents[2] / "fixtures"
CORNERS = rectangle(60, 36, 7, (50, 40))


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_scan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(render([CORNERS], (100, 80))).save("box.png")


@pytest.fixture
def run(capsys):
    """Call `vectorize trace`; return its exit code, its output, and its messages but for the one on compiling."""

    def call(*arguments):
        code = main(["trace", *map(str, arguments)])
        out, err = capsys.readouterr()
        return code, out, [line for line in err.splitlines() if "compiling" not in line]

    return call


def test_a_trace_ends_with_one_line_of_figures(run):
    code, out, (line,) = run("box.png", "-o", "box.svg")
    assert (code, out) == (0, "")
    assert re.fullmatch(r"box\.svg: 1 shape, 4 segments, residual mean 0\.\d{3} px, max 0\.\d{3} px, [\d.]+ s", line)
    assert hausdorff(svg_polylines(Path("box.svg")), [closed(CORNERS)]) < 0.2


def test_a_pipe_gets_the_same_bytes_as_a_file(run, monkeypatch):
    run("box.png", "-o", "box.svg")
    monkeypatch.setattr(sys, "stdin", TextIOWrapper(BytesIO(Path("box.png").read_bytes())))
    assert run("-", "-o", "-")[:2] == (0, Path("box.svg").read_text())


def test_the_sample_comes_back_as_it_was_drawn(run):
    assert run(FIXTURES / "sample.jpg", "-o", "sample.svg")[0] == 0
    traced, truth = svg_polylines(Path("sample.svg"), 0.5), svg_polylines(FIXTURES / "sample-truth.svg", 0.5)
    assert len(traced) == len(truth)
    assert distances(np.concatenate(traced), truth).mean() < 0.06


@pytest.mark.parametrize(("curves", "kind"), [("cubic", "CubicBezier"), ("quadratic", "QuadraticBezier")])
def test_curves_chooses_what_is_written(run, curves, kind):
    Image.fromarray(render([disc(30, (40, 40))], (80, 80))).save("disc.png")
    (subpath,) = svg_subpaths(run("disc.png", "-o", "-", "--curves", curves)[1])
    assert {type(segment).__name__ for segment in subpath} == {kind}


@pytest.mark.parametrize(
    ("flags", "contours"),
    [("--ink light", 2), ("--despeckle 5000", 0), ("--threshold 128", 1), ("--threshold otsu --tolerance 0.5", 1)],
)
def test_image_options_decide_what_is_ink(run, flags, contours):
    code, out, _ = run("box.png", "-o", "-", *flags.split())
    assert (code, len(svg_subpaths(out))) == (0, contours)


def test_a_blank_page_gives_an_empty_svg_and_a_warning(run):
    Image.new("L", (30, 20), 255).save("blank.png")
    code, out, (warning, summary) = run("blank.png", "-o", "-")
    assert (code, svg_subpaths(out)) == (0, [])
    assert warning.startswith("vectorize: warning: blank.png")
    assert "0 shapes" in summary


@pytest.mark.parametrize("kept_bytes", [0, 3, 200])
def test_an_unusable_image_is_one_line_and_leaves_the_old_output_whole(run, kept_bytes):
    Path("cut.png").write_bytes(Path("box.png").read_bytes()[:kept_bytes])
    Path("old.svg").write_text("old")
    code, _, (line,) = run("cut.png", "-o", "old.svg")
    assert (code, Path("old.svg").read_text()) == (2, "old")
    assert line.startswith("vectorize: error: cut.png: ")


def test_an_output_that_cannot_be_written_is_one_line(run):
    code, _, (line,) = run("box.png", "-o", "box.png/box.svg")
    assert code == 2
    assert "box.svg: cannot write" in line


def test_a_bad_image_of_several_costs_only_itself(run):
    code, _, (error, _) = run("missing.png", "box.png", "-o", "out")
    assert (code, [path.name for path in Path("out").glob("[!.]*")]) == (1, ["box.svg"])
    assert "missing.png: no such file" in error
