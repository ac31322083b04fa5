"""Audits of flat colours and of centre lines. The images are painted by resvg, from outlines that are known."""

import json
import math
from io import BytesIO

import numpy as np
import pytest
import resvg_py
from PIL import Image

import vectorize
from vectorize.auditing.report.page import write_report
from vectorize.cli.program import main

WHITE = '<rect width="160" height="120" fill="#ffffff"/>'
# The red and the green are equally light, so the edge between them does not show in grey.
RED = '<path d="M20.3 20.6L120.2 14.4L126.5 100.3L16.4 104.7z" fill="#e03030"/>'
GREEN = '<circle cx="60.3" cy="60.6" r="25" fill="#209030"/>'
BLUE = '<circle cx="122.4" cy="55.2" r="22" fill="#2040e0"/>'
DOT = '<circle cx="105" cy="90" r="5" fill="#209030"/>'
PEN = (
    '<g fill="none" stroke="#000" stroke-width="4" stroke-linecap="round" stroke-linejoin="round">'
    '<path d="M15 20L90 100"/><path d="M15 95L95 25"/><path d="M105 20H150M128 20V60"/>'
    '<circle cx="125" cy="90" r="18"/></g>'
)


def svg(*parts):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="160" height="120">{"".join(parts)}</svg>'.encode()


def painted(*parts):
    png = resvg_py.svg_to_bytes(svg_string=svg(*parts).decode(), zoom=8)
    return np.asarray(Image.open(BytesIO(bytes(png))).convert("RGBA").reduce(8))


@pytest.mark.parametrize(("ground", "backdrop"), [("", ""), (WHITE, WHITE), (WHITE, "")])
def test_a_true_outline_passes_and_each_visible_boundary_counts_once(ground, backdrop):
    result = vectorize.audit(painted(ground, RED, GREEN, BLUE), svg(backdrop, RED, GREEN, BLUE))
    assert result.to_json()["colors"]
    assert result.passed
    assert not result.findings
    assert result.figures.mean < 0.05
    assert result.overlap > 0.995
    assert result.shapes[-2].figures.length == pytest.approx(2 * math.pi * 25, rel=0.05)


@pytest.mark.parametrize("radius", [24, 26])
def test_an_error_between_two_equally_light_colours_is_measured(radius):
    result = vectorize.audit(painted(RED, GREEN), svg(RED, GREEN.replace('r="25"', f'r="{radius}"')))
    assert not result.passed
    assert result.shapes[1].figures.bias == pytest.approx(radius - 25, abs=0.05)
    assert {finding.shape for finding in result.findings} == {1}


def test_what_runs_on_under_another_colour_is_not_measured():
    hidden = '<rect x="50" y="50" width="20" height="20" fill="#2040e0"/>'
    result = vectorize.audit(painted(RED, GREEN, BLUE), svg(RED, hidden, GREEN, BLUE))
    assert result.passed
    assert result.shapes[1].figures.length == 0


@pytest.mark.parametrize("dot", [DOT, DOT.replace("#209030", "#f0e020")])
def test_a_missed_or_spurious_piece_is_one_finding_and_no_error_of_its_neighbour(dot):
    missed = vectorize.audit(painted(RED, GREEN, dot), svg(RED, GREEN))
    spurious = vectorize.audit(painted(RED, GREEN), svg(RED, GREEN, dot))
    for result, kind in (missed, "missed"), (spurious, "spurious"):
        (finding,) = result.findings
        assert finding.kind == kind
        assert finding.box == pytest.approx((100, 85, 10, 10), abs=0.5)


def test_black_and_white_or_colours_that_the_image_lacks_are_one_ink():
    black = [part.replace("#209030", "#000000") for part in (GREEN, DOT)]
    for outline in svg(WHITE, *black), svg(GREEN, DOT.replace("#209030", "#2040e0")):
        result = vectorize.audit(painted(WHITE, *black), outline)
        assert result.passed
        assert not result.to_json()["colors"]


@pytest.mark.parametrize("ground", ["", WHITE])
def test_a_colour_trace_passes_as_a_drawing_and_as_a_file(tmp_path, capsys, ground):
    Image.fromarray(painted(ground, RED, GREEN, BLUE)).save(image := tmp_path / "art.png")
    drawing = vectorize.trace(image, colors="auto")
    assert vectorize.audit(image, drawing).passed
    drawing.save(tmp_path / "art.svg")
    assert main(["audit", str(image), str(tmp_path / "art.svg"), "--max-error", "0.4", "--json", "-"]) == 0
    assert json.loads(capsys.readouterr().out)["colors"]


def test_the_report_shows_the_colours(tmp_path, open_page):
    write_report([vectorize.audit(painted(RED, GREEN, BLUE), svg(RED, GREEN, BLUE))], tmp_path / "report.html")
    page = open_page(tmp_path / "report.html")
    # A good part of the picture is tinted red, which neither a grey scan nor the fill of one ink is.
    page.wait_for_function("""() => [...document.querySelectorAll("canvas")].some((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((red, i) => i % 4 == 0 && red > data[i + 1] + 40).length > data.length / 40;
    })""", timeout=10_000)  # fmt: skip


def test_strokes_that_cross_and_meet_pass_with_no_finding():
    result = vectorize.audit(painted(WHITE, PEN), svg(PEN))
    assert result.passed
    assert not result.findings


def test_a_centre_line_trace_passes_and_is_reported(tmp_path, open_page):
    Image.fromarray(painted(WHITE, PEN)).save(image := tmp_path / "pen.png")
    outline, report = tmp_path / "pen.svg", tmp_path / "pen.html"
    assert main(["trace", str(image), "--centerline", "-o", str(outline), "--report", str(report)]) == 0
    result = vectorize.audit(image, outline)
    assert all(shape.stroke_width for shape in result.drawing.shapes)
    assert result.passed
    assert not result.findings
    assert "The outline fits" in open_page(report).inner_text("body")


@pytest.mark.parametrize(("y", "width", "error"), [(60, 8, 0), (61, 8, 1), (60, 10, 1)])
def test_a_stroke_is_judged_by_its_middle_and_its_typical_width(y, width, error):
    # The line is 8 px wide, and swells to 11 px for a while.
    line = '<path d="M-9 56H60L80 54.5L100 56H169V64H100L80 65.5L60 64H-9z"/>'
    result = vectorize.audit(painted(WHITE, line), svg(f'<path d="M-9 {y}H169" stroke="#000" stroke-width="{width}"/>'))
    assert result.figures.max == pytest.approx(error, abs=0.15)
    assert result.passed == (not error)


def test_shading_belongs_to_the_colour_drawn_over_it_though_another_is_nearer():
    def stripe(x, width, color):
        return f'<rect x="{x}" y="20" width="{width}" height="80" fill="{color}"/>'

    other = stripe(110, 30, "#e47474")
    image = painted(stripe(20, 50, "#c05050"), stripe(70, 20, "#d66666"), other)
    assert vectorize.audit(image, svg(stripe(20, 70, "#c05050"), other)).passed
