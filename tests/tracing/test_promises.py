"""The tolerance and the topology, checked on the written file with none of the fitter's geometry."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree

from tests.drawing_board import closed, distances, rectangle, render, svg_polylines, svg_subpaths
from vectorize import trace
from vectorize.imaging.edges.finding import find_edges
from vectorize.imaging.ink import InkOptions, find_ink


def random_page(seed):
    """Stars and blots, by turns sharp, scanned and one-bit."""
    rng = np.random.default_rng(seed)
    angles = np.sort(rng.uniform(0, 2 * np.pi, 11))
    star = 50 + rng.uniform(12, 44, (11, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    field = gaussian_filter(rng.normal(size=(100, 100)), rng.uniform(2, 6))
    blots = np.clip(127.5 + 255 * field / np.hypot(*np.gradient(field)), 0, 255)
    page = np.hstack([render([star], (100, 100)), blots])
    if seed % 3 == 1:
        page = 30 + 0.8 * gaussian_filter(page, 0.9) + rng.normal(0, 5, page.shape)
    return (255 * (page > 127) if seed % 3 == 2 else np.clip(page, 0, 255)).astype(np.uint8)


def outside_corners(points, svg, blur):
    outside = np.ones(len(points), bool)
    for segments in svg_subpaths(svg):
        for before, after in zip(segments[-1:] + segments, segments, strict=False):
            arrive, leave = (
                complex(*(before.point(1) - before.point(1 - 1e-5))),
                complex(*(after.point(1e-5) - after.point(0))),
            )
            turn = abs(np.angle(leave / arrive))
            if turn > np.radians(15):
                reach = (2 * blur + 1) / max(np.cos(turn / 2), 1e-3)
                outside &= np.linalg.norm(points - tuple(after.start), axis=1) > reach
    return points[outside]


def crossings(polylines):
    a, b = (np.concatenate([line[ends] @ (1, 1j) for line in polylines]) for ends in (np.s_[:-1], np.s_[1:]))
    i, j = cKDTree(np.column_stack([a.real, a.imag])).query_pairs(2 * np.abs(b - a).max(), output_type="ndarray").T

    def straddles(i, j):
        along = np.conj(b[i] - a[i])
        return (along * (a[j] - a[i])).imag * (along * (b[j] - a[i])).imag < -1e-16

    return np.count_nonzero(straddles(i, j) & straddles(j, i))


def test_crossings_are_counted():
    assert crossings([closed([(0, 0), (2, 2), (2, 0), (0, 2)])]) == 1


@pytest.mark.parametrize("curves", ["mixed", "cubic", "conic", "quadratic", "arcs"])
@pytest.mark.parametrize(("seed", "tolerance"), list(enumerate([0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 3.0, None, None])))
def test_tolerance_holds_both_ways_and_nothing_crosses(seed, tolerance, curves, tmp_path):
    page, svg = random_page(seed), tmp_path / "out.svg"
    drawing = trace(page, tolerance, curves, ink="dark")
    drawing.save(svg)
    edges = find_edges(find_ink(page, InkOptions(ink="dark")))
    measured = [np.column_stack([edges.contours[i].real, edges.contours[i].imag]) for i in range(len(edges.contours))]
    outline = svg_polylines(svg)
    assert len(outline) == len(measured)
    there = distances(outside_corners(np.concatenate(measured), svg, edges.blur), outline)
    # The measured polygon cuts across where an edge meets the border.
    inland = np.concatenate(outline)
    inland = inland[((inland > 1) & (inland < np.array(edges.size) - 1)).all(1)]
    back = distances(outside_corners(inland, svg, edges.blur), [closed(polygon) for polygon in measured])
    assert max([*there, *back, drawing.residuals.max]) <= drawing.tolerance
    assert crossings(outline) == 0


@pytest.mark.parametrize("inverted", [False, True])
def test_loose_tolerance_closes_no_thin_line_or_gap(inverted, tmp_path):
    x = np.linspace(15, 185, 400)
    wave = np.column_stack([x, 50 + 4 * np.sin(x / 6)])
    stroke = np.concatenate([wave - (0, 1), wave[::-1] - (0, -1)])
    trace(render([stroke] + inverted * [rectangle(190, 80, 0, (100, 50))], (200, 100)), 5, ink="dark").save(
        tmp_path / "out.svg"
    )
    outline = svg_polylines(tmp_path / "out.svg")
    assert len(outline) == 1 + inverted
    assert crossings(outline) == 0
    for across in range(20, 180, 2):
        assert np.ptp(outline[-1][np.abs(outline[-1][:, 0] - across) < 0.15, 1]) > 0.5


def test_noise_is_traced_without_a_crossing(tmp_path):
    page = np.random.default_rng(1).integers(0, 256, (48, 48), np.uint8)
    drawing = trace(page, threshold=110, ink="dark", despeckle=0)
    drawing.save(tmp_path / "out.svg")
    outline = svg_polylines(tmp_path / "out.svg")
    assert len(outline) == len(drawing.contours) > 50
    assert crossings(outline) == 0
