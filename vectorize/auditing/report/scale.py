"""The colours of error, and the histogram that is drawn in them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vectorize.auditing.results import Audit

# Equal steps up to the limit, each darker than the last so that the order needs no sense of hue. Then the only warm
# colour, for what is over the limit, which is also drawn wider.
COLOURS = ("#2fb5a8", "#1e8fc0", "#3558cf", "#43208f", "#f0560a")
STEPS = len(COLOURS) - 1
BARS = 61  # odd, so that one is centred on zero
# The histogram reaches this far beyond the 99th percentile, and its end bars hold the rest.
SPAN_PER_P99 = 1.25
LEAST_SPAN_PX = 0.05
# Of the tallest bar: a rare large error is what the reader looks for, so it must not vanish.
LEAST_BAR = 0.015


class Bar(NamedTuple):
    """The `share` of the length that lies `middle` px from the edge, and the bar's `height` from 0 to 1."""

    middle: float
    share: float
    height: float
    colour: str


def steps_of(distances: ArrayLike, limit: float) -> NDArray[np.int64]:
    """Return each distance's index into COLOURS."""
    sizes = np.abs(np.asarray(distances, float))
    return np.searchsorted(np.linspace(0, limit, STEPS + 1)[1:], sizes).astype(np.int64)


def histogram_span(audits: Sequence[Audit]) -> float:
    """Return a round number of px, either side of zero, that suits all of `audits`."""
    needed = max(LEAST_SPAN_PX, *(SPAN_PER_P99 * audit.figures.p99 for audit in audits))
    decade = 10.0 ** math.floor(math.log10(needed))
    return next(step * decade for step in (1, 2, 3, 4, 5, 6, 8, 10) if step * decade >= needed)


def histogram_bars(audit: Audit, span: float) -> list[Bar]:
    """Return the bars of the signed distances, weighted by length."""
    signed, weights = audit.distances.signed, audit.distances.weights
    lengths, sides = np.histogram(np.clip(signed, -span, span), BARS, (-span, span), weights=weights)
    middles = (sides[:-1] + sides[1:]) / 2
    shares = lengths / (lengths.sum() or 1)
    heights = np.where(shares > 0, np.maximum(shares / (shares.max() or 1), LEAST_BAR), 0)
    furthest = [min(middles[0], signed.min(initial=0)), *middles[1:-1], max(middles[-1], signed.max(initial=0))]
    colours = [COLOURS[step] for step in steps_of(furthest, audit.limit)]
    return list(map(Bar, middles.tolist(), shares.tolist(), heights.tolist(), colours))
