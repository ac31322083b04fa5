"""Which dark things on a page were drawn, and which are grain, smudges, stains or show-through.

The constants were chosen with ten degraded pages of the DIBCO contests in view, so those pages are no fair test.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from vectorize.imaging.fields import Bytes, Field, Floats, Mask, cell_means, disc, grow, interpolate, square
from vectorize.imaging.pieces import Pieces, rim_of

# A stroke's body is where it has this share of the greatest darkness within reach.
BODY_SHARE = 0.7
# Nothing is a mark below this many deviations of the noise, this share of the typical ink, or this many levels.
FLOOR_DEVIATIONS = 3.0
FLOOR_SHARE = 0.1
FLOOR_LEVELS = 6
# A mark must somewhere stand this many deviations above the noise.
PEAK_DEVIATIONS = 5.0
# A stroke with this share of the typical darkness is in the page's full ink.
FULL_SHARE = 0.8
# What has this share of the typical ink's darkness and slope is not counted as clutter.
BOLD_SHARE = 0.7
# Clutter is averaged over cells of this many strokes, so that a lone line hardly adds to it.
CLUTTER_CELL_STROKES = 1.5
# A mark is this many times darker than the mean clutter around it, within these shares of the typical ink.
CLUTTER_MARGIN = 6.0
CLUTTER_SHARES = (0.22, 0.42)
# A piece needs an outline of this many edge reaches at the typical slope; a fainter one needs more, by this power.
EVIDENCE_REACHES = 4.0
EVIDENCE_POWER = 2.5
# A crisp piece clear of clutter, with this share of the typical ink, is a mark however small: the dot of an i.
DOT_SHARE = 0.65
# Edges less sharp than this share of the typical are those of a smudge.
LEAST_SHARPNESS = 0.5
# An edge is crisp when it is this sharp, and down to this share of its darkness just beyond its edge.
CRISP_SHARPNESS = 0.8
CRISP_SURROUND = 0.15
# A piece is crisp when this share of its outline is.
CRISP_OUTLINE = 0.8
# A crisp piece is a faint line when its outline is this many edge reaches long, at this share of the typical ink.
LINE_REACHES = 40
LINE_SHARE = 0.17
# Clear of clutter, this length, this share and this many deviations, more than fibres reach, make it a dash.
DASH_REACHES = 8
DASH_SHARE = 0.3
DASH_DEVIATIONS = 10.0
# A link has an outline of at most this many edge reaches, and this share of the darkness of what it joins.
LINK_REACHES = 25
LINK_SHARE = 0.6
# A thread is a ridge that stands out by this share of its own darkness, and by this share of the typical ink.
THREAD_RELIEF = 0.15
THREAD_SHARE = 0.08
# It stands out by this many times the mean clutter around it.
THREAD_MARGIN = 1.5
# It counts if it is a faint line in its own right,
# links two marks, or trails from one for this many edge reaches at this share of the typical ink.
TRAIL_REACHES = 8
TRAIL_SHARE = 0.14
# A thread below this share of what is darkest within this many edge reaches is only that stroke's ghost.
GHOST_SHARE = 0.3
GHOST_REACHES = 3
# The typical edge is measured on about this many pixels, in bands of this many rows.
SAMPLE_PIXELS = 1_000_000
SAMPLE_ROWS = 48


@dataclass(frozen=True)
class Hand:
    """How the bold strokes of a page look; darkness is in levels of 255."""

    darkness: float
    slope: float  # twice the levels per pixel across an edge
    noise: float  # standard deviation of bare paper
    grain: float  # variation along a stroke, as a share of its darkness
    stroke: float  # px: width
    reach: int  # px from an edge to where its stroke is fully dark


def measure_hand(darkness: Bytes, typical: float, noise: float, grain: float, spread: float, stroke: float) -> Hand:
    """Describe the strokes of a page whose ink is typically as dark as `typical`."""
    reach = round(2 * spread + 0.6)
    bands = [darkness[top : top + SAMPLE_ROWS] for top in range(0, len(darkness), SAMPLE_ROWS)]
    inked = [band for band in bands if band.max() >= typical]
    # One ideal edge stands in for a page on which none is found.
    heights, slopes = [np.array([typical])], [np.array([typical / 2])]
    for band in inked[:: max(len(inked) * bands[0].size // SAMPLE_PIXELS, 1)]:
        peak, slope, body = relief(band, reach)
        bold = rim_of(body) & (peak >= FULL_SHARE * typical)
        heights.append(peak[bold])
        slopes.append(slope[bold])
    height, steepness = (max(float(np.median(np.concatenate(values))), 1.0) for values in (heights, slopes))
    return Hand(height, steepness, noise, grain, stroke, reach)


def find_marks(darkness: Bytes, ridges: Bytes, hand: Hand) -> Bytes:
    """Return the darkness of each drawn stroke on the pixels of its body, and 0 elsewhere."""
    peak, slope, body = relief(darkness, hand.reach)
    body &= darkness > int(max(FLOOR_DEVIATIONS * hand.noise, FLOOR_SHARE * hand.darkness, FLOOR_LEVELS))
    clutter = _clutter(darkness, peak, slope, hand)
    least, most = (share * hand.darkness for share in CLUTTER_SHARES)
    marks = _evident(body & (darkness > np.clip(CLUTTER_MARGIN * clutter, least, most)), peak, slope, hand)
    marks |= _crisp(body & ~marks, darkness, peak, slope, clutter, hand)
    marks |= _links(body & (darkness > least), marks, peak, darkness, hand)
    threads = _threads(marks, darkness, ridges, clutter, hand)
    # The peak alone would ride on the grain, and the pixel alone would sag at the body's rim.
    return np.where(threads, darkness, cv2.addWeighted(peak, 0.5, darkness, 0.5, 0) * marks)


def relief(darkness: Bytes, reach: int) -> tuple[Bytes, Bytes, Mask]:
    """The greatest darkness and slope within `reach` of each pixel, and whether the pixel is nearly that dark."""
    peak = cv2.dilate(darkness, disc(reach))
    gradient = cv2.magnitude(cv2.Sobel(darkness, cv2.CV_32F, 1, 0), cv2.Sobel(darkness, cv2.CV_32F, 0, 1))
    slope = cv2.dilate(cv2.convertScaleAbs(gradient, alpha=1 / 4), disc(reach))
    return peak, slope, darkness >= cv2.convertScaleAbs(peak, alpha=BODY_SHARE)


def _clutter(darkness: Bytes, peak: Bytes, slope: Bytes, hand: Hand) -> Floats:
    """The mean darkness of the stains, fibres and show-through near each pixel."""
    dark = peak > int(BOLD_SHARE * hand.darkness)
    rest = ~(dark & ((slope > int(BOLD_SHARE * hand.slope)) | (darkness > int(FULL_SHARE * hand.darkness))))
    cell = max(int(CLUTTER_CELL_STROKES * hand.stroke), 4)
    weights = cell_means(rest.view(np.uint8), cell)
    mean = interpolate(cell_means(darkness * rest, cell) / np.maximum(weights, 1e-6), weights, 2.0)
    return Field(mean, cell).at(slice(0, len(darkness)), darkness.shape[1])


def _evident(candidates: Mask, peak: Bytes, slope: Bytes, hand: Hand) -> Mask:
    """Keep the pieces with enough steep edge: a little if they are bold, much if they are faint."""
    pieces = Pieces(candidates)
    heights, slopes = pieces.on_rim(peak), pieces.on_rim(slope) / hand.slope
    steepness = pieces.mean(np.minimum(slopes, 1) ** EVIDENCE_POWER * (heights > PEAK_DEVIATIONS * hand.noise))
    keep = steepness * pieces.outline >= EVIDENCE_REACHES * hand.reach
    return pieces.select(keep & (pieces.mean(slopes) >= LEAST_SHARPNESS * pieces.mean(heights) / hand.darkness))


def _crisp(candidates: Mask, darkness: Bytes, peak: Bytes, slope: Bytes, clutter: Floats, hand: Hand) -> Mask:
    """Keep the pieces that are too small or too faint to be evident, but have sharp edges on clean paper."""
    pieces = Pieces(candidates)
    heights = pieces.on_rim(peak)
    clear = pieces.on_rim(cv2.erode(darkness, square(hand.reach + 1))) <= CRISP_SURROUND * heights
    sharp = pieces.on_rim(slope) / hand.slope >= CRISP_SHARPNESS * heights / hand.darkness
    height = pieces.mean(heights)
    is_line = (pieces.outline >= LINE_REACHES * hand.reach) & (height >= LINE_SHARE * hand.darkness)
    is_dash = pieces.outline >= DASH_REACHES * hand.reach
    is_dash &= height >= max(DASH_SHARE * hand.darkness, DASH_DEVIATIONS * hand.noise)
    is_dot = height >= DOT_SHARE * hand.darkness
    alone = height >= CLUTTER_MARGIN * pieces.mean(pieces.on_rim(clutter))
    alone &= height >= BODY_SHARE * pieces.mean(pieces.on_rim(_outshining(darkness, hand)))
    is_crisp = (pieces.mean(clear & sharp) >= CRISP_OUTLINE) & (height >= PEAK_DEVIATIONS * hand.noise)
    return pieces.select(is_crisp & (is_line | (alone & (is_dash | is_dot))))


def _outshining(darkness: Bytes, hand: Hand) -> Bytes:
    """The darkness of the boldest stroke in each pixel's neighbourhood."""
    return cv2.dilate(darkness, square(GHOST_REACHES * hand.reach))


