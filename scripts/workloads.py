"""Draw the benchmark's inputs from our own figures and one font, and keep them under build/."""

from __future__ import annotations

import math
import string
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from scripts import cases, figures, raster, scanner
from scripts.racing import ROOT

CACHE = ROOT / "build" / "benchmark"
# Pillow looks for these names in the system's font folders.
COMMON_FONTS = ("LiberationSerif-Regular.ttf", "DejaVuSerif.ttf", "Times New Roman.ttf", "times.ttf")
CONDITIONS = {condition.name: condition for condition in cases.CONDITIONS}
SEED = 0
TILE_LETTERS = 26
JPEG_QUALITY = 92
A0_DPI = 400
A0_PX = (round(841 / 25.4 * A0_DPI), round(1189 / 25.4 * A0_DPI))
SPIRAL_PITCH_PX = 12.0  # half ink, half paper
# An edge has a point wherever it crosses a row or a column of pixels.
EDGE_POINTS_PER_PX = 4 / math.pi
SHEET_CHARACTERS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "&@%#$*+<>.,:;!?\"'()-=/[]{}\\~"
SHEET_COLUMNS, SHEET_PX_PER_EM = 13, 150
# A page of 11 pt type at 300 dpi.
PLAN_TILE_PX, PLAN_ENTITIES = 420, 16
BOOK_ROWS, BOOK_PX_PER_EM, BOOK_MEASURE_EMS, BOOK_LEADING_EMS, BOOK_MARGIN_EMS = 40, 46, 30, 1.3, 2
# About as often as in English.
BOOK_LETTERS = "eeeeeeeeeeeetttttttttaaaaaaaaoooooooiiiiiiinnnnnnnsssssshhhhhhrrrrrrddddllllcccuuummwwffggyyppbvk"
BITMAP_PX, BITMAP_STROKES = 16, 8
FIRST_IDEOGRAPH = 0x4E00


def default_font() -> Path:
    """Return the first installed of some common faces, or else a copy of the one that Pillow bundles."""
    for name in COMMON_FONTS:
        with suppress(OSError):
            return Path(str(ImageFont.truetype(name).path))
    bundled = ImageFont.load_default(SHEET_PX_PER_EM)
    assert isinstance(bundled, ImageFont.FreeTypeFont)
    return _cached(CACHE / "bundled.ttf", lambda file: file.write_bytes(bundled.font_bytes))


