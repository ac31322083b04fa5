"""Clear dark marks that an account of a page leaves over, be it the ink that was found or an outline from anywhere.

They are read from the greys alone. A mark is clear if it darkens within the blur of an edge, which stains and shading
do not, and by more than grain and JPEG's ringing do.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import INK_LEVEL, Bytes, Floats, Mask, Strip, grow, square, strips
from vectorize.imaging.ink.paper import Paper, flatten
from vectorize.imaging.ink.survey import Survey

# A clear mark stands out by this many deviations of the paper's grain, and by this share of the ink's darkness:
# JPEG rings by up to a tenth of the edge beside it.
CLEAR_DEVIATIONS, CLEAR_SHARE = 7.0, 0.2
# Levels of 255: the eye follows nothing fainter.
LEAST_DARKNESS = 16
# It goes on for as long as it stands out by this share of that.
TRAILING_SHARE = 0.6
# An edge has done nearly all of its darkening within this many sigmas.
EDGE_SIGMAS = 2.0
# px: an edge may be this far off, beside its blur, and leave no mark.
EDGE_SLACK = 1
# Dust is no longer than this many edge reaches.
DUST_REACHES = 4
# A mark has this many clear pixels for each px of reach. One that is darker than it need be counts up to this often.
CLEAR_PIXELS, MOST_WEIGHT = 12, 3.0
# The paper's grain is read at about this many places.
GRAIN_SAMPLES = 20_000
# The advised threshold keeps this share of the marks, whole if it can: down to this share of their darkness.
KEPT_SHARE, WHOLE_SHARE = 0.9, 0.6
# It is of no use unless this share of the paper is lighter by this many deviations of the grain.
PAPER_SHARE, PAPER_DEVIATIONS = 0.99, 3.0


class Clarity(NamedTuple):
    """What it takes to be a mark on one page. Darkness is in levels of 255."""

    darkness: float  # by which a mark stands out
    solid: float  # from which a pixel is part of a mark however far from its edge
    reach: int  # px over which an edge darkens
    speck: float  # px²: a smaller mark is dust

    @property
    def context(self) -> int:
        """The rows that a strip must see of its neighbours."""
        return 2 * (self.reach + EDGE_SLACK)


class Leftover(NamedTuple):
    box: tuple[int, int, int, int]  # x, y, width and height in px
    darkness: float  # the share of the paper's grey that it typically takes away


class Candidates(NamedTuple):
    """Pixels that may belong to a mark."""

    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    darkness: Bytes
    weights: Floats  # how much each speaks for a mark; 0 unless it is clear


def clarity_of(ink: float, noise: float, spread: float, speck: float) -> Clarity:
    """`ink` and `noise` are in levels of darkness, and `spread` is an edge's sigma in px."""
    darkness = max(CLEAR_DEVIATIONS * noise, CLEAR_SHARE * ink, LEAST_DARKNESS)
    return Clarity(darkness, max(ink / 2, darkness), max(round(EDGE_SIGMAS * spread), 2), speck)


def measure_clarity(grey: Bytes, paper: Paper, survey: Survey, speck: float) -> Clarity:
    white = float(np.median(paper.grey.values[::4, ::4]))
    return clarity_of(min(255 * survey.contrast / white, 255), 255 * _grain(grey, paper), survey.spread, speck)


