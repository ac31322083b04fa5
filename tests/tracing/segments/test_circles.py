import numpy as np
import pytest

from tests.drawing_board import disc, render
from vectorize import Conic, trace

T = np.linspace(0, 1, 30)
CENTRE = 110.3 + 109.6j


def polygon(points):
    return np.column_stack([points.real, points.imag])


def along(segments):
    return np.concatenate([segment.at(T) for segment in segments]) @ (1, 1j)


def off_one_conic(points, circle):
    """Return how far, relative to their size, `points` are from lying on one circle or one conic."""
    x, y = polygon((points - points.mean()) / points.std()).T
    columns = [x * x + y * y] if circle else [x * x, x * y, y * y]
    return np.linalg.svd(np.column_stack([*columns, x, y, x**0]), compute_uv=False)[-1] / np.sqrt(len(x))


def test_scanned_ellipse_is_four_arcs_of_one_ellipse():
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    outline = CENTRE + (90 * np.cos(angles) + 40j * np.sin(angles)) * np.exp(0.5j)
    (contour,) = trace(render([polygon(outline)], (220, 220), 0.9, 3)).contours
    assert off_one_conic(along(contour.segments), circle=False) < 1e-9
    assert np.sort(np.abs(np.array(contour.nodes) @ (1, 1j) - CENTRE)) == pytest.approx([40, 40, 90, 90], abs=0.05)


def test_long_arc_between_corners_is_one_circle():
    outline = CENTRE + np.append(80 * np.exp(1j * np.linspace(0.5, 5.5, 1500)), 0)
    (contour,) = trace(render([polygon(outline)], (220, 220), 0.9, 3)).contours
    arcs = [segment for segment in contour.segments if isinstance(segment, Conic)]
    assert (len(arcs), len(contour.segments)) == (3, 5)
    assert off_one_conic(along(arcs), circle=True) < 1e-9
    assert np.abs(along(arcs) - CENTRE) == pytest.approx(80, abs=0.05)


def test_rim_of_a_wheel_has_one_centre_and_one_radius_between_all_its_spokes():
    sector = np.append(85 * np.exp(1j * np.linspace(0.08, np.pi / 3 - 0.08, 300)), 15 * np.exp(1j * np.pi / 6))
    holes = [polygon(CENTRE + sector * np.exp(1j * np.pi / 3 * k)) for k in range(6)]
    (shape,) = trace(render([disc(100, (CENTRE.real, CENTRE.imag)), *holes], (220, 220), 0.9, 3)).shapes
    rim = [segment for hole in shape.contours[1:] for segment in hole.segments if isinstance(segment, Conic)]
    assert len(rim) == 6
    assert off_one_conic(along(rim), circle=True) < 1e-9
    assert np.abs(along(rim) - CENTRE) == pytest.approx(85, abs=0.05)


def test_arcs_alone_follow_an_ellipse_smoothly():
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    outline = CENTRE + 90 * np.cos(angles) + 40j * np.sin(angles)
    (contour,) = trace(render([polygon(outline)], (220, 220)), 0.2, "arcs").contours
    assert len(contour.segments) <= 24
    for before, after in zip(contour.segments[-1:] + contour.segments, contour.segments, strict=False):
        assert off_one_conic(along([after]), circle=True) < 1e-9
        arrive, leave = np.subtract(before.end, before.control), np.subtract(after.control, after.start)
        assert abs(np.angle(complex(*leave) / complex(*arrive), deg=True)) < 0.5
    assert np.abs(along(contour.segments)[:, None] - outline).min(1).max() < 0.25
