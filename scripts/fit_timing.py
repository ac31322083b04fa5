"""Print the least seconds that tracing spends in `fit_runs`: `python -m scripts.fit_timing IMAGE SVG CORES RUNS`."""

import os
import sys
import time
from collections.abc import Sequence
from unittest.mock import patch


def main(image: str, svg: str, cores: str, runs: str) -> None:
    # Before any library starts a thread: threads inherit the affinity.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(cores)])
    from vectorize import trace
    from vectorize.tracing.segments.costs import Costs
    from vectorize.tracing.segments.repair import Segments
    from vectorize.tracing.segments.runs import Run, fit_runs

    seconds: list[float] = []

    def timed(runs: Sequence[Run], costs: Costs, draft: bool = False) -> list[Segments]:
        start = time.perf_counter()
        fits = fit_runs(runs, costs, draft)
        seconds[-1] += time.perf_counter() - start
        return fits

    with (
        patch("vectorize.tracing.topology.outlines.fit_runs", timed),
        patch("vectorize.tracing.topology.pixel_fit.fit_runs", timed),
    ):
        # The first trace also loads the kernels, and is not counted.
        for _ in range(1 + int(runs)):
            seconds.append(0.0)
            drawing = trace(image)
    drawing.save(svg)
    print(min(seconds[1:]))


if __name__ == "__main__":
    main(*sys.argv[1:])
