import time
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import freetype
import numpy as np
import ots
import pytest
import ufoLib2
import uharfbuzz
from fontTools.feaLib.builder import addOpenTypeFeaturesFromString
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.basePen import decomposeQuadraticSegment
from fontTools.pens.boundsPen import BoundsPen
from fontTools.pens.recordingPen import RecordingPen
from fontTools.ttLib import TTFont
from scipy.spatial import cKDTree

from vectorize.errors import InputError
from vectorize.io.fonts.formats import FONT_SUFFIXES, font_bytes, save_typeface
from vectorize.outline import Contour, Cubic, Line
from vectorize.typeface import Glyph, Metrics, Typeface

FILES = [".ttf", ".otf", ".woff2"]
SHAPED = [".ttf", ".otf"]


def box(left, bottom, right, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return Contour(tuple(Line(corners[index - 1], corner) for index, corner in enumerate(corners)))


def plain(name, characters=""):
    return Glyph(name, characters, (box(50, 0, 450, 700),), 500)


BOWL = Cubic((40, 0), (700, 30), (620, 690), (40, 700))
LETTERS = {"A": "A", "V": "V", "a": "a", "b": "b", "n": "n", "sub": "s", "alef": "א", "bet": "ב", "Ge": "Г"}
LETTERS |= {"longI": "𐐀", "ka": "क", "one": "1", "period": "."}
ALTERNATES = {"a": ("a.1", "a.2"), "n": ("n.1",), "sub": ("sub.1",), "V": ("V.1",)}
ALTERNATES |= {name: (f"{name}.1",) for name in ("alef", "Ge", "longI", "ka", "one")}
TYPEFACE = Typeface(
    glyphs=(
        Glyph("space", " \u00a0", (), 500),
        *(plain(name, char) for name, char in LETTERS.items()),
        *(plain(form) for forms in ALTERNATES.values() for form in forms),
        Glyph("D", "D", (Contour((BOWL, Line(BOWL.end, BOWL.start))),), 600),
        Glyph("acutecomb", "\u0301", (box(-300, 750, -200, 900),), 0),
        Glyph("Aacute", "Á", (), 500, (("A", 0, 0), ("acutecomb", 500, 0))),
        Glyph("twice", "Ấ", (), 500, (("Aacute", 10, 0), ("acutecomb", 500, 200))),
        Glyph("mixed", "Ç", (box(200, -330, 300, -20),), 500, (("A", 0, 0),)),
        Glyph("above", "Ḉ", (), 500, (("mixed", 0, 0), ("acutecomb", 500, 0))),
    ),
    metrics=Metrics(1000, 800, -200, 500, 700, line_gap=100),
    kerning={("A", "V"): -80, ("V", "A"): -70, ("V.1", "A"): -10, ("b", "A"): -5, ("alef", "bet"): -60}
    | {(name, "period"): -40 for name in ("a", "sub", "Ge", "longI", "ka", "one")},
    alternates=ALTERNATES,
)


def read(typeface, suffix):
    return TTFont(BytesIO(font_bytes(typeface, suffix)))


def shape(content, text):
    """Return each glyph's name and the x at which HarfBuzz draws it, from left to right."""
    font, buffer = uharfbuzz.Font(uharfbuzz.Face(content)), uharfbuzz.Buffer()
    buffer.add_str(text)
    buffer.guess_segment_properties()
    uharfbuzz.shape(font, buffer)
    placed, x = [], 0
    for info, position in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        placed.append((font.glyph_to_string(info.codepoint), x + position.x_offset))
        x += position.x_advance
    return placed


def assert_sanitary(typeface, path):
    save_typeface(typeface, path)
    verdict = ots.sanitize(str(path), capture_output=True, text=True)
    assert (verdict.returncode, verdict.stderr) == (0, "")


@pytest.fixture(scope="module", params=SHAPED)
def content(request):
    return font_bytes(TYPEFACE, request.param)


@pytest.mark.parametrize("suffix", FILES)
def test_every_file_is_sanitary_and_maps_every_character(tmp_path, suffix):
    assert_sanitary(TYPEFACE, tmp_path / f"a{suffix}")
    font = TTFont(tmp_path / f"a{suffix}")
    assert font.getGlyphOrder()[0] == ".notdef"
    assert font.getBestCmap() == {ord(char): glyph.name for glyph in TYPEFACE.glyphs for char in glyph.characters}


@pytest.mark.parametrize("suffix", FILES)
def test_a_font_of_one_character_beyond_the_basic_plane_is_sanitary(tmp_path, suffix):
    assert_sanitary(Typeface((plain("longI", "𐐀"),), TYPEFACE.metrics), tmp_path / f"a{suffix}")


@pytest.mark.parametrize(
    ("text", "placed"),
    [
        ("AVA", [("A", 0), ("V", 420), ("A", 850)]),
        ("VAVA", [("V", 0), ("A", 430), ("V.1", 930), ("A", 1420)]),  # V.1 has pairs of its own.
        ("אב", [("bet", 0), ("alef", 440)]),
        ("בא", [("alef", 0), ("bet", 500)]),
        ("אאב", [("bet", 0), ("alef.1", 440), ("alef", 940)]),
    ],
)
def test_harfbuzz_kerns_in_reading_order(content, text, placed):
    assert shape(content, text) == placed


@pytest.mark.parametrize("name", ["a", "sub", "Ge", "longI", "ka", "one"])
def test_alternates_rotate_and_kern_in_every_script(content, name):
    assert shape(content, LETTERS[name] * 2 + ".") == [(name, 0), (f"{name}.1", 500), ("period", 960)]


def test_each_letter_goes_through_its_own_forms(content):
    assert [name for name, _ in shape(content, "banana an")] == [
        *("b", "a", "n", "a.1", "n.1", "a.2", "space", "a", "n")
    ]


def test_a_combining_mark_takes_no_room_and_does_not_stop_kerning(content):
    placed = dict(shape(content, "b\u0301A"))
    assert placed["A"] == 495
    assert abs(placed["acutecomb"] - 500) <= 5


@pytest.mark.parametrize("suffix", FILES)
def test_components_land_in_place_and_run_the_formats_way(suffix):
    glyphs = read(TYPEFACE, suffix).getGlyphSet()
    for name, bounds, ink in [
        ("Aacute", (50, 0, 450, 900), 295_000),
        ("twice", (60, 0, 460, 1100), 310_000),
        ("above", (50, -330, 450, 900), 326_000),
    ]:
        extent, area = BoundsPen(glyphs), AreaPen(glyphs)
        glyphs[name].draw(extent)
        glyphs[name].draw(area)
        assert extent.bounds == bounds
        assert area.value == (ink if suffix == ".otf" else -ink)


@pytest.mark.parametrize("tolerance", [1.0, 3.0])
def test_quadratics_keep_the_tolerance(tolerance):
    pen = RecordingPen()
    read(replace(TYPEFACE, tolerance=tolerance), ".ttf").getGlyphSet()["D"].draw(pen)
    (spline,) = (points for verb, points in pen.value if verb == "qCurveTo")
    start, t, samples = BOWL.end, np.linspace(0, 1, 50)[:, None], []
    for control, end in decomposeQuadraticSegment(spline):
        samples.append((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end)
        start = end
    assert cKDTree(BOWL.at(np.linspace(0, 1, 20_000))).query(np.concatenate(samples))[0].max() <= tolerance


@pytest.mark.parametrize("suffix", SHAPED)
@pytest.mark.parametrize("flags", [freetype.FT_LOAD_DEFAULT, freetype.FT_LOAD_NO_HINTING])
def test_freetype_renders_a_pixel_font_exactly(suffix, flags):
    bitmaps = dict(zip("Hoxe", np.random.default_rng(1).random((4, 9, 6)) < 0.5, strict=True))
    glyphs = []
    for left, (char, bits) in enumerate(bitmaps.items(), -1):
        bits[0, 0] = bits[-1, -1] = True
        cells = [(128 * (left + int(x)), 128 * (6 - int(y))) for y, x in np.argwhere(bits)]
        glyphs.append(Glyph(char, char, tuple(box(x, y, x + 128, y + 128) for x, y in cells), 8 * 128))
    face = freetype.Face(BytesIO(font_bytes(Typeface(tuple(glyphs), Metrics(1408, 1152, -256, 640, 896)), suffix)))
    face.set_pixel_sizes(0, 11)
    for left, (char, bits) in enumerate(bitmaps.items(), -1):
        face.load_char(char, flags | freetype.FT_LOAD_RENDER)
        glyph = face.glyph
        assert (glyph.bitmap_left, glyph.bitmap_top, glyph.advance.x) == (left, 7, 8 * 64)
        assert np.array_equal(np.reshape(glyph.bitmap.buffer, bits.shape), 255 * bits)


@pytest.mark.parametrize("suffix", SHAPED)
def test_nothing_is_clipped_and_lines_keep_their_distance(suffix):
    font = read(TYPEFACE, suffix)
    os2, hhea = font["OS/2"], font["hhea"]
    assert (os2.usWinAscent, os2.usWinDescent) == (1100, 330)
    assert (hhea.ascent, hhea.descent, hhea.lineGap) == (900, -200, 0)
    assert (os2.sTypoAscender, os2.sTypoDescender, os2.sTypoLineGap) == (900, -200, 0)


@pytest.mark.parametrize("monospace", [False, True])
@pytest.mark.parametrize("suffix", SHAPED)
def test_fixed_pitch_is_flagged(suffix, monospace):
    font = read(replace(TYPEFACE, monospace=monospace), suffix)
    assert font["post"].isFixedPitch == (font["OS/2"].panose.bProportion == 9) == monospace


@pytest.mark.parametrize(
    ("style", "linked", "weight", "selection", "mac"),
    [
        ("Regular", ("Fell", "Regular"), 400, 0x40, 0),
        ("Bold", ("Fell", "Bold"), 700, 0x20, 1),
        ("italic", ("Fell", "Italic"), 400, 0x01, 2),
        ("BoldItalic", ("Fell", "Bold Italic"), 700, 0x21, 3),
        ("Light", ("Fell Light", "Regular"), 300, 0x40, 0),
        ("Semi Bold Italic", ("Fell Semi Bold", "Italic"), 600, 0x01, 2),
        ("Condensed Bold", ("Fell Condensed", "Bold"), 700, 0x20, 1),
    ],
)
def test_styles_form_one_family(style, linked, weight, selection, mac):
    font = read(replace(TYPEFACE, family="Fell", style=style), ".ttf")
    names, os2 = font["name"], font["OS/2"]
    assert (names.getBestFamilyName(), names.getBestSubFamilyName()) == ("Fell", style)
    assert (names.getDebugName(1), names.getDebugName(2)) == linked
    assert (os2.usWeightClass, os2.fsSelection & 0x61, font["head"].macStyle) == (weight, selection, mac)
    assert [value.Value for value in font["STAT"].table.AxisValueArray.AxisValue[::2]] == [weight, selection & 1]
    assert names.getDebugName(4).startswith(linked[0])


@pytest.mark.parametrize("suffix", SHAPED)
def test_any_family_gets_legal_names_of_its_own(tmp_path, suffix):
    families = ["Zoë's Hand 2", "Почерк", "Прописи", "我的字体", "𠀀" * 40, "(a/b) [%]", "x" * 99, "x" * 98]
    seen = set()
    for family in families:
        assert_sanitary(replace(TYPEFACE, family=family, style="Тонкий"), tmp_path / f"a{suffix}")
        names = TTFont(tmp_path / f"a{suffix}")["name"]
        menu, postscript = names.getDebugName(1), names.getDebugName(6)
        assert names.getBestFamilyName() == family
        assert len(menu.encode("utf-16-le")) <= 2 * 31
        assert len(postscript) <= 63
        assert postscript.isascii()
        assert postscript.replace("-", "", 1).isalnum()
        seen.add(postscript)
    assert len(seen) == len(families)


@pytest.mark.parametrize("suffix", FILES)
def test_source_date_epoch_fixes_the_bytes(monkeypatch, suffix):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    first = font_bytes(TYPEFACE, suffix)
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert font_bytes(replace(TYPEFACE, kerning=dict(reversed(TYPEFACE.kerning.items()))), suffix) == first
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    with pytest.raises(InputError, match="SOURCE_DATE_EPOCH"):
        font_bytes(TYPEFACE, suffix)


def test_kerning_too_large_for_one_subtable_still_applies(tmp_path):
    chars = [chr(0x4E00 + index) for index in range(200)]
    names = [f"g{index}" for index in range(200)]
    typeface = Typeface(
        (*map(plain, names, chars), *(plain(f"{name}.1") for name in names)),
        TYPEFACE.metrics,
        kerning={(names[i], names[j]): -1 - i - j for i in range(200) for j in range(i % 20, 200, 20)},
        alternates={name: (f"{name}.1",) for name in names},
    )
    assert_sanitary(typeface, tmp_path / "a.ttf")
    assert shape((tmp_path / "a.ttf").read_bytes(), chars[199] * 2) == [("g199", 0), ("g199.1", 500 - 399)]


def test_a_ufo_holds_the_outlines_kerning_and_components(tmp_path):
    save_typeface(replace(TYPEFACE, family="Zoë's Hand 2"), tmp_path / "a.ufo")
    font = ufoLib2.Font.open(tmp_path / "a.ufo", validate=True)
    assert (font.info.familyName, font.info.postscriptFontName) == ("Zoë's Hand 2", "ZoesHand2-Regular")
    assert {(point.x, point.y) for point in font["D"][0]} == {BOWL.start, BOWL.control1, BOWL.control2, BOWL.end}
    assert [part.baseGlyph for part in font["Aacute"].components] == ["A", "acutecomb"]
    assert font["space"].unicodes == [0x20, 0xA0]
    assert font.kerning["A", "V"] == -80
    assert font.kerning["public.kern1.a", "period"] == -40
    assert font.groups["public.kern1.a"] == ["a", "a.1", "a.2"]


def test_a_ufos_features_rotate_as_the_font_files_do(tmp_path):
    unkerned = replace(TYPEFACE, kerning={})
    save_typeface(unkerned, tmp_path / "a.ufo")
    font, compiled = read(replace(unkerned, alternates={}), ".ttf"), BytesIO()
    addOpenTypeFeaturesFromString(font, (tmp_path / "a.ufo" / "features.fea").read_text())
    font.save(compiled)
    text = "".join(np.random.default_rng(2).choice(list("aaanbsAVD1. "), 300))
    assert shape(compiled.getvalue(), text) == shape(font_bytes(unkerned, ".ttf"), text)


def test_a_ufo_is_replaced_whole(tmp_path):
    save_typeface(TYPEFACE, tmp_path / "a.ufo")
    save_typeface(Typeface((plain("z", "z"),), TYPEFACE.metrics), tmp_path / "a.ufo")
    assert [path.name for path in tmp_path.iterdir()] == ["a.ufo"]
    assert sorted(path.name for path in tmp_path.glob("a.ufo/glyphs/*.glif")) == ["_notdef.glif", "z.glif"]


def test_a_failure_leaves_the_old_ufo(tmp_path, monkeypatch):
    save_typeface(TYPEFACE, tmp_path / "a.ufo")
    rename = Path.rename

    def refuse_the_new_folder(source, target):
        if source.suffix == ".tmp":
            raise OSError("no room")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refuse_the_new_folder)
    with pytest.raises(OSError, match="no room"):
        save_typeface(replace(TYPEFACE, family="New"), tmp_path / "a.ufo")
    assert [path.name for path in tmp_path.iterdir()] == ["a.ufo"]
    assert ufoLib2.Font.open(tmp_path / "a.ufo").info.familyName == "Untitled"


@pytest.mark.parametrize("name", ["a.ufo", "a.ufo/letter.txt"])
def test_what_is_no_ufo_is_left_alone(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=r"a\.ufo.*not a UFO"):
        save_typeface(TYPEFACE, tmp_path / "a.ufo")
    assert (tmp_path / name).read_text() == "mine"


def test_an_unknown_suffix_names_the_known_ones(tmp_path):
    with pytest.raises(InputError, match=r"a\.pfb.*" + ".*".join(FONT_SUFFIXES)):
        save_typeface(TYPEFACE, tmp_path / "a.pfb")
    with pytest.raises(InputError, match="ufo"):
        font_bytes(TYPEFACE, ".ufo")
