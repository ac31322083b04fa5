"""The server's end of the process that does the jobs.

A process, because compiled code cannot be interrupted, a decoder may crash, and warnings are caught process-wide.
It does one job at a time, and keeps what the next is likely to need.
"""

from __future__ import annotations

import asyncio
import json
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from tempfile import TemporaryDirectory

from vectorize.web.framing import HEADER, framed
from vectorize.web.orders import Order

Tell = Callable[[str, bytes], Awaitable[None]]  # takes "event" and JSON, or "report" and HTML

# An unwanted job has this long to stop by itself. Killing it costs about as much: a new process, and the kept scan.
GRACE_SECONDS = 1.5
POLL_SECONDS = 0.02
DIED = "The work ended without a result. The picture may be too large for this machine's memory."


class Worker:
    def __init__(self) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._scratch: TemporaryDirectory[str] | None = None
        self._turn = asyncio.Lock()
        self._compiling = self._killed = self._closed = False
        self._warming: asyncio.Task[None] | None = None

    def warm(self, order: Order) -> None:
        """Do `order` for nobody, so that the kernels are loaded while the user chooses a file."""
        self._warming = asyncio.create_task(self.run(order, lambda *_: asyncio.sleep(0), lambda: False))

    async def run(self, order: Order, tell: Tell, unwanted: Callable[[], bool]) -> None:
        """Do `order` in its turn, and pass on what it says. Stop the work once it is `unwanted`."""
        said = None
        while self._turn.locked() and not unwanted():
            news = b'{"compiling": true}' if self._compiling else b'{"stage": "Getting ready"}'
            if news != said:
                await tell("event", said := news)
            await asyncio.sleep(POLL_SECONDS)
        if unwanted() or self._closed:
            return
        async with self._turn:
            process = await self._running()
            watch = asyncio.create_task(self._watch(process, unwanted))
            try:
                await self._converse(process, order, tell)
            except (asyncio.IncompleteReadError, OSError):
                await self._bury()
                if not self._closed:
                    await tell("event", json.dumps({"error": DIED}).encode())
            finally:
                watch.cancel()

    async def close(self) -> None:
        self._closed = True
        self._kill()
        async with self._turn:
            await self._bury()

    async def _converse(self, process: asyncio.subprocess.Process, order: Order, tell: Tell) -> None:
        assert process.stdin
        assert process.stdout
        process.stdin.write(framed(order))
        while True:
            (length,) = HEADER.unpack(await process.stdout.readexactly(HEADER.size))
            kind, content = pickle.loads(await process.stdout.readexactly(length))
            if kind == "done":
                return
            if kind == "compiling":
                self._compiling = content
            else:
                await tell(kind, content)

    async def _watch(self, process: asyncio.subprocess.Process, unwanted: Callable[[], bool]) -> None:
        """Ask an unwanted job to stop, and then make it. A kernel is compiled to its end, or none ever might be."""
        while not unwanted():
            await asyncio.sleep(POLL_SECONDS)
        assert process.stdin
        process.stdin.write(framed(None))
        deadline = time.monotonic() + GRACE_SECONDS
        while time.monotonic() < deadline:
            await asyncio.sleep(POLL_SECONDS)
            if self._compiling:
                deadline = max(deadline, time.monotonic() + GRACE_SECONDS / 10)
        self._kill()

    async def _running(self) -> asyncio.subprocess.Process:
        if self._process is None or self._process.returncode is not None or self._killed:
            await self._bury()
            # Its temporary files are ours to remove, since it may be killed.
            self._scratch = TemporaryDirectory(prefix="vectorize-", ignore_cleanup_errors=True)
            code = (
                "import sys; _, scratch, *sys.path = sys.argv; import vectorize.web.jobs.process as p; p.work(scratch)"
            )
            self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-c", code, self._scratch.name, *sys.path),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                # In a group of its own it does not get the terminal's Ctrl-C.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            if self._closed:
                self._kill()
        return self._process

    def _kill(self) -> None:
        if self._process:
            self._killed = True
            with suppress(ProcessLookupError):
                self._process.kill()

    async def _bury(self) -> None:
        self._kill()
        if self._process:
            await self._process.communicate()
        if self._scratch:
            self._scratch.cleanup()
        self._process = self._scratch = None
        self._compiling = self._killed = False
