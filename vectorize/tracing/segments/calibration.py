"""Set the price of a parameter, and each point's limit, from the blur and noise that a picture shows."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.edges.finding import Edges
from vectorize.outline import writing_reserve
from vectorize.tracing.segments.costs import ARC, CONIC, CUBIC, PARABOLA, Costs

# The plainest and the richest curve of each choice, and the greatest weight of a conic. Where cubics are allowed,
# a hyperbola would only be written as one.
CURVES = {
    "mixed": (CONIC, CUBIC, 1.0),
    "cubic": (CUBIC, CUBIC, 1.0),
    "conic": (CONIC, CONIC, 3.0),
    "quadratic": (PARABOLA, PARABOLA, 1.0),
    "arcs": (ARC, ARC, 1.0),
}
# The price of a parameter (px³) where there is no noise, for each px² of blur, and for each px³ of noise power.
LEAST_PRICE, BLUR_PRICE, NOISE_PRICE = 0.008, 0.012, 2.5
# A corrected edge is rid of the errors that the first two allow for, but for these, and a price for its misfit.
CORRECTED_LEAST_PRICE, CORRECTED_BLUR_PRICE, MISFIT_PRICE = 0.0025, 0.004, 0.13
# Its corners are still rounded as by this share of the blur, these px for each unit of misfit, and these px.
LEFT_ROUNDING, MISFIT_ROUNDING, LEAST_ROUNDING = 0.35, 10.0, 0.2
# It runs into the tip of a true needle, so a corner far beyond it is false: parameters for each px².
SPIKE_PRICE = 20.0
# The steps of a one-bit edge repeat, so a curve can gain more from following them than their power suggests.
STEP_PRICE = 0.2
# The default tolerance is this many times the edge's RMS noise, and at least this (px).
TOLERANCE_SPREADS, LEAST_TOLERANCE = 5.5, 0.4
# Having points only where the edge crosses the pixel grid rounds a corner like this much more blur (px).
GRID_BLUR = 0.24
# An edge may move by this share of its stroke's or gap's width, or by these px in a grey and in a one-bit picture.
CLEARANCE_SHARE, LEAST_LIMIT, LEAST_BILEVEL_LIMIT = 0.4, 0.3, 0.75
# A line, its discount when long, a corner and a hook: their prices in drawn shapes and in the marks of a pen.
DRAWN_PRICES, PEN_PRICES = (1.6, 1.6, 1.5, 2.5), (3.0, 0.0, 4.0, 0.0)
# Bends that are too tight for a corrected edge are far tighter, and so less likely to have been drawn.
CORRECTED_PRICES = (1.6, 2.2, 1.5, 4.0)
# Whoever allows far more than the default tolerance wants fewer nodes, so a line's price then tends to this.
LOOSE_LINE = 3.0
# A pen's corner lies at most this far (px) beyond the edge.
PEN_OVERSHOOT = 1.0
# A pen's edge has lumps far beyond its RMS noise, so its tolerance is wider by this share.
PEN_SLACK = 0.5


def default_tolerance(edges: Edges) -> float:
    if edges.original:
        return round(edges.original[1].factor * default_tolerance(edges.original[0]), 2)
    return round(_noise_tolerance(edges) * (1 + PEN_SLACK * _pen_likeness(edges)), 2)


def _noise_tolerance(edges: Edges) -> float:
    return max(LEAST_TOLERANCE, TOLERANCE_SPREADS * edges.noise.spread)


def _rounding(edges: Edges) -> float:
    if edges.corrected:
        return math.hypot(LEFT_ROUNDING * edges.blur, MISFIT_ROUNDING * edges.corrected.misfit, LEAST_ROUNDING)
    return math.hypot(edges.blur, GRID_BLUR, 0.0 if edges.bilevel else edges.noise.spread / 2)


def _tightest_bend(edges: Edges) -> float:
    return 0.5 + 2 * _rounding(edges) + 4 * edges.noise.spread


def _pen_likeness(edges: Edges) -> float:
    """Return 1 for ragged strokes hardly wider than the tightest bend, 0 for shapes, or something between.

    In such strokes a point cannot be told from a round end, and a pen makes the latter.
    """
    if edges.drawn:
        return 0.0
    thin = np.interp(edges.stroke / _tightest_bend(edges), (2.5, 4.0), (1, 0))
    return float(thin * np.interp(edges.noise.spread, (0.04, 0.08), (0, 1)))


def calibrate(edges: Edges, tolerance: float, curves: str) -> Costs:
    noise = edges.noise
    price = LEAST_PRICE + BLUR_PRICE * edges.blur**2 + NOISE_PRICE * noise.power + STEP_PRICE * edges.bilevel
    if edges.corrected:
        price = CORRECTED_LEAST_PRICE + CORRECTED_BLUR_PRICE * edges.blur**2 + MISFIT_PRICE * edges.corrected.misfit
        price += NOISE_PRICE * noise.power
    looseness = tolerance / default_tolerance(edges)
    price *= min(max(looseness**2, 0.02), 1e3)
    rounding, tightest, pen = _rounding(edges), _tightest_bend(edges), _pen_likeness(edges)
    drawn_prices = CORRECTED_PRICES if edges.corrected else DRAWN_PRICES
    farthest, line, long_line, corner, hook = (
        float(drawn + pen * (penned - drawn))
        for drawn, penned in zip((3 * rounding + 4.5, *drawn_prices), (PEN_OVERSHOOT, *PEN_PRICES), strict=True)
    )
    eased = 1 - 1 / max(looseness, 1.0)
    line, long_line = line + eased * max(LOOSE_LINE - line, 0), long_line * (1 - eased)
    limit = tolerance - writing_reserve(tolerance)
    shrinking = 0.0 if edges.corrected else float(edges.blur)
    lengths = float(edges.blur), shrinking, rounding, limit, noise.spread, tightest, farthest
    return Costs(
        price, *lengths, *CURVES[curves], line, long_line, corner, hook, SPIKE_PRICE if edges.corrected else 0.0
    )


def point_limits(edges: Edges, costs: Costs) -> NDArray[np.float32]:
    """Return how far the outline may pass from each point: less than the tolerance where that could close a stroke."""
    least = LEAST_BILEVEL_LIMIT if edges.bilevel else LEAST_LIMIT
    return np.minimum(np.maximum(CLEARANCE_SHARE * edges.clearance, least), costs.tolerance).astype(np.float32)


def point_importance(edges: Edges, costs: Costs) -> NDArray[np.float32]:
    """Return each point's weight. Thin strokes count more, short of making a one-bit edge's steps worth following."""
    return np.clip(6 * costs.price / edges.clearance**2, 1, 1.5 if edges.bilevel else 30).astype(np.float32)
