"""From a photo of a page to the page: without perspective, curl or shadow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from vectorize.font.sources.forms import layout
from vectorize.font.sources.forms.markers import pixels_per_step
from vectorize.imaging.fields import Bytes, Floats, smooth, square

# Steps kept around the frame, into which curl may carry a pin or a writer a stroke.
MARGIN = 5
# px a step. Fewer cannot hold a guide's dot apart from the next; more (400 dpi) show only the paper's fibres.
COARSEST, FINEST = 6, 20
# px a step at which pins are sought.
PIN_SCALE = 6
# Steps from where its neighbours put it within which a pin is accepted. Nothing else is printed so near.
PIN_SLACK = 2.0
# A pin is darker than this, and its surroundings are less than this share as dark as it is.
PIN_DARKNESS, PIN_SURROUND = 0.15, 0.3
# Steps: no blot of ink is twice as wide as this, so whatever is wider is shadow.
SHADOW_RADIUS = 7

Bend = Callable[[Floats], Floats]


@dataclass(frozen=True)
class FlatPage:
    """A page seen square on. The point (x, y) in steps is at `scale` * (x + MARGIN + 1/2), and likewise y."""

    darkness: Floats  # 0 is the paper around, 1 is black
    scale: int  # px a step; whole, so that all guide dots fall alike on the pixels

    def at(self, steps: float) -> float:
        """Return the coordinate in px of an x or y in steps."""
        return self.scale * (steps + MARGIN + 0.5)

    @property
    def grey(self) -> Bytes:
        return np.clip(255.5 - 255 * self.darkness, 0, 255).astype(np.uint8)


def flatten_page(grey: Bytes, frame: Floats) -> FlatPage:
    """Return the page that the homography `frame` roughly places in `grey`, at about the photo's resolution."""
    bend = _measure_bend(_resample(grey, frame, np.zeros_like, PIN_SCALE))
    return _resample(grey, frame, bend, int(np.clip(round(pixels_per_step(frame)), COARSEST, FINEST)))


def _resample(grey: Bytes, frame: Floats, bend: Bend, scale: int) -> FlatPage:
    # The map is smooth, so it is worked out once a step and interpolated.
    y, x = np.mgrid[-MARGIN : layout.HEIGHT + MARGIN + 1, -MARGIN : layout.WIDTH + MARGIN + 1]
    steps = np.stack([x.ravel(), y.ravel()], axis=1).astype(np.float64)
    places: Floats = cv2.perspectiveTransform((steps + bend(steps)).reshape(*x.shape, 2), frame).astype(np.float32)
    if (shrink := scale / pixels_per_step(frame)) < 0.75:  # Sampling alone would alias.
        grey = cv2.resize(grey, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        places = (places + 0.5) * np.float32(shrink) - 0.5
    dense = cv2.resize(places, None, fx=scale, fy=scale, interpolation=cv2.INTER_LINEAR)
    page = cv2.remap(grey, dense[..., 0], dense[..., 1], cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return FlatPage(_darkness(page.astype(np.float32), scale), scale)


def _darkness(page: Floats, scale: int) -> Floats:
    small = cv2.resize(page, None, fx=2 / scale, fy=2 / scale, interpolation=cv2.INTER_AREA)
    paper = cv2.morphologyEx(cv2.medianBlur(small, 3), cv2.MORPH_CLOSE, square(2 * SHADOW_RADIUS))
    darkness = 1 - page / np.maximum(cv2.resize(smooth(paper, 1.0), page.shape[::-1]), 1)
    # A closing rides on the peaks of the noise. Most of a page is bare, so the median says by how much.
    return darkness - np.median(darkness[::scale, scale // 4 :: scale])


def _measure_bend(page: FlatPage) -> Bend:
    """Return how far each point lies from where a flat page would have it: a thin-plate spline through the pins.

    Pins are claimed from the markers inward, so that those found foretell the next even on a strongly bent page.
    """
    from scipy.interpolate import RBFInterpolator

    spots = _find_spots(page)
    known = np.array([marker.corners for marker in layout.MARKERS.values()], float).mean(axis=1)
    shifts = np.zeros_like(known)
    waiting = np.array(layout.PINS, float)
    while len(waiting) and len(spots):
        expected = waiting + RBFInterpolator(known, shifts)(waiting)
        misses = np.linalg.norm(expected[:, None] - spots, axis=2)
        gaps = np.linalg.norm(waiting[:, None] - known, axis=2).min(axis=1)
        gaps[misses.min(axis=1) > PIN_SLACK] = np.inf
        if np.isinf(gaps[pin := gaps.argmin()]):
            break
        known = np.vstack([known, waiting[pin]])
        shifts = np.vstack([shifts, spots[misses[pin].argmin()] - waiting[pin]])
        waiting = np.delete(waiting, pin, axis=0)
    return RBFInterpolator(known, shifts)


def _find_spots(page: FlatPage) -> Floats:
    """Return the centres, in steps, of the dark spots of about a pin's size that stand alone."""
    soft = smooth(page.darkness, page.scale * layout.PIN_DIAMETER / 4)
    inner, outer = round(1.1 * page.scale), round(1.5 * page.scale)
    y, x = np.mgrid[-outer : outer + 1, -outer : outer + 1]
    radius = np.hypot(x, y)
    around = cv2.dilate(soft, ((inner <= radius) & (radius <= outer)).astype(np.uint8))
    is_peak = (soft == cv2.dilate(soft, square(inner))) & (soft > PIN_DARKNESS) & (around < PIN_SURROUND * soft)
    spots = []
    for row, column in np.argwhere(is_peak[outer:-outer, outer:-outer]):
        patch = soft[row : row + len(y), column : column + len(x)]
        weights = np.maximum(patch - patch[outer, outer] / 2, 0) * (radius < inner)
        centre = np.array([column + np.average(x, weights=weights), row + np.average(y, weights=weights)])
        spots.append(((centre + outer + 0.5 - page.at(0)) / page.scale, patch[outer, outer]))
    if not spots:
        return np.empty((0, 2))
    # Guides that a scanner turned black are spots too, but smaller, and so paler once softened.
    places, peaks = (np.array(column) for column in zip(*spots, strict=True))
    return places[peaks > np.median(np.sort(peaks)[-len(layout.PINS) :]) / 2]
