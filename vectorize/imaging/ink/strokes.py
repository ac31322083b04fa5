"""Coverage for ink whose darkness varies: each edge lies midway between its own stroke and the paper beside it.

Where two inks have no common level, thin strokes come out slightly too wide.
"""

from __future__ import annotations

import cv2
import numpy as np

from vectorize.imaging.fields import INK_LEVEL, Bytes, Field, Floats, Mask, Strip, by_strips, disc, grow, smooth, square
from vectorize.imaging.ink.marks import Hand, find_marks
from vectorize.imaging.ink.show_through import find_show_through, marks_on_back
from vectorize.imaging.pieces import Pieces

# Rows of context for a strip: enough to judge any piece that reaches it, and the clutter around.
MARGIN_REACHES = 24
# The ink's level is averaged over a Gaussian of this many edge reaches.
LEVEL_REACHES = 0.6
# A pixel of a stroke keeps at least this coverage, however dark its neighbour is.
OWN_COVERAGE = 2 / 3
# A ridge carries a faint stroke on if it has this share of that stroke's darkness, and stands out by this share.
CREST_LEVEL = 0.4
CREST_HEIGHT = 0.2
# It needs this share if only one of its ends touches a mark.
LOOSE_CREST_LEVEL = 0.8
# As shares of the solid ink: strokes within the inner pair are that ink, thinned by blur; beyond the outer, not at all.
SOLID_SHARES = (0.6, 0.8, 1.15, 1.35)
# A trough parts two lines if it dips by this share of the ink for this many edge reaches; a deep one, at any length.
TROUGH_DEPTH = 0.3
TROUGH_REACHES = 7
DEEP_TROUGH = 0.5
# Grain makes troughs of its own, this many times as deep as it is strong.
TROUGH_GRAINS = 2.0
# Ridges and troughs count from this many deviations of the noise.
RELIEF_DEVIATIONS = 3.0
# The bottom of a trough is given this coverage, and the paper is raised over this sigma in px to do so.
TROUGH_COVERAGE = 0.3
TROUGH_SIGMA = 0.7


