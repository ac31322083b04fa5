"""Samples that say where the pixels want a fitted chain to move.

Points are laid on the chain itself, corners included, and settle against the picture through the lens. Where the chain
already gives the pixels they stay, so nothing here is rounded by blur, and fitting the chain to them is a step of
least squares on the pixels that keeps lines straight and smooth joins smooth.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, kernel
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import scaled
from vectorize.geometry.rational import Curve, evaluate
from vectorize.tracing.segments.chain import END, Chains, Nodes, sample_count
from vectorize.tracing.segments.costs import LINE
from vectorize.tracing.segments.repair import Segments

Points = NDArray[np.complex128]
# A line and a curve keep this many samples, and one more for this many points.
LINE_SAMPLES, CURVE_SAMPLES, POINTS_A_SAMPLE = 5, 7, 12


@kernel
def lay_points(segments: Segments, starts: NDArray[np.int64], firsts: NDArray[np.int64], points: Points) -> None:
    """Put each run's `points` on its segments, keeping their numbers, so that every node lies on its first point.

    Run r has the segments from `firsts[r]` and the points from `starts[r]`. An open one keeps its last point.
    """
    for r in range(len(starts) - 1):
        total, last = starts[r + 1] - starts[r], firsts[r + 1] - 1
        for s in range(firsts[r], last + 1):
            row, following = segments[s], segments[s + 1 if s < last else firsts[r]]
            closes = s < last or row.p3 == following.p0
            count = (following.first - row.first) % total if closes else total - 1 - row.first
            curve = Curve(row.p0, row.p1, row.p2, row.p3, row.v)
            for step in range(count):
                points[starts[r] + (row.first + step) % total] = evaluate(curve, step / count)[0]


@inline
def _bound(part: int, bins: int, count: int) -> int:
    """Return the first point of a bin. Those at the ends are narrow, where the pixels tell what a corner is."""
    share = part / bins
    return part + int((count - bins) * share**3 * (10 - 15 * share + 6 * share**2) + 0.5)


@kernel
def gather_samples(
    chains: Chains, points: Samples, laid: Points, moved: Points, samples: Samples, table: Nodes
) -> None:
    """Average the moves of each segment's points into a few `samples`, and make the chains refer to those."""
    for r in range(len(chains)):
        chain = chains[r]
        nodes, total, k, kept = table[chain.offset : chain.offset + chain.room], chain.end - chain.start, chain.head, 0
        head_first = nodes[k].first
        for _ in range(chain.used):
            node = nodes[k]
            first, count = node.first, 0 if node.kind == END else sample_count(nodes, k, total)
            if node.next == chain.head and node.kind != END:
                count = (head_first - first) % total
            bins = min(count, (LINE_SAMPLES if node.kind == LINE else CURVE_SAMPLES) + count // POINTS_A_SAMPLE)
            node.first = kept
            for part in range(bins):
                low, high = first + _bound(part, bins, count), first + _bound(part + 1, bins, count)
                sample, move, weight = samples[chain.start + kept], 0j, 0.0
                for i in range(low, high):
                    at = chain.start + i % total
                    move, weight = move + moved[at] - laid[at], weight + points[at].weight
                sample.point = laid[chain.start + (low + high) // 2 % total] + scaled(move, 1 / (high - low))
                sample.weight, sample.source = weight, low % total
                sample.opening = points[chain.start + low % total].point
                sample.closing = points[chain.start + (high - 1) % total].point
                kept += 1
            k = node.next
        chain.samples = kept
        for k in range(chain.used):
            if nodes[k].kind != END and nodes[k].first == kept:  # A last segment that has no point of its own.
                nodes[k].first = 0 if chain.closed else kept - 1
