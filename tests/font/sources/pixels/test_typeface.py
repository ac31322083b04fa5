import freetype
import numpy as np
import pytest
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.boundsPen import BoundsPen

from tests.io.bitmap_fonts.writers import bdf, cells
from vectorize.errors import InputError
from vectorize.font.design.adjusting import check_adjustments, tracked
from vectorize.font.sources.pixels.typeface import pixel_typeface
from vectorize.io.bitmap_fonts.model import BitmapFont, BitmapGlyph
from vectorize.io.bitmap_fonts.reading import read_bitmap_font
from vectorize.io.fonts.formats import save_typeface
from vectorize.outline import Cubic

RING = "..####.. .##..##. ##....## ##....## ##....## ##....## .##..##. ..####.."
ARC = "........ ........ ........ .....### ....##.. ...##... ...##... ...##..."


def drawn(char, rows, advance=8):
    return BitmapGlyph(char, np.array([[dot == "#" for dot in row] for row in rows.split()]), 0, 6, advance)


def font_of(*glyphs):
    return BitmapFont(glyphs, 8, 6, 2, "Dots")


def rendered(path, char, size, zoom=1):
    """Return FreeType's coverage, with the pen 8 px from the left and 24 from the top, and the advance."""
    face = freetype.Face(str(path))
    face.set_pixel_sizes(0, size * zoom)
    face.load_char(char, freetype.FT_LOAD_RENDER | freetype.FT_LOAD_NO_HINTING)
    slot, page = face.glyph, np.zeros((40 * zoom, 40 * zoom), int)
    top, left, bitmap = 24 * zoom - slot.bitmap_top, 8 * zoom + slot.bitmap_left, slot.bitmap
    page[top : top + bitmap.rows, left : left + bitmap.width] = np.reshape(bitmap.buffer, (bitmap.rows, -1))
    return page, slot.advance.x / 64


@pytest.mark.parametrize("size", [13, 16])
@pytest.mark.parametrize("ending", [".ttf", ".otf"])
def test_exact_font_renders_as_its_pixels(tmp_path, ending, size):
    rng = np.random.default_rng(size)
    glyphs = [
        BitmapGlyph(chr(65 + i), rng.random((12, 9)) < 0.2 + i / 30, i % 4 - 2, 7 + i % 5, i) for i in range(1, 20)
    ]
    path = tmp_path / f"dots{ending}"
    save_typeface(pixel_typeface(BitmapFont(tuple(glyphs), size, 11, 5, "Dots")), path)
    for glyph in glyphs:
        expected = np.zeros((40, 40), int)
        expected[24 - glyph.top :, 8 + glyph.left :][:12, :9] = 255 * glyph.pixels
        page, advance = rendered(path, glyph.characters, size)
        assert (page == expected).all()
        assert advance == glyph.advance


@pytest.mark.parametrize(
    ("rows", "nodes"),
    [("### ###", [4]), ("### #.# ###", [4, 4]), ("#. .#", [4, 4]), ("##. #.# ###", [4, 6]), ("..", [])],
)
def test_exact_contours_have_only_corners_and_never_touch_themselves(rows, nodes):
    typeface = pixel_typeface(font_of(drawn("A", rows)))
    contours, pen = typeface.glyphs[1].contours, AreaPen()
    assert sorted(len(contour.nodes) for contour in contours) == nodes
    assert sorted(len(set(contour.nodes)) for contour in contours) == nodes
    for contour in contours:
        contour.draw(pen)
    assert pen.value == rows.count("#") * (typeface.metrics.units_per_em / 8) ** 2


def test_metrics_and_character_map_are_kept():
    typeface = pixel_typeface(font_of(drawn("HΗ", "# # # # # #"), drawn("x", ". . # # # #"), drawn("一", "#", 16)))
    metrics = typeface.metrics
    assert (metrics.units_per_em, metrics.ascender, metrics.descender, metrics.line_gap) == (1024, 768, -256, 0)
    assert (metrics.x_height, metrics.cap_height) == (512, 768)
    assert {g.characters: g.advance for g in typeface.glyphs} == {"": 1024, "HΗ": 1024, "x": 1024, "一": 2048}
    assert (typeface.family, typeface.monospace, typeface.kerning) == ("Dots 8", True, {})
    assert not pixel_typeface(font_of(drawn("i", "#", 4), drawn("m", "#", 8))).monospace


def test_smooth_ring_is_a_few_curves_over_the_same_pixels(tmp_path):
    ring = drawn("O", RING)
    typeface = pixel_typeface(font_of(drawn("/", "...# ..#. .#.. #..."), ring), "smooth")
    assert len(typeface.glyphs[1].contours) == 1
    segments = [segment for contour in typeface.glyphs[2].contours for segment in contour.segments]
    assert len(segments) < 30  # The pixels have 40 corners.
    assert any(isinstance(segment, Cubic) for segment in segments)
    save_typeface(typeface, tmp_path / "ring.ttf")
    assert ((rendered(tmp_path / "ring.ttf", "O", 8)[0] > 127)[18:26, 8:16] == ring.pixels).all()


