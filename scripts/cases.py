"""Draw images from known outlines, each beside the SVG of its truth, to measure a tracer against.

    python -m scripts.cases build/cases                  seeded geometric figures
    python -m scripts.cases build/cases FONT.otf ...     and a sheet of letters for each font

Each sheet is drawn in seven conditions, as NAME.CONDITION.png or .jpg and NAME.CONDITION.svg.
"""

import argparse
import math
import zlib
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pathops
from fontTools.misc.transform import Transform
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from PIL import Image

from scripts.figures import Figure, moved, random_figures
from scripts.raster import coverage, flatten
from scripts.scanner import BOOK_SCANNER, FINENESS, PHONE, Camera, Scanner, roughen
from vectorize.outline import Conic, Contour, Cubic, Drawing, Line, Point, Segment, Shape

# Stems, bowls, diagonals, serifs, terminals and dots.
CHARACTERS = "ABEGKMNQRSWabefgkmrsty2358&?"
FIGURE_COUNT = 21
COLUMNS = 7
CELL_EMS = 1.35
MARGIN_EMS = 0.2
MAX_TILT_DEGREES = 4.0
# Gives the truth four decimals, far finer than any error measured against it.
TRUTH_TOLERANCE_PX = 0.004
# From sheet to sheet these settings of a camera differ by up to this share.
VARIED, VARIATION = ("blur", "defocus", "sharpening", "radius", "noise", "ink"), 0.15


class Condition(NamedTuple):
    name: str
    px_per_em: int
    scanned: bool = False
    bilevel: bool = False
    wander_px: float = 0.0
    camera: Camera | None = None  # takes the place of the ideal scanner


CONDITIONS = (
    Condition("small", 64),
    Condition("clean", 160),
    Condition("bilevel", 256, bilevel=True),
    Condition("scan", 256, scanned=True),
    Condition("rough", 512, scanned=True, wander_px=0.5),
    Condition("book", 48, scanned=True, camera=BOOK_SCANNER),
    Condition("phone", 112, scanned=True, camera=PHONE),
)


class FigurePen(BasePen):
    """Collects what is drawn on it as contours."""

    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure = []
        self._segments: list[Segment] = []

    def _moveTo(self, point: Point) -> None:
        self._segments = []

    def _lineTo(self, end: Point) -> None:
        if end != self._getCurrentPoint():
            self._segments.append(Line(self._getCurrentPoint(), end))

    def _qCurveToOne(self, control: Point, end: Point) -> None:
        self._segments.append(Conic(self._getCurrentPoint(), control, end, 1.0))

    def _curveToOne(self, control1: Point, control2: Point, end: Point) -> None:
        self._segments.append(Cubic(self._getCurrentPoint(), control1, control2, end))

    def _closePath(self) -> None:
        if self._segments:
            self._lineTo(self._segments[0].start)
            self.figure.append(Contour(tuple(self._segments)))


def letters(font_file: Path, characters: str = CHARACTERS) -> list[Figure]:
    """Return those of `characters` that the font has: without overlaps, in ems, y down, centred on the origin."""
    with TTFont(font_file, fontNumber=0) as font:
        glyphs, names, scale = font.getGlyphSet(), font.getBestCmap(), 1 / font["head"].unitsPerEm
        figures = []
        for name in (names[ord(character)] for character in characters if ord(character) in names):
            path = pathops.Path()
            glyphs[name].draw(path.getPen(glyphSet=glyphs))
            path.simplify(fix_winding=True)
            pen = FigurePen()
            path.draw(pen)
            left, bottom, right, top = path.bounds
            centre = Transform().scale(scale, -scale).translate(-(left + right) / 2, -(bottom + top) / 2)
            figures.append(moved(pen.figure, centre))
    return figures


def lay_out(figures: list[Figure], condition: Condition, rng: np.random.Generator) -> Drawing:
    """Return `figures` in rows on a page, each at a random fraction of a pixel."""
    em = condition.px_per_em
    rows = math.ceil(len(figures) / COLUMNS)
    width, height = (round((cells * CELL_EMS + 2 * MARGIN_EMS) * em) for cells in (COLUMNS, rows))
    tilt = math.radians(rng.uniform(-MAX_TILT_DEGREES, MAX_TILT_DEGREES)) if condition.scanned else 0.0
    page = Transform().translate(width / 2, height / 2).rotate(tilt)
    shapes = []
    for index, figure in enumerate(figures):
        cell = np.array([index % COLUMNS - (COLUMNS - 1) / 2, index // COLUMNS - (rows - 1) / 2])
        x, y = (cell * CELL_EMS * em + rng.uniform(-0.5, 0.5, 2)).tolist()
        shapes.append(Shape(tuple(moved(figure, page.translate(x, y).scale(em)))))
    return Drawing((width, height), tuple(shapes), tolerance=TRUTH_TOLERANCE_PX)


def write_case(name: str, figures: list[Figure], condition: Condition, folder: Path, seed: int) -> None:
    """Write one image and its truth. Blur, noise and roughness vary, so that no constant can be tuned to them."""
    stem = f"{name}.{condition.name}"
    rng = np.random.default_rng([seed, zlib.crc32(stem.encode())])
    truth = lay_out(figures, condition, rng)
    truth.save(folder / f"{stem}.svg")
    polygons = [flatten(contour) for contour in truth.contours]
    if condition.wander_px:
        wander, fibre = condition.wander_px * rng.uniform(0.85, 1.15), rng.uniform(1.7, 2.5)
        polygons = [roughen(polygon, wander, rng, fibre) for polygon in polygons]
    if condition.scanned:
        grey = _captured(polygons, truth.size, condition.camera, rng)
        Image.fromarray(grey).save(folder / f"{stem}.jpg", quality=int(rng.integers(80, 91)))
    else:
        inked = coverage(polygons, truth.size)
        pixels = inked < 0.5 if condition.bilevel else np.rint(255 * (1 - inked)).astype(np.uint8)
        Image.fromarray(pixels).save(folder / f"{stem}.png")


def _captured(
    polygons: list[np.ndarray], size: tuple[int, int], camera: Camera | None, rng: np.random.Generator
) -> np.ndarray:
    if camera is None:
        blur, noise, ink, paper, falloff = rng.uniform((0.75, 2.3, 28, 228, 0.2), (1.1, 3.7, 48, 244, 0.35)).tolist()
        return Scanner(blur, noise, ink, paper, falloff).scan(coverage(polygons, size), rng)
    settings = {name: getattr(camera, name) * rng.uniform(1 - VARIATION, 1 + VARIATION) for name in VARIED}
    fine = coverage([FINENESS * polygon for polygon in polygons], (FINENESS * size[0], FINENESS * size[1]))
    return replace(camera, **settings).photograph(fine, rng)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("fonts", type=Path, nargs="*", help="TrueType or OpenType files")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    sheets = {font.stem.lower().replace(".", "-"): letters(font) for font in args.fonts}
    sheets["figures"] = random_figures(FIGURE_COUNT, np.random.default_rng(args.seed))
    for name, figures in sheets.items():
        if not figures:
            parser.error(f"{name} has none of the characters {CHARACTERS}")
        for condition in CONDITIONS:
            write_case(name, figures, condition, args.folder, args.seed)


if __name__ == "__main__":
    main()
