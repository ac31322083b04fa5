"""Audits of caps, joins, dashes, greys and translucent paint, against what resvg draws."""

from dataclasses import replace
from importlib.resources import files
from io import BytesIO

import numpy as np
import pytest
import resvg_py
from PIL import Image

import vectorize
from vectorize import Contour, Drawing, Line, Shape
from vectorize.auditing.report.scene import scene_of
from vectorize.cli.program import main
from vectorize.errors import VectorizeWarning

LIMIT = 0.45
OPEN = (
    '<path d="M20.3 30.4L110 22M25 130L60 60L95 128L110 70"/><path d="M135 30C220 10 220 90 160 80S150 150 215 135"/>'
)
BASIC = (
    '<rect x="20.4" y="20.2" width="71.3" height="45.4"/><circle cx="170" cy="48" r="30"/>'
    '<polygon points="25,140 60,92 100,138"/><rect x="130" y="100" width="85" height="40" rx="12"/>'
)
STAR = '<path d="M120 25L135 70L185 72L145 98L158 140L120 113L82 140L95 98L55 72L105 70Z"/>'
DOTS = '<path d="M40 40h0M90.3 40.5z"/><path transform="rotate(20 190 60)" d="M190 60h0"/>'
RING = '<circle cx="40" cy="80" r="20" fill="none" stroke="#000" stroke-width="3"/>'
RULES = '<path d="M70 80.3H220"/><path d="M80 30L200 55"/>'
DISCS = '<circle cx="95" cy="70" r="42" fill="red"/><circle cx="145" cy="80" r="42" fill="blue"/>'


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="240" height="160">{body}</svg>'


def pen(body, style):
    return f'<g fill="none" stroke="#000" stroke-width="8" style="{style}">{body}</g>'


def painted(body, background="#fff"):
    png = resvg_py.svg_to_bytes(svg_string=svg(body), zoom=8, background=background, skip_system_fonts=True)
    return np.asarray(Image.open(BytesIO(bytes(png))).convert("RGBA").reduce(8))


def audited(image, body):
    return vectorize.audit(image, svg(body).encode(), max_error=LIMIT)


