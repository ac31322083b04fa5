"""A progress bar on standard error, where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr
from itertools import count
from typing import TextIO, cast

# Added before rounding down, since a file's shares of pages need not sum to exactly 1.
ROUNDING = 1e-6


@contextmanager
def progress_bar(images: int, wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the number of `images` done. Lines printed meanwhile appear above the bar."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.file_proxy import FileProxy
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TimeElapsedColumn

    from vectorize.compiling.functions import watch_compiling

    class AboveBar(FileProxy):
        # click writes past a stream that states no encoding, which would leave bits of bar among the lines.
        encoding, errors = "utf-8", "backslashreplace"

    def label(done: float) -> str:
        return "tracing" if images == 1 else f"{int(done + ROUNDING)} of {images}"

    columns = SpinnerColumn(), "{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    console = Console(file=sys.stderr, soft_wrap=True)
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
    with bar, redirect_stderr(cast(TextIO, AboveBar(console, sys.stderr))):
        task = bar.add_task(label(0), total=images + ROUNDING)  # It never finishes, so its clock never stops.
        kernels = count(1)

        def show_compiling(compiling: bool) -> None:
            done = bar.tasks[0].completed
            bar.update(task, description=f"compiling kernel {next(kernels)}" if compiling else label(done))

        watch_compiling(show_compiling)
        yield lambda done: bar.update(task, completed=done, description=label(done))
