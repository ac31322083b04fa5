"""Run `vectorize serve` for a test, a benchmark or a picture."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from scripts.racing import ROOT

# The trace and its audit are both on show.
TRACED = "#trace-job[data-busy=false] #outcome:not(.stale, [hidden])"
COMPILING_MS = 600_000


class Served(NamedTuple):
    address: str
    process: subprocess.Popen


@contextmanager
def served(folder: Path | None = None, **environment: str) -> Iterator[Served]:
    """Serve the page on a free port, from `folder`."""
    call = [sys.executable, "-m", "vectorize", "serve", "--port", "0", "--no-browser"]
    variables = {**os.environ, "PYTHONPATH": str(ROOT), **environment}
    with subprocess.Popen(call, stdout=subprocess.PIPE, text=True, cwd=folder, env=variables) as process:
        try:
            yield Served(process.stdout.readline().strip(), process)
        finally:
            process.terminate()
