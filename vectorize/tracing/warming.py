"""Load numba and the kernels on an idle core, while the first image is read and its ink is found."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from vectorize.effort import begin_warming, finish_warming
from vectorize.imaging.ink import Ink


@contextmanager
def warming_up(first: Callable[[], None]) -> Iterator[None]:
    """Load in the background. `first` is called there, before any kernel could be compiled."""
    begin_warming(lambda: _load(first))
    try:
        yield
    finally:
        finish_warming()


def _load(first: Callable[[], None]) -> None:
    first()
    from vectorize.compiling import awaits_compiling
    from vectorize.imaging.edges.finding import find_edges
    from vectorize.tracing.segments.calibration import calibrate
    from vectorize.tracing.segments.simplification import simplify_chains
    from vectorize.tracing.topology.outlines import fit_outlines

    # Compiling is left to the main thread, where Ctrl-C can stop it.
    if not awaits_compiling(simplify_chains):
        edges = find_edges(Ink(np.pad(np.full((4, 4), 255, np.uint8), 2), 0.3, False))
        fit_outlines(edges, calibrate(edges, 1.0, "mixed"))
