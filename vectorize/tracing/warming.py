"""Get the tracer ready on an idle core, while the first image is decoded."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module


@contextmanager
def warming_up(technical: bool) -> Iterator[None]:
    thread = threading.Thread(target=_load, args=(technical,))
    thread.start()
    try:
        yield
    finally:
        thread.join()


def _load(technical: bool) -> None:
    from vectorize.tracing.segments.runs import compile_ahead

    compile_ahead()
    for module in ("imaging.edges.finding", "tracing.topology.outlines", "tracing.topology.assembly"):
        import_module(f"vectorize.{module}")
    if technical:
        from skimage.morphology import skeletonize  # noqa: F401
