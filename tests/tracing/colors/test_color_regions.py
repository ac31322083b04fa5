"""Flat colours are traced, written as SVG, and rendered back by another program."""

import io
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import resvg_py
from fontTools.pens.areaPen import AreaPen
from PIL import Image, ImageFilter
from scipy import ndimage

from vectorize.errors import VectorizeWarning
from vectorize.io.drawings.svg import encode
from vectorize.io.image import Picture
from vectorize.outline import Conic, Line
from vectorize.tracing.colors import labelling, regions
from vectorize.tracing.colors.regions import trace_colors

SIDE, ZOOM = 120, 8
RED, NAVY, WHITE = "#d62828", "#003049", "#ffffff"
WEDGE_COLORS = ["#e02020", "#20a020", "#2040e0", "#f0d000", "#000000", WHITE, "#a020c0"]
PAPER = f'<rect width="{SIDE}" height="{SIDE}" fill="{WHITE}"/>'
LOGO = (
    f'{PAPER}<circle cx="45" cy="50" r="32.3" fill="{RED}"/>'
    f'<rect x="55" y="40" width="50" height="40" transform="rotate(12 80 60)" fill="{NAVY}"/>'
)


def render(svg, zoom):
    return Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg, zoom=zoom)))).convert("RGBA")


def paint(body):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="{SIDE}" height="{SIDE}">{body}</svg>'
    return render(svg, ZOOM).convert("RGBa").reduce(ZOOM).convert("RGBA")


def traced(image, colors="auto", palette=None, tolerance=None, curves="mixed"):
    rgba = np.array(image.convert("RGBA"))
    return trace_colors(Picture(rgba[..., 1], None, "art", rgba=rgba), colors, palette, tolerance, curves)


def enlarged(drawing):
    return np.array(render(encode(drawing).decode(), ZOOM)).astype(float)


def colors_of(drawing):
    return {shape.color for shape in drawing.shapes}


def levels(color):
    return np.array(list(bytes.fromhex(color[1:])), float)


def area(shape):
    pen = AreaPen()
    shape.draw(pen, 1e-4)
    return pen.value


def polar(zoom):
    y, x = (np.mgrid[: SIDE * zoom, : SIDE * zoom] + 0.5) / zoom - SIDE / 2
    return np.hypot(x, y), (np.arctan2(y, x) - 0.2) / math.tau % 1


def wedges(count):
    radius, turns = polar(ZOOM)
    rgba = np.array([[*levels(color), 255] for color in WEDGE_COLORS], np.uint8)[(turns * count).astype(int)]
    rgba[radius > 50] = 0
    return Image.fromarray(rgba).convert("RGBa").reduce(ZOOM).convert("RGBA")


def scene(seed):
    """Discs and thin lines that overlap, and run off the picture."""
    rng, parts = np.random.default_rng(seed), []
    for color in rng.choice(WEDGE_COLORS, 16):
        x, y, u, v = rng.uniform(0, SIDE, 4)
        disc = f'<circle cx="{x}" cy="{y}" r="{5 + u / 4}" fill="{color}"/>'
        line = f'<path d="M{x} {y}L{u} {v}" stroke="{color}" stroke-width="{rng.uniform(1.2, 4)}"/>'
        parts.append(disc if rng.random() < 0.6 else line)
    return "".join(parts)


@pytest.mark.parametrize("count", [3, 4, 7])
def test_wedges_on_a_transparent_ground_show_no_third_colour_at_a_seam(count):
    drawing = traced(wedges(count))
    assert colors_of(drawing) == set(WEDGE_COLORS[:count])
    assert len(drawing.regions) == count
    shown, (radius, turns) = enlarged(drawing), polar(ZOOM)
    assert (shown[radius < 49.5, 3] >= 250)[radius[radius < 49.5] > 1.5].all()
    assert (shown[radius > 50.5, 3] == 0).all()
    for seam in range(count):
        near = (np.rint(turns * count) % count == seam) & (radius > 2.5) & (radius < 49.5)
        first, second = levels(WEDGE_COLORS[seam]), levels(WEDGE_COLORS[(seam - 1) % count])
        offsets, along = shown[near, :3] - first, (second - first) / np.linalg.norm(second - first)
        assert np.linalg.norm(offsets - np.outer(offsets @ along, along), axis=1).max() < 3