class Workloads:
    """Each method returns a file, drawn when first asked for. If `tiny`, it is a small one of the same kind."""

    def __init__(self, font: Path, tiny: bool = False) -> None:
        self.font, self.tiny = font, tiny
        self.letters = cases.letters(font)
        if len(self.letters) < TILE_LETTERS:
            raise ValueError(f"it lacks some of the characters {cases.CHARACTERS}")
        # Another font, or a change in how things are drawn, starts a new folder.
        sources = [font, __file__, *(module.__file__ for module in (cases, figures, raster, scanner))]
        key = zlib.crc32(b"".join(Path(str(source)).read_bytes() for source in sources))
        self.folder = CACHE / f"{key:08x}{'-tiny' if tiny else ''}"

    def scored(self, condition: str) -> list[Path]:
        """Return a sheet of letters and one of geometric figures. The truth of each is the SVG beside it."""
        shapes = figures.random_figures(cases.FIGURE_COUNT, np.random.default_rng(SEED))
        return [self._case("letters", self.letters, condition), self._case("figures", shapes, condition)]

    def glyph(self) -> Path:
        def draw(file: Path) -> None:
            em = CONDITIONS["small"].px_per_em
            polygons = [(raster.flatten(contour, raster.CHORD_PX / em) + 0.5) * em for contour in self.letters[0]]
            _save_coverage(raster.coverage(polygons, (em, em)), file)

        return _cached(self.folder / "glyph.png", draw)

    def text(self, across: int = 4, down: int = 9) -> Path:
        """Return a page of small anti-aliased letters: by default 936 of them on 8 megapixels."""

        def draw(file: Path) -> None:
            Image.fromarray(np.tile(self._tile("small"), (1, 1) if self.tiny else (down, across))).save(file)

        return _cached(self.folder / f"text-{across}x{down}.png", draw)

    def drawing(self) -> Path:
        """Return a scan of 208 large shapes on 30 megapixels."""
        return self._scan("drawing.jpg", lambda width, height: (2 * width, 4 * height))

    def book(self, row_count: int = BOOK_ROWS) -> Path:
        """Return close rows of small print, in made-up words, as a book scanner stores them, with a .txt."""

        def draw(file: Path) -> None:
            rng, fine, rows = np.random.default_rng(SEED), scanner.FINENESS, 2 if self.tiny else row_count
            em = fine * BOOK_PX_PER_EM
            face, margin = ImageFont.truetype(self.font, em), BOOK_MARGIN_EMS * em
            measure, leading = BOOK_MEASURE_EMS * em, fine * round(BOOK_LEADING_EMS * BOOK_PX_PER_EM)
            page = Image.new("L", (measure + 2 * margin, rows * leading + 2 * margin))
            lines = []
            for row in range(rows):
                line = ""
                while face.getlength(longer := line + _made_up_word(rng)) < measure:
                    line = longer + " "
                ImageDraw.Draw(page).text((margin, margin + row * leading), line, 255, face)
                lines.append(line + "\n")
            file.with_suffix(".txt").write_text("".join(lines), encoding="utf-8")
            grey = scanner.BOOK_SCANNER.photograph(np.asarray(page, np.float32) / 255, rng)
            Image.fromarray(grey).save(file, quality=JPEG_QUALITY)

        return _cached(self.folder / f"book-{row_count}.jpg", draw)

    def plan(self, across: int = 4, down: int = 3) -> Path:
        """Return a scan of hatched flanges, each of PLAN_ENTITIES lines and circles in two pens."""

        def draw(file: Path) -> None:
            fine = scanner.FINENESS
            tile = Image.new("L", (fine * PLAN_TILE_PX,) * 2)
            pen, middle = ImageDraw.Draw(tile), fine * PLAN_TILE_PX // 2
            holes = [(middle + fine * x, middle + fine * y, 17) for x in (-70, 70) for y in (-70, 70)]
            for x, y, radius in [(middle, middle, 140), (middle, middle, 50), *holes]:
                pen.circle((x, y), fine * radius, outline=255, width=4 * fine)
            pen.rectangle([20 * fine] * 2 + [tile.width - 20 * fine] * 2, outline=255, width=4 * fine)
            for reach in range(70, 190, 20):
                pen.line([22 * fine, reach * fine, reach * fine, 22 * fine], 255, 2 * fine)
            inked = np.tile(np.asarray(tile.reduce(fine)) / 255, (1, 1) if self.tiny else (down, across))
            Image.fromarray(scanner.Scanner().scan(inked, np.random.default_rng(SEED))).save(file, quality=JPEG_QUALITY)

        return _cached(self.folder / f"plan-{across}x{down}.jpg", draw)

    def a0_sheet(self) -> Path:
        return self._scan("a0.jpg", lambda width, height: A0_PX)

    def spiral(self, edge_points: int) -> Path:
        """Return one band wound into a spiral, whose contour has about so many points."""

        def draw(file: Path) -> None:
            length = edge_points / EDGE_POINTS_PER_PX / (100 if self.tiny else 1) / 2  # of each side
            hub = SPIRAL_PITCH_PX
            radii = np.sqrt(hub**2 + np.arange(0, length, 2 * raster.CHORD_PX) * SPIRAL_PITCH_PX / math.pi)
            heading = np.exp(1j * math.tau * radii / SPIRAL_PITCH_PX)
            half = math.ceil(radii[-1] + 2 * SPIRAL_PITCH_PX)
            band = np.concatenate([(radii + SPIRAL_PITCH_PX / 2) * heading, (radii * heading)[::-1]])
            _save_coverage(raster.coverage([np.column_stack([band.real, band.imag]) + half], (2 * half,) * 2), file)

        return _cached(self.folder / f"spiral-{edge_points}.png", draw)

    def specimen(self) -> Path:
        """Return a scanned sheet of 90 characters. Its transcript is the .txt beside it."""

        def draw(file: Path) -> None:
            characters = SHEET_CHARACTERS[: 2 * SHEET_COLUMNS if self.tiny else None]
            rows = [characters[at : at + SHEET_COLUMNS] for at in range(0, len(characters), SHEET_COLUMNS)]
            file.with_suffix(".txt").write_text("\n".join(rows) + "\n", encoding="utf-8")
            face, cell = ImageFont.truetype(self.font, SHEET_PX_PER_EM), round(cases.CELL_EMS * SHEET_PX_PER_EM)
            sheet = Image.new("L", ((SHEET_COLUMNS + 1) * cell, (len(rows) + 1) * cell))
            for y, row in enumerate(rows, 1):
                for x, character in enumerate(row, 1):
                    ImageDraw.Draw(sheet).text((x * cell, y * cell), character, 255, face, anchor="ms")
            grey = scanner.Scanner().scan(np.asarray(sheet) / 255, np.random.default_rng(SEED))
            Image.fromarray(grey).save(file, quality=JPEG_QUALITY)

        return _cached(self.folder / "specimen.jpg", draw)

    def bitmap_font(self, count: int) -> Path:
        """Return a font in Unifont's format. Its glyphs are random strokes, about as dense as ideographs."""

        def draw(file: Path) -> None:
            rng, lines = np.random.default_rng(SEED), []
            for index in range(count // 100 if self.tiny else count):
                cell = Image.new("1", (BITMAP_PX, BITMAP_PX))
                for stroke in rng.integers(0, BITMAP_PX, (BITMAP_STROKES, 4)).tolist():
                    ImageDraw.Draw(cell).line(stroke, 1)
                lines.append(f"{FIRST_IDEOGRAPH + index:04X}:{cell.tobytes().hex()}\n")
            file.write_text("".join(lines), encoding="ascii")

        return _cached(self.folder / f"strokes-{count}.hex", draw)

    def _case(self, name: str, shapes: list[figures.Figure], condition: str) -> Path:
        kind, shapes = CONDITIONS[condition], shapes[: 2 if self.tiny else None]
        image = self.folder / f"{name}.{condition}.{'jpg' if kind.scanned else 'png'}"
        return _cached(image, lambda file: cases.write_case(name, shapes, kind, file.parent, SEED))

    def _tile(self, condition: str) -> np.ndarray:
        with Image.open(self._case("tile", self.letters[:TILE_LETTERS], condition)) as tile:
            return np.asarray(tile)

    def _scan(self, name: str, size_from_tile: Callable[[int, int], tuple[int, int]]) -> Path:
        def draw(file: Path) -> None:
            tile = self._tile("scan")
            rows, columns = tile.shape
            width, height = (columns, rows) if self.tiny else size_from_tile(columns, rows)
            # Mirrored, so that the lighting of neighbouring tiles meets without a step. It takes a byte a pixel.
            page = np.pad(tile, ((0, height - rows), (0, width - columns)), "symmetric")
            Image.fromarray(page).save(file, quality=JPEG_QUALITY, dpi=(A0_DPI, A0_DPI))

        return _cached(self.folder / name, draw)


def _made_up_word(rng: np.random.Generator) -> str:
    return "".join(rng.choice(list(BOOK_LETTERS), rng.integers(2, 9)))


def _save_coverage(inked: np.ndarray, file: Path) -> None:
    Image.fromarray(np.rint(255 * (1 - inked)).astype(np.uint8)).save(file)


def _cached(file: Path, draw: Callable[[Path], object]) -> Path:
    """Return `file`, drawing it if it is missing. It appears whole, and after whatever is drawn beside it."""
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=file.parent) as scratch:
            draw(Path(scratch, file.name))
            for drawn in sorted(Path(scratch).iterdir(), key=lambda drawn: drawn.name == file.name):
                drawn.replace(file.with_name(drawn.name))
    return file