# The shapes, their true style, and a change to it that must fail.
STYLES = {
    "butt": (OPEN, "", "stroke-linecap:round"),
    "square": (OPEN, "stroke-linecap:square", "stroke-linecap:butt"),
    "round": (OPEN, "stroke-linecap:round", "stroke-linecap:square"),
    "small cap": (OPEN, "stroke-width:4;stroke-linecap:round", "stroke-linecap:square"),
    "round dots": (DOTS, "stroke-width:16;stroke-linecap:round", "stroke-linecap:butt"),
    "square dots": (DOTS, "stroke-width:16;stroke-linecap:square", "stroke-linecap:round"),
    "no dots": (DOTS + RULES, "stroke-width:16", "stroke-linecap:round"),
    "mitre": (STAR, "", "stroke-linejoin:round"),
    "bevel": (STAR, "stroke-linejoin:bevel", "stroke-linejoin:round"),
    "round join": (BASIC, "stroke-linejoin:round", "stroke-linejoin:miter"),
    "low limit": (OPEN, "stroke-miterlimit:2.5", "stroke-miterlimit:4"),
    "high limit": ('<path d="M100 150L110 70L120 150"/>', "stroke-miterlimit:9", "stroke-miterlimit:8"),
    "dashes": (OPEN, "stroke-dasharray:14 9", "stroke-dasharray:none"),
    "short dashes": (RULES, "stroke-dasharray:8 13", "stroke-linecap:square"),
    "odd count": (BASIC, "stroke-width:4;stroke-dasharray:15,8,3", "stroke-dasharray:15,8,3,0"),
    "offset": (BASIC, "stroke-dasharray:15 8;stroke-dashoffset:-7", "stroke-dashoffset:7"),
    "percent": (BASIC, "stroke-dasharray:8% 3%;stroke-dashoffset:2%", "stroke-dasharray:8 3"),
    "dash round the start": (STAR, "stroke-dasharray:41 6;stroke-dashoffset:9", "stroke-dashoffset:10.5"),
    "dotted": (OPEN, "stroke-linecap:round;stroke-dasharray:0 13", "stroke-linecap:square"),
    "fine dashes": (BASIC, "stroke-width:1;stroke-dasharray:4 2", "stroke-dashoffset:1.5"),
    "wedge": ('<circle cx="120" cy="80" r="30"/>', "stroke-width:60;stroke-dasharray:70 200", "stroke-dashoffset:1"),
    "skewed": (f'<g transform="matrix(.9 .1 .2 .5 0 20)">{OPEN}</g>', "stroke-dasharray:24 13", "stroke-width:11"),
    "mirrored": (f'<g transform="matrix(-1 0 0 .5 240 30)">{STAR}</g>', "", "stroke-linejoin:bevel"),
    "filled": (BASIC, "fill:#000", "stroke-linejoin:bevel"),
    "filled and dashed": (BASIC, "fill:#fc0;stroke-dasharray:12 7", "stroke-dashoffset:2"),
    "paint order": (STAR, "fill:#ccc;paint-order:stroke", "paint-order:normal"),
    "thin grey rim": (BASIC, "fill:#000;stroke:#999;stroke-width:3", "stroke-width:5"),
    "translucent rim": (BASIC, "fill:#f80;stroke:#00f;stroke-opacity:.5", "paint-order:stroke"),
    "translucent whole": (STAR, "fill:#f00;opacity:.5", "opacity:1;fill-opacity:.5;stroke-opacity:.5"),
    "translucent fills": (DISCS, "stroke:none;fill-opacity:.5", "fill-opacity:1;opacity:.5"),
}


@pytest.mark.parametrize("name", STYLES)
def test_the_true_style_passes_and_a_wrong_one_fails(name):
    body, style, change = STYLES[name]
    image = painted(pen(body, style))
    result = audited(image, pen(body, style))
    assert result.passed
    assert not result.unexplained
    assert not result.ignored
    assert not audited(image, pen(body, f"{style};{change}")).passed


@pytest.mark.parametrize("background", ["#fff", None])
@pytest.mark.parametrize(
    "style",
    [
        "stroke:#808080;stroke-width:3",
        "stroke:#aaa;stroke-width:1",
        "stroke:#ddd;stroke-width:2",
        "stroke:#808080;stroke-width:2;stroke-dasharray:8 4",
        "stroke-opacity:.25;stroke-width:3",
    ],
)
def test_a_grey_line_beside_a_black_one_is_measured(style, background):
    true = RING + pen(RULES, style)
    image = painted(true, background)
    assert audited(image, true).passed
    assert not audited(image, true.replace("M80 30L200 55", "M80 32L200 57")).passed
    assert not audited(image, true.replace("M80 30L200 55", "")).passed
    assert audited(painted(RING, background), true).spurious


def test_thin_greys_that_cross_black_lines_pass():
    body = pen(STAR, "stroke-width:4") + pen(OPEN, "stroke:#808080;stroke-width:3")
    assert audited(painted(body), body).passed


def test_translucent_paint_blends_with_tinted_paper():
    body = pen(DISCS, "stroke:none;fill-opacity:.4")
    result = audited(painted(body, "#e8d8a0"), body)
    assert result.passed
    assert [fit.figures.length for fit in result.shapes] == pytest.approx([2 * np.pi * 42] * 2, rel=0.05)


def test_dashes_are_in_units_of_a_stated_path_length():
    path = '<path transform="scale(1 .5)" d="M20 40H170V190" {}/>'
    image = painted(pen(path.format('stroke-dasharray="33 12" stroke-dashoffset="6"'), ""))
    assert audited(image, pen(path.format('stroke-dasharray="11 4" stroke-dashoffset="2" pathLength="100"'), "")).passed


