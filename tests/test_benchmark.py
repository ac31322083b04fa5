"""The benchmark's instruments, against answers known in closed form."""

import math
import sys

import numpy as np
import pytest
from PIL import Image

from scripts.benchmark import Bench
from scripts.peers import thresholded
from scripts.racing import race
from scripts.scanner import FINENESS, Camera, Scanner
from scripts.scoring import Score, read_outline, score
from scripts.workloads import Workloads, default_font

SQUARE = '<path d="M20 20H80V80H20Z"/>'
CIRCLE = '<circle cx="50" cy="50" r="30"/>'


@pytest.fixture
def scored(tmp_path):
    def outline(body, frame='viewBox="0 0 100 100" width="100" height="100"'):
        file = tmp_path / "outline.svg"
        file.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>{body}</svg>')
        return read_outline(file, 100)

    return lambda truth, *traced: score(outline(*traced), outline(truth))


def test_same_square_is_perfect_in_any_units(scored):
    flipped = '<g transform="translate(0 400) scale(.1 -.1)"><path d="M800 800h2400v2400h-2400z"/></g>'
    result = scored(SQUARE, flipped, 'viewBox="0 0 400 400" width="400pt" height="400pt"')
    assert result == pytest.approx(Score(mean=0, p99=0, segments=1, corners=1, kinks=0, lines=1, paths=0), abs=1e-6)


def test_concentric_circles_differ_by_their_radii(scored):
    result = scored(CIRCLE, CIRCLE.replace("30", "30.25"))
    assert (result.mean, result.p99) == pytest.approx((0.25, 0.25), abs=1e-3)


def test_polygon_for_a_circle_has_a_kink_at_every_node(scored):
    nodes = " ".join(f"{50 + 30 * math.cos(a)},{50 + 30 * math.sin(a)}" for a in np.arange(12) * math.tau / 12)
    result = scored(CIRCLE, f'<polygon points="{nodes}"/>')
    assert (result.segments, result.kinks, result.corners) == (3, 3, 0)


def test_rounded_corner_and_curved_side_are_each_one_of_four(scored):
    result = scored(SQUARE, '<path d="M20 20C40 20 60 20 80 20V80H21Q20 80 20 79Z"/>')
    assert result.corners == pytest.approx(2 * 0.75 / 1.75)
    assert result.lines == pytest.approx(0.75, abs=0.01)


def test_stray_speck_counts_as_a_path_and_as_distance(scored):
    result = scored(SQUARE, SQUARE + '<path d="M48 48h4v4h-4z"/>')
    assert result.paths == 1
    assert result.mean == pytest.approx(28 * 16 / (2 * 240 + 16))


def test_a_camera_blurs_light_so_that_half_of_it_lies_on_the_edge():
    inked = np.zeros((40 * FINENESS, 81 * FINENESS))
    inked[:, 20 * FINENESS : 60 * FINENESS + 1] = 1
    inked[:, 60 * FINENESS + 1] = 0.5  # The edge halves pixel 60.
    camera = Camera(blur=0.8, defocus=1.5, noise=0, ink=0, paper=1, falloff=0)
    row = camera.photograph(inked, np.random.default_rng(0))[20]
    assert row[[40, 60, 80]].tolist() == [0, 188, 255]  # sRGB has half of the light at 188.


@pytest.mark.parametrize("ink", [28, 48])
def test_peers_get_a_scan_cut_at_the_true_edge(tmp_path, ink):
    inked = np.zeros((1200, 1200))
    inked[500:700, 580:620] = 1
    grey = Scanner(blur=1.1, ink=ink).scan(inked, np.random.default_rng(0))
    Image.fromarray(grey).save(tmp_path / "bar.jpg", quality=90)
    widths = (thresholded(tmp_path / "bar.jpg", zoom=4)[4 * 510 : 4 * 690] == 0).sum(1) / 4
    assert widths.mean() == pytest.approx(40, abs=0.04)


def test_peers_get_thin_strokes_at_about_their_width(tmp_path):
    inked = np.zeros((600, 600))
    for left in range(100, 500, 25):
        inked[100:500, left : left + 4] = 1
    Image.fromarray(Scanner().scan(inked, np.random.default_rng(0))).save(tmp_path / "stems.jpg", quality=90)
    assert (thresholded(tmp_path / "stems.jpg") == 0).sum() == pytest.approx(inked.sum(), rel=0.05)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not report a child's memory")
def test_a_program_is_measured_without_the_python_that_feeds_it(tmp_path, monkeypatch):
    stand_in = tmp_path / "potrace"
    stand_in.write_text("#!/bin/sh\n")
    stand_in.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setattr("scripts.workloads.CACHE", tmp_path)
    inputs = Workloads(default_font(), tiny=True)
    lap = Bench(inputs, inputs, ("potrace",), tmp_path).lap("book", "potrace")
    assert lap.alone.megabytes < lap.whole.megabytes / 2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not report a child's memory")
def test_peak_memory_is_the_commands_own():
    ballast = b"x" * (200 << 20)
    cost = race([sys.executable, "-c", "b'x' * (60 << 20)"], most_runs=1)
    assert 60 < cost.megabytes < len(ballast) / 2**20 / 2
