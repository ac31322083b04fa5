"""A handle's place on the grid."""

from __future__ import annotations

from vectorize.font.tidy.pieces import on_grid

# A handle shorter than this has too few directions on the grid to keep a join smooth.
MIN_HANDLE_UNITS = 2.0
# In rounding a handle, a unit along it costs this share of a unit across it...
LENGTH_COST = 0.08
# ...and a handle of this length pays twice for the latter, since it also turns. Shorter ones pay more.
TURN_COST_UNITS = 25.0

_STEPS = [complex(x, y) for x in range(-2, 3) for y in range(-2, 3) if abs(x * y) < 4]


def grid_handle(node: complex, handle: complex, direction: complex) -> complex:
    """Return the grid point near `handle` that best keeps its unit `direction` from `node`."""
    length, centre = abs(handle - node), on_grid(handle)
    if direction in (1, -1, 1j, -1j):
        return node + direction * max(1, round(length))

    def cost(point: complex) -> float:
        local = (point - node) / direction
        if local.real <= 0:
            return float("inf")
        return local.imag**2 * (1 + (TURN_COST_UNITS / local.real) ** 2) + LENGTH_COST * (local.real - length) ** 2

    return min((centre + step for step in _STEPS), key=cost)
