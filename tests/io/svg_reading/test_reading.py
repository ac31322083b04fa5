"""The reader against closed forms, a renderer, our own writer and damaged files."""

import gzip
import io
import math
import random

import numpy as np
import pytest
import resvg_py
from PIL import Image

from vectorize.errors import InputError
from vectorize.io.drawings.svg import encode
from vectorize.io.svg_reading import painting, path_data
from vectorize.io.svg_reading.reading import read_outline
from vectorize.outline import Conic, Contour, Cubic, Drawing, Line, Shape

SIZE = (200, 100)
BOX = '<rect x="10" y="20" width="30" height="40"/>'
CORNERS = [(10, 20), (40, 20), (40, 60), (10, 60)]
RINGS = "M10 10h80v80h-80zM30 30h40v40h-40z"


def svg(body, page='width="200" height="100"'):
    return f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" {page}>{body}</svg>'


def read(text, size=SIZE, dpi=None, **limits):
    return read_outline(text if isinstance(text, bytes) else text.encode(), size, dpi, **limits)


def render(text):
    png = resvg_py.svg_to_bytes(svg_string=text, background="#ffffff", skip_system_fonts=True)
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"), float)


def redrawn(outline):
    head, *paths, tail = encode(outline.drawing).decode().splitlines()
    rules = ('<path fill-rule="evenodd"' if flag else "<path" for flag in outline.evenodd)
    return head + "".join(path.replace("<path", rule) for path, rule in zip(paths, rules, strict=True)) + tail


SCENES = [
    svg('<path d="m10 10 50 5h20v30l-9 9c-9 20-30 20-35 0s-20-9-20-20zm90 0q40 0 40 30t30 40T120 90z"/>'),
    svg('<path d="M50 50a30 20 30 1030-10zM150 20A5 9 70 0 1 160 80zM10 10A0 5 0 0 0 40 10V30"/>'),
    svg(f'<g transform="translate(90,5)rotate(20 9 9)"><g transform="skewX(20) scale(-1 1)skewY(9)">{BOX}</g></g>'),
    svg('<rect x="5%" y="10%" width="80" height="50" rx="60" ry="9"/><ellipse cx="150" cy="50" rx="30" ry="20"/>'),
    svg('<polygon points="9,9 90,20 40,80" fill="rgb(50%,0%,20%)"/><polyline points="99 9 190 20 140 80" fill="tan"/>'),
    svg(f'<path d="{RINGS}" style="fill-rule:evenodd"/><path transform="matrix(1 0 0 1 99 0)" d="{RINGS}"/>'),
    svg('<rect width="200" height="100"/><circle cx="50" cy="50" r="30" fill="#fff"/>'),
    svg('<g stroke="blue" stroke-width="3" transform="scale(2)"><circle cx="25" cy="25" r="15" fill="red"/></g>'),
    svg('<circle cx="50" cy="50" r="30" fill="red" stroke="blue" stroke-width="12" paint-order="stroke"/>'),
    svg(
        "<style>/* x */ #i{fill:red} .a,.b{fill:blue} circle{fill:lime}</style>"
        '<circle class="b" cx="30" cy="50" r="20" fill="tan"/><circle id="i" class="a" cx="90" cy="50" r="20"/>'
        '<circle class="a" style="fill:currentColor" color="teal" cx="150" cy="50" r="20"/>'
    ),
    svg(f'<defs><g id="a">{BOX}</g></defs><use xlink:href="#a" x="50" fill="red" transform="scale(1.5)"/>'),
    svg(f'<symbol id="s" viewBox="0 0 50 70" overflow="visible">{BOX}</symbol><use href="#s" width="90" height="50"/>'),
    svg(f'<g display="none">{BOX}</g><g visibility="hidden">{BOX}<circle cx="99" r="40" visibility="visible"/></g>'),
    *(
        svg(BOX, f'width="200" height="100" viewBox="5 5 70 70" preserveAspectRatio="{aspect}"')
        for aspect in ("none", "xMidYMid", "xMaxYMin meet", "xMinYMax slice")
    ),
]


