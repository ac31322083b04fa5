"""What the commands say. Everything but results goes to standard error, a line at a time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import click

from vectorize.errors import VectorizeWarning

EXIT_DONE = 0
EXIT_SOME_FAILED = 1
EXIT_UNUSABLE = 2
EXIT_INTERRUPTED = 130  # What a shell reports for Ctrl-C.


def say(message: str) -> None:
    """Print `message` as one line."""
    click.echo(" ".join(line.strip() for line in message.splitlines()), err=True)


def complain(message: object) -> None:
    """Print an error as one line."""
    say(f"vectorize: error: {message}")


def counted(count: int, noun: str) -> str:
    """Return "1 shape" or "2 shapes"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning as one line, without Python's file name and source line."""

    def show(message: Warning | str, *_where: object, **_how: object) -> None:
        say(f"vectorize: warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", VectorizeWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield
