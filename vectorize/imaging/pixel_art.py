"""Tell a picture that is made of whole pixels, such as a code or a sprite, from one that samples something smooth."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.geometry.squares import joined_loops
from vectorize.imaging.fields import Bytes, Mask

Indices = NDArray[np.int64]

# Pixel art has at most this many colours, blocks, and corners where its colours meet.
MOST_COLORS, MOST_BLOCKS, MOST_CORNERS = 256, 1_000_000, 100_000
# Fewer blocks than this along its longer side are a few plain rectangles.
FEWEST_BLOCKS = 8
# A colour this near (levels) to the line between two others may be their blend. Pixel art has at most this many.
BLEND_LEVELS, MOST_BLENDS = 3.0, 16
# Blends are sought between this many of the commonest colours, and the darkest and the lightest.
PAINTS = 12
# A blend lies between the colours that it is mixed from in this share of its places. So may a sprite's shade, but in
# an anti-aliased picture such colours are this many and this share of all, or line this share of the boundary.
EDGED_SHARE, FEWEST_BLENDS, BLEND_SHARE, SOFT_SHARE = 0.6, 3, 0.4, 0.6
# Detail is fine up to this many cells across, and this share of pixel art's boundary has such detail on one side.
FINE_CELLS, FINE_SHARE = 3, 0.5
# Stairs have this many sides, and are a curve from this length in cells.
STAIR_SIDES, CURVE_CELLS = 5, 24
# The share of the boundary that curves may be, in two colours and in more. Only a sprite draws curves in squares.
CURVE_SHARES = (0.1, 0.5)
# Two colours may have the first share of stairs up to this many cells a side, and the second beyond, unlike print.
ICON_CELLS, STAIR_SHARES = 64, (0.65, 0.35)


class Blocks(NamedTuple):
    """A picture without its repeated rows and columns: block (i, j) starts at the pixel (xs[j], ys[i])."""

    labels: Indices  # into `colors`
    colors: Bytes  # shape (n, 4); all clear pixels are one colour
    xs: Indices  # each has one more entry, the picture's side
    ys: Indices

    @property
    def areas(self) -> Indices:
        return np.outer(np.diff(self.ys), np.diff(self.xs))


def blocks_of(pixels: Bytes) -> Blocks:
    """Return the blocks of a grey or an RGBA picture."""
    codes = _codes(pixels)
    return _blocks(codes, *_changes(codes))


def find_pixel_art(pixels: Bytes) -> Blocks | None:
    """Return the blocks of a grey or an RGBA picture if they are squares that were meant."""
    step = max(max(pixels.shape[:2]) // 256, 1)
    if len(np.unique(_codes(pixels[::step, ::step]))) > MOST_COLORS:
        return None
    codes = _codes(pixels)
    xs, ys = _changes(codes)
    if len(xs) * len(ys) > MOST_BLOCKS or max(len(xs), len(ys)) <= FEWEST_BLOCKS:
        return None
    blocks = _blocks(codes, xs, ys)
    if len(blocks.colors) > MOST_COLORS or is_anti_aliased(blocks) or count_corners(blocks.labels) > MOST_CORNERS:
        return None
    cell = _cell_of(np.diff(xs)[1:-1], np.diff(ys)[1:-1])
    columns, rows = (np.append(0, np.cumsum(np.maximum(np.rint(np.diff(own) / cell), 1))) for own in (xs, ys))
    cells = blocks._replace(xs=columns.astype(np.int64), ys=rows.astype(np.int64))
    return blocks if _fine_share(cells) >= FINE_SHARE and not _has_curves(cells) else None


def count_corners(labels: Indices) -> int:
    upper_left, upper_right = labels[:-1, :-1], labels[:-1, 1:]
    lower_left, lower_right = labels[1:, :-1], labels[1:, 1:]
    level = (upper_left == upper_right) & (lower_left == lower_right)
    return int(np.count_nonzero(~level & ((upper_left != lower_left) | (upper_right != lower_right))))


def is_anti_aliased(blocks: Blocks) -> bool:
    """Tell whether many of the colours are blends of others, and lie in the edges between those."""
    labels, colors = blocks.labels, blocks.colors.astype(np.float64)
    colors[:, :3] *= colors[:, 3:] / 255
    totals = colors.sum(1)
    commonest = np.argsort(-np.bincount(labels.ravel(), blocks.areas.ravel()), kind="stable")[:PAINTS]
    paints = colors[np.unique([*commonest, totals.argmin(), totals.argmax()])]
    first, second = np.triu_indices(len(paints), 1)
    blends = np.asarray(_lie_between(colors[:, None], paints[first], paints[second]).any(1))
    if blends.sum() > MOST_BLENDS:
        return True
    cell = _cell_of(np.diff(blocks.xs)[1:-1], np.diff(blocks.ys)[1:-1])
    broad = [_run_lengths(own, ends) > 1.5 * cell for own, ends in ((labels, blocks.xs), (labels.T, blocks.ys))]
    solid = np.bincount(labels.ravel(), (broad[0] & broad[1].T).ravel()) > np.bincount(labels.ravel()) / 2
    mixed = np.zeros(labels.shape, np.bool_)
    for own, found in ((labels, mixed), (labels.T, mixed.T)):
        before, middle, after = own[:, :-2], own[:, 1:-1], own[:, 2:]
        asked = (blends & ~solid)[middle] & (middle != before) & (middle != after)
        found[:, 1:-1][asked] |= _lie_between(colors[middle[asked]], colors[before[asked]], colors[after[asked]])
    edged = np.bincount(labels.ravel(), mixed.ravel()) > np.bincount(labels.ravel()) * EDGED_SHARE
    across, down, blended = labels[:, 1:] != labels[:, :-1], labels[1:] != labels[:-1], edged[labels]
    soft = (across & (blended[:, 1:] | blended[:, :-1])).sum() + (down & (blended[1:] | blended[:-1])).sum()
    is_many = edged.sum() >= max(FEWEST_BLENDS, BLEND_SHARE * len(colors))
    return bool(is_many or soft > SOFT_SHARE * (across.sum() + down.sum()))


def _lie_between(colors: NDArray[np.float64], first: NDArray[np.float64], second: NDArray[np.float64]) -> Mask:
    along, offsets = second - first, colors - first
    shares = (offsets * along).sum(-1) / np.maximum((along * along).sum(-1), 1)
    misses = np.linalg.norm(offsets - shares[..., None] * along, axis=-1)
    return np.asarray((misses <= BLEND_LEVELS) & (shares > 1e-6) & (shares < 1 - 1e-6))


def _codes(pixels: Bytes) -> NDArray[np.uint8] | NDArray[np.uint32]:
    if pixels.ndim == 2:
        return pixels
    return np.ascontiguousarray(pixels).view(np.uint32)[..., 0] * (pixels[..., 3] > 0)


def _changes(codes: NDArray) -> tuple[Indices, Indices]:
    """Return the columns and the rows at which blocks start, and the picture's sides."""
    across, down = np.zeros(codes.shape[1] - 1, np.bool_), np.zeros(len(codes) - 1, np.bool_)
    for top in range(0, len(codes), 256):
        band = codes[top : top + 257]
        across |= (band[:, 1:] != band[:, :-1]).any(0)
        down[top : top + 256] = (band[1:] != band[:-1]).any(1)
    return np.flatnonzero(np.r_[True, across, True]), np.flatnonzero(np.r_[True, down, True])


