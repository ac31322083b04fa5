from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

import vectorize
from tests.artwork import shown
from tests.tracing.technical.drafting import (
    BOLD,
    FINE,
    bold,
    circle,
    document_of,
    ends_of,
    entities_of,
    fine,
    kinds_of,
    lines_of,
    marks_of,
    path,
    scanned,
    strokes_of,
    traced,
)
from vectorize.errors import InputError, VectorizeWarning
from vectorize.tracing.technical.curves import Round
from vectorize.tracing.technical.entities import Entity
from vectorize.tracing.technical.sifting import without_strays

PLATE = bold('<rect x="50" y="60" width="320" height="200" rx="28"/>' + circle(130, 160, 30) + circle(290, 160, 30))
FLANGE = bold(
    circle(210, 160, 140)
    + circle(210, 160, 50)
    + "".join(circle(210 + x, 160 + y, 17) for x in (-70, 70) for y in (-70, 70))
)
FLANGE += fine(circle(210, 160, 99), "17 7") + fine(path("M210 6V314"), "26 6 5 6")
HATCHED = bold(path("M60 60H220V170H320L350 200V260H60Z"))
HATCHED += fine(path("M220 170V260" + "".join(f"M{60 + at} 60L60 {60 + at}" for at in range(40, 161, 20))))
CONDITIONS = {"grey": {}, "one bit": {"one_bit": True}, "finer": {"zoom": 2.0}}


def counted(drawing):
    return Counter((one.dxftype(), one.dxf.linetype.rstrip("_0123456789")) for one in entities_of(drawing))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("condition", CONDITIONS)
@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        (PLATE, {("LINE", "BYLAYER"): 4, ("ARC", "BYLAYER"): 4, ("CIRCLE", "BYLAYER"): 2}),
        (FLANGE, {("CIRCLE", "BYLAYER"): 6, ("CIRCLE", "DASHED"): 1, ("LINE", "DASHDOT"): 1}),
        (HATCHED, {("LINE", "BYLAYER"): 15}),
    ],
    ids=["plate", "flange", "hatched"],
)
def test_each_thing_on_a_worn_plan_is_one_entity(body, wanted, condition, seed):
    drawing = traced(scanned(body, degrees=0.7, wear=14, seed=seed, **CONDITIONS[condition]))
    assert counted(drawing) == wanted
    assert len(marks_of(drawing)) <= 1


def test_an_ellipse_is_one_through_crossings_and_breaks():
    oval = '<ellipse cx="210" cy="160" rx="150" ry="70" transform="rotate(20 210 160)"/>'
    drawing = traced(scanned(bold(oval) + fine(path("M20 150H400M200 20V300")), breaks=[(351, 211, 3)]))
    assert kinds_of(drawing) == ["ELLIPSE", "LINE", "LINE"]
    (found,) = entities_of(drawing, "ELLIPSE")
    assert (found.dxf.major_axis.magnitude, found.dxf.ratio) == pytest.approx((150, 70 / 150), rel=0.003)


@pytest.mark.parametrize(
    "data", ["M30 250C120 20 180 300 260 140S380 90 390 200", "M30 160C110 40 130 60 210 150S330 290 390 100"]
)
def test_a_freehand_curve_stays_a_spline_across_a_line(data):
    drawing = traced(scanned(bold(path(data)) + fine(path("M100 20V300M20 20H400M20 300H400"))))
    assert len(lines_of(drawing)) == 3
    (curve,) = [shape for shape in strokes_of(drawing) if shape.stroke_width > 3]
    assert ends_of(curve)[:, 0] == pytest.approx([30, 390], abs=2)
    assert "SPLINE" in kinds_of(drawing)
    assert not marks_of(drawing)


def test_dashes_and_dots_are_told_apart_and_fall_where_they_were():
    patterns = [(16, 8), (30, 6, 4, 6), (30, 6, 4, 6, 4, 6)]
    page = scanned(
        "".join(fine(path(f"M20 {60 + 70 * at}H400"), " ".join(map(str, own))) for at, own in enumerate(patterns))
    )
    drawing = traced(page)
    for shape, own in zip(sorted(drawing.shapes, key=lambda shape: ends_of(shape)[0, 1]), patterns, strict=True):
        assert shape.dashes == pytest.approx(own, abs=1.3)
    assert sorted(one.dxf.linetype for one in entities_of(drawing)) == ["DASHDOT", "DASHED", "DIVIDE"]
    painted = shown(vectorize.Drawing(drawing.size, drawing.shapes))[..., 3] > 128
    assert (painted[[60, 130, 200]] != (page[[60, 130, 200]] < 140)).mean() < 0.05


