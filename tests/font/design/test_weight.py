"""Stems and heights: merged, evened, emboldened and declared."""

from dataclasses import replace
from functools import cache
from io import BytesIO

import numpy as np
import pytest
import ufoLib2
from fontTools.ttLib import TTFont

from tests.font.type_case import EM_PX, ROWS, bounds, by_character, letter, sheet
from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.design import design_typeface
from vectorize.font.design.silhouettes import Silhouette, mapped_contours, warped_contours
from vectorize.font.tidy.overlaps import overlap
from vectorize.font.tidy.pieces import loop_of
from vectorize.io.fonts.formats import font_bytes


@cache
def built(lean=0.0, **options):
    return design_typeface(sheet([*ROWS, "`"], lean=lean)[0], **options).typeface


def stem(glyph, y=200):
    return round(np.diff(Silhouette.of(glyph.contours).crossings(y))[0], 6)


def test_stems_and_heights_within_the_noise_come_out_equal():
    random, letters = np.random.default_rng(0), []
    for one in sheet(["BDEFHIKLNPRT", "bhiklmnpru"])[0]:
        wide, tall = 1 + random.uniform(-1, 1, 2) * (0.025, 0.002)
        stretch = (wide, 0, 0, tall, 0, 2 * EM_PX * one.row * (1 - tall))
        letters.append(replace(one, contours=mapped_contours(one.contours, stretch), tolerance=2.0))
    typeface = design_typeface(
        [*letters, replace(letter("1", 12 * EM_PX, shape="I", widen=1.3), tolerance=2.0)]
    ).typeface
    glyphs = by_character(typeface)
    assert len({stem(glyphs[char]) for char in "BDEFHILPT"}) == len({stem(glyphs[char]) for char in "hilmnr"}) == 1
    assert {bounds(glyphs[char].contours)[1::2] for char in "EFHILT"} == {(0, typeface.metrics.cap_height)}
    assert stem(glyphs["1"]) == pytest.approx(1.3 * stem(glyphs["I"]), abs=3)


def test_a_merged_letter_is_truer_than_its_copies_and_leaves_out_a_stranger():
    def worn(seed):
        a, b, c, d = np.random.default_rng(seed).uniform(0, 2 * np.pi, 4)

        def move(p):
            return p[0] + 0.5 * np.sin(p[1] / 25 + a) * np.sin(p[0] / 30 + b), p[1] + 0.5 * np.sin(p[0] / 25 + c + d)

        return replace(
            letter("a"),
            contours=mapped_contours(warped_contours(letter("a").contours, move), (1, 0, 0, 1, seed * EM_PX, 0)),
        )

    def error(contours):
        ours, true = (Silhouette.of(c).points(0.1) @ [1, 1j] for c in (contours, letter("a").contours))
        return np.abs((ours - ours.mean())[::20, None] - (true - true.mean())).min(1).mean()

    letters = [*map(worn, range(10)), letter("a", 10 * EM_PX, shape="o")]
    with pytest.warns(VectorizeWarning, match="copies that differ from the rest of a"):
        design = design_typeface(letters)
    assert not design.typeface.alternates
    assert error(design.placements["a"].letter.contours) < 0.7 * min(error(one.contours) for one in letters)


@pytest.mark.parametrize(("amount", "lean"), [(30, 0.0), (-24, 0.0), (30, 0.2)])
def test_embolden_changes_stems_and_advances_but_no_height(amount, lean):
    plain, bold = by_character(built(lean)), by_character(built(lean, embolden=amount))
    for char in "HILlnT":
        assert stem(bold[char]) - stem(plain[char]) == pytest.approx(amount, abs=1.5)
    for char in "HEOxnopd08 ":
        assert bold[char].advance - plain[char].advance == amount
    for char in "HEOnopd08":
        assert bounds(bold[char].contours)[1::2] == pytest.approx(bounds(plain[char].contours)[1::2], abs=1)
    before, after = (sum(len(c.segments) for g in font.values() for c in g.contours) for font in (plain, bold))
    assert after < 1.25 * before
    assert not any(overlap([loop_of(contour) for contour in glyph.contours]) for glyph in bold.values())


@pytest.mark.parametrize("amount", [50, -20])
def test_tracking_widens_every_advance_and_keeps_accents_in_place(amount):
    for old, new in zip(built().glyphs, built(tracking=amount).glyphs, strict=True):
        assert new.advance == (old.advance and old.advance + amount)
        if old.contours and old.advance:
            assert np.subtract(bounds(new.contours), bounds(old.contours)) == pytest.approx([amount / 2, 0] * 2)
    old, new = (by_character(font)["à"].components for font in (built(), built(tracking=amount)))
    assert (new[0], new[1][1]) == (old[0], old[1][1] + amount / 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"embolden": 500}, "from -100 to 150"),
        ({"tracking": np.nan}, "tracking must"),
        ({"embolden": -99}, "nothing of"),
    ],
)
def test_absurd_adjustments_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        design_typeface(sheet(["Hnl"])[0], **options)


def test_an_otf_and_a_ufo_declare_zones_and_stems(tmp_path):
    typeface = built()
    glyphs = by_character(typeface)
    private = TTFont(BytesIO(font_bytes(typeface, ".otf")))["CFF "].cff.topDictIndex[0].Private
    assert private.BlueValues == sorted(private.BlueValues)
    zones = np.reshape(private.BlueValues + private.OtherBlues, (-1, 2))
    for end in (end for char in "HOxop" for end in bounds(glyphs[char].contours)[1::2]):
        assert any(low <= end <= high for low, high in zones)
    assert private.StdVW == pytest.approx(stem(glyphs["n"]), abs=4)
    assert 0.7 * private.StdVW < private.StdHW < private.StdVW
    typeface.save(tmp_path / "a.ufo")
    info = ufoLib2.Font.open(tmp_path / "a.ufo").info
    assert (info.postscriptBlueValues, info.postscriptStemSnapV[0]) == (private.BlueValues, private.StdVW)
