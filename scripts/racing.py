"""Measure the time and peak memory of whole processes.

A process's peak memory starts from its parent's, so commands are started by this file, run as a small process of its
own. It must import nothing but the standard library.
"""

import math
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
MOST_RUNS = 5
# Seconds after which a command is not run again: long runs vary little, and would take up the whole benchmark.
PATIENCE = 8.0
RUSAGE_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10

Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # of the largest process, where a command starts others; NaN on Windows


def run(command: Command) -> str:
    """Return what a command prints when run from the project's root. Raise CalledProcessError if it fails."""
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def race(command: Command, most_runs: int = MOST_RUNS) -> Cost:
    """Return the least time and the greatest peak memory of a few runs."""
    costs: list[Cost] = []
    while len(costs) < most_runs and sum(cost.seconds for cost in costs) < PATIENCE:
        costs.append(Cost(*map(float, run([sys.executable, "-I", "-S", __file__, *command]).split())))
    return Cost(min(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def _launch(command: Command) -> int:
    start = time.perf_counter()
    status = subprocess.call(command, stdout=subprocess.DEVNULL)
    seconds, megabytes = time.perf_counter() - start, math.nan
    if os.name == "posix":
        import resource

        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / RUSAGE_UNITS_PER_MB
    print(seconds, megabytes)
    if status < 0:
        print(f"ended by signal {-status}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(_launch(sys.argv[1:]))
