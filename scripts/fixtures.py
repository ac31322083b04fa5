"""Draw the bundled sample, an emblem of lines, arcs, corners and free curves, as a scan and as its true outline;
and a table of points to fit.

python -m scripts.fixtures
"""

import math
from pathlib import Path

import numpy as np
from fontTools.misc.transform import Transform
from PIL import Image

from scripts.figures import Figure, circle, joined, moved, polar, polygon, rounded_box, toothed
from scripts.raster import coverage, flatten
from scripts.scanner import Scanner
from vectorize.outline import Contour, Cubic, Drawing, Shape

FOLDER = Path(__file__).parent.parent / "fixtures"
SIZE = (840, 600)
DPI = (300.0, 300.0)
TILT_DEGREES = -1.3
JPEG_QUALITY = 85
RIM_POINTS = 36
RIM_NOISE_MM = 0.15


def frame() -> list[Figure]:
    return [[rounded_box(385, 265, 44), *moved([rounded_box(378, 258, 37)], Transform().scale(-1, 1))]]


def compass() -> list[Figure]:
    """Return a toothed wheel around a rose whose long points are half black, half white."""
    wheel = [toothed(16, 178, 158), circle(138, hole=True)]
    outline = polygon([polar(36 if i % 2 else 124, math.pi * i / 4) for i in range(8)])
    facet = polygon([(12, 0), (25, 19), (96, 0)])
    turns = [Transform().rotate(math.pi * i / 2) for i in range(4)]
    rose = [outline, *(hole for turn in turns for hole in moved([facet], turn))]
    dots = [moved([circle(11)], turn.translate(66, 66)) for turn in turns]
    return [wheel, rose, *dots]


def laurel() -> list[Figure]:
    """Return two sprays of leaves that curve up around the wheel."""
    leaf = [Contour((Cubic((0, 0), (14, -24), (48, -8), (70, -12)), Cubic((70, -12), (54, 16), (18, 20), (0, 0))))]
    spray = []
    for step in range(6):
        place = Transform().rotate(math.radians(46 - 16 * step)).translate(246, 0).scale(1 - 0.05 * step)
        spray.append(moved(leaf, place.translate(8, 0).rotate(math.radians(-48))))
        spray.append(moved(leaf, place.translate(-6, 0).rotate(math.radians(-124)).scale(0.85, -0.85)))
    return spray + [moved(figure, Transform().scale(-1, 1)) for figure in spray]


def swash() -> list[Figure]:
    upper = Cubic((-130, 222), (-50, 168), (30, 250), (130, 206))
    lower = Cubic((130, 210), (50, 264), (-30, 182), (-130, 226))
    return [[joined([upper, lower])]]


def emblem() -> Drawing:
    page = Transform().translate(SIZE[0] / 2, SIZE[1] / 2).rotate(math.radians(TILT_DEGREES))
    raised = [moved(figure, Transform().translate(0, -14)) for figure in compass() + laurel()]
    return Drawing(SIZE, tuple(Shape(tuple(moved(figure, page))) for figure in frame() + raised + swash()), DPI)


def rim_table() -> str:
    """Return points probed along three quarters of an elliptic rim: centre (40, 25), half axes 30 and 18, at 20°."""
    angles = np.linspace(0, 1.5 * math.pi, RIM_POINTS)
    rim = 40 + 25j + (30 * np.cos(angles) + 18j * np.sin(angles)) * np.exp(1j * math.radians(20))
    points = np.column_stack([rim.real, rim.imag]) + np.random.default_rng(1).normal(0, RIM_NOISE_MM, (RIM_POINTS, 2))
    return "point,x (mm),y (mm)\n" + "".join(f"{i},{x:.2f},{y:.2f}\n" for i, (x, y) in enumerate(points, 1))


def main() -> None:
    (FOLDER / "rim.csv").write_bytes(rim_table().encode())
    truth = emblem()
    truth.save(FOLDER / "sample-truth.svg")
    grey = Scanner().scan(coverage(map(flatten, truth.contours), SIZE), np.random.default_rng(1))
    Image.fromarray(grey).save(FOLDER / "sample.jpg", quality=JPEG_QUALITY, dpi=DPI)


if __name__ == "__main__":
    main()