def _grain(grey: Bytes, paper: Paper) -> float:
    """Return the deviation of bare paper, as a share of its grey."""
    cells = np.flatnonzero(paper.bare)
    rows, columns = np.divmod(cells[:: len(cells) // GRAIN_SAMPLES + 1], paper.bare.shape[1])
    shares = grey[rows * paper.grey.cell, columns * paper.grey.cell] / paper.grey.values[rows, columns]
    return float(shares.std()) if len(shares) else 0.0


def find_candidates(strip: Strip, darkness: Bytes, excess: Bytes, traced: Mask, clarity: Clarity) -> Candidates:
    """Look at a strip with its context. `excess` is the `darkness` that the `traced` pixels do not account for."""
    near = grow(traced, clarity.reach + EDGE_SLACK)
    ground = cv2.erode(darkness, square(clarity.reach))
    steps = cv2.min(cv2.subtract(darkness, ground), excess)
    body = ((steps > int(TRAILING_SHARE * clarity.darkness)) | (excess > int(clarity.solid))) & ~near
    pixels = np.flatnonzero(body[strip.inner]) + strip.inner.start * body.shape[1]
    weights = steps.ravel()[pixels] * np.float32(1 / clarity.darkness)
    clear = weights > 1
    if clear.any():
        # Close beside what was traced, only a ridge is a mark of its own. A step is that shape's misplaced edge.
        ridges = darkness.ravel()[pixels] - cv2.dilate(ground, square(clarity.reach)).ravel()[pixels]
        clear &= (ridges > clarity.darkness) | ~grow(near, clarity.reach).ravel()[pixels]
    rows, columns = np.divmod(pixels.astype(np.int32), body.shape[1])
    return Candidates(rows + strip.padded.start, columns, excess.ravel()[pixels], clear * weights.clip(max=MOST_WEIGHT))


def join_marks(parts: Sequence[Candidates], clarity: Clarity) -> list[Leftover]:
    """Return the marks that the candidates of all strips make up, the largest first."""
    rows, columns, darkness, weights = map(np.concatenate, zip(*parts, strict=True))
    if not weights.any():
        return []
    # Labelling cells instead of pixels is cheap, and joins a line that noise has broken.
    down, across = (rows - rows.min()) // clarity.reach, (columns - columns.min()) // clarity.reach
    cells = np.zeros((down.max() + 1, across.max() + 1), np.uint8)
    cells[down, across] = 1
    owners = cv2.connectedComponents(cells)[1][down, across]
    chosen = np.flatnonzero((np.bincount(owners, weights) >= CLEAR_PIXELS * clarity.reach)[owners])
    if not len(chosen):
        return []
    chosen = chosen[np.argsort(owners[chosen], kind="stable")]
    rows, columns, darkness = rows[chosen], columns[chosen], darkness[chosen]
    starts = np.flatnonzero(np.diff(owners[chosen], prepend=-1))

    def total(values: NDArray[np.generic]) -> NDArray[np.float64]:
        return np.asarray(np.add.reduceat(values, starts, dtype=np.float64))

    left, top = np.minimum.reduceat(columns, starts), np.minimum.reduceat(rows, starts)
    width, height = np.maximum.reduceat(columns, starts) + 1 - left, np.maximum.reduceat(rows, starts) + 1 - top
    peaks = np.repeat(np.maximum.reduceat(darkness, starts), np.diff(starts, append=len(chosen)))
    body = darkness > peaks // 2
    areas = total(body)
    marks = np.flatnonzero((areas >= clarity.speck) & (np.maximum(width, height) > DUST_REACHES * clarity.reach))
    boxes, typical = np.column_stack([left, top, width, height]).tolist(), total(darkness * body) / areas / 255
    return [Leftover(tuple(boxes[i]), float(typical[i])) for i in marks[np.argsort(-areas[marks], kind="stable")]]


def find_left_out(grey: Bytes, paper: Paper, coverage: Bytes, clarity: Clarity) -> list[Leftover]:
    """Return the clear marks of `grey`, whose ink is dark, that `coverage` lacks."""
    darkness, parts = flatten(grey, paper), []
    for strip in strips(grey.shape, clarity.context):
        band = darkness[strip.padded]
        parts.append(find_candidates(strip, band, band, coverage[strip.padded] >= INK_LEVEL, clarity))
    return join_marks(parts, clarity)


def left_out_notice(marks: Sequence[Leftover], grey: Bytes, paper: Paper, inverted: bool) -> str:
    """Say how many marks were left out, and which threshold keeps them."""
    papers, cell = paper.grey.values, paper.grey.cell
    under = np.array(
        [papers[(y + height // 2) // cell, (x + width // 2) // cell] for (x, y, width, height), _ in marks]
    )
    darkness = np.array([mark.darkness for mark in marks])
    least, ample = (np.quantile(under * (1 - share * darkness), KEPT_SHARE) for share in (1, WHOLE_SHARE))
    most = np.quantile(papers[::4, ::4], 1 - PAPER_SHARE) * (1 - PAPER_DEVIATIONS * _grain(grey, paper))
    counted, them = ("1 pale mark", "it") if len(marks) == 1 else (f"{len(marks):,} pale marks", "them")
    level = int(min(ample, most))
    # Where the light is too uneven for one level, a local threshold keeps what is not too faint for it.
    advice = (
        f"--threshold {255 - level if inverted else level} keeps"
        if least < level
        else "try --threshold sauvola to keep"
    )
    return f"left out {counted} as show-through or stains; {advice} {them}"
