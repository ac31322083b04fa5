"""The worker process: it takes orders from standard input, and answers on standard output."""

from __future__ import annotations

import gc
import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module

from vectorize.compiling.functions import watch_compiling
from vectorize.effort import supervised
from vectorize.errors import InputError
from vectorize.web.framing import HEADER, framed
from vectorize.web.jobs.reporting import Cancelled, Reporter
from vectorize.web.orders import Order

# The module and the function of each job. They load on use.
JOBS = {
    "picture": ("tracing", "show_picture"),
    "trace": ("tracing", "trace"),
    "letters": ("fonts", "show_letters"),
    "font": ("fonts", "build_font"),
    "template": ("fonts", "print_template"),
    "audit": ("auditing", "compare"),
}
# Outlines are made of objects by the hundred thousand, and leave little garbage.
GC_THRESHOLD = 100_000


def work(scratch: str) -> None:
    """Answer orders until the server is gone. `scratch` is a folder that it made for our temporary files."""
    tempfile.tempdir = scratch
    gc.set_threshold(GC_THRESHOLD)
    answers, writing = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # What a library prints must not get among the answers.

    def send(kind: str, content: object) -> None:
        with writing, suppress(OSError):
            answers.write(framed((kind, content)))
            answers.flush()

    orders: queue.SimpleQueue[tuple[Order, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, scratch), daemon=True).start()
    watch_compiling(partial(_tell_compiling, send))
    while True:
        order, cancelled = orders.get()
        with suppress(Cancelled):
            _do(order, Reporter(send, cancelled))
        send("done", None)


def _listen(orders: queue.SimpleQueue[tuple[Order, threading.Event]], scratch: str) -> None:
    """Queue each order. None cancels the last."""
    cancelled = threading.Event()
    with suppress(Exception):  # However the pipe ends, the server is gone.
        while True:
            (length,) = HEADER.unpack(sys.stdin.buffer.read(HEADER.size))
            if (order := pickle.loads(sys.stdin.buffer.read(length))) is None:
                cancelled.set()
            else:
                orders.put((order, cancelled := threading.Event()))
    # A server that was killed could not remove the folder that it made for us.
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def _do(order: Order, reporter: Reporter) -> None:
    module, function = JOBS[order.job]
    try:
        with supervised(progress=reporter.progress):
            getattr(import_module(f"{__package__}.{module}"), function)(order, reporter)
    except InputError as error:
        reporter.fail(error)
    except MemoryError:
        reporter.fail("there is not enough memory for this")
    except Exception as error:  # Even a fault of ours must leave the page working.
        reporter.fail(f"this could not be done ({type(error).__name__}: {error})")


def _tell_compiling(send: Callable[[str, object], None], compiling: bool) -> None:
    """Tell the page and the server whenever a kernel is being compiled. Each mode has kernels of its own."""
    send("compiling", compiling)
    if compiling:
        send("event", b'{"compiling": true}')
