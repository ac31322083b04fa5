"""A technical drawing's layers, dashes and marks, as other programs read them back."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.io.drawings.sampler import arcs, polygon
from tests.io.drawings.test_dxf import read
from vectorize.imaging.device.enlargement import find_enlargement
from vectorize.io.drawings import svg
from vectorize.io.svg_reading.reading import read_outline
from vectorize.outline import Contour, Drawing, Shape
from vectorize.tracing.enlarging import enlarged
from vectorize.tracing.finishing import as_hairlines

RING = Shape((Contour(arcs((50, 50), 20)), Contour(arcs((50, 50), 10, sweep=-2 * np.pi))), layer="MARKS")


def line(*dashes, width=2.5, layer="PEN_1"):
    contour = polygon((10, 10), (90, 10), closed=False)
    return Shape((contour,), stroke_width=width, cap="butt" if dashes else "round", dashes=dashes, layer=layer)


def plan(*shapes):
    return Drawing((100, 100), shapes, (254, 254))


def test_each_pen_is_a_dxf_layer_of_its_weight():
    space = read(plan(line(), line(width=5, layer="PEN_2")))
    assert [(entity.dxftype(), entity.dxf.layer) for entity in space] == [("LINE", "PEN_1"), ("LINE", "PEN_2")]
    assert [space.doc.layers.get(name).dxf.lineweight for name in ("PEN_1", "PEN_2")] == [25, 50]


def test_like_patterns_share_a_linetype_in_mm():
    patterns = [(), (20, 10), (21, 9.5), (40, 10), (30, 5, 2, 5), (30, 5, 2, 5, 2, 5), (0, 0)]
    space = read(plan(*(line(*pattern) for pattern in patterns)))
    names = ["BYLAYER", "DASHED", "DASHED", "DASHED_2", "DASHDOT", "DIVIDE", "BYLAYER"]
    assert [entity.dxf.linetype for entity in space] == names
    assert space.doc.linetypes.get("DASHDOT").simplified_line_pattern() == pytest.approx((3, 0.5, 0.2, 0.5))


def test_dashes_run_on_round_a_polyline():
    (entity,) = read(plan(replace(line(20, 10), contours=(polygon((10, 10), (90, 10), (90, 90)),))))
    assert (entity.closed, entity.dxf.flags & 128) == (True, 128)


def test_only_a_mark_on_a_layer_is_hatched_and_keeps_its_hole():
    hatch, *outlines = read(plan(RING))
    assert (hatch.dxftype(), hatch.dxf.solid_fill, hatch.dxf.layer) == ("HATCH", 1, "MARKS")
    assert [entity.dxftype() for entity in outlines] == ["CIRCLE"] * 2
    for path, radius in zip(hatch.paths, (2, 1), strict=True):
        assert np.hypot(*(np.array(path.vertices)[:, :2] - 5).T) == pytest.approx(radius, abs=0.005)
    assert not read(plan(replace(RING, layer=None))).query("HATCH")


def test_any_text_names_a_layer_of_its_own():
    names = ["a/b", "a:b", "A_B", "0", "Maße\n  0\nEOF", '<"&>', " ", "x" * 400]
    drawing = plan(*(line(layer=name) for name in names))
    assert len({entity.dxf.layer.lower() for entity in read(drawing)} - {"0"}) == len(names)
    assert len({group.get("id") for group in ElementTree.fromstring(svg.encode(drawing))}) == len(names)


def test_svg_layers_hold_the_shared_paint_and_read_back_alike():
    drawing = plan(line(), replace(line(20, 10), dash_offset=3), line(width=5, layer="PEN_2"), RING)
    groups = list(ElementTree.fromstring(svg.encode(drawing)))
    assert [group.get(f"{{{svg.INKSCAPE}}}label") for group in groups] == ["PEN_1", "PEN_2", "MARKS"]
    assert {group.get(f"{{{svg.INKSCAPE}}}groupmode") for group in groups} == {"layer"}
    assert (groups[0].get("stroke-width"), groups[0][0].get("stroke-width")) == ("2.5", None)
    again = read_outline(svg.encode(drawing), drawing.size, drawing.dpi).drawing
    for got, given in zip(again.shapes, drawing.shapes, strict=True):
        assert (got.stroke_width, got.dashes, got.dash_offset) == (given.stroke_width, given.dashes, given.dash_offset)


def test_hairlines_keep_layers_and_dashes_and_are_not_hatched():
    space = read(as_hairlines(plan(line(20, 10), RING)))
    assert [(entity.dxf.layer, entity.dxf.linetype) for entity in space] == [
        ("PEN_1", "DASHED"),
        *[("MARKS", "BYLAYER")] * 2,
    ]


def test_dashes_are_enlarged_with_their_line():
    small = np.random.default_rng(0).integers(0, 256, (100, 100), np.uint8)
    grid = find_enlargement(small.repeat(3, 0).repeat(3, 1))
    (shape,) = enlarged(plan(replace(line(20, 10), dash_offset=4)), grid, None).shapes
    assert (*shape.dashes, shape.dash_offset) == pytest.approx((60, 30, 12))