def test_each_pen_has_a_layer_and_the_dxf_is_sound():
    broad = '<g stroke-width="8">' + path("M30 290H390") + "</g>"
    drawing = traced(scanned(HATCHED + broad + '<circle cx="120" cy="290" r="14" fill="#000" stroke="none"/>'))
    widths = {shape.layer: shape.stroke_width for shape in drawing.shapes}
    assert widths == pytest.approx({"PEN_1": FINE, "PEN_2": BOLD, "PEN_3": 8, "MARKS": None}, abs=0.25)
    document = document_of(drawing)
    assert set(widths) <= {layer.dxf.name for layer in document.layers}
    assert not document.audit().has_errors


def test_corners_coincide_exactly_and_a_stem_lands_on_its_bar():
    lines = lines_of(traced(scanned(bold(path("M60 60H360L300 260H60ZM180 60V260")), degrees=1.3)))
    nodes = Counter(tuple(end) for line in lines for end in line.tolist())
    assert sorted(nodes.values()) == [1, 1, 2, 2, 2, 2]
    for x, y in (node for node, count in nodes.items() if count == 1):
        bars = [complex(*(np.array([x, y]) - a)) / complex(*(b - a)) for a, b in lines]
        assert any(abs(bar.imag) < 1e-9 and 0.1 < bar.real < 0.9 for bar in bars)


@pytest.mark.parametrize(
    "body", [PLATE, bold(path("M120 110H300a50 50 0 0 1 0 100H120a50 50 0 0 1 0-100"))], ids=["plate", "slot"]
)
def test_arcs_are_tangent_to_their_lines_and_share_their_ends(body):
    shapes = [shape for shape in strokes_of(traced(scanned(body, degrees=2))) if not shape.contours[0].closed]
    leaving = {}
    for first, last in ((shape.contours[0].segments[0], shape.contours[0].segments[-1]) for shape in shapes):
        for end, inner in (
            (first.start, getattr(first, "control", first.end)),
            (last.end, getattr(last, "control", last.start)),
        ):
            leaving.setdefault(end, []).append(complex(*inner) - complex(*end))
    assert len(leaving) == len(shapes) > 3
    assert max(abs(np.angle(-one / other)) for one, other in leaving.values()) < 1e-5


def test_what_is_so_within_the_noise_becomes_exact_and_the_page_is_not_turned():
    body = bold(
        path("M30 40H180M230 40H390M30 290H390M30 70V260")
        + circle(130, 160, 60)
        + circle(130, 160, 25)
        + circle(300, 160, 25)
    )
    drawing = traced(scanned(body + bold(path("M390 70L386 260")), degrees=1.5, one_bit=True))
    headings = sorted(np.degrees(np.angle(complex(*(b - a)))) % 90 for a, b in lines_of(drawing))
    assert np.ptp(headings[:4]) < 1e-9
    assert headings[::4] == pytest.approx([1.5, 2.7], abs=0.1)
    (a, b), (c, _) = (line for line in lines_of(drawing) if line[:, 1].max() < 60)
    assert abs((complex(*(c - a)) / complex(*(b - a))).imag) < 1e-9
    pairs = list(combinations(entities_of(drawing, "CIRCLE"), 2))
    assert sum(one.dxf.center.distance(other.dxf.center) < 1e-6 for one, other in pairs) == 1
    assert sum(abs(one.dxf.radius - other.dxf.radius) < 1e-6 for one, other in pairs) == 1


def test_a_gap_that_was_drawn_stays_and_a_break_is_bridged_in_the_audit():
    page = scanned(bold(path("M30 80H190M214 80H390M30 200H390M300 130a40 40 0 1 1 12 -9")), breaks=[(150, 200, 3)])
    drawing = traced(page)
    assert sorted(round(np.ptp(line[:, 0])) for line in lines_of(drawing)) == pytest.approx([160, 176, 360], abs=1)
    assert "CIRCLE" not in kinds_of(drawing)
    audit = vectorize.audit(page, drawing)
    assert audit.passed
    assert len(audit.bridged) == 1


def test_a_wire_is_not_carried_through_a_capacitor_or_a_resistor():
    body = bold(
        path("M20 100H200M200 70V130M212 70V130M212 100H400M20 220H170l6 -14 12 28 12 -28 12 28 12 -28 6 14H400")
    )
    assert max(np.ptp(line[:, 0]) for line in lines_of(traced(scanned(body)))) < 195


