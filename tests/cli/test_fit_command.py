import io
import json
import math
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from scripts.fixtures import rim_table
from vectorize.cli.program import main
from vectorize.fitting import methods
from vectorize.fitting.conics import circles
from vectorize.fitting.conics.shapes import Circle
from vectorize.fitting.results import Solution

RIM = Path(__file__).parents[2] / "fixtures" / "rim.csv"
# Gander, Golub and Strebel (1994): the best circle has the centre (4.7398, 2.9835) and the radius 4.7142.
SIX_POINTS = "1 7\n2 6\n5 8\n7 7\n9 5\n3 7\n"
HYPERBOLA = "".join(f"{x},{1 / x}\n" for x in (-4, -2, -1, -0.5, 0.5, 1, 2, 4))


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments, given=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(given.encode("utf-16"))))
        code = main(["fit", *map(str, arguments)])
        out, err = capsys.readouterr()
        return code, out, [line for line in err.splitlines() if "compiling" not in line]

    return run


def drawn(plot, kind):
    """Return the page coordinates in each of the plot's paths of a class."""
    paths = ElementTree.parse(plot).iterfind(f".//*[@class='{kind}']")
    return [np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), float) for path in paths]


def test_the_published_circle_comes_from_standard_input(run):
    code, out, err = run("-", "--json", given=SIX_POINTS)
    assert (code, err) == (0, [])
    assert json.loads(out) == {
        "version": 1,
        "shape": "circle",
        "method": "geometric",
        "converged": True,
        "residual_norm": pytest.approx(1.1080, abs=5e-5),
        "center": pytest.approx([4.7398, 2.9835], abs=5e-5),
        "radius": pytest.approx(4.7142, abs=5e-5),
    }


def test_the_sample_is_the_ellipse_that_it_was_drawn_from(run):
    assert RIM.read_text() == rim_table()
    found = json.loads(run(RIM, "--shape", "ellipse", "--json")[1])
    assert [*found["center"], found["a"], found["b"]] == pytest.approx([40, 25, 30, 18], abs=0.1)
    assert math.degrees(found["alpha"]) == pytest.approx(20, abs=0.2)


def test_text_keeps_its_decimals_far_from_the_origin(run):
    out = run("-", given="5000003.25 7\n4999997.25 7\n5000000.25 10\n")[1]
    assert re.search(r"center +\(5000000.25000, 7.00000\)\nradius +3.00000\n", out)


def test_all_lists_every_method_in_order(run):
    listed = json.loads(run(RIM, "--method", "all", "--json")[1])
    rows = run(RIM, "--method", "all")[1].splitlines()[1:]
    assert tuple(one["method"] for one in listed) == tuple(row.split()[0] for row in rows) == methods("circle")
    assert [float(row.split()[1]) for row in rows] == pytest.approx([one["residual_norm"] for one in listed], rel=1e-5)


def test_a_method_that_fails_says_so_in_its_row(run):
    code, out, _ = run("-", "--shape", "ellipse", "--method", "all", given=HYPERBOLA)
    assert code == 0
    assert re.search(r"^bookstein +failed: .*hyperbola", out, re.MULTILINE)
    listed = json.loads(run("-", "--shape", "ellipse", "--method", "all", "--json", given=HYPERBOLA)[1])
    (failed,) = (one for one in listed if one["method"] == "bookstein")
    assert (failed["converged"], failed["residual_norm"]) == (False, None)
    assert "hyperbola" in failed["error"]


def test_not_converging_is_told_alone_and_in_the_table(run, monkeypatch):
    monkeypatch.setattr(circles, "pratt_circle", lambda points: Solution(Circle((0.0, 0.0), 1.0), False, "stalled"))
    code, out, err = run(RIM, "--method", "pratt", "--json")
    assert (code, json.loads(out)["converged"]) == (0, False)
    assert err == [f"vectorize: warning: {RIM}: the pratt circle fit did not converge: stalled"]
    _, out, err = run(RIM, "--method", "all")
    assert re.search(r"^pratt .* did not converge: stalled$", out, re.MULTILINE)
    assert err == []


