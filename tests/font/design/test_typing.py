"""What a font gains beyond the glyphs that were drawn."""

from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
import ufoLib2
from fontTools.ttLib import TTFont

from tests.font.type_case import EM_PX, ROWS, bounds, by_character, letter, shaped, sheet, shifted
from vectorize.errors import VectorizeWarning
from vectorize.font.design import design_typeface
from vectorize.font.letters import Printed
from vectorize.io.fonts.formats import font_bytes


def size(glyph):
    left, bottom, right, top = bounds(glyph.contours)
    return right - left, top - bottom


@pytest.mark.parametrize("drawn", ["'", ",", '"', "’", "”", "“"])
@pytest.mark.parametrize("lean", [0, 0.2])
def test_any_quote_or_the_comma_gives_all_quotes(drawn, lean):
    typeface = design_typeface(sheet([f"HEnox{drawn}"], lean=lean)[0]).typeface
    glyphs = by_character(typeface)
    assert [len(glyphs[char].contours) for char in "‘’'“”\""] == [1, 1, 1, 2, 2, 2]
    for char in "‘’'“”\"":
        _, bottom, _, top = bounds(glyphs[char].contours)
        assert typeface.metrics.cap_height / 2 < bottom < top < 800
    assert size(glyphs["‘"])[1] == pytest.approx(size(glyphs["’"])[1], abs=2)


def test_dashes_and_the_ellipsis_come_from_the_hyphen_and_the_full_stop():
    glyphs = by_character(design_typeface(sheet(["HEnox-.+"])[0]).typeface)
    assert (glyphs["–"].advance, glyphs["—"].advance, glyphs["−"].advance) == (500, 1000, glyphs["+"].advance)
    assert {bounds(glyphs[char].contours)[1::2] for char in "-–—"} == {bounds(glyphs["-"].contours)[1::2]}
    assert glyphs["\u00ad"] is glyphs["-"]
    assert len(glyphs["…"].contours) == 3


def test_made_marks_keep_a_fixed_pitch():
    typeface = design_typeface(sheet(["HEnox-.,'"])[0], monospace=True).typeface
    (pitch,) = {glyph.advance for glyph in typeface.glyphs} - {0}
    for glyph in map(by_character(typeface).get, "“”–—…"):
        assert 0 <= bounds(glyph.contours)[0] < bounds(glyph.contours)[2] <= pitch


def test_one_notice_lists_what_is_missing():
    with pytest.warns(VectorizeWarning) as notices:
        design = design_typeface(sheet([ROWS[0], *ROWS[2:4], "01234", ROWS[5]])[0])
    (notice,) = notices
    assert str(notice.message) == (
        "the font lacks 5-9 # $ % & * + / < > @ [ \\ ] ^ _ ` { | } ~; the other case stands in for N-Z"
    )
    assert by_character(design.typeface)["Z"].name == design.stand_ins["Z"] == "z"


@pytest.fixture(scope="module")
def accented():
    marks = [letter("´", 9 * EM_PX, shape="'"), letter("¸", 10 * EM_PX, shape=",")]
    return design_typeface([*sheet(["HXqxjie"])[0], *marks]).typeface


@pytest.mark.parametrize("suffix", [".ttf", ".otf"])
@pytest.mark.parametrize("base", "xXq")
def test_harfbuzz_sets_accents_on_any_letter_and_on_each_other(accented, suffix, base):
    glyphs = by_character(accented)
    text = base + "\u0327\u0301\u0301"
    placed = shaped(font_bytes(accented, suffix), text)
    under, hook, first, second = (
        np.add(bounds(glyphs[char].contours), (x, y, x, y)) for char, (_, x, y) in zip(text, placed, strict=True)
    )
    assert 30 < first[1] - under[3] < 100
    assert 30 < second[1] - first[3] < 100
    assert first[::2].mean() == pytest.approx(under[::2].mean(), abs=2)
    assert 0 < hook[3] - under[1] < 20


def test_an_accent_takes_the_place_of_a_dot(accented):
    ((name, _, _),) = shaped(font_bytes(accented, ".ttf"), "j\u0301")
    (glyph,) = (glyph for glyph in accented.glyphs if glyph.name == name)
    assert [part for part, _, _ in glyph.components] == ["uni0237", "acutecomb"]


def test_a_ufo_has_the_anchors(accented, tmp_path):
    accented.save(tmp_path / "a.ufo")
    font = ufoLib2.Font.open(tmp_path / "a.ufo")
    assert [anchor.name for anchor in font["x"].anchors] == ["cedilla", "top"]
    assert [anchor.name for anchor in font["acutecomb"].anchors] == ["_top", "top"]


@pytest.mark.parametrize(("char", "mark"), [("á", "\u0301"), ("a\u0364", "\u0364")])
def test_an_accent_is_lifted_from_the_letter_that_it_was_drawn_on(char, mark):
    plain = letter("a", 9 * EM_PX)
    both = replace(plain, char=char, contours=plain.contours + shifted(letter("'").contours, 9.1 * EM_PX, -25))
    font = font_bytes(design_typeface([*sheet(["Haxn"])[0], both]).typeface, ".ttf")
    assert len(shaped(font, "a" + mark)) == 1
    assert ".notdef" not in [name for name, _, _ in shaped(font, "x" + mark)]


def test_figures_of_one_width_are_never_kerned():
    letters = sheet(["AVT.,", "0123456789"])[0]
    assert not {"one", "seven", "four"} & {name for pair in design_typeface(letters).typeface.kerning for name in pair}


def test_figures_that_a_page_sets_in_several_widths_keep_their_kerning():
    gaps = {
        "1": {"7": 70, "4": 70, ".": 70},
        "7": {"1": 110, "4": 110, ".": 80},
        "4": {"1": 110, "7": 110, ".": 110},
        ".": {},
    }
    letters = [
        replace(letter(char), printed=Printed(0.0, {after: (gap, 0.1) for after, gap in own.items()}, ()))
        for char, own in gaps.items()
    ]
    assert design_typeface(letters).typeface.kerning["seven", "period"] < -100


@pytest.mark.parametrize(("style", "angle"), [("Regular", 0), ("Italic", -11.3)])
def test_only_an_italic_states_its_slant(style, angle):
    typeface = replace(design_typeface(sheet(["HEInl"], lean=0.2)[0]).typeface, style=style)
    assert TTFont(BytesIO(font_bytes(typeface, ".ttf")))["post"].italicAngle == pytest.approx(angle, abs=0.2)
