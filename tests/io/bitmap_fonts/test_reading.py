import gzip

import numpy as np
import pytest

from tests.io.bitmap_fonts.writers import bdf, cells, pcf, psf1, psf2, unifont
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.bitmap_fonts.reading import read_bitmap_font

GLYPHS = cells([0x41, 0xE9, 0x416])
WRITERS = [bdf, pcf, psf1, psf2, unifont]


@pytest.fixture
def read(tmp_path):
    def read(data, name="font.dat", **limits):
        (tmp_path / name).write_bytes(data)
        return read_bitmap_font(tmp_path / name, **limits)

    return read


def pictures(font):
    return {ord(char): glyph.pixels.tolist() for glyph in font.glyphs for char in glyph.characters}


EXPECTED = {code: pixels.tolist() for code, pixels in GLYPHS.items()}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("write", WRITERS)
def test_every_format_is_known_by_content(read, write, pack):
    font = read(pack(write(GLYPHS)))
    assert pictures(font) == EXPECTED
    assert (font.size, font.ascent + font.descent, {glyph.advance for glyph in font.glyphs}) == (16, 16, {8})


@pytest.mark.parametrize("unit", [1, 2, 4])
@pytest.mark.parametrize("bits", ["big", "little"])
@pytest.mark.parametrize("order", "<>")
def test_pcf_is_read_in_any_layout(read, order, bits, unit):
    assert pictures(read(pcf(GLYPHS, order, bits, unit, compressed=unit == 2))) == EXPECTED


@pytest.mark.parametrize("ending", [b"\r\n", b"\r"])
@pytest.mark.parametrize("write", [bdf, unifont])
def test_byte_order_mark_and_line_endings_are_tolerated(read, write, ending):
    assert pictures(read(b"\xef\xbb\xbf" + write(GLYPHS).replace(b"\n", ending))) == EXPECTED


def test_names_come_from_the_properties_or_else_the_file(read):
    font = read(bdf(GLYPHS))
    assert (font.family, font.style, font.ascent, font.descent) == ('Zoë "8"', "Bold Italic", 12, 4)
    assert read(gzip.compress(psf2(GLYPHS)), "Lat2-16.psf.gz").family == "Lat2-16"


@pytest.mark.parametrize(
    ("charset", "code", "char"),
    [
        ("ISO8859-2", 0xA3, "Ł"),
        ("KOI8-R", 0xF6, "Ж"),
        ("microsoft-cp1251", 0xC6, "Ж"),
        ("IBM-437", 0x03, "♥"),
        ("JISX0208.1983-0", 0x2422, "あ"),
        ("JISX0201.1976-0", 0xB1, "ｱ"),
        ("GB2312.1980-0", 0x3021, "啊"),
        ("KSC5601.1987-0", 0x3021, "가"),
        ("Big5-0", 0xA440, "一"),
        ("ISO10646-1", 0x1F600, "😀"),
    ],
)
def test_charsets_are_mapped_to_unicode(read, charset, code, char):
    assert read(bdf(cells([code]), charset)).glyphs[0].characters == char


def test_unknown_charset_goes_by_glyph_names_and_then_codes(read):
    font = read(bdf(cells([0x61, 0x62]), "Adobe-FontSpecific", {0x61: "alpha"}))
    assert set(map(chr, pictures(font))) == {"α", "b"}


def test_psf_without_a_table_is_code_page_437(read):
    glyphs = {0: np.zeros((16, 8), bool)} | cells(range(1, 256))
    assert pictures(read(psf1(glyphs, table=False)))[ord("█")] == glyphs[0xDB].tolist()


def test_baseline_of_cells_is_where_the_letters_end(read):
    letter = np.zeros((16, 8), bool)
    letter[2:11] = True
    font = read(unifont({ord("H"): letter, ord("g"): np.roll(letter, 4, 0)}))
    assert (font.ascent, font.descent) == (11, 5)
    assert [glyph.ink_span() for glyph in font.glyphs] == [(0, 9), (-4, 5)]


def test_hex_glyphs_may_be_wide_or_short(read):
    assert read(b"4E00:" + b"F0" * 32).glyphs[0].pixels.shape == (16, 16)
    assert read(b"0041:" + b"F0" * 8).glyphs[0].pixels.shape == (8, 8)


def test_glyphs_without_a_character_are_counted_in_a_warning(read):
    with pytest.warns(VectorizeWarning, match="left out 2 of 3 glyphs"):
        assert list(pictures(read(bdf(cells([-1, 0x41, 0xD800]))))) == [0x41]


@pytest.mark.parametrize(
    "data", [b"", b"\x89PNG\r\n\x1a\n", b"%PDF-1.4", b":10010000214601", gzip.compress(b"text", mtime=0)]
)
def test_other_content_is_no_bitmap_font(read, data):
    assert read(data, "font.bdf") is None


def test_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match=r"gone\.bdf: no such file"):
        read_bitmap_font(tmp_path / "gone.bdf")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("write", WRITERS)
def test_truncated_font_is_refused(read, write, pack):
    with pytest.raises(InputError, match=r"font\.dat: truncated or damaged"):
        read(pack(write(GLYPHS))[:-21])


@pytest.mark.filterwarnings("ignore::vectorize.errors.VectorizeWarning")
@pytest.mark.parametrize("write", [*WRITERS, lambda glyphs: gzip.compress(bdf(glyphs), mtime=0)])
def test_damage_gives_a_font_or_one_line(read, write):
    rng, whole, messages = np.random.default_rng(1), write(GLYPHS), []
    for trial in range(300):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(0, min(len(data), 500), 2)] = rng.integers(0, 256, 2)
        try:
            read(data[: rng.integers(len(data)) if trial % 3 == 0 else None].tobytes())
        except InputError as error:
            messages.append(str(error))
    assert len(messages) > 30
    assert all("font.dat: " in message and "\n" not in message for message in messages)


def test_size_limit_applies_to_the_unpacked_bytes(read):
    data = bdf(GLYPHS) + b"\n" * 200_000
    assert read(gzip.compress(data), max_bytes=len(data))
    with pytest.raises(InputError, match="over the limit of 100,000 bytes"):
        read(gzip.compress(data), max_bytes=100_000)


def test_stated_sizes_are_checked_before_use(read):
    with pytest.raises(InputError, match="over the limit of 1,024"):
        read(bdf(GLYPHS).replace(b"BBX 8 16", b"BBX 999999999 16"))
    with pytest.raises(InputError, match="65,534 glyphs"):
        read(psf2(GLYPHS)[:16] + b"\xff" * 4 + psf2(GLYPHS)[20:])