@pytest.mark.parametrize("method", ["schneider", "blend"])
def test_a_closed_spline_keeps_its_tolerance_and_returns_to_its_start(run, method):
    ring = "".join(f"{9 * math.cos(t)} {5 * math.sin(t)}\n" for t in np.arange(60) * math.tau / 60)
    arguments = "-", "--shape", "bezier", "--method", method, "--closed", "--tolerance", 0.01
    segments = json.loads(run(*arguments, "--json", given=ring)[1])["segments"]
    assert segments[0][0] == segments[-1][-1]
    assert float(run(*arguments, given=ring)[1].split()[-1]) <= 0.01


@pytest.mark.parametrize(
    ("arguments", "given", "cause"),
    [
        ("absent.csv", "", "absent.csv: no such file"),
        ("-", "1 2\n3 x\n4 5", "standard input: line 2: y is 'x'"),
        ("- --method all", "1 2\n3 4", "standard input: too few points"),
        ("-", "1 1\n2 2\n3 3", "collinear"),
        ("- --shape ellipse --method bookstein", HYPERBOLA, "hyperbola"),
        ("- --method best", SIX_POINTS, "the methods for circle are geometric, "),
        ("- --closed", SIX_POINTS, "--closed is only for --shape bezier"),
        ("- --plot p.png", SIX_POINTS, "must end in .svg"),
    ],
)
def test_a_failure_is_one_line_and_exit_2(run, arguments, given, cause):
    code, out, (line,) = run(*arguments.split(), given=given)
    assert (code, out) == (2, "")
    assert cause in line


@pytest.mark.parametrize(
    ("options", "given"),
    [
        ("--shape line", "2 1\n2 5\n2 6"),
        ("--shape circle", "1000003 0\n999997 0\n1000000 3"),
        ("--shape circle", "-1 0\n0 0.00001\n1 0"),
        ("--shape ellipse", "3 4\n-3 -4\n-0.8 0.6\n0.8 -0.6\n1.16 2.88\n2.44 1.92"),
        ("--shape conic", HYPERBOLA),
        ("--shape conic", "-2 4\n-1 1\n0 0\n1 1\n2 4"),
        ("--shape bezier --tolerance 0.001", SIX_POINTS),
        ("--shape bezier --tolerance 0.001 --method blend", "5 0\n4 3\n3 4\n0 5\n-3 4\n-4 3"),
    ],
)
def test_the_drawn_curve_passes_through_exact_points(run, tmp_path, options, given):
    assert run("-", *options.split(), "--plot", tmp_path / "p.svg", given=given)[0] == 0
    (curve,), (dots,) = (drawn(tmp_path / "p.svg", kind) for kind in ("curve", "points"))
    assert len(dots) == len(given.splitlines())
    starts, steps = curve[:-1] @ (1, 1j), np.diff(curve @ (1, 1j))
    starts, steps = starts[steps != 0], steps[steps != 0]
    offsets = (dots @ (1, 1j))[:, None] - starts
    assert np.abs(offsets - steps * np.clip((offsets / steps).real, 0, 1)).min(axis=1).max() < 0.5


def test_the_plot_has_y_up_and_one_scale(run, tmp_path):
    run("-", "--plot", tmp_path / "p.svg", given="0 0\n2 0\n0 1")
    ((origin, right, up),) = drawn(tmp_path / "p.svg", "points")
    assert origin[1] - up[1] == pytest.approx((right[0] - origin[0]) / 2, abs=0.2)
    assert up[1] < origin[1]


def test_the_plot_shows_every_method_and_keeps_names_as_text(run, tmp_path):
    source = shutil.copy(RIM, tmp_path / "R&D 'rim'.csv")
    run(source, "--method", "all", "--plot", tmp_path / "p.svg")
    words = {text.text for text in ElementTree.parse(tmp_path / "p.svg").iterfind(".//{*}text")}
    assert {"R&D 'rim'.csv: circle fitted to 36 points", *methods("circle")} <= words
    assert [len(dots) for dots in drawn(tmp_path / "p.svg", "residuals")] == [36] * len(methods("circle"))


@pytest.mark.parametrize("miss", [0.11, 0.16, 0.29, 0.4, 0.7])
def test_the_residual_axis_has_a_scale(run, tmp_path, miss):
    run("-", "--shape", "line", "--plot", tmp_path / "p.svg", given=f"0 {miss}\n9 -{miss}\n18 -{miss}\n27 {miss}")
    _, grid = drawn(tmp_path / "p.svg", "grid")
    assert (grid[::2, 1] == grid[1::2, 1]).sum() >= 3
