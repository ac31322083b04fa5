from dataclasses import replace

import pytest
import ufoLib2
import uharfbuzz as hb
from fontTools.feaLib.builder import addOpenTypeFeaturesFromString
from fontTools.ttLib import TTFont

from tests.font.type_case import EM_PX, bounds, letter, shaped, sheet, shifted
from vectorize.errors import VectorizeWarning
from vectorize.font.design import design_typeface
from vectorize.font.letters import Printed
from vectorize.io.fonts.formats import font_bytes


def ligature(text, x=0.0, y=2000.0, row=9):
    parts = [letter(char, x + 0.35 * EM_PX * i, y) for i, char in enumerate(text)]
    return replace(parts[0], char=text, contours=sum((part.contours for part in parts), ()), row=row)


def names(font, text, **features):
    return [name for name, _, _ in shaped(font, text, **features)]


@pytest.fixture(scope="module")
def typeface():
    letters, _ = sheet(("abcfhilnox", "HEaf"))
    small_e = letter("e", 20, 1880, em=EM_PX / 2).contours
    umlaut = replace(letter("a", 0, 2000, row=8), char="a\u0364")
    letters += [ligature("ffl"), ligature("ch", 400), replace(ligature("fi", 800), char="ﬁ"), ligature("ff", 1200)]
    letters += [replace(umlaut, contours=umlaut.contours + small_e), replace(umlaut, char="\u0364", contours=small_e)]
    return design_typeface(letters, repeats="alternates").typeface


@pytest.mark.parametrize("suffix", [".ttf", ".otf"])
def test_harfbuzz_reaches_ligatures_and_alternates_together(typeface, suffix):
    font = font_bytes(typeface, suffix)
    assert names(font, "afiafflchff") == ["a", "f_i", "a.alt1", "f_f_l", "c_h", "f_f"]
    assert names(font, "ﬁ") == ["f_i"]
    assert names(font, "fia\u0364", liga=False) == ["f", "i", "a_uni0364"]


def test_a_ufo_has_the_same_rules(typeface, tmp_path):
    typeface.save(tmp_path / "a.ufo")
    typeface.save(tmp_path / "a.ttf")
    font = TTFont(tmp_path / "a.ttf")
    del font["GSUB"]
    addOpenTypeFeaturesFromString(font, ufoLib2.Font.open(tmp_path / "a.ufo").features.text)
    font.save(tmp_path / "b.ttf")
    compiled = hb.Blob.from_file_path(tmp_path / "b.ttf").data
    assert names(compiled, "afiaffla\u0364") == ["a", "f_i", "a.alt1", "f_f_l", "a_uni0364"]


def test_a_ligature_of_a_letter_that_never_stands_alone_is_typed_by_its_code():
    letters = [*sheet(("hnox",))[0], ligature("ch"), ligature("fl", 400)]
    with pytest.warns(VectorizeWarning, match=r"ch \(no c\) is U\+E000, fl \(no f l\) is U\+FB02"):
        font = font_bytes(design_typeface(letters).typeface, ".ttf")
    assert names(font, "\ue000ﬂc") == ["c_h", "f_l", ".notdef"]


def test_a_fixed_pitch_keeps_two_letters_in_two_cells():
    typeface = design_typeface([*sheet(("finox",))[0], ligature("fi")], monospace=True).typeface
    assert names(font_bytes(typeface, ".ttf"), "fiﬁ") == ["f", "i", "f_i"]


@pytest.mark.parametrize("from_page", [False, True])
def test_printed_letters_hang_as_printed_and_leave_the_zones_alone(from_page):
    def built(hanging):
        letters, baselines = sheet(
            ("HEKNRTLoxn", "mhunkrlzas"), drop=lambda x: 1.5 * (x // EM_PX % 3 - 1) * (not from_page)
        )
        for i, one in enumerate(letters):
            if one.char in hanging:
                tail = shifted(letter("l", em=EM_PX / 3).contours, bounds(one.contours)[0], baselines[i] + 0.2 * EM_PX)
                letters[i] = replace(one, contours=one.contours + tail)
            if from_page:
                letters[i] = replace(letters[i], row=0, printed=Printed(baselines[i], {}, ()))
        return design_typeface(letters).typeface

    plain, hanging = built(""), built("KRhkx")
    feet = {glyph.name: bounds(glyph.contours)[1] for glyph in hanging.glyphs if glyph.contours}
    assert [feet[char] for char in "KRhkx"] == pytest.approx([-200] * 5, abs=25)
    assert hanging.metrics.x_height == pytest.approx(plain.metrics.x_height, abs=4)