def test_abutting_regions_alone_would_show_hairlines():
    drawing = traced(wedges(3))
    assert (enlarged(replace(drawing, shapes=drawing.regions))[polar(ZOOM)[0] < 49.5, 3] < 250).sum() > 500


@pytest.mark.parametrize("seed", range(6))
def test_underlaps_stay_hidden_and_leave_no_gap(seed):
    drawing = traced(paint(scene(seed)))
    stacked, abutting = enlarged(drawing), enlarged(replace(drawing, shapes=drawing.regions))
    plain = (ndimage.maximum_filter(abutting, (3, 3, 1)) == ndimage.minimum_filter(abutting, (3, 3, 1))).all(2)
    assert (np.abs(stacked - abutting).max(2)[plain] > 64).sum() == 0


@pytest.mark.parametrize("seed", range(3))
def test_regions_tile_an_opaque_picture_and_share_each_boundary(seed):
    drawing = traced(paint(PAPER + scene(seed)))
    assert sum(map(area, drawing.regions)) == pytest.approx(SIDE**2, abs=1e-3)
    contours = [contour for shape in drawing.regions for contour in shape.contours]
    ends = {(segment.start, segment.end) for contour in contours for segment in contour.segments}
    for start, end in ends:
        assert (end, start) in ends or any(start[axis] == end[axis] in (0, SIDE) for axis in (0, 1))
    for contour in (*contours, *drawing.contours):
        assert [segment.end for segment in contour.segments] == [*contour.nodes[1:], contour.nodes[0]]


def as_jpeg(image):
    image.convert("RGB").save(data := io.BytesIO(), "JPEG", quality=70)
    return Image.open(data)


def with_noise(image):
    noise = np.random.default_rng(0).normal(0, 5, (SIDE, SIDE, 3))
    return Image.fromarray(np.clip(np.array(image)[..., :3] + noise, 0, 255).astype(np.uint8))


@pytest.mark.parametrize("spoil", [Image.Image.copy, as_jpeg, with_noise, lambda i: i.filter(ImageFilter.BoxBlur(2))])
def test_logo_of_three_colours_is_three_regions(spoil):
    drawing = traced(spoil(paint(LOGO)))
    assert len(drawing.regions) == 3
    found = sorted(levels(color).tolist() for color in colors_of(drawing))
    assert np.abs(np.array(found) - [levels(NAVY), levels(RED), levels(WHITE)]).max() <= 4


def test_blend_of_black_and_white_is_not_taken_for_a_grey_used_elsewhere():
    body = PAPER + '<circle cx="40" cy="60" r="30"/><rect x="74" y="20" width="30" height="80" fill="#808080"/>'
    assert len(traced(paint(body).filter(ImageFilter.GaussianBlur(0.8))).regions) == 3


def test_disc_between_two_colours_of_one_lightness_is_a_circle():
    body = '<rect width="120" height="120" fill="#00a000"/><circle cx="60.3" cy="59.6" r="40.2" fill="#f03060"/>'
    (disc,) = (shape for shape in traced(paint(body)).regions if shape.color == "#f03060")
    for segment in disc.contours[0].segments:
        assert isinstance(segment, Conic)
        assert np.abs(np.hypot(*(segment.at([0, 0.3, 0.5]) - (60.3, 59.6)).T) - 40.2).max() < 0.04


def test_junction_lies_where_its_boundaries_meet():
    body = PAPER + f'<path d="M0 50.3L120 74.3V120H0z" fill="{RED}"/><path d="M30.4 0L70.4 120H120V0z" fill="{NAVY}"/>'
    (red,) = (shape.contours[0] for shape in traced(paint(body)).regions if shape.color == RED)
    assert [type(segment) for segment in red.segments] == [Line] * 4
    meeting = np.linalg.solve([[-0.2, 1], [1, -1 / 3]], [50.3, 30.4])
    assert min(math.dist(node, meeting) for node in red.nodes) < 0.15


def test_colour_used_only_in_a_thin_line_is_found():
    drawing = traced(paint(LOGO + '<path d="M5 100L115 112" stroke="#00aa00" stroke-width="1.4"/>'))
    (line,) = (shape for shape in drawing.regions if shape.color not in (RED, NAVY, WHITE))
    assert np.abs(levels(line.color) - levels("#00aa00")).max() < 12
    assert area(line) == pytest.approx(1.4 * math.hypot(110, 12), rel=0.1)


