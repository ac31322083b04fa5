"""Logos and icons as drawing programs export them: cropped to the ink, on a clear ground, with circles in them."""

import numpy as np
import pytest
from scipy import ndimage

import vectorize
from tests.artwork import entities, exported, kinds, shown
from tests.drawing_board import disc, distances, hausdorff, photograph, rectangle, render
from vectorize.errors import VectorizeWarning

pytestmark = pytest.mark.filterwarnings("error")

PEN = 'fill="none" stroke="#000" stroke-width'
CROPPED = {
    "disc": ('<circle cx="24" cy="24" r="24"/>', (48, 48)),
    "badge": ('<rect width="90" height="70" rx="9"/><circle cx="45" cy="35" r="14" fill="#fff"/>', (90, 70)),
    "triangle": ('<path d="M0 70L40 0L80 70Z"/>', (80, 70)),
    "one side": ('<circle cx="20" cy="40" r="20"/>', (70, 80)),
    "plate": (f'<g {PEN}="2"><path d="M1 1H159V99H1Z"/><circle cx="80" cy="50" r="25"/></g>', (160, 100)),
    "sign": (f'<rect x="5" y="5" width="150" height="90" {PEN}="10"/><path d="M40 30L90 70" {PEN}="2"/>', (160, 100)),
    "frame": (f'<rect x="2" y="2" width="156" height="96" {PEN}="4"/>', (160, 100)),
    "axes": (f'<path d="M1 0V99H160M20 80Q80 80 159 1" {PEN}="2"/>', (160, 100)),
}  # fmt: skip


def polylines(drawing, shift=0):
    along = np.linspace(0, 1, 60)
    return [np.vstack([own.at(along) for own in contour.segments]) - shift for contour in drawing.contours]


def with_margin(body, size):
    return np.pad(exported(body, size), ((20, 20), (20, 20), (0, 0)), constant_values=255)


@pytest.mark.parametrize("centerline", [False, True])
@pytest.mark.parametrize("name", CROPPED)
def test_cropped_artwork_is_traced_as_with_a_margin(name, centerline):
    tight, free = (vectorize.trace(own(*CROPPED[name]), centerline=centerline) for own in (exported, with_margin))
    assert tight.size == CROPPED[name][1]
    assert abs(len(tight.segments) - len(free.segments)) <= len(free.segments) // 10
    assert hausdorff(polylines(tight), polylines(free, 20)) < 0.1


@pytest.mark.parametrize("ground", ["#fff", "#fe8", None])
def test_cropped_colours_are_traced_as_with_a_margin(ground):
    body = '<circle cx="24" cy="24" r="24" fill="#c21"/><circle cx="24" cy="24" r="9" fill="#14a"/>'
    drawing = vectorize.trace(exported(body, (48, 48), ground), colors="auto")
    assert [kind for kind in kinds(drawing) if kind != "CIRCLE"] == ["LWPOLYLINE"] * bool(ground)
    if ground:
        assert set(drawing.shapes[0].contours[0].nodes) == {(0, 0), (48, 0), (48, 48), (0, 48)}


@pytest.mark.parametrize("name", ["disc", "badge", "triangle", "plate"])
def test_the_true_outline_of_cropped_artwork_passes_its_audit(name):
    body, (width, height) = CROPPED[name]
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">{body}</svg>'
    result = vectorize.audit(exported(body, (width, height)), svg.encode(), max_error=0.45)
    assert (result.passed, result.unexplained) == (True, ())


def test_a_scan_that_is_cropped_to_a_disc_has_no_tabs():
    drawing = vectorize.trace(photograph([disc(24, (24, 24))], (48, 48), 0.6, srgb=False))
    assert distances(polylines(drawing)[0], [disc(24, (24, 24))]).max() < 0.3


@pytest.mark.parametrize("width", [0, 1.5, 3])
@pytest.mark.parametrize("radius", [6, 25, 60, 180])
def test_a_drawn_circle_is_one_circle(radius, width):
    paint = f'{PEN}="{width}"' if width else ""
    pixels = exported(f'<circle cx="{radius + 9.3}" cy="{radius + 9.6}" r="{radius}" {paint}/>', [2 * radius + 20] * 2)
    assert kinds(vectorize.trace(pixels)) == ["CIRCLE"] * (1 + bool(width))
    (middle,) = entities(vectorize.trace(pixels, centerline=True, dpi=25.4))
    assert middle.dxf.radius == pytest.approx(radius, abs=0.15)


