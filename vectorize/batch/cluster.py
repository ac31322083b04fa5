"""Run tasks on a Dask cluster. Images and results travel as bytes, so it needs no shared disk."""

from __future__ import annotations

import logging
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

from vectorize.batch.executors import TASKS_A_WORKER, Workers
from vectorize.batch.record import product_version
from vectorize.batch.tasks import Result, Task, run_task
from vectorize.errors import InputError

CONNECT_SECONDS = 10.0
# Long enough for a worker to be restarted, or for a cluster to grow from nothing.
WORKERLESS_SECONDS = 120.0
# Workers come and go, so they are counted again this often.
RECOUNT_SECONDS = 2.0


@contextmanager
def dask_cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler needs Dask: install scan-vectorize with its extra [cluster]") from error

    with ExitStack() as stack:
        # Dask logs tracebacks for what is reported here in a line.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable()
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{address}: cannot reach a Dask scheduler ({error})") from error
        stack.callback(_close, client)  # which also cancels whatever is still in flight
        executor, version = client.get_executor(pure=False), product_version()
        yield Workers(lambda task: executor.submit(_run_on_worker, task, version), _Census(client, address).capacity)


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close()


class _Census:
    """Counts the workers, and notices when waiting for them is of no use."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._workers = client, address, 0
        self._counted, self._staffed = -float("inf"), time.monotonic()

    def capacity(self) -> int:
        now = time.monotonic()
        if self._client.status != "running":
            raise InputError(f"{self._address}: lost the Dask scheduler")
        if now - self._counted > RECOUNT_SECONDS:
            try:
                self._workers, self._counted = len(self._client.nthreads()), now
            except (OSError, AttributeError) as error:  # A client that has lost its scheduler has None for it.
                raise InputError(f"{self._address}: lost the Dask scheduler") from error
        if self._workers:
            self._staffed = now
        elif now - self._staffed > WORKERLESS_SECONDS:
            raise InputError(f"{self._address}: the cluster has had no worker for {WORKERLESS_SECONDS:.0f} s")
        return TASKS_A_WORKER * max(1, self._workers)


def _run_on_worker(task: Task, version: str) -> Result:
    from distributed import get_worker

    if product_version() != version:
        raise InputError(f"the worker has vectorize {product_version()}, not {version}")
    return run_task(replace(task, cores=get_worker().state.nthreads))