@pytest.mark.parametrize(("char", "rows"), [("I", "#### .##. .##. .##. ####"), ("▒", "#.#. .#.# #.#. .#.#")])
def test_smoothing_leaves_serifs_and_shades_square(char, rows):
    font = font_of(drawn(char, rows))
    assert pixel_typeface(font, "smooth") == pixel_typeface(font, "exact")


def test_smooth_box_corner_meets_its_neighbours(tmp_path):
    path = tmp_path / "box.ttf"
    save_typeface(pixel_typeface(font_of(drawn("╭", ARC)), "smooth"), path)
    cell = rendered(path, "╭", 8, 8)[0][144:208, 64:128] > 127
    assert np.flatnonzero(cell[:, -1]).tolist() == list(range(24, 32))
    assert np.flatnonzero(cell[-1]).tolist() == list(range(24, 40))
    assert (cell != np.kron(drawn("╭", ARC).pixels, np.ones((8, 8)))).any()


def test_unknown_mode_is_refused():
    with pytest.raises(InputError, match="exact or smooth"):
        pixel_typeface(font_of(drawn("A", "#")), "round")


def test_smooth_contours_are_closed_on_the_grid_and_keep_every_glyph_in_its_place(monkeypatch):
    monkeypatch.setattr("vectorize.font.sources.pixels.curves.SHEET_SIDE", 20)  # several sheets
    rng = np.random.default_rng(0)
    glyphs = [BitmapGlyph(chr(65 + i), rng.random((8, 8)) < 0.6, i % 3, 6 + i % 2, 8) for i in range(30)]
    font = font_of(*glyphs)
    for smooth, exact in zip(*(pixel_typeface(font, mode).glyphs[1:] for mode in ("smooth", "exact")), strict=True):
        for contour in smooth.contours:
            assert [segment.end for segment in contour.segments] == [*contour.nodes[1:], contour.nodes[0]]
        nodes, corners = (np.concatenate([contour.nodes for contour in glyph.contours]) for glyph in (smooth, exact))
        assert (nodes == nodes.round()).all()
        assert nodes.min(axis=0) == pytest.approx(corners.min(axis=0), abs=64)
        assert nodes.max(axis=0) == pytest.approx(corners.max(axis=0), abs=64)
        pen = BoundsPen(None)
        for contour in smooth.contours:
            contour.draw(pen)
        assert pen.bounds == pytest.approx([*nodes.min(axis=0), *nodes.max(axis=0)])


def test_mirrored_glyphs_are_smoothed_alike():
    rows = "##.... ##.... #####. ##..## ##..## #####."
    b, d = pixel_typeface(
        font_of(drawn("b", rows), drawn("d", " ".join(r[::-1] for r in rows.split()))), "smooth"
    ).glyphs[1:]
    assert {(768 - x, y) for c in b.contours for x, y in c.nodes} == {node for c in d.contours for node in c.nodes}


def converted(tmp_path, content):
    (tmp_path / "font.bdf").write_bytes(content)
    return pixel_typeface(read_bitmap_font(tmp_path / "font.bdf"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("by_name", [True, False])
def test_a_font_keeps_its_own_notdef(tmp_path, by_name):
    block = np.zeros((16, 8), bool)
    block[2:12, 1:7] = True
    code = -1 if by_name else 0
    content = bdf({code: block, **cells([65])}, names={-1: ".notdef"})
    first = converted(tmp_path, content.replace(b"ENDPROP", b"DEFAULT_CHAR 0\nENDPROP")).glyphs[0]
    assert first.name == ".notdef"
    assert [sorted(contour.nodes) for contour in first.contours] == [[(64, 0), (64, 640), (448, 0), (448, 640)]]


def test_each_size_of_a_family_has_its_own_name_and_only_its_own_characters(tmp_path):
    content = bdf(cells(map(ord, "A'-.")))
    small, large = (converted(tmp_path, content.replace(b"--16-", size)) for size in (b"--11-", b"--14-"))
    assert (small.family, large.family) == ('Zoë "8" 11', 'Zoë "8" 14')
    assert "".join(glyph.characters for glyph in small.glyphs) == "'-.A"


def test_a_bitmap_font_is_tracked_but_not_emboldened():
    typeface = tracked(pixel_typeface(font_of(drawn("A", RING), drawn("一", RING, 16))), 125)
    assert [glyph.advance for glyph in typeface.glyphs] == [9 * 128, 9 * 128, 18 * 128]
    with pytest.raises(InputError, match="cannot be emboldened"):
        check_adjustments(10, 0, bitmap=True)
