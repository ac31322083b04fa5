"""A stroke across a short break in its ink is no error, and nothing else is excused with it."""

import io

import numpy as np
import pytest
import resvg_py
from PIL import Image
from scipy.ndimage import gaussian_filter

import vectorize
from vectorize.auditing.report.table import format_table
from vectorize.outline import Contour, Drawing, Line, Shape

PEN = 'fill="none" stroke="black" stroke-width="4" stroke-linecap="round"'
LINE = f'<path d="M20 40H280" {PEN}/>'
DASHED = '<path d="M20 80H280" stroke="black" stroke-width="4" stroke-dasharray="20 10"/>'
# Boxes of paper over LINE: x, y, width and height.
WEAR = [(x, 35, length, 10) for x, length in ((40, 3), (77, 8), (120, 5), (171, 9), (230, 4))]


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 120">{body}</svg>'


def scanned(body, worn=()):
    body += "".join('<rect x="{}" y="{}" width="{}" height="{}" fill="white"/>'.format(*box) for box in worn)
    png = resvg_py.svg_to_bytes(svg_string=svg(body), background="white", width=1200)
    grey = 30 + 0.8 * gaussian_filter(np.asarray(Image.open(io.BytesIO(bytes(png))).convert("L").reduce(4), float), 0.7)
    return (grey + np.random.default_rng(1).normal(0, 2, grey.shape)).round().astype(np.uint8)


def audited(body, worn, outline=None):
    return vectorize.audit(scanned(body, worn), svg(outline or body).encode(), max_error=0.8)


def test_a_break_is_bridged_in_a_file_and_in_a_drawing():
    image = scanned(LINE, [(100, 35, 8, 10)])
    drawing = Drawing((300, 120), (Shape((Contour((Line((20, 40), (280, 40)),), False),), stroke_width=4),))
    for outline in (svg(LINE).encode(), drawing):
        audit = vectorize.audit(image, outline)
        assert audit.passed
        assert not audit.findings
        (listed,) = audit.to_json()["bridged"]
        assert listed["box"] == pytest.approx([98, 38, 12, 4], abs=1)
        assert "bridged breaks" in format_table([audit])


@pytest.mark.parametrize(
    ("body", "worn"),
    [
        (LINE + f'<path d="M150 40V110" {PEN}/>', (145, 42, 10, 6)),
        (f'<path d="M20 40H150" {PEN}/><path d="M150 40V110" {PEN}/>', (145, 35, 10, 10)),
        (f'<circle cx="100" cy="60" r="40" {PEN}/>', (135, 57, 10, 6)),
    ],
    ids=["bar", "corner", "the start of a circle"],
)
def test_a_worn_end_that_lands_on_a_line_is_bridged(body, worn):
    audit = audited(body, [worn])
    assert audit.passed
    assert audit.bridged


@pytest.mark.parametrize(
    ("body", "worn", "outline"),
    [
        (LINE, [(100, 35, 30, 10)], None),
        (LINE, [(274, 35, 10, 10)], None),
        ('<rect x="20" y="38" width="260" height="4"/>', [(100, 35, 8, 10)], None),
        (DASHED, [], DASHED.replace("20 10", "none")),
        (DASHED, [], DASHED.replace("20 10", "24 6")),
    ],
    ids=["long", "free end", "filled", "solid for dashed", "dashes too long"],
)
def test_other_gaps_are_errors(body, worn, outline):
    audit = audited(body, worn, outline)
    assert not audit.passed
    assert not audit.bridged


def test_a_worn_picture_may_have_bites_and_lost_dashes():
    flaws = [(200, 36, 6, 3.5), (64, 75, 8, 10), (139, 75, 22, 10)]
    assert not audited(LINE + DASHED, flaws).passed
    audit = audited(LINE + DASHED, [*WEAR, *flaws])
    assert audit.passed
    assert len(audit.bridged) == len(WEAR) + 2


@pytest.mark.parametrize("wrong", [LINE.replace(" 40", " 41.5"), LINE.replace('"4"', '"7"')], ids=["aside", "bold"])
def test_wear_does_not_excuse_a_wrong_stroke(wrong):
    assert not audited(LINE, WEAR, wrong).passed
