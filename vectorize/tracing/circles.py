"""Recognise a contour that is one circle, and give it one centre and one radius."""

from __future__ import annotations

import math

from vectorize.compiling import inline, inner
from vectorize.fitting.plane import cross, dot, norm, scaled
from vectorize.fitting.samples import Samples
from vectorize.tracing.costs import CONIC, CUBIC
from vectorize.tracing.refinement import Job

# A circle has three parameters; twice that keeps small squares square.
CIRCLE_PRICE = 6.0
# The handle of the cubic nearest a quarter circle, as a share of its chord.
QUARTER_HANDLE = 0.5519 / math.sqrt(2)


@inline
def _fit_circle(samples: Samples) -> tuple[complex, float]:
    """Return centre and radius by Pratt's simple fit with x² + y² held, which is sound on a whole circle."""
    weight, mean = 0.0, 0j
    for i in range(len(samples)):
        weight, mean = weight + samples[i].weight, mean + scaled(samples[i].point, samples[i].weight)
    mean = scaled(mean, 1 / weight)
    xx = xy = yy = radius = 0.0
    lifted = 0j
    for i in range(len(samples)):
        point = samples[i].point - mean
        x, y = samples[i].weight * point.real, samples[i].weight * point.imag
        xx, xy, yy = xx + x * point.real, xy + x * point.imag, yy + y * point.imag
        lifted += scaled(complex(x, y), dot(point, point))
    shift = complex(yy * lifted.real - xy * lifted.imag, xx * lifted.imag - xy * lifted.real)
    centre = mean + scaled(shift, 0.5 / (xx * yy - xy * xy))
    for i in range(len(samples)):
        radius += samples[i].weight * norm(samples[i].point - centre) / weight
    return centre, radius


@inner
def try_circle(job: Job, rival: float) -> None:
    """Replace a closed chain by four quarter circles, with nodes at the extremes, if that costs less than `rival`."""
    samples, costs, total = job.samples, job.costs, len(job.samples)
    centre, radius = _fit_circle(samples)
    cost, area = CIRCLE_PRICE * costs.price, 0.0
    for i in range(total):
        cost += samples[i].weight * (norm(samples[i].point - centre) - radius) ** 2
        area += cross(samples[i - 1].point - centre, samples[i].point - centre) / 2
    if not (cost < rival and abs(area) > 1.5 * radius**2 and total >= 4):
        return
    radius += min(costs.blur**2 / (2 * radius), min(costs.blur, costs.tolerance) / 2)
    quarter, outward, nearest = complex(0.0, math.copysign(1.0, area)), 1 + 0j, 0
    for i in range(total):
        if norm(samples[i].point - centre - radius) < norm(samples[nearest].point - centre - radius):
            nearest = i
    step = 0
    for k in range(4):
        node = job.nodes[k]
        node.at, node.arrive, node.leave = centre + scaled(outward, radius), outward * quarter, outward * quarter
        while step < total - 4 + k and k and dot(samples[(nearest + step) % total].point - node.at, node.leave) < 0:
            step += 1
        node.first, node.next, node.previous, node.smooth, node.pinned = (
            (nearest + step) % total,
            (k + 1) % 4,
            (k + 3) % 4,
            1,
            0,
        )
        node.kind = CUBIC if costs.plainest == CUBIC else CONIC
        node.lead = node.trail = QUARTER_HANDLE if node.kind == CUBIC else math.sqrt(0.5)
        outward, step = outward * quarter, step + 1
    job.run.head, job.run.used = 0, 4
