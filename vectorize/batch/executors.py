"""Where tasks run: in this process, in worker processes, or on a cluster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from vectorize.batch.tasks import Result, Settings, Task, compile_kernels, run_task
from vectorize.effort import Progress, core_count

# Bytes that a worker needs for a large page. More workers than fit would only be killed.
WORKER_MEMORY = 1_500_000_000
# Tasks in flight for each worker: one that runs, and one ready to follow it.
TASKS_A_WORKER = 2


class Workers(NamedTuple):
    submit: Callable[[Task], Future[Result]]
    capacity: Callable[[], int]  # how many tasks to keep in flight; raises InputError if none can run any more
    in_process: bool = False


class InlineExecutor(Executor):
    """Runs each call as it is submitted, so that one image needs no second process."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments, **keywords))
        return future


@contextmanager
def this_process(cores: int | None, progress: Progress) -> Iterator[Workers]:
    with InlineExecutor() as executor:
        yield Workers(lambda task: executor.submit(run_task, replace(task, cores=cores), progress), lambda: 1, True)


@contextmanager
def local_processes(cores: int | None, images: int, settings: Settings) -> Iterator[Workers]:
    """Share `cores`, by default all, among as many processes as there is work and memory for."""
    from vectorize.batch.processes import ProcessPool

    count = min(images, cores or min(core_count(), _workers_in_memory()))
    each = max(1, min(cores or core_count(), core_count()) // count)
    compile_once = cache(lambda: compile_kernels(settings))
    pool = ProcessPool(count, each)

    def submit(task: Task) -> Future[Result]:
        compile_once()
        return pool.submit(run_task, replace(task, cores=each))

    try:
        yield Workers(submit, lambda: TASKS_A_WORKER * count)
    finally:
        pool.kill()


def _workers_in_memory() -> int:
    try:
        return max(1, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // WORKER_MEMORY)
    except (AttributeError, ValueError, OSError):
        return core_count()
