"""Where a stroke rightly runs on although wear has broken or bitten its ink."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vectorize.auditing.measure.comparison import Gaps
from vectorize.auditing.measure.optics import Optics
from vectorize.auditing.measure.outline_region import SAMPLE_STEP
from vectorize.auditing.measure.pen_widths import SWELL_SHARE, Strokes
from vectorize.auditing.measure.region import Region
from vectorize.geometry.chords import Box, Floats, Indices, Mask, Points, boxes_around
from vectorize.geometry.nearest import ChordTree

# The ink under a stroke is probed this many widths from its middle. It is sound where most probes find it.
PROBES = np.linspace(-0.4, 0.4, 5)
# A break is at most this many widths long, and this many blurs, by which the ink's two ends draw back.
BREAK_WIDTHS, BREAK_BLURS = 3.0, 4.0
# A picture with this many such breaks is worn. A break in it may be this many times as long as their upper quartile.
WORN_BREAKS, BREAK_QUARTILES = 5, 3.0
# The ink thins towards a break, over as much as the longest break on either side.
THINNED_BREAKS = 3.0
# A stroke with more than this share over bare paper is not following a line.
BARE_SHARE = 0.4
# Gaps were drawn, as a dashed line's are, if a stroke has this many and most differ by under this share and a pixel.
DRAWN_GAPS, DRAWN_VARIATION = 3, 0.1
# And if they take up this share of it, which wear seldom does.
DRAWN_SHARE = 0.12


@dataclass(frozen=True, eq=False)
class Wear:
    """The breaks that strokes bridge, and how long (px) a flaw in a worn line may be: 0 if the picture is not worn."""

    boxes: tuple[Box, ...]
    places: Points  # along the strokes' middles, over the breaks and where the ink is nearly broken
    reaches: Floats  # px from each place to where its break ends
    longest: float

    def bridged(self, gaps: Gaps, widths: Floats) -> Mask:
        """Return the points that lack ink only because of a break. `widths` are those of the paint at each."""
        within = (gaps.signed > 0) & (widths > 0) & bool(len(self.places))
        if within.any():
            points = gaps.source.boundary.start[within]
            feet, nearest = ChordTree(self.places, self.places).nearest(points)
            within[within] = np.abs(points - feet) <= self.reaches[nearest]
        return np.asarray(within)

    def ragged(self, gaps: Gaps, widths: Floats, stretches: Indices, over: Mask, limit: float) -> Mask:
        """Return those points `over` the limit whose whole stretch is a short bite or lump in the side of a stroke."""
        lengths = np.bincount(stretches, gaps.source.weights * over)
        deep = over & (gaps.distances > SWELL_SHARE * widths + np.where(gaps.signed > 0, limit, 0))
        return np.asarray(
            over & (widths > 0) & (lengths[stretches] <= self.longest) & ~np.isin(stretches, stretches[deep])
        )


class _Course(NamedTuple):
    """Places along the strokes' middles, in order. A dashed contour is one line, without its gaps."""

    places: Points
    lengths: Floats
    widths: Floats
    lines: Indices
    dashes: Indices
    inked: Floats  # the share of the width that has ink under it


class _Flaws(NamedTuple):
    """Stretches of a course with no sound ink under them."""

    numbers: Indices  # of each place's flaw, or -1
    firsts: Indices
    lasts: Indices
    lengths: Floats
    bare: Floats  # px with no ink at all


def find_wear(image: Region, outline: Region, strokes: Strokes, optics: Optics) -> Wear:
    """Return the short gaps in the ink that have a stroke over them, and its own ink or another stroke at both ends."""
    course = _course(image, outline, strokes)
    flaws = _flaws(course)
    if not flaws.bare.any():
        return Wear((), course.places[:0], course.widths[:0], 0.0)
    lines, widths = course.lines[flaws.firsts], course.widths[flaws.firsts]
    breaks = (
        (flaws.bare > 0) & _is_held(course, flaws, strokes.closed) & _follows_a_line(course, flaws, optics.pixel)[lines]
    )
    # A dash that is merely too long looks the same as one that has lost its end.
    ends = np.diff(course.dashes, prepend=-1, append=-1) != 0
    at_dash_end = np.isin(np.arange(len(lines)), flaws.numbers[ends[:-1] | ends[1:]]) & strokes.dashed[lines]
    longest = BREAK_WIDTHS * widths + BREAK_BLURS * optics.blur
    plain = flaws.bare[breaks & ~at_dash_end & (flaws.bare <= longest)]
    worn = BREAK_QUARTILES * float(np.quantile(plain, 0.75)) if len(plain) >= WORN_BREAKS else 0.0
    longest = np.maximum(longest, worn)
    breaks &= (flaws.bare <= longest) & (flaws.lengths <= THINNED_BREAKS * longest)
    breaks &= ~at_dash_end | ((worn > 0) & (flaws.bare > optics.tolerance))

    boxes = _boxes(course, flaws, breaks)
    # In a worn picture, ink that is thinned almost to a break is as little of an error.
    own = np.append(breaks | ((flaws.bare == 0) & (flaws.lengths <= worn)), False)[flaws.numbers]
    places, radii = course.places[own], course.widths[own] / 2
    # The ink's end is rounded or torn, so it leaves the stroke's sides up to a width before its middle.
    return Wear(boxes, places, np.hypot(radii, 2 * radii + optics.blur), worn)


