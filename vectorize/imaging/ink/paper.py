"""The grey that the paper would have without its ink, and each pixel's darkness against it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import cv2
import numpy as np

from vectorize.imaging.fields import (
    INK_LEVEL,
    Bytes,
    Field,
    Floats,
    Mask,
    Strip,
    by_strips,
    cell_maxima,
    cell_means,
    disc,
    grow,
    interpolate,
    smooth,
    square,
)
from vectorize.imaging.ink.survey import Survey
from vectorize.imaging.pieces import Pieces

# The paper is held in at most this many cells, which bounds its cost on a large page.
MOST_CELLS = 400_000
# A wider dark patch than this many strokes is a stain, a shadow or a solid area.
WINDOW_STROKES = 2.5
# The window spans at most this share of the page, or it could not follow the light.
WINDOW_PAGE_SHARE = 0.1
# Solid areas are sought at this many grey levels, since uneven light leaves no single level that suits all.
SOLID_LEVELS = 12
# A solid area differs from its surroundings by this share of the page's contrast.
SOLID_CONTRAST = 0.15
# A stroke on a patch is darker than the patch by this share of the page's contrast.
WRITING_CONTRAST = 0.25
# A step is sharp when this share of it is done within the width of an ink edge.
SHARP_STEP = 0.7
# A solid area has a sharp step along this share of its outline; a stain or a shadow fades out.
SHARP_OUTLINE = 0.6
# A patch with darker strokes on more than this share of it is written on, and so is paper.
WRITTEN_SHARE = 0.03
# A cell is bare paper when it is within this many deviations of the usual shortfall from the brightest grey nearby.
BARE_DEVIATIONS = 3.0
# The paper has a step where it changes by this share of the page's contrast within the width of an ink edge.
STEP_CONTRAST = 0.12
# px: the paper at a step is read under this Gaussian, which keeps noise from raising it.
STEP_SIGMA = 0.7
# A patch that absorbs less than this share of what the strokes do may be a stain or a shadow.
PALE_SHARE = 0.8
# It is one if its edge is this many times as wide as theirs, or if it runs along this share of the page's border.
SOFT_EDGE = 1.5
SHADOW_BORDER = 0.03
# There it is lighter than at its edge by at most this share of the step.
SHADE_SHARE = 0.25
# Strokes speak for the ink when they cover this many cells.
LEAST_WRITING = 40


@dataclass(frozen=True)
class Paper:
    """The page without its ink."""

    grey: Field
    bare: Mask  # the cells of `grey` with no mark in or beside them
    steps: Mask  # the cells where it changes faster than they can follow, as at the edge of a hard shadow
    radius: int  # px: half the widest stroke

    def steps_on(self, rows: slice, width: int) -> Mask:
        """Return `steps` pixel by pixel."""
        cell = self.grey.cell
        return self.steps[np.arange(rows.start, rows.stop) // cell].repeat(cell, axis=1)[:, :width]

    def noise(self, darkness: Bytes) -> float:
        """Return the standard deviation of `darkness` on bare paper."""
        cell = self.grey.cell
        sample = darkness[::cell, ::cell][self.bare].astype(np.float32)
        # Darkness stops at zero, which hides the lighter half of the noise.
        return float(np.sqrt(2 * np.mean(sample * sample))) if len(sample) else 0.0


def estimate_paper(grey: Bytes, survey: Survey) -> Paper:
    """Return the paper's grey, continued under strokes and solid areas but following stains and shadows."""
    window = min(WINDOW_STROKES * survey.stroke, WINDOW_PAGE_SHARE * max(grey.shape)) + 4 * survey.spread
    cell = int(max(2, window / 8, np.ceil(np.sqrt(grey.size / MOST_CELLS))))
    radius = max(round(window / cell / 2), 1)
    means = cell_means(grey, cell)
    ceiling = _close(cell_maxima(grey, cell), radius)
    shortfall = _close(means, radius) - means
    edge_cells = int(np.ceil(2 * survey.spread / cell))
    written = shortfall > WRITING_CONTRAST * survey.contrast
    solid = _solid_areas(ceiling, written, survey.contrast, edge_cells)
    if solid.any():
        solid &= ~_stains(grey, cell, solid, written & ~grow(solid, edge_cells + 1), ceiling, edge_cells + 1)
    solid = grow(solid, edge_cells + 1)
    bare = ~solid & ~grow(_marked(shortfall, solid), edge_cells)
    if not bare.any():
        return Paper(Field(np.full_like(means, max(ceiling.max(), 1)), cell), bare, np.zeros_like(bare), 0)
    weights, sigma = bare.astype(np.float32), max(radius / 2, 1.0)
    paper = interpolate(means, weights, sigma)
    # A mean lags behind a gradient where it has paper on one side only; a second pass takes up most of the lag.
    paper += interpolate(means - paper, weights, sigma)
    # A mean smears the rim of a stain, where the brightest grey nearby is the better bound.
    paper = np.where(solid, paper, np.minimum(paper, ceiling))
    steps = _steps(ceiling, bare, STEP_CONTRAST * survey.contrast, radius, edge_cells)
    steps = grow(steps & ~grow(solid, radius + edge_cells), radius) & ~solid
    return Paper(Field(np.maximum(paper, 1), cell), bare, steps, radius * cell)