def cover_strokes(darkness: Bytes, hand: Hand, solid: Field | None) -> Bytes:
    """Return the coverage of the marks in `darkness`; `solid` is the level of the page's even ink, if it has one."""
    show_through = find_show_through(darkness, hand)

    def covered(strip: Strip) -> Bytes:
        band = darkness[strip.padded]
        ridges = _ridges(band, hand.reach + 1)
        marks = find_marks(band, ridges, hand)
        if show_through:
            marks[marks_on_back(band, marks > 0, hand, show_through)] = 0
        if not marks.any():
            return marks[strip.inner]
        marks = _bridge(band, marks, ridges, hand)
        ink = _ink_level(band, marks, hand.reach)
        if solid is not None:
            ink = _snap(ink, solid.at(strip.padded, band.shape[1]))
        troughs = _troughs(band, ink, ridges, hand)
        ground = _ground(band, ink, troughs)
        cover = cv2.divide(band - ground, np.maximum(ink - ground, 1), scale=255, dtype=cv2.CV_8U)
        # Past the reach of a mark there is only the foot of its ramp, and then nothing.
        near = cv2.dilate(marks, disc(hand.reach))
        cover = np.where(near > 0, cover, np.minimum(cover, INK_LEVEL // 2) * (cv2.dilate(near, disc(hand.reach)) > 0))
        _settle_saddles(cover, troughs)
        return cover[strip.inner]

    return by_strips(covered, darkness.shape, MARGIN_REACHES * hand.reach)


def _bridge(band: Bytes, marks: Bytes, ridges: Bytes, hand: Hand) -> Bytes:
    """Carry each faint stroke along its ridge, across the flank of a darker one that outshines it."""
    # Subtracting one turns the unmarked 0 into 255, which the erosion ignores.
    faintest = cv2.erode(marks - np.uint8(1), square(hand.reach + 2))
    crest = (marks == 0) & (faintest < 255) & (band >= cv2.convertScaleAbs(faintest, alpha=CREST_LEVEL))
    crest &= (ridges > cv2.convertScaleAbs(band, alpha=CREST_HEIGHT)) & (ridges > RELIEF_DEVIATIONS * hand.noise)
    pieces = Pieces(crest)
    contacts = pieces.contacts(grow(marks > 0, 1))
    holds_level = pieces.mean(pieces.on_rim(band) / np.maximum(pieces.on_rim(faintest), 1)) >= LOOSE_CREST_LEVEL
    return np.where(pieces.select(contacts + holds_level >= 2), band, marks)


def _ink_level(band: Bytes, marks: Bytes, reach: int) -> Floats:
    """Spread the darkness of the marks over their edges."""
    marked, sigma = marks > 0, LEVEL_REACHES * reach
    level = smooth(marks.astype(np.float32), sigma) / (smooth(marked.astype(np.float32), sigma) + 1e-9)
    return np.minimum(level, band * np.float32(1 / OWN_COVERAGE), out=level, where=marked)


def _snap(ink: Floats, solid: Floats) -> Floats:
    """Blur lightens a thin stroke of solid ink without moving its edges, so it keeps the solid level."""
    share = ink / solid
    faint, low, high, dark = SOLID_SHARES
    pull = np.clip(np.minimum((share - faint) / (low - faint), (dark - share) / (dark - high)), 0, 1)
    return ink + (solid - ink) * pull


def _troughs(band: Bytes, ink: Floats, ridges: Bytes, hand: Hand) -> Mask:
    """Find the middle of each gap between lines so close that blur has partly filled it."""
    depth = _ridges(np.invert(band), hand.reach + 1)
    # A pale spot in a line is a trough along it but a ridge across it, and must not cut it.
    trough = (depth > TROUGH_DEPTH / 2 * ink) & (depth > RELIEF_DEVIATIONS * hand.noise) & (ridges < depth // 3)
    # Whole troughs are kept or dropped, or a gap near the limit would come out as a row of holes.
    pieces = Pieces(trough & (ink > 0))
    dip = pieces.mean(pieces.on_rim(depth) / pieces.on_rim(ink))
    dip -= TROUGH_GRAINS * hand.grain
    return pieces.select((dip > DEEP_TROUGH) | ((dip > TROUGH_DEPTH) & (pieces.outline > TROUGH_REACHES * hand.reach)))


def _ground(band: Bytes, ink: Floats, trough: Mask) -> Floats:
    """The darkness that counts as paper: none, except around a trough."""
    lift = np.clip(band - TROUGH_COVERAGE * ink, 0, ink / 2) * trough / (1 - TROUGH_COVERAGE)
    ground = smooth(lift, TROUGH_SIGMA) / np.maximum(smooth(trough.astype(np.float32), TROUGH_SIGMA), 0.25)
    return np.minimum(ground, (1 - TROUGH_COVERAGE) * ink)


def _ridges(band: Bytes, reach: int) -> Bytes:
    """How far each pixel stands above both its sides, where it is the top of a ridge in some direction; else 0."""
    height, width = band.shape
    padded = cv2.copyMakeBorder(band, reach, reach, reach, reach, cv2.BORDER_REPLICATE)

    def shifted(dy: int, dx: int) -> Bytes:
        return padded[reach + dy : reach + dy + height, reach + dx : reach + dx + width]

    best = np.zeros_like(band)
    for dy, dx in ((0, 1), (1, 0), (1, 1), (1, -1)):
        before, after = shifted(-dy, -dx), shifted(dy, dx)
        top = band >= np.maximum(before, after)
        for k in range(2, round(reach / np.hypot(dy, dx)) + 1):
            before, after = np.minimum(before, shifted(-k * dy, -k * dx)), np.minimum(after, shifted(k * dy, k * dx))
        best = np.maximum(best, cv2.subtract(band, np.maximum(before, after)) * top)
    return best


def _settle_saddles(cover: Bytes, troughs: Mask) -> None:
    """Where ink meets only at a corner, move the four pixels' mean, in place, to paper along a trough, else to ink.

    No pixel changes sides. Without this a thin slanting line or gap falls apart into beads.
    """
    for view, gap in ((cover, troughs), (cover[:, ::-1], troughs[:, ::-1])):
        ink = view >= INK_LEVEL
        saddles = ink[:-1, :-1] & ink[1:, 1:] & ~ink[:-1, 1:] & ~ink[1:, :-1]
        rows, columns = np.divmod(np.flatnonzero(saddles), max(saddles.shape[1], 1))
        dark, light = ((rows, columns), (rows + 1, columns + 1)), ((rows, columns + 1), (rows + 1, columns))
        parted = gap[light[0]] & gap[light[1]]
        most = 2 * INK_LEVEL - 3 - (view[light[0]].astype(np.int64) + view[light[1]]) // 2
        least = 2 * INK_LEVEL - (view[dark[0]].astype(np.int64) + view[dark[1]]) // 2
        for side in dark:
            np.minimum.at(view, side, np.where(parted, np.maximum(most, INK_LEVEL), 255).astype(np.uint8))
        for side in light:
            np.maximum.at(view, side, np.where(parted, 0, np.minimum(least, INK_LEVEL - 1)).astype(np.uint8))
