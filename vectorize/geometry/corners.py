"""What blur does to a corner, for the tracer that restores one and for the audit that excuses it. Lengths are px.

`half_sine` is the sine of half the angle between the sides. These are plain arithmetic, so that they serve arrays as
they stand, and kernels once wrapped in `inline`.
"""

from __future__ import annotations

from typing import TypeVar

from vectorize.geometry.chords import Floats

Values = TypeVar("Values", float, Floats)

# A Gaussian draws the edge back from a corner's sides by at most this many sigmas (0.674, at a needle)...
SETBACK_SIGMAS = 0.7
# ...and even a clean edge is measured only to about this.
EDGE_DOUBT = 0.1
# A corner may lie this much further out than blur explains, since its sides are extended from some way off.
OVERSHOOT_MARGIN = 1.1


def hidden_reach(blur: float, half_sine: Values) -> Values:
    """Return the distance from a corner within which its sides are too close for the true edge to show."""
    return (2 * blur + 1) / half_sine


def allowed_overshoot(rounding: float, spread: float, half_sine: Values) -> Values:
    """Return how far a corner may lie from an edge that is blurred by `rounding` and has the RMS noise `spread`."""
    return (SETBACK_SIGMAS * rounding + EDGE_DOUBT + spread) / half_sine + OVERSHOOT_MARGIN