def test_arrowheads_dots_and_lettering_stay_filled():
    solid = (
        '<g fill="#000" stroke="none">' + path("M40 100l18 -5v10zM380 100l-18 -5v10z") + circle(210, 240, 9) + "</g>"
    )
    page = Image.fromarray(
        scanned(fine(path("M40 100H380M40 70V130M380 70V130")) + bold(path("M40 240H380M210 240V300")) + solid)
    )
    ImageDraw.Draw(page).text((150, 50), "HOLE 10", 25, ImageFont.load_default(32))
    drawing = traced(np.asarray(page))
    assert kinds_of(drawing) == ["LINE"] * 5
    assert Counter(shape.layer for shape in marks_of(drawing)) == {"MARKS": 9}
    painted, inked = shown(vectorize.Drawing(drawing.size, drawing.shapes))[..., 3] > 100, np.asarray(page) < 110
    assert not (inked & ~ndimage.binary_dilation(painted)).any()


@pytest.mark.parametrize("tolerance", [0.5, 2.0])
def test_entities_keep_their_residuals_within_the_tolerance(tolerance):
    drawing = traced(scanned(PLATE, degrees=1), tolerance=tolerance)
    assert drawing.tolerance == tolerance
    assert 0 < drawing.residuals.max <= tolerance
    assert all(segment.residuals.length > 10 for shape in strokes_of(drawing) for segment in shape.contours[0].segments)


def test_a_picture_of_other_things_gets_a_notice_and_keeps_its_ink():
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(200, 200)), 5)
    page = np.clip(200 + 600 * field / field.std(), 0, 255).astype(np.uint8)
    with pytest.warns(VectorizeWarning, match="little of it is ruled"):
        drawing = vectorize.trace(page, technical=True)
    assert ((shown(drawing)[..., 3] > 128) != (page < 128)).mean() < 0.03


def test_a_blank_page_is_empty_and_other_modes_are_refused():
    assert not traced(np.full((50, 50), 255, np.uint8)).shapes
    for options in ({"centerline": True}, {"colors": 2}, {"pixels": "exact"}):
        with pytest.raises(InputError, match="technical"):
            traced(scanned(PLATE), **options)


def test_a_row_of_boxes_is_no_dashed_line():
    drawing = traced(
        scanned(bold("".join(f'<rect x="{x}" y="100" width="62" height="90"/>' for x in range(20, 380, 78))))
    )
    assert counted(drawing) == {("LINE", "BYLAYER"): 20}


def bare_and_invented(page):
    """Return the px of plain ink that a technical trace leaves white, and the px of plain paper that it paints."""
    drawing = traced(page)
    painted = shown(vectorize.Drawing(drawing.size, drawing.shapes))[..., 3] > 128
    return (ndimage.binary_erosion(page < 110) & ~painted).sum(), (ndimage.binary_erosion(page > 150) & painted).sum()


def test_no_slit_parts_a_mark_from_the_line_that_it_stands_on():
    teeth = "".join(f'<rect x="{x}" y="130" width="24" height="26" fill="#000" stroke="none"/>' for x in (90, 200, 310))
    assert bare_and_invented(scanned(f'<g stroke-width="14">{path("M30 160H390M30 260H390")}</g>{teeth}')) == (0, 0)


def test_a_wedge_is_no_line():
    wedges = '<path d="M100 60l12 0l-6 110zM300 60l16 0l-8 120z" fill="#000" stroke="none"/>'
    page = scanned(f'<g stroke-width="7">{path("M30 60H390M30 260H390")}</g>{wedges}')
    assert kinds_of(traced(page)) == ["LINE"] * 2
    assert bare_and_invented(page) == (0, 0)


def test_an_arc_that_strays_from_its_ink_is_not_kept():
    curve, points = Round(0j, 50.0), 50 * np.exp(1j * np.linspace(0, 1, 50))
    near, far = (Entity(curve, 2.0, 0.0, 50.0, points * (1 + miss / 50)) for miss in (0.4, 0.6))
    near.tangents[0] = far
    assert without_strays([near, far], 0.5) == [near]
    assert not near.tangents


def test_a_hairline_on_a_ruled_line_is_kept():
    hair = f'<g stroke-width="0.5">{path("M200 60q30 30 0 50t0 50")}</g>'
    drawing = traced(scanned(bold(path("M30 60H390M30 260H390")) + hair))
    painted = shown(vectorize.Drawing(drawing.size, drawing.shapes))[..., 3] > 20
    assert painted[70:155, 170:230].any(1).all()