@pytest.mark.parametrize("text", SCENES, ids=range(len(SCENES)))
def test_what_is_read_looks_as_a_renderer_draws_the_file(text):
    outline = read(text)
    expected = render(text)
    assert expected.min() < 128
    assert np.abs(render(redrawn(outline)) - expected).max() < 100
    assert outline.ignored == ()


def test_segments_are_kept_one_for_one_without_an_empty_closer():
    (contour,) = read(svg('<path d="M.1 .1l9.2 0q5 5 0 9a9 9 0 0 1-5 2c-1 0-4.2-5-4.2-11l0 0z"/>')).drawing.contours
    assert [type(segment) for segment in contour.segments] == [Line, Conic, Conic, Cubic]
    assert contour.segments[-1].end == contour.segments[0].start


@pytest.mark.parametrize(("degrees", "count"), [(0.01, 1), (90, 1), (150, 1), (180, 2), (300, 2), (359, 3)])
def test_an_arc_lies_on_its_circle(degrees, count):
    x, y = 40 * math.cos(math.radians(degrees)), 40 * math.sin(math.radians(degrees))
    segments = read(svg(f'<path fill="none" stroke="red" d="M40 0A40 40 0 {degrees > 180:d} 1 {x} {y}"/>'))
    points = np.array([segment.at(np.linspace(0, 1, 9)) for segment in segments.drawing.segments])
    assert len(points) == count
    assert np.hypot(*points.T) == pytest.approx(40, abs=1e-9)


def test_our_own_file_with_oblong_pixels_comes_back():
    segments = (
        Line((5, 5), (90, 5)),
        Conic((90, 5), (150, 9), (150, 60), 0.7),
        Cubic((150, 60), (99, 9), (9, 9), (5, 5)),
    )
    shapes = Shape((Contour(segments),), "#123456"), Shape((Contour(segments[:2], closed=False),), stroke_width=2.5)
    drawing = Drawing(SIZE, shapes, (204.0, 98.0))
    found = read(encode(drawing), dpi=drawing.dpi).drawing
    assert [(s.color, s.stroke_width) for s in found.shapes] == [("#123456", None), ("#000000", 2.5)]
    for ours, theirs in zip(drawing.segments, found.segments, strict=True):
        assert theirs.at([0, 0.3, 1]) == pytest.approx(ours.at([0, 0.3, 1]), abs=0.02)


PLAIN = svg(BOX)
SAME_BOX = {
    "gzip": gzip.compress(PLAIN.encode()),
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": ('<?xml version="1.0" encoding="UTF-16"?>' + PLAIN).encode("utf-16"),
    "latin-1": ('<?xml version="1.0" encoding="ISO-8859-1"?><!-- é -->' + PLAIN).encode("latin-1"),
    "no size": f"<svg>{BOX}</svg>",
    "points": svg(BOX, 'width="150pt" height="75pt"'),
    "percent": svg(BOX, 'width="100%" height="100%" viewBox="0,0,200,100"'),
    "prefix": f'<s:svg xmlns:s="http://www.w3.org/2000/svg">{BOX.replace("<", "<s:")}<other:rect/></s:svg>',
    "enlarged": svg(f'<g transform="scale(4)">{BOX}</g>', 'width="800" height="400"'),
    "doctype": '<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 20010904//EN" "svg10.dtd">' + PLAIN,
    "entities": '<!DOCTYPE svg [<!ENTITY ns "http://www.w3.org/2000/svg">]><svg xmlns="&ns;"><switch>'
    f'<foreignObject requiredExtensions="x"/>{BOX}</switch></svg>',
}


@pytest.mark.parametrize("name", SAME_BOX)
def test_each_way_to_write_a_file_gives_the_same_box(name):
    outline = read(SAME_BOX[name])
    (contour,) = outline.drawing.contours
    assert np.allclose(contour.nodes, CORNERS)
    assert outline.ignored == ()


def test_a_page_in_true_proportions_needs_the_resolution():
    text = svg('<rect width="96" height="96"/>', 'width="1in" height="1in"')
    assert np.allclose(read(text, dpi=(200, 100)).drawing.contours[0].nodes[2], SIZE)
    with pytest.raises(InputError, match=r"1in × 1in.*200 × 100 px \(50.8 × 25.4 mm\)"):
        read(text, dpi=(100, 100))