def _blocks(codes: NDArray, xs: Indices, ys: Indices) -> Blocks:
    values, labels = np.unique(codes[np.ix_(ys[:-1], xs[:-1])], return_inverse=True)
    if codes.dtype == np.uint8:
        colors = np.stack([values, values, values, np.full_like(values, 255)], 1)
    else:
        colors = values.view(np.uint8).reshape(-1, 4)
    return Blocks(labels.reshape(len(ys) - 1, len(xs) - 1).astype(np.int64), colors, xs, ys)


def _cell_of(widths: Indices, heights: Indices) -> float:
    """Return the factor by which pixels were repeated, from the sides of the blocks that the border does not cut."""
    sides = np.concatenate([widths, heights])
    if not len(sides):
        return 1.0
    # A factor that is not whole gives sides of two lengths, in turn. Under 2, those cannot be told from 1 and 2 cells.
    least = int(sides.min())
    for cell in (least, float(sides[sides <= least + 1].mean())):
        slack = 1 if cell != least else 0.5
        if least > 1 and (np.abs(sides - cell * np.rint(sides / cell)) < slack + sides / len(sides) / cell).all():
            return cell
    return 1.0


def _run_lengths(labels: Indices, ends: Indices) -> Indices:
    """Return, for each block, the length of the run of its colour along its row."""
    starts = np.ones(labels.shape, np.bool_)
    starts[:, 1:] = labels[:, 1:] != labels[:, :-1]
    runs = np.cumsum(starts) - 1
    return np.bincount(runs, np.tile(np.diff(ends), len(labels))).astype(np.int64)[runs].reshape(labels.shape)


def _fine_share(cells: Blocks) -> float:
    fine = total = 0
    for labels, along, across in ((cells.labels, cells.xs, cells.ys), (cells.labels.T, cells.ys, cells.xs)):
        runs = _run_lengths(labels, along)
        runs[:, [0, -1]] += FINE_CELLS  # A narrow margin is no detail.
        cracks = (labels[:, 1:] != labels[:, :-1]) * np.diff(across)[:, None]
        fine += int(cracks[np.minimum(runs[:, 1:], runs[:, :-1]) <= FINE_CELLS].sum())
        total += int(cracks.sum())
    return fine / total


def _has_curves(cells: Blocks) -> bool:
    """Tell whether too much of the boundary is stairs, by which pixels stand for a slant or a curve."""
    stairs = curves = total = 0
    for label in np.argsort(-np.bincount(cells.labels.ravel()), kind="stable")[:PAINTS]:
        for loop in joined_loops(cells.labels == label):
            columns, rows = np.transpose(loop)
            corners = cells.xs[columns] + 1j * cells.ys[-rows]
            sides = np.roll(corners, -1) - corners
            # Stairs go on while the side after next runs the same way, and one of the two before it is a single cell.
            lengths = np.abs(sides)
            goes_on = (np.roll(sides, 1) * np.roll(sides, -1).conj()).real > 0
            goes_on &= (lengths == 1) | (np.minimum(np.roll(lengths, 1), np.roll(lengths, -1)) == 1)
            flights = np.cumsum(~goes_on) % max(np.count_nonzero(~goes_on), 1)
            counts, reaches = np.bincount(flights), np.bincount(flights, lengths * goes_on)
            stairs += reaches[counts >= STAIR_SIDES - 1].sum()
            curves += reaches[(counts >= STAIR_SIDES - 1) & (reaches >= CURVE_CELLS)].sum()
            middles = corners + sides / 2
            total += lengths[(middles.real % cells.xs[-1] > 0) & (middles.imag % cells.ys[-1] > 0)].sum()
    one_ink = len(cells.colors) == 2
    is_large = int(max(cells.xs[-2] - cells.xs[1], cells.ys[-2] - cells.ys[1]) > ICON_CELLS)
    return bool(curves > CURVE_SHARES[not one_ink] * total or (one_ink and stairs > STAIR_SHARES[is_large] * total))