def _boxes(course: _Course, flaws: _Flaws, chosen: Mask) -> tuple[Box, ...]:
    own = np.append(chosen, False)[flaws.numbers]
    places, corners = course.places[own], (1 + 1j) * course.widths[own] / 2
    numbers = np.tile(np.unique(flaws.numbers[own], return_inverse=True)[1], 2)
    return tuple(boxes_around(np.append(places - corners, places + corners), numbers, int(chosen.sum())))


def _course(image: Region, outline: Region, strokes: Strokes) -> _Course:
    middles = strokes.middles[outline.is_inked(strokes.middles.layer + 1)]
    width, height = image.painting.size
    # A stroke may run far beyond the page.
    middles = middles[middles.lengths <= 2 * (width + height)].divided(SAMPLE_STEP)
    places, widths = (middles.start + middles.end) / 2, strokes.widths[middles.layer + 1]
    shown = np.flatnonzero(outline.covers(places))
    probes = places[shown, None] + 1j * (middles.leave * widths)[shown, None] * PROBES
    inked = np.ones(len(places))
    inked[shown] = image.covers(probes.ravel()).reshape(probes.shape).mean(1)
    return _Course(places, middles.lengths, widths, strokes.contours[middles.segment], middles.ring, inked)


def _flaws(course: _Course) -> _Flaws:
    flawed = course.inked < 0.5
    joined = flawed[:-1] & flawed[1:] & (np.diff(course.lines) == 0)
    begins, ends = flawed & ~np.append(False, joined), flawed & ~np.append(joined, False)
    numbers = np.where(flawed, np.cumsum(begins) - 1, -1)
    lengths, bare = (
        np.bincount(numbers[own], course.lengths[own], begins.sum()).astype(np.float64)
        for own in (flawed, course.inked == 0)
    )
    return _Flaws(numbers, np.flatnonzero(begins), np.flatnonzero(ends), lengths, bare)


def _is_held(course: _Course, flaws: _Flaws, closed: Mask) -> Mask:
    """Return the flaws that end, both ways, on sound ink or where their line lands on a line, which may be itself."""
    from scipy.spatial import KDTree

    changes = np.diff(course.lines, prepend=-1, append=-1) != 0
    tips = np.stack([flaws.firsts, flaws.lasts])
    held = ~changes[tips + np.array([[0], [1]])] | closed[course.lines[tips]]
    if not held.all():
        points, loose = np.column_stack([course.places.real, course.places.imag]), tips[~held]
        reaches = course.widths[loose] / 2 + SAMPLE_STEP
        arc = np.cumsum(course.lengths)
        held[~held] = [
            ((course.lines[near] != course.lines[tip]) | (np.abs(arc[near] - arc[tip]) > 2 * reach)).any()
            for tip, reach, near in zip(
                loose, reaches, KDTree(points).query_ball_point(points[loose], reaches), strict=True
            )
        ]
    return np.asarray(held.all(0))


def _follows_a_line(course: _Course, flaws: _Flaws, pixel: float) -> Mask:
    """Return for each line whether its ink is one line's too: mostly there, and not dashed."""
    lengths, lines = np.bincount(course.lines, course.lengths), course.lines[flaws.firsts]
    bare = np.bincount(lines, flaws.bare, len(lengths))
    follows = bare <= BARE_SHARE * lengths
    for line in np.flatnonzero(follows & (bare >= DRAWN_SHARE * lengths) & (bare > 0)):
        gaps = flaws.bare[(lines == line) & (flaws.bare > 0)]
        usual = np.median(gaps)
        alike = np.abs(gaps - usual) <= DRAWN_VARIATION * usual + pixel / 2
        follows[line] = alike.sum() < max(DRAWN_GAPS, len(gaps) / 2)
    return np.asarray(follows)