def _links(body: Mask, marks: Mask, peak: Bytes, darkness: Bytes, hand: Hand) -> Mask:
    """Find the short, paler stretches of stroke that run from one mark to another."""
    pieces = Pieces(body & ~grow(marks, 1))
    keep = (pieces.contacts(grow(marks, 2)) >= 2) & (pieces.outline <= LINK_REACHES * hand.reach)
    keep &= pieces.mean(pieces.on_rim(peak)) >= LINK_SHARE * pieces.mean(pieces.on_rim(_outshining(darkness, hand)))
    return body & grow(pieces.select(keep), 1)


def _threads(marks: Mask, darkness: Bytes, ridges: Bytes, clutter: Floats, hand: Hand) -> Mask:
    """Find the thin ridges along which a stroke goes on where the pen or pencil nearly left the paper."""
    candidates = ridges > int(max(FLOOR_DEVIATIONS * hand.noise, THREAD_SHARE * hand.darkness))
    candidates &= ridges > cv2.convertScaleAbs(darkness, alpha=THREAD_RELIEF)
    pieces = Pieces(candidates & ~grow(marks, 1))
    height = pieces.mean(pieces.on_rim(ridges))
    trails = (pieces.outline >= TRAIL_REACHES * hand.reach) & (height >= TRAIL_SHARE * hand.darkness)
    keep = pieces.contacts(grow(marks, hand.reach + 1)) + trails >= 2
    keep |= (pieces.outline >= LINE_REACHES * hand.reach) & (height >= LINE_SHARE * hand.darkness)
    keep &= height >= GHOST_SHARE * pieces.mean(pieces.on_rim(_outshining(darkness, hand)))
    keep &= height >= THREAD_MARGIN * pieces.mean(pieces.on_rim(clutter))
    return candidates & ~marks & grow(pieces.select(keep), 1)
