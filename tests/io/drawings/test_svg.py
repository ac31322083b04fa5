from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
import resvg_py
from fontTools.misc.transform import Transform
from PIL import Image

from scripts.figures import circle, moved, polygon, random_figures
from scripts.raster import flatten
from tests.drawing_board import render
from vectorize.io.drawings.svg import encode
from vectorize.outline import Contour, Drawing, Line, Shape


def page(drawing):
    return ElementTree.fromstring(encode(drawing))


def test_a_page_without_a_resolution_is_sized_in_pixels():
    root = page(Drawing((30, 20)))
    assert root.tag == "{http://www.w3.org/2000/svg}svg"
    assert (root.attrib, list(root)) == ({"width": "30", "height": "20", "viewBox": "0 0 30 20"}, [])


def test_a_fax_has_its_true_size():
    assert page(Drawing((1728, 980), dpi=(204, 98))).attrib == {
        "width": "215.1529mm",
        "height": "254.0000mm",
        "viewBox": "0 0 1728 980",
        "preserveAspectRatio": "none",
    }


def test_a_shape_is_one_path_with_its_holes():
    ring, dot = page(Drawing((9, 9), (Shape((circle(4), circle(3, hole=True))), Shape((circle(1),), "#a01020"))))
    assert (ring.get("d").count("M"), ring.get("fill")) == (2, None)
    assert (dot.get("d").count("M"), dot.get("fill")) == (1, "#a01020")


def test_a_stroke_is_open_and_not_filled():
    (path,) = page(Drawing((9, 9), (Shape((Contour((Line((1, 1), (5, 4)),), closed=False),), stroke_width=2.5),)))
    assert [path.get(key) for key in ("d", "fill", "stroke", "stroke-width")] == ["M1 1l4 3", "none", "#000000", "2.5"]


def test_the_bytes_are_as_documented():
    triangle = Shape((polygon([(1, 1), (8.5, 1), (4.004, 6.25)]),))
    assert encode(Drawing((10, 8), (triangle,))) == (
        b'<svg xmlns="http://www.w3.org/2000/svg" width="10" height="8" viewBox="0 0 10 8">\n'
        b'<path d="M1 1h7.5l-4.5 5.25z"/>\n</svg>\n'
    )


@pytest.mark.parametrize("rule", ["nonzero", "evenodd"])
def test_a_renderer_shows_the_outline_under_either_fill_rule(rule):
    figures = random_figures(7, np.random.default_rng(0))
    places = [Transform().translate(60 + 110 * i, 60).scale(100) for i in range(7)]
    drawing = Drawing((780, 120), tuple(Shape(tuple(moved(f, p))) for f, p in zip(figures, places, strict=True)))
    svg = encode(drawing).decode().replace("<path", f'<path fill-rule="{rule}"')
    shown = Image.open(BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg, background="#fff")))).convert("L")
    # The renderer samples each pixel 4 by 4 times and flattens curves coarsely.
    assert np.abs(np.asarray(shown, int) - render(map(flatten, drawing.contours), drawing.size)).max() < 80
