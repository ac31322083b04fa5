from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pathops
import pytest
from fontTools.misc.transform import Transform
from fontTools.pens.transformPen import TransformPen

from tests.font.type_case import EM_PX, bounds, letter, sheet, true_advance
from vectorize.errors import InputError
from vectorize.font.design import design_typeface, kerning
from vectorize.font.naming import glyph_name


@cache
def plain():
    return design_typeface(sheet()[0])


def named(typeface):
    return {glyph.name: glyph for glyph in typeface.glyphs}


def ink(glyph, shift=0):
    path = pathops.Path()
    for contour in glyph.contours:
        contour.draw(TransformPen(path.getPen(), (1, 0, 0, 1, shift, 0)))
    return path


def test_glyph_names_follow_the_adobe_list():
    assert [glyph_name(char) for char in "A&é\u05d0😀"] == ["A", "ampersand", "eacute", "uni05D0", "u1F600"]


def test_notdef_and_spaces_come_first():
    notdef, space, no_break = plain().typeface.glyphs[:3]
    assert (notdef.name, space.characters, no_break.characters) == (".notdef", " ", "\u00a0")
    assert 200 < space.advance == no_break.advance < 330


def test_a_placement_maps_its_letter_onto_its_glyph():
    glyphs = named(plain().typeface)
    for name, (source, affine) in plain().placements.items():
        left, top, right, bottom = bounds(source.contours)
        corners = Transform(*affine).transformPoints([(left, bottom), (right, top)])
        assert np.ravel(corners) == pytest.approx(bounds(glyphs[name].contours), abs=2)


def test_side_bearings_are_near_the_designers():
    glyphs, errors = named(plain().typeface), []
    for name, (source, affine) in plain().placements.items():
        if source.char.isalpha():
            scale = affine[0] * EM_PX / 1000
            left = bounds(glyphs[name].contours)[0] / scale - bounds(letter(source.char, em=1000).contours)[0]
            errors.append((left, glyphs[name].advance / scale - true_advance(source.char) - left))
    assert np.abs(errors - np.median(errors, 0)).mean() < 12
    assert abs(np.median(errors)) < 15


def test_pairs_with_a_hole_are_kerned_and_plain_ones_are_not():
    pairs = plain().typeface.kerning
    assert all(pairs[pair] <= -40 for pair in [("A", "V"), ("T", "o"), ("r", "period"), ("L", "T")])
    assert not pairs.keys() & {("H", "H"), ("n", "n"), ("n", "o"), ("o", "o"), ("seven", "four")}


@pytest.mark.parametrize("lean", [0, 0.25])
def test_no_two_glyphs_touch(lean):
    typeface = design_typeface(sheet(["AVTLYfjgrtyo().,'"], lean=lean)[0]).typeface
    for first, second in product([glyph for glyph in typeface.glyphs[3:] if glyph.advance], repeat=2):
        shift = first.advance + typeface.kerning.get((first.name, second.name), 0)
        assert pathops.op(ink(first), ink(second, shift), pathops.PathOp.INTERSECTION).area == 0


def test_right_to_left_pairs_are_in_reading_order():
    shapes = {"ב": "L", "ד": "T", "ה": "H"}
    letters = [letter(char, i * EM_PX, shape=shape) for i, (char, shape) in enumerate(shapes.items())]
    pairs = design_typeface(letters).typeface.kerning
    # Dalet is read first, so it stands to the right of bet: the shapes LT.
    assert pairs["uni05D3", "uni05D1"] < -40
    assert ("uni05D1", "uni05D3") not in pairs


def test_the_strongest_pairs_are_kept_when_there_are_too_many(monkeypatch):
    letters = sheet(["AVToHr."])[0]
    every = design_typeface(letters).typeface.kerning
    monkeypatch.setattr(kerning, "MAX_PAIRS", 4)
    assert sorted(design_typeface(letters).typeface.kerning.values()) == sorted(every.values())[:4]


def test_figures_have_one_width():
    assert len({glyph.advance for glyph in plain().typeface.glyphs if glyph.characters.isdigit()}) == 1


def test_monospace_holds_every_glyph_in_one_advance():
    typeface = design_typeface(sheet(["Wminol.1"])[0], monospace=True).typeface
    (advance,) = {glyph.advance for glyph in typeface.glyphs}
    assert typeface.monospace
    assert not typeface.kerning
    assert all(0 < bounds(g.contours)[0] < bounds(g.contours)[2] < advance for g in typeface.glyphs if g.contours)


def copies(*widths):
    return [letter("n", i * EM_PX, widen=width) for i, width in enumerate(widths)]


def test_the_best_copy_is_the_most_typical():
    letters = copies(1.02, 0.98, 1.0)
    design = design_typeface(letters, repeats="best")
    assert not design.typeface.alternates
    assert design.placements["n"].letter is letters[2]


def test_copies_that_differ_become_alternates():
    typeface = design_typeface(copies(1.0, 1.2, 0.8)).typeface
    assert typeface.alternates == {"n": ("n.alt1", "n.alt2")}
    assert named(typeface)["n.alt1"].characters == ""


def test_repeats_overrides_the_choice():
    assert design_typeface(copies(1, 1), repeats="alternates").typeface.alternates == {"n": ("n.alt1",)}
    assert not design_typeface(copies(1.0, 1.2, 0.8), repeats="best").typeface.alternates


@pytest.mark.parametrize("mark", ["´", "\u0301"])
def test_accents_are_composed_over_their_letters(mark):
    letters = [*sheet(["HEeix"])[0], letter(mark, 5 * EM_PX, shape="'")]
    glyphs = named(design_typeface(letters).typeface)
    assert "egrave" not in glyphs
    assert len(glyphs["dotlessi"].contours) == 1
    assert (glyphs[glyph_name(mark)].advance == 0) == (mark == "\u0301")
    for name, base in [("eacute", "e"), ("Eacute", "E"), ("iacute", "dotlessi")]:
        first, (accent, dx, dy) = glyphs[name].components
        assert (first, glyphs[name].advance) == ((base, 0, 0), glyphs[base].advance)
        under, over = bounds(glyphs[base].contours), bounds(glyphs[accent].contours)
        assert 30 < over[1] + dy - under[3] < 100
        assert (over[0] + over[2]) / 2 + dx == pytest.approx((under[0] + under[2]) / 2, abs=2)


def test_a_drawn_accented_letter_is_not_replaced():
    letters = [letter("e"), letter("é", EM_PX, shape="d"), letter("´", 2 * EM_PX, shape="'")]
    (glyph,) = [glyph for glyph in design_typeface(letters).typeface.glyphs if "é" in glyph.characters]
    assert glyph.contours


@pytest.mark.parametrize("char", ".-g7")
def test_one_letter_is_enough(char):
    assert named(design_typeface([letter(char)]).typeface)[glyph_name(char)].advance > 100


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="no letters"):
        design_typeface([replace(letter("A"), contours=())])
    with pytest.raises(InputError, match="repeats"):
        design_typeface([letter("A")], repeats="all")