def plain_paper(level: int, shape: tuple[int, ...]) -> Paper:
    """Return paper that has one grey all over a page."""
    cell = 64
    cells = np.full([-(-side // cell) for side in shape], level, np.float32)
    return Paper(Field(cells, cell), np.zeros(cells.shape, np.bool_), np.zeros(cells.shape, np.bool_), 0)


def continued_under(paper: Paper, marks: Bytes) -> Paper:
    """Return `paper` continued under `marks` from the bare cells around. Solids and hatching dent the first guess."""
    hidden = grow(cell_maxima(marks, paper.grey.cell) >= INK_LEVEL, 1) | ~paper.bare
    if hidden.all():
        return paper
    around = interpolate(paper.grey.values, (~hidden).astype(np.float32), 1.0)
    steps = paper.steps & grow(paper.steps & ~hidden, max(paper.radius // paper.grey.cell, 1))
    return replace(paper, grey=Field(np.where(hidden, around, paper.grey.values), paper.grey.cell), steps=steps)


def relative_grey(grey: Bytes, paper: Paper, rows: slice) -> Floats:
    """Return the grey of `rows` as a share of the paper's. Noise and sharpening take it beyond 1."""
    gains = Field(255 / paper.grey.values, paper.grey.cell).at(rows, grey.shape[1])
    _follow_steps(gains, grey, rows, paper, 0.0)
    return cv2.multiply(grey[rows], gains, scale=1 / 255, dtype=cv2.CV_32F)


def flatten(grey: Bytes, paper: Paper, smoothing: float = 0.0) -> Bytes:
    """Return the share of the paper's light that each pixel absorbs, 0 to 255, under a Gaussian of `smoothing` px."""
    gain = Field(255 / paper.grey.values, paper.grey.cell)

    def darkness(strip: Strip) -> Bytes:
        band = grey[strip.padded].astype(np.float32)
        band = smooth(band, smoothing)[strip.inner] if smoothing else band
        gains = gain.at(strip.rows, grey.shape[1])
        _follow_steps(gains, grey, strip.rows, paper, smoothing)
        return np.invert(cv2.multiply(band, gains, dtype=cv2.CV_8U))

    return by_strips(darkness, grey.shape, int(np.ceil(3 * smoothing)))


def _follow_steps(gains: Floats, grey: Bytes, rows: slice, paper: Paper, smoothing: float) -> None:
    """Take the paper at its steps from `grey` at full resolution, or the dark side of each would be left as a line."""
    cell, sigma = paper.grey.cell, max(smoothing, STEP_SIGMA)
    if not paper.steps[rows.start // cell : (rows.stop - 1) // cell + 1].any():
        return
    steps = paper.steps_on(rows, grey.shape[1])
    margin = 2 * paper.radius + int(np.ceil(3 * sigma))
    top = max(rows.start - margin, 0)
    closed = _close(smooth(grey[top : rows.stop + margin], sigma), paper.radius)[rows.start - top : rows.stop - top]
    gains[steps] = np.maximum(gains[steps], 255 / np.maximum(closed[steps], 1).astype(np.float32))


def _close(cells: Floats, radius: int) -> Floats:
    """Fill what is dark and narrow, but not a dark side of the page, which is taken to go on beyond it."""
    padded = cv2.copyMakeBorder(cells, radius, radius, radius, radius, cv2.BORDER_REPLICATE)
    return cv2.morphologyEx(padded, cv2.MORPH_CLOSE, square(radius))[radius:-radius, radius:-radius]


def _steps(ceiling: Bytes, bare: Mask, height: float, radius: int, edge_cells: int) -> Mask:
    """Find the steps of `ceiling` that have a broad stretch of bare paper below them, as dense drawing has not."""
    broad = _close(ceiling, 2 * radius)
    steps = cv2.morphologyEx(broad, cv2.MORPH_GRADIENT, square(edge_cells)) > height
    if not steps.any():
        return steps
    reach = 2 * radius + edge_cells
    below = bare & (cv2.dilate(broad, square(reach)) - broad > height)
    return steps & grow(cv2.erode(below.view(np.uint8), square(1)).view(np.bool_), 2 * reach)


def _marked(shortfall: Floats, solid: Mask) -> Mask:
    sample = shortfall[~solid][::7]
    if not len(sample):
        return solid
    # Low quantiles, because ink may cover most cells.
    low, usual = np.quantile(sample, [0.1, 0.4])
    return np.asarray(shortfall > usual + BARE_DEVIATIONS * max(usual - low, 0.5))


def _solid_areas(ceiling: Bytes, written: Mask, contrast: float, edge_cells: int) -> Mask:
    """Find the dark patches of `ceiling` that end in a sharp step and have nothing darker drawn on them."""
    near = cv2.morphologyEx(ceiling, cv2.MORPH_GRADIENT, square(edge_cells + 1))
    far = cv2.morphologyEx(ceiling, cv2.MORPH_GRADIENT, square(3 * (edge_cells + 1)))
    sharp = (near >= SOLID_CONTRAST * contrast) & (near >= SHARP_STEP * far)
    solid = np.zeros(ceiling.shape, np.bool_)
    if not sharp.any():
        return solid
    for level in np.linspace(int(ceiling.min()), int(ceiling.max()), SOLID_LEVELS + 2)[1:-1]:
        dark = ceiling < level
        count, labels = cv2.connectedComponents(dark.view(np.uint8))
        outline = dark & grow(~dark, 1)
        inside = dark & ~grow(outline, edge_cells)
        is_solid = _share(labels, count, sharp, outline) >= SHARP_OUTLINE
        is_solid &= _share(labels, count, written, inside) <= WRITTEN_SHARE
        solid |= is_solid[labels]
    return solid


def _stains(grey: Bytes, cell: int, patches: Mask, writing: Mask, ceiling: Bytes, reach: int) -> Mask:
    """Find the `patches` that are paler than the `writing`, and either softer at the edge or cast from outside."""
    if np.count_nonzero(writing) < LEAST_WRITING:
        return np.zeros_like(patches)
    around = np.maximum(cv2.dilate(ceiling, square(2 * reach)), 1).astype(np.float32)
    ink = np.quantile(1 - (255 - cell_maxima(np.invert(grey), cell)[writing]) / around[writing], 0.75)
    pieces = Pieces(patches)
    lit, dim = pieces.on_rim(around), pieces.on_rim(cv2.erode(ceiling, square(2 * reach)))
    # Under uneven light a patch takes in some dim paper, whose rim has no step and must not count.
    weights = (lit - dim) ** 2

    def along_step(values: Floats) -> Floats:
        return pieces.mean(weights * values) / np.maximum(pieces.mean(weights), 1e-9)

    absorbed = along_step(1 - dim / lit)
    pale = absorbed < PALE_SHARE * ink
    if not pale[1:].any():
        return np.zeros_like(patches)
    slopes = cell_maxima(cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, disc(1)), cell)
    slopes = cv2.dilate(slopes, square(1))
    steepness = np.quantile(slopes[writing] / around[writing], 0.75) / max(ink, 1e-3)
    soft = SOFT_EDGE * along_step(pieces.on_rim(slopes) / lit) < steepness * absorbed
    border = np.ones_like(patches)
    border[1:-1, 1:-1] = False
    shaded = ceiling < pieces.spread(along_step(dim + SHADE_SHARE * (lit - dim)))
    cast = pieces.areas(border & shaded) > SHADOW_BORDER * border.sum()
    # A shadow's edge crosses the border, which that of a fill beside a dim corner does not.
    jumps = np.zeros_like(ceiling)
    for side in (np.s_[:1], np.s_[-1:], np.s_[:, :1], np.s_[:, -1:]):
        jumps[side] = cv2.morphologyEx(ceiling[side].copy(), cv2.MORPH_GRADIENT, square(2 * reach))
    cast &= pieces.areas(jumps > pieces.spread(along_step(lit - dim) / 2)) > 0
    return pieces.select(pale & (soft | cast))


def _share(labels: Bytes, count: int, part: Mask, whole: Mask) -> Floats:
    """For each label, the share of its cells in `whole` that are also in `part`."""
    members = labels[whole]
    return np.bincount(members, part[whole], count) / np.maximum(np.bincount(members, minlength=count), 1)
