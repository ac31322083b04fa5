"""When the iterative fits stop, and what they say if they fail. Lengths are in RMS radii of the points."""

from __future__ import annotations

from numbers import Integral

from vectorize.errors import InputError
from vectorize.fitting.conics.frames import EPSILON

# Gander, Golub and Strebel allow 100 steps for 6 digits; convergence is linear, and these fits go on to 8 or more.
MAX_ITERATIONS = 500
# A step this small changes the cost by less than its rounding.
SETTLED_STEP = 1e-11
# After this many halvings a step is below the rounding of what it is added to.
HALVINGS = 50
# At a minimum, an undamped step promises less than this share of the cost.
STATIONARY_GAIN = 1e-9
# Over the points, an ellipse this long differs from a parabola by less than any measurement shows.
LONGEST_AXIS = 1e4
NO_BEST_ELLIPSE = "the axes keep growing: the points lie nearer a parabola, a hyperbola or straight lines"


def exhausted(max_iterations: int) -> str:
    """Check a limit on the iterations, and return what to say on reaching it."""
    if not isinstance(max_iterations, Integral) or max_iterations < 1:
        raise InputError(f"max_iterations must be a whole number above 0, not {max_iterations!r}")
    return f"it was still moving after {max_iterations} iteration{'s' * (max_iterations > 1)}"


def rounding_cost(count: int, size: float) -> float:
    """Return the sum of squared distances that rounding alone gives `count` points on a curve of this size."""
    return count * (16 * EPSILON * (1 + size)) ** 2
