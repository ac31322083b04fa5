"""Time the geometric fits beside scipy.optimize.least_squares, and projection, on one core.

Run `python -m scripts.benchmark_fitting`. It prints Markdown, and exits with 1 if a target is missed.
"""

from __future__ import annotations

import os

# Set before numpy loads its BLAS.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import math
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from vectorize.fitting import fit, project
from vectorize.fitting.conics.shapes import Circle, Ellipse, rotation
from vectorize.fitting.results import Array

COUNTS = (10_000, 100_000)
SHAPES = {"circle": Ellipse((300.0, 200.0), 100.0, 100.0, 0.0), "ellipse": Ellipse((300.0, 200.0), 100.0, 60.0, 0.5)}
NOISE = 1.0
ARC = 1.5 * math.pi
CONICS = {
    "ellipse": (1, 0.6, 3, 0.2, -0.3, -1),
    "hyperbola": (1, 0.6, -2, 0.2, -0.3, -0.2),
    "parabola": (1, 2, 1, 1, -1, -0.3),
}
LEAST_SPEEDUP = 3.0
LEAST_PROJECTIONS = 3e6  # points a second
REPEATS = 7


def seconds(call: Callable[[], object]) -> float:
    """Return the least processor time of several calls, which other programs disturb least."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def noisy_arc(shape: Ellipse, count: int) -> Array:
    random = np.random.default_rng(count)
    angles = random.uniform(0, ARC, count)
    exact = np.column_stack([shape.a * np.cos(angles), shape.b * np.sin(angles)]) @ rotation(shape.alpha).T
    return exact + shape.center + random.normal(0, NOISE, (count, 2))


def scipy_norm(points: Array, start: Circle | Ellipse) -> float:
    """Return the residual norm that least_squares reaches, with its defaults, on the true distances."""
    x, y = np.ascontiguousarray(points.T)
    if isinstance(start, Circle):
        result = least_squares(lambda u: np.hypot(x - u[0], y - u[1]) - u[2], [*start.center, start.radius])
    else:
        first = [*start.center, start.a, start.b, start.alpha]
        result = least_squares(lambda u: Ellipse(tuple(u[:2]), *u[2:]).measure(points)[1], first)
    return math.sqrt(2 * result.cost)


def main() -> int:
    met = True
    print("| shape | points | `fit`, ms | `least_squares`, ms | times as fast |\n|---|--:|--:|--:|--:|")
    for name, shape in SHAPES.items():
        for count in COUNTS:
            points = noisy_arc(shape, count)
            # SciPy is given the same start, and is not charged for it.
            start = fit(points, name, "pratt" if name == "circle" else "agin").geometry
            assert isinstance(start, Circle | Ellipse)
            met &= fit(points, name).residual_norm <= scipy_norm(points, start) * (1 + 1e-10)
            ours, theirs = seconds(partial(fit, points, name)), seconds(partial(scipy_norm, points, start))
            met &= theirs >= LEAST_SPEEDUP * ours
            print(f"| {name} | {count:,} | {1e3 * ours:.2f} | {1e3 * theirs:.2f} | {theirs / ours:.1f} |")
    print("\n| `project` onto | million points a second |\n|---|--:|")
    points = np.random.default_rng(0).uniform(-1, 1, (1_000_000, 2))
    for name, conic in CONICS.items():
        rate = len(points) / seconds(partial(project, conic, points))
        met &= rate >= LEAST_PROJECTIONS
        print(f"| {name} | {rate / 1e6:.1f} |")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
