"""Rerun the accuracy experiment of Chernov and Wijewickrema (2013), section 8, and time the default projector.

python -m scripts.projection_experiment [--trials N] [--seed N]
"""

import argparse
import time
from collections import defaultdict

import numpy as np
from numpy.random import Generator

from vectorize.fitting.projectors.compensated import Array
from vectorize.fitting.projectors.polishing import polish_feet
from vectorize.fitting.projectors.projection import CONIC_LAYOUT, POLISH_STEPS, PROJECTORS, project

FAMILIES = ("random", "nearly parabolic")
# The paper's departure from a parabola, and the fewest digits that it calls good.
PARABOLIC_NOISE, GOOD_DIGITS = 1e-13, 14
MOST_DIGITS = 16
# Trials a batch, which bounds the memory.
BATCH = 50_000
# Distances that differ by more belong to different feet.
OTHER_FOOT = 1e-9
# The columns of the table, as ranges of correct digits.
COLUMNS = ((0, 7), (8, 10), (11, 11), (12, 12), (13, 13), (14, 14), (15, 16))
DEFAULT = ("modified-eberly", POLISH_STEPS)


def draw(family: str, count: int, random: Generator) -> tuple[Array, Array]:
    """Return conics that cross the square [-1, 1]², as matrices, and a point of the square for each."""
    kept = np.empty((0, 3, 3))
    while len(kept) < count:
        half = random.normal(size=(count, 6))
        if family != "random":
            half[:, 2] = half[:, 1] ** 2 / half[:, 0] + PARABOLIC_NOISE * random.normal(size=count)
        matrices = (half / np.linalg.norm(half, axis=1, keepdims=True))[:, np.array(CONIC_LAYOUT)]
        kept = np.concatenate([kept, matrices[_crosses_square(matrices)]])
    return np.ascontiguousarray(kept[:count]), random.uniform(-1, 1, (count, 2))


def _crosses_square(matrices: Array) -> Array:
    """Look for both signs where Q can be extreme: at the corners, along the sides and at the centre."""
    (a, b, d), (_, c, e), (_, _, f) = matrices.transpose(1, 2, 0)
    places = [((b * e - c * d) / (a * c - b * b), (b * d - a * e) / (a * c - b * b))]
    for side in (-1, 1):
        places += [(side, -1), (side, 1), (side, -(b * side + e) / c), (-(b * side + d) / a, side)]
    inside = [(np.clip(x, -1, 1), np.clip(y, -1, 1)) for x, y in places]
    values = np.array([a * x * x + c * y * y + 2 * (b * x * y + d * x + e * y) + f for x, y in inside])
    return (values.min(axis=0) < 0) & (values.max(axis=0) > 0)


def correct_digits(matrices: Array, points: Array, feet: Array) -> Array:
    """Return ⌊-log10(|Q| + |R|)⌋, in plain double precision as in the paper; 0 for a lost foot."""
    (a, b, d), (_, c, e), (_, _, f) = matrices.transpose(1, 2, 0)
    (x, y), (dx, dy) = feet.T, (points - feet).T
    gx, gy = a * x + b * y + d, b * x + c * y + e
    error = np.abs((gx + d) * x + (gy + e) * y + f) + np.abs(dx * gy - dy * gx)
    return np.clip(np.nan_to_num(np.floor(-np.log10(error))), 0, MOST_DIGITS).astype(int)


def run(family: str, trials: int, seed: int) -> tuple[dict[tuple[str, int], Array], int]:
    """Return counts of correct digits by (method, polishing steps), and how often WEP's foot beat the default's."""
    random, beaten = np.random.default_rng(seed), 0
    counts = defaultdict(lambda: np.zeros(MOST_DIGITS + 1, int))
    with np.errstate(all="ignore"):
        for start in range(0, trials, BATCH):
            matrices, points = draw(family, min(BATCH, trials - start), random)
            distances = {}
            for name, projector in PROJECTORS.items():
                feet = np.ascontiguousarray(projector(matrices, points))
                for steps in (0, POLISH_STEPS):
                    polish_feet(matrices, points, feet, steps)
                    counts[name, steps] += np.bincount(
                        correct_digits(matrices, points, feet), minlength=MOST_DIGITS + 1
                    )
                distances[name] = np.hypot(*(feet - points).T)
            beaten += int((distances["wep"] < distances[DEFAULT[0]] - OTHER_FOOT).sum())
    return dict(counts), beaten


def points_a_second(conic: tuple[float, ...], count: int = 1_000_000) -> float:
    """Return the default projector's rate by CPU time, the best of three runs."""
    points, seconds = np.random.default_rng(0).uniform(-3, 3, (count, 2)), []
    for _ in range(3):
        start = time.process_time()
        project(conic, points)
        seconds.append(time.process_time() - start)
    return count / min(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=1_000_000, help="of each family")
    parser.add_argument("--seed", type=int, default=0)
    options, failures = parser.parse_args(), 0
    for family in FAMILIES:
        counts, beaten = run(family, options.trials, options.seed)
        heads = [str(low) if low == high else f"{low}-{high}" for low, high in COLUMNS]
        print(f"\n{family}, {options.trials:,} trials\n\n| method | polish | {' | '.join(heads)} |")
        print("|---" * (len(heads) + 2) + "|")
        for (name, steps), row in counts.items():
            print(f"| {name} | {steps} |", *(f"{row[low : high + 1].sum():,} |" for low, high in COLUMNS))
        print(f"\nWEP found a nearer foot than the default {beaten} times.", flush=True)
        failures += beaten + counts[DEFAULT][:GOOD_DIGITS].sum()
    conics = {"ellipse": (2, 1, 1, -0.5, 1.5, -1), "hyperbola": (1, 1, -1, 0, 1, -1), "parabola": (1, 2, 1, 1, -1, 0)}
    for name, conic in conics.items():
        print(f"{name}: {points_a_second(conic) / 1e6:.1f} million points a second")
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