def test_uneven_light_makes_no_colours_but_a_faint_edge_does():
    light = np.linspace(0.9, 1, SIDE)[:, None, None]
    assert len(traced(Image.fromarray((np.array(paint(LOGO))[..., :3] * light).astype(np.uint8))).regions) == 3
    assert len(traced(paint(LOGO + '<circle cx="25" cy="102" r="12" fill="#f2f2f2"/>')).regions) == 4


def test_count_limits_the_colours_to_some_that_the_picture_has():
    assert len(colors := colors_of(traced(wedges(7), 4))) == 4
    assert colors < set(WEDGE_COLORS)
    assert colors_of(traced(paint(LOGO), 10)) == {RED, NAVY, WHITE}


def test_palette_recolours_without_moving_an_edge():
    own, given = traced(paint(LOGO)), traced(paint(LOGO), None, ["#ff0000", "#000000", "#eeeeee", "#00ff00"])
    assert colors_of(given) == {"#ff0000", "#000000", "#eeeeee"}
    assert sorted(map(area, given.regions)) == pytest.approx(sorted(map(area, own.regions)), abs=1)


def test_svg_has_one_named_group_a_colour_and_the_same_bytes_every_time():
    image = paint(scene(1))
    drawing = traced(image)
    groups = list(ElementTree.fromstring(encode(drawing)))
    assert sorted((g.get("id"), g.get("fill")) for g in groups) == sorted(
        (f"color-{color[1:]}", color) for color in colors_of(drawing)
    )
    assert sum(map(len, groups)) == len(drawing.shapes)
    assert encode(traced(image)) == encode(drawing)


def test_tolerance_and_kind_of_curve_are_kept():
    drawing = traced(paint(scene(2)), tolerance=1.0, curves="arcs")
    assert drawing.tolerance == 1.0
    assert drawing.residuals.max <= 1.0
    assert {type(segment) for segment in drawing.segments} == {Line, Conic}


@pytest.mark.parametrize("size", [(1, 1), (1, 9), (9, 2), (40, 30)])
def test_plain_picture_is_one_rectangle(size):
    (shape,) = traced(Image.new("RGB", size, RED)).shapes
    assert (shape.color, area(shape)) == (RED, size[0] * size[1])


def test_transparent_picture_is_empty():
    assert traced(Image.new("RGBA", (20, 20))).shapes == ()


def test_translucent_area_is_reported():
    with pytest.warns(VectorizeWarning, match="translucent"):
        assert len(traced(paint(f'<circle cx="60" cy="60" r="30" fill="{RED}" opacity="0.8"/>')).shapes) == 1


@pytest.mark.parametrize("smoothness", [0, 4])
def test_photograph_is_simplified_with_a_warning(monkeypatch, smoothness):
    monkeypatch.setattr(regions, "PHOTO_PIXELS", 100 * 100)
    monkeypatch.setattr(labelling, "PHOTO_CRACKS", 2000)
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(150, 200, 3)), (smoothness, smoothness, 0))
    with pytest.warns(VectorizeWarning, match="photograph"):
        drawing = traced(Image.fromarray(np.clip(128 + 50 * field / field.std(), 0, 255).astype(np.uint8)))
    assert sum(map(area, drawing.regions)) == pytest.approx(150 * 200, abs=0.01)
    assert len(drawing.segments) < 2000


@pytest.mark.filterwarnings("ignore::vectorize.errors.VectorizeWarning")
def test_random_mosaics_give_closed_contours_that_tile():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        tiles = rng.integers(0, 256, (4, 3), np.uint8)[rng.integers(0, 4, rng.integers(1, 14, 2))]
        image = Image.fromarray(tiles.repeat(1 + seed % 3, 0).repeat(1 + seed % 3, 1))
        drawing = traced(image, ["auto", 2][seed % 2])
        assert min(map(area, drawing.regions)) > 0
        assert sum(map(area, drawing.regions)) == pytest.approx(image.width * image.height, abs=1e-3)
        for contour in drawing.contours:
            assert [segment.end for segment in contour.segments] == [*contour.nodes[1:], contour.nodes[0]]
