"""How many cores a trace may use, and who hears of its progress. Neither changes the result."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[float], None]  # takes the share done, from 0 to 1

_CORES: ContextVar[int | None] = ContextVar("cores", default=None)
_PROGRESS: ContextVar[Progress | None] = ContextVar("progress", default=None)


def core_count() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(available, _CORES.get() or available)


def on_all_cores(work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    """Yield the results in order. After an error or an interrupt no further task is begun."""
    tasks = list(tasks)
    if (threads := min(core_count(), len(tasks))) < 2:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def report_progress(share: float) -> None:
    if (listener := _PROGRESS.get()) is not None:
        listener(share)


@contextmanager
def supervised(cores: int | None = None, progress: Progress | None = None) -> Iterator[None]:
    """Hold the traces that this thread makes to `cores`, and tell `progress` how far their fitting has come."""
    import cv2

    threads, limit, listener = cv2.getNumThreads(), _CORES.set(cores), _PROGRESS.set(progress)
    try:
        if cores:
            cv2.setNumThreads(core_count())
        yield
    finally:
        if cores:
            cv2.setNumThreads(threads)
        _CORES.reset(limit)
        _PROGRESS.reset(listener)