def test_an_ellipse_and_a_polygon_are_no_circles():
    assert kinds(vectorize.trace(render([disc(60, (0, 0)) * (1, 1.015) + 70], (140, 140)))) == ["ELLIPSE"]
    corners = 80 * np.exp(2j * np.pi * np.arange(16) / 16) + 90 + 90j
    polygon = vectorize.trace(render([np.column_stack([corners.real, corners.imag])], (180, 180)))
    assert [segment.kind for segment in polygon.segments] == ["line"] * 16


@pytest.mark.parametrize("shift", np.arange(0, 1, 0.2))
def test_small_letters_grow_no_spike_into_white(shift):
    ell = np.array([(0, 0), (1.1, 0), (1.1, 6.9), (5.6, 6.9), (5.6, 8), (0, 8)])
    parts = [ell + np.add((4 + 9.3 * place, 34), shift) for place in range(3)]
    grey = render([disc(12, (20, 15)), rectangle(1.1, 8, 0, (35 + shift, 38)), *parts], (42, 46))
    rows, columns = np.nonzero(grey < 255)
    for x, y in np.vstack(polylines(vectorize.trace(grey))):
        assert np.maximum(abs(columns + 0.5 - x), abs(rows + 0.5 - y)).min() < 0.5 + 0.2


def on_clear(body):
    return exported(body, (120, 60), None)


@pytest.mark.parametrize("pale", ["#fff", "#fd4", "#999"])
def test_pale_artwork_beside_dark_on_a_clear_ground_is_kept(pale):
    pixels = on_clear(f'<path d="M8 52L30 8L52 52Z" fill="{pale}"/><circle cx="90" cy="30" r="22" fill="#125"/>')
    assert np.abs(shown(vectorize.trace(pixels))[..., 3] - pixels[..., 3].astype(int)).max() < 90


@pytest.mark.parametrize(("outer", "inner"), [("#fff", "#000"), ("#000", "#fff")])
def test_a_detail_within_a_shape_is_a_hole(outer, inner):
    body = f'<circle cx="30" cy="30" r="22" fill="{outer}"/><circle cx="30.3" cy="30" r="9" fill="{inner}"/>'
    drawing = vectorize.trace(on_clear(body + '<circle cx="90" cy="30" r="15" fill="#fff"/>'), dpi=25.4)
    assert sorted(circle.dxf.radius for circle in entities(drawing)) == pytest.approx([9, 15, 22], abs=0.1)


def test_colours_that_merge_are_mentioned():
    with pytest.warns(VectorizeWarning, match="colours that touch merge"):
        drawing = vectorize.trace(on_clear('<path d="M9 9H60V50H9Z"/><path d="M60 9H99V50H60Z" fill="#fff"/>'))
    assert len(drawing.segments) == 4


def test_a_sheet_with_clear_corners_is_still_paper():
    dots = "".join(f'<circle cx="{x}" cy="30" r="6"/>' for x in range(20, 110, 20))
    assert (
        kinds(vectorize.trace(on_clear(f'<rect width="120" height="60" rx="15" fill="#fff"/>{dots}'))) == ["CIRCLE"] * 5
    )


def test_a_white_fringe_is_no_artwork():
    pixels = exported('<circle cx="30" cy="30" r="20"/>', (60, 60))
    pixels[..., 3] = 255 * ndimage.binary_dilation(pixels[..., 0] < 128)
    (circle,) = entities(vectorize.trace(pixels, dpi=25.4))
    assert circle.dxf.radius == pytest.approx(20, abs=0.15)


@pytest.mark.parametrize(("options", "contours"), [({"centerline": True}, 3), ({}, 6), ({"colors": "auto"}, 6)])
def test_lines_of_one_pixel_on_a_clear_ground_stay_whole(options, contours):
    ovals = "".join(f'<ellipse cx="60.4" cy="30.5" rx="{2 * r}" ry="{r}"/>' for r in (9.5, 18.5, 26.5))
    drawing = vectorize.trace(on_clear(f'<g fill="none" stroke="#965a28">{ovals}</g>'), **options)
    assert [contour.closed for contour in drawing.contours] == [True] * contours
