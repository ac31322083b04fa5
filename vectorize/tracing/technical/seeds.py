"""Guess at curves: chain the skeleton's paths across forks and gaps, and cut them into straight and round runs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.geometry.chords import as_pairs
from vectorize.tracing.technical.curves import Curve, Points, Round, fit_oval, fit_round, fit_straight

# An end's heading is read over this many pixels. It goes on in another that it points at within this angle, or px.
HEADING_POINTS, LINK_TURN, LINK_ASIDE = 9, math.radians(32), 1.5
# px of gap that are as bad as a radian of turning.
TURN_PRICE = 25.0
NEAREST = 6
# Sides of a polygon stand for one smooth curve if they turn one way, by less than this, and are within this factor.
SMOOTH_TURN, LIKE_SIDES = math.radians(62), 3.2
# An ellipse is tried from this much turning, and this many pixels.
OVAL_TURNING, OVAL_POINTS = math.radians(150), 50
FEWEST_POINTS = 7


class Seed(NamedTuple):
    curve: Curve
    points: Points

    def is_ring(self, diameter: float) -> bool:
        """Tell whether it is much of a circle of at least this diameter."""
        return isinstance(self.curve, Round) and diameter < 2 * self.curve.radius < len(self.points) * 1.3


def find_seeds(paths: Sequence[Points], gap: float, wobble: float) -> list[Seed]:
    """Return seeds, the longest first. A chain crosses `gap` px, and its pixels stray by `wobble`."""
    seeds = [seed for chain in _chains(paths, gap) if len(chain) >= FEWEST_POINTS for seed in _cut(chain, wobble)]
    return sorted(seeds, key=lambda seed: -len(seed.points))


def _chains(paths: Sequence[Points], gap: float) -> Iterator[Points]:
    from scipy.spatial import cKDTree

    if not paths:
        return
    ends = np.array([path[side] for path in paths for side in (0, -1)])
    inner = np.array([own[min(HEADING_POINTS, len(own) - 1)] for path in paths for own in (path, path[::-1])])
    headings = np.exp(1j * np.angle(ends - inner))
    distances, near = cKDTree(as_pairs(ends)).query(as_pairs(ends), NEAREST + 1, distance_upper_bound=gap)
    one, column = np.nonzero(np.isfinite(distances) & (near > np.arange(len(ends))[:, None]))
    other = near[one, column]
    ahead, back = (ends[other] - ends[one]) / headings[one], (ends[one] - ends[other]) / headings[other]
    turns = [np.arctan2(np.maximum(np.abs(own.imag) - LINK_ASIDE, 0), own.real) for own in (ahead, back)]
    bend = np.abs(np.angle(-headings[one] / headings[other]))
    fair = (np.maximum(*turns) < LINK_TURN) & (bend < 1.5 * LINK_TURN) & (one // 2 != other // 2)
    costs = np.abs(ahead) + TURN_PRICE * (turns[0] + turns[1] + bend / 2)
    partner: dict[int, int] = {}
    for a, b in np.column_stack([one, other])[fair][np.argsort(costs[fair], kind="stable")].tolist():
        if a not in partner and b not in partner:
            partner[a], partner[b] = b, a
    done = set()
    for start in sorted(range(len(ends)), key=partner.__contains__):
        parts, end = [], int(start)
        while end >= 0 and end // 2 not in done:
            done.add(end // 2)
            parts.append(paths[end // 2][:: -1 if end % 2 else 1])
            end = partner.get(end ^ 1, -1)
        if parts:
            yield np.concatenate(parts)


def _cut(chain: Points, wobble: float) -> Iterator[Seed]:
    corners = cv2.approxPolyDP(as_pairs(chain).astype(np.float32), wobble, False)[:, 0] @ np.array([1, 1j])
    place = {point: index for index, point in enumerate(chain.tolist())}
    knots = sorted({0, len(chain) - 1, *(place[point] for point in corners.tolist())})
    for start, stop in pairwise(knots):
        if stop - start + 1 >= FEWEST_POINTS:
            yield Seed(fit_straight(chain[start : stop + 1]), chain[start : stop + 1])
    if len(knots) < 3:
        return
    sides = np.diff(chain[knots])
    turns, lengths = np.angle(sides[1:] * sides[:-1].conj()), np.abs(sides)
    smooth = (np.abs(turns) < SMOOTH_TURN) & (
        np.maximum(lengths[1:], lengths[:-1]) < LIKE_SIDES * np.minimum(lengths[1:], lengths[:-1])
    )
    first = 0
    for at in range(len(turns) + 1):
        goes_on = at < len(turns) and smooth[at]
        if not goes_on or turns[at] * turns[first] < 0:
            if at > first:
                yield from _curved(chain[knots[first] : knots[at + 1] + 1], abs(turns[first:at].sum()), wobble)
            first = at if goes_on else at + 1


def _curved(points: Points, turning: float, wobble: float) -> Iterator[Seed]:
    def fits(curve: Curve, own: Points) -> bool:
        return bool(np.count_nonzero(np.abs(curve.locate(own)[1]) < wobble) > 0.85 * len(own))

    if len(points) < 2 * FEWEST_POINTS:
        return
    if (circle := fit_round(points)) and fits(circle, points):
        yield Seed(circle, points)
    elif turning > OVAL_TURNING and len(points) > OVAL_POINTS and (oval := fit_oval(points)) and fits(oval, points):
        yield Seed(oval, points)
    else:
        for half in np.array_split(points, 2):
            yield from _curved(half, 0, wobble)