@pytest.mark.parametrize(
    ("body", "word"),
    [
        ("<text>a</text>", "Text"),
        ('<image href="a.png"/>', "images"),
        ('<g clip-path="url(#a)"/>', "Clip"),
        ('<g style="mask:url(#a)"/>', "Masks"),
        ('<g filter="url(#a)"/>', "Filters"),
        ('<linearGradient id="a"/><circle r="5" fill="url(#a)"/>', "Gradients"),
        ('<line x2="5" stroke="red" stroke-dasharray="1 -2"/>', "stroke-dasharray"),
        ('<line x2="5" stroke="red" stroke-width="1e30"/>', "out of range"),
        ('<circle r="NaN"/>', "<circle>"),
        ('<path d="M0 0L5 5 NaN 3"/>', "path data"),
        ('<path d="M0 0L5 5 1e999 3"/>', "path data"),
        ('<g transform="scale(nan)"/>', "transform"),
        ('<use href="other.svg#a"/>', "not in the file"),
        ('<g id="a"><use href="#a"/></g>', "itself"),
        ("<style>g > a {fill:red}</style>", "CSS"),
        ('<circle r="5" fill="rgb(1,2)"/>', "colour"),
        ("<blink/>", "<blink>"),
    ],
)
def test_what_is_not_understood_is_named_once(body, word):
    outline = read(svg(body + body + BOX))
    (sentence,) = outline.ignored
    assert word in sentence
    assert np.allclose(outline.drawing.contours[-1].nodes, CORNERS)


COPIES = "".join(f'<g id="a{i + 1}"><use href="#a{i}"/><use href="#a{i}"/></g>' for i in range(40))
REFUSED = {
    "empty": b"",
    "not an SVG": "<html/>",
    "damaged gzip": gzip.compress(PLAIN.encode())[:-20],
    "larger than": gzip.compress(b" " * 10**6),
    "other entities": '<!DOCTYPE svg [<!ENTITY a "x"><!ENTITY b "&#38;a;&a;">]><svg>&b;</svg>',
    "another file": '<!DOCTYPE svg [<!ENTITY a SYSTEM "other.txt">]><svg>&a;</svg>',
    "would expand": f'<!DOCTYPE svg [<!ENTITY a "{"x" * 1000}">]><svg>{"&a;" * 1000}</svg>',
    "elements are nested": svg("<g>" * 5000 + "</g>" * 5000),
    "copies are nested": svg("".join(f'<use id="a{i}" href="#a{i + 1}"/>' for i in range(999))),
    "multiply": svg('<g id="a0"/>' + COPIES),
    "segments": svg(f'<path id="a0" d="M0 0{"h1v1" * 50}"/>' + COPIES),
    "style rules multiply": svg(f'<g id="a0" transform="{"scale(1)" * 5000}"/>' + COPIES),
    "viewBox": svg(BOX, 'viewBox="0 0 1e999 0"'),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_an_unusable_file_is_refused_with_its_cause(cause, monkeypatch):
    monkeypatch.setattr(painting, "MAX_STEPS", 50_000)
    monkeypatch.setattr(path_data, "MAX_SEGMENTS", 5000)
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause], max_bytes=100_000)


def test_a_path_is_read_and_named_when_missing(tmp_path):
    path = tmp_path / "box.svg"
    with pytest.raises(InputError, match=r"box\.svg: No such file"):
        read_outline(path, SIZE, None)
    path.write_text(PLAIN)
    assert read_outline(path, SIZE, None) == read(PLAIN)


def test_damaged_files_give_finite_outlines_or_an_input_error():
    rng = random.Random(4)
    words = [b"", b"NaN", b"e308", b"e-320", b"-", b"0", b"9" * 400, b"%", b"(", b"z", b"\xff", b"&", b" "]
    results = 0
    for _ in range(4000):
        data = rng.choice(SCENES).encode()
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(80, len(data))
            data = data[:at] + rng.choice(words) + data[at + rng.randint(0, 1) :]
        try:
            outline = read(data[: rng.randrange(len(data))] if rng.random() < 0.1 else data)
        except InputError:
            continue
        results += 1
        assert all(np.isfinite(segment.at(0.5)).all() for segment in outline.drawing.segments)
    assert results > 400
