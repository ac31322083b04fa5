"""Small symmetric systems, solved without allocating."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inner
from vectorize.compiling.lanes import DOUBLES, load, store


@inner
def solve_in_place(system: NDArray[np.float64], size: int) -> float:
    """Solve Hx = g, with H in the lower triangle of the first `size` rows and g in the next, where x ends up.

    Return g·x, the fall in a least-squares cost that the step predicts; or -1 if H is not positive definite.
    """
    for column in range(size):
        for row in range(column, size + 1):
            value = system[row, column]
            for k in range(column):
                value -= system[row, k] * system[column, k]
            if row > column:
                system[row, column] = value * system[column, column]
            elif value > 0:
                system[row, column] = 1.0 / np.sqrt(value)
            else:
                return -1.0
    gain = 0.0
    for column in range(size - 1, -1, -1):
        value = system[size, column]
        gain += value * value
        for k in range(column + 1, size):
            value -= system[k, column] * system[size, k]
        system[size, column] = value * system[column, column]
    return gain


@inner
def solve_in_lanes(system: NDArray[np.float64], size: int) -> float:
    """Do the same for a larger system, with all of H in its rows, and g and then x in the column after them."""
    gain = 0.0
    for pivot in range(size):
        if not system[pivot, pivot] > 0:
            return -1.0
        inverse = 1 / system[pivot, pivot]
        gain += system[pivot, size] ** 2 * inverse
        # The block that holds the pivot's column comes last, since that column gives every row's factor.
        for column in range(size - size % DOUBLES, pivot - DOUBLES, -DOUBLES):
            scaled = load(system, pivot, column) * inverse
            store(system, pivot, column, scaled)
            for row in range(pivot + 1, size):
                store(system, row, column, load(system, row, column) - scaled * system[row, pivot])
    for pivot in range(size - 1, 0, -1):
        value = system[pivot, size]
        for row in range(pivot):
            system[row, size] -= system[row, pivot] * value
    return gain
