"""Handle lengths of a cubic whose ends and tangents are given: Schneider (1990)."""

from __future__ import annotations

from vectorize.compiling import inner
from vectorize.fitting.samples import Samples
from vectorize.fitting.splines.handles import solve_handles
from vectorize.geometry.plane import clamp, dot, norm, scaled
from vectorize.geometry.rational import Curve, evaluate


@inner
def fit_handles(
    start: complex, leave: complex, end: complex, arrive: complex, samples: Samples, first: int, count: int, rounds: int
) -> tuple[float, float]:
    """Return the lengths of both handles for `count` samples from `first` on, wrapping round.

    Both tangents point forwards. The samples' `t` start as chord lengths and take one Newton step a round.
    """
    length, previous = 0.0, start
    for i in range(first, first + count):
        sample = samples[i % len(samples)]
        length += norm(sample.point - previous)
        sample.t, previous = length, sample.point
    length += norm(end - previous) + 1e-12
    lead = trail = third = norm(end - start) / 3
    for done in range(rounds):
        curve = Curve(start, start + scaled(leave, lead), end - scaled(arrive, trail), end, 1.0)
        for i in range(first, first + count):
            sample = samples[i % len(samples)]
            sample.t = _reparameterised(curve, sample.point, sample.t) if done else sample.t / length
        lead, trail = solve_handles(start, leave, end, arrive, samples, first, count, 1.0)
        if min(lead, trail) <= 1e-6 * length or max(lead, trail) > 2 * length:
            return third, third
    return lead, trail


@inner
def _reparameterised(curve: Curve, point: complex, t: float) -> float:
    place, velocity, bend = evaluate(curve, t)
    slope = dot(velocity, velocity) + dot(place - point, bend)
    return clamp(t - dot(place - point, velocity) / slope, 0.0, 1.0) if slope > 0 else t