@pytest.mark.parametrize(
    ("stated", "drawn"),
    [
        ('<path d="M20 40H140" stroke-dasharray="0 20"/>', '<path d="M20 40H140.1" stroke-dasharray="0 20"/>'),
        (
            '<path d="M20 40H100V110" stroke-dasharray="20"/>',
            '<path d="M20 40H100.05V110" stroke-dasharray="20"/>',
        ),
        (RULES + '<path d="M40 120z"/>', RULES),
    ],
)
def test_what_viewers_draw_differently_passes_either_way(stated, drawn):
    images = [painted(pen(body, "stroke-linecap:round")) for body in (stated, drawn)]
    assert np.abs(images[0].astype(int) - images[1]).max() > 128
    assert all(audited(image, pen(stated, "stroke-linecap:round")).passed for image in images)


def test_a_colour_for_wide_screens_leaves_the_earlier_one():
    body = '<circle cx="120" cy="80" r="60"/><circle cx="120" cy="80" r="30" style="fill:#fff;{}"/>'
    with pytest.warns(VectorizeWarning, match="sRGB"):
        assert audited(painted(body.format("")), body.format("fill:color(display-p3 1 1 1)")).passed


def test_a_drawing_carries_its_stroke_style():
    image = painted(pen('<path d="M20 40H120V130"/>', "stroke-dasharray:30 7;stroke-dashoffset:25"))
    contour = Contour((Line((20, 40), (120, 40)), Line((120, 40), (120, 130))), closed=False)
    shape = Shape((contour,), stroke_width=8, cap="butt", join="miter", dashes=(30, 7), dash_offset=25)
    changes = {}, {"cap": "round"}, {"join": "round"}, {"miter_limit": 1.2}, {"dashes": ()}, {"dash_offset": 0}
    results = [vectorize.audit(image, Drawing((240, 160), (replace(shape, **own),)), max_error=0.45) for own in changes]
    assert [result.passed for result in results] == [True] + [False] * 5


@pytest.mark.parametrize("dashes", ["1e-7", "1e-300", "0.05"])
def test_too_many_dashes_are_refused_in_one_line(dashes, tmp_path, capsys):
    Image.fromarray(painted(RING)).save(image := tmp_path / "ring.png")
    (outline := tmp_path / "dashes.svg").write_text(svg(pen(RULES, f"stroke-dasharray:{dashes}")))
    assert main(["audit", str(image), str(outline)]) == 2
    assert "dashes.svg: it has more than 200,000 dashes" in capsys.readouterr().err.splitlines()[-1]


def test_the_report_fills_a_stroke_as_it_is_drawn(tmp_path, open_page):
    body = pen(f'<g transform="matrix(.9 .1 .2 .5 0 20)">{STAR}</g>', "stroke-dasharray:24 13;stroke-dashoffset:5")
    image = painted(body)
    (tmp_path / "blank.html").write_text("<!doctype html>")
    assets = files("vectorize.auditing.report") / "assets"
    scripts = "".join((assets / name).read_text("utf-8") for name in ("scene.js", "painting.js"))
    program = """async (DATA) => { SCRIPTS
        const canvas = Object.assign(document.createElement("canvas"), { width: 240, height: 160 });
        const outline = await unpackOutline({ ...DATA.outlines[0], difference: null });
        new Painting(canvas, { x: 120, y: 80, scale: 1 }, outline).fill(1);
        return [...canvas.getContext("2d").getImageData(0, 0, 240, 160).data].filter((_, i) => i % 4 == 3);
    }"""
    page = open_page(tmp_path / "blank.html")
    alphas = page.evaluate(program.replace("SCRIPTS", scripts), scene_of([audited(image, body)]))
    assert np.abs(np.reshape(alphas, (160, 240)) - (255 - image[..., 0])).max() < 100
