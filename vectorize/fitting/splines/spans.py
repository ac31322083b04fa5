"""One cubic or conic between two points of a run: the tracer's kernels, made callable from Python."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vectorize.compiling import inner, kernel
from vectorize.fitting.samples import SAMPLE, Samples
from vectorize.fitting.splines.blend import blend_weight, tangent_reaches
from vectorize.fitting.splines.chains import Complexes, Segment, foot_on
from vectorize.fitting.splines.schneider import fit_handles
from vectorize.geometry.plane import chord_distance, norm
from vectorize.geometry.rational import Curve, conic_curve, evaluate

# Between two samples a curve may leave their chord by this share of it, beyond the tolerance: a quarter circle's 0.21.
MAX_BULGE = 0.25


class Ends(NamedTuple):
    """Both tangents are unit vectors that point forwards."""

    start: complex
    leave: complex
    end: complex
    arrive: complex


class Survey(NamedTuple):
    error: float  # the largest true distance of a sample
    worst: int  # that sample's index
    follows: bool  # whether the curve meets the samples in their order, with no detour between them


def as_samples(points: Complexes) -> Samples:
    samples = np.zeros(len(points), SAMPLE)
    samples["point"], samples["weight"] = points, 1.0
    return samples


def survey(segment: Segment, samples: Samples, tolerance: float) -> Survey:
    """Measure `segment` against the samples between its ends."""
    if segment.weight is None:
        p0, p1, p2, p3 = segment.controls
        return Survey(*_survey_cubic(p0, p1, p2, p3, samples, tolerance))
    start, apex, end = segment.controls
    return Survey(*_survey_conic(start, apex, end, segment.weight, samples, tolerance))


@kernel
def handle_lengths(ends: Ends, samples: Samples, reparameterisations: int) -> tuple[float, float]:
    """Return Schneider's two handle lengths, or a third of the chord where they are unusable."""
    return fit_handles(ends.start, ends.leave, ends.end, ends.arrive, samples, 0, len(samples), reparameterisations + 1)


@kernel
def reaches(ends: Ends) -> tuple[float, float]:
    """Return how far ahead of the start and behind the end the tangents meet."""
    return tangent_reaches(ends.start, ends.leave, ends.end, ends.arrive)


@kernel
def sharpness(start: complex, apex: complex, end: complex, samples: Samples) -> float:
    """Return the weight of the blend fit in a triangle; 0 where the samples lie outside it."""
    return blend_weight(start, apex, end, samples, 0, len(samples))


@kernel
def _survey_cubic(
    p0: complex, p1: complex, p2: complex, p3: complex, samples: Samples, tolerance: float
) -> tuple[float, int, bool]:
    return _survey(Curve(p0, p1, p2, p3, 1.0), samples, tolerance)


@kernel
def _survey_conic(
    start: complex, apex: complex, end: complex, weight: float, samples: Samples, tolerance: float
) -> tuple[float, int, bool]:
    return _survey(conic_curve(start, apex, end, weight), samples, tolerance)


@inner
def _survey(curve: Curve, samples: Samples, tolerance: float) -> tuple[float, int, bool]:
    error, worst, follows = 0.0, len(samples) // 2, True
    previous, previous_t, farthest_t = curve.p0, 0.0, 0.0
    for i in range(len(samples) + 1):
        point, t = curve.p3, 1.0
        if i < len(samples):
            point = samples[i].point
            distance, t = foot_on(curve, point)
            if distance > error:
                error, worst = distance, i
        # Noise shuffles dense samples, so only a retreat by more than it can explain is out of order.
        if t < farthest_t and norm(evaluate(curve, farthest_t)[0] - evaluate(curve, t)[0]) > 2 * tolerance:
            follows = False
        between = evaluate(curve, (previous_t + t) / 2)[0]
        if chord_distance(previous, point, between) > tolerance + MAX_BULGE * norm(point - previous):
            follows = False
        previous, previous_t, farthest_t = point, t, max(t, farthest_t)
    return error, worst, follows
