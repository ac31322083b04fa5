"""Show-through that is dark enough to pass for writing: a second, paler page laid over the first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vectorize.imaging.fields import Bytes, Floats, Mask, grow, smooth
from vectorize.imaging.ink.marks import PEAK_DEVIATIONS, Hand, relief
from vectorize.imaging.ink.threshold import otsu_level
from vectorize.imaging.pieces import Pieces, rim_of

# The layers are sought on about this many pixels, in bands of this many rows.
SAMPLE_PIXELS = 1_500_000
SAMPLE_ROWS = 192
# Paler show-through than this share of the ink is not taken for a mark in the first place.
LEAST_SHARE = 0.25
# The histogram of the strokes' darkness is smoothed over this share of the ink's.
HISTOGRAM_SIGMA = 0.04
# It shows two layers when it dips to this share of the lower of its two humps; one pen's pressure leaves no dip.
DEEPEST_DIP = 0.72
# The paler layer has at most this share of the bolder one's darkness.
PALER = 0.75
# Outlines in edge reaches: a letter has at least the first; a hairline between two stems at most the second.
LETTER_REACHES = 8
HAIRLINE_REACHES = 12
# A page of writing has at least this many letters that touch nothing bolder.
LEAST_LETTERS = 12
# The bold layer has this share of all outline; less may be blots or a stamp on a page in faded ink.
FRONT_SHARE = 0.3
# The pale one is on the back if its edges have at most this share of the bold ones' sharpness,
BLURRED = 0.9
# or if this share of its letters run into the bold ones, which a second ink on the same side avoids.
COLLIDING = 0.12
# A pale piece is on the front if it is this many times as sharp as the show-through, and as sharp as the ink.
SHARPER = 1.2
# So is one that is longer than a word, in edge reaches, or half as long and no more winding than a line:
RULE_REACHES = 120
# a line's outline is twice its length.
LINE_OUTLINE = 2.6


class ShowThrough(NamedTuple):
    """How the writing on the back of a page shows."""

    darkness: float  # its strokes are paler than this, and those on the front darker
    sharpness: float  # slope for darkness: an edge this sharp is on the front, however pale


def find_show_through(darkness: Bytes, hand: Hand) -> ShowThrough | None:
    """Return the show-through of a page, or None unless its strokes fall into two layers that ignore each other."""
    tops = range(0, len(darkness), SAMPLE_ROWS)[:: max(round(darkness.size / SAMPLE_PIXELS), 1)]
    sample = np.vstack([darkness[top : top + SAMPLE_ROWS] for top in tops])
    peak, slope, body = relief(sample, hand.reach)
    body &= sample > int(max(LEAST_SHARE * hand.darkness, (PEAK_DEVIATIONS - 1) * hand.noise))
    rim = rim_of(body)
    level = _dip(peak[rim], hand)
    if level is None:
        return None
    bold = body & (peak >= level)
    pieces = Pieces(body & ~bold)
    contacts = pieces.contacts(grow(bold, 1))
    letters = pieces.outline >= LETTER_REACHES * hand.reach
    loose = letters & (contacts == 0)
    if loose.sum() < LEAST_LETTERS or np.mean(bold[rim]) < FRONT_SHARE:
        return None
    back = float(np.median(_sharpness(pieces, peak, slope)[loose]))
    front = float(np.median(slope[rim & bold] / peak[rim & bold]))
    collides = pieces.areas(grow(bold, hand.reach))[letters] > 0
    if back > BLURRED * front and collides.mean() < COLLIDING:
        return None
    return ShowThrough(level, max(SHARPER * back, front))


def marks_on_back(darkness: Bytes, marks: Mask, hand: Hand, show_through: ShowThrough) -> Mask:
    """Return those of `marks` that are on the back of the page."""
    peak, slope, _ = relief(darkness, hand.reach)
    bold = marks & (peak >= show_through.darkness) & (darkness >= show_through.darkness / 2)
    pieces = Pieces(marks & ~bold)
    contacts, length = pieces.contacts(grow(bold, 1)), pieces.lengths()
    front = (contacts >= 2) & (pieces.outline <= HAIRLINE_REACHES * hand.reach)
    front |= (contacts == 1) & (pieces.outline < LETTER_REACHES / 2 * hand.reach)
    front |= _sharpness(pieces, peak, slope) >= show_through.sharpness
    front |= length >= RULE_REACHES * hand.reach
    front |= (length >= RULE_REACHES / 4 * hand.reach) & (pieces.outline <= LINE_OUTLINE * length)
    return pieces.select(~front)


def _dip(heights: Bytes, hand: Hand) -> float | None:
    """The darkness that parts pale strokes from bold ones, if few lie between."""
    counts = np.bincount(heights, minlength=256).astype(np.float64)
    split = int(otsu_level(counts)) + 1
    if not 0 < split < len(counts):
        return None
    counts = smooth(counts[None], HISTOGRAM_SIGMA * hand.darkness)[0]
    pale, bold = int(counts[:split].argmax()), split + int(counts[split:].argmax())
    dip = pale + int(counts[pale:bold].argmin())
    if pale > PALER * bold or counts[dip] >= DEEPEST_DIP * min(counts[pale], counts[bold]):
        return None
    return float(min(dip, split))


def _sharpness(pieces: Pieces, peak: Bytes, slope: Bytes) -> Floats:
    """Each piece's slope for its darkness."""
    heights = np.maximum(pieces.mean(pieces.on_rim(peak)), 1)
    return pieces.mean(pieces.on_rim(slope)) / heights
