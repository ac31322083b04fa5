"""A pool of processes in which a death costs one call.

The standard ProcessPoolExecutor fails every pending call when one process dies, and cannot tell which was to blame.
Here each thread of a thread pool has a process of its own, and starts another when that one is gone.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class WorkerDiedError(BrokenExecutor):
    """The process that had the call ended without an answer."""


class ProcessPool(ThreadPoolExecutor):
    """Runs picklable calls in up to `count` processes, whose numerical libraries keep to `threads` each."""

    def __init__(self, count: int, threads: int) -> None:
        super().__init__(count)
        self._environment = os.environ | dict.fromkeys(THREAD_LIMITS, str(threads))
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._starting, self._killed = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._call, (function, arguments, keywords))

    def kill(self) -> None:
        """End the processes at once. They write no files, so nothing is left half done."""
        with self._starting:
            self._killed = True
            for process in self._processes.values():
                process.kill()
        self.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _bury(process)

    def _call(self, call: object) -> Any:
        process = self._own_process()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(call, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            code = _bury(process)
            raise WorkerDiedError(f"signal {-code}" if code < 0 else f"exit code {code}") from error

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._killed:
                raise WorkerDiedError("stopped")
            process = self._processes.get(threading.get_ident())
            if process is not None and process.poll() is None:
                return process
            if process is not None:
                _bury(process)
            code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
            # In a group of its own it does not get the terminal's Ctrl-C, and so prints no traceback.
            self._processes[threading.get_ident()] = process = subprocess.Popen(
                [sys.executable, "-c", code, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=self._environment,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            return process


def _bury(process: subprocess.Popen[bytes]) -> int:
    for pipe in process.stdin, process.stdout:
        with suppress(OSError):
            if pipe:
                pipe.close()
    with suppress(subprocess.TimeoutExpired):
        return process.wait(1)
    process.kill()
    return process.wait()


def _serve() -> None:
    """Answer calls until the parent is gone."""
    with suppress(EOFError, OSError, pickle.UnpicklingError), os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # What a library prints must not get among the answers.
        while True:
            function, arguments, keywords = pickle.load(sys.stdin.buffer)
            pickle.dump(function(*arguments, **keywords), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
