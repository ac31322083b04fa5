"""What the commands say. Everything but results goes to standard error, a line at a time."""

import codecs
import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import click

from vectorize.errors import InputError, VectorizeWarning

EXIT_DONE = 0
EXIT_SOME_FAILED = 1
EXIT_UNUSABLE = 2
STANDARD_OUTPUT = "standard output"


def say(message: str) -> None:
    """Print `message` as one line."""
    with suppress(OSError):  # With nowhere to say it, the work and the exit code still count.
        click.echo(" ".join(line.strip() for line in message.splitlines()), err=True)


def show(result: str | bytes) -> None:
    """Write a result to standard output: text with a line end, bytes as they are."""
    if sys.stdout is None:
        raise InputError(f"{STANDARD_OUTPUT} is closed")
    with writing(STANDARD_OUTPUT):
        click.echo(result, nl=isinstance(result, str))


def escape_unencodable() -> None:
    """Have standard output escape a letter that its encoding lacks, as standard error does."""
    if not isinstance(stream := sys.stdout, io.TextIOWrapper):
        return
    # This pair writes any name, and as the bytes that it has on disk.
    if (codecs.lookup(stream.encoding).name, stream.errors) != ("utf-8", "surrogateescape"):
        stream.reconfigure(errors="backslashreplace")


def complain(message: object) -> None:
    """Print an error as one line."""
    say(f"vectorize: error: {message}")


def counted(count: int, noun: str) -> str:
    """Return "1 shape" or "2 shapes"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def announce_compiling() -> None:
    """Arrange to say so if a kernel has to be compiled."""
    from vectorize.compiling.functions import watch_compiling

    once = cache(lambda: say("vectorize: compiling for this machine; later runs use the cache"))
    watch_compiling(lambda _: once())


@contextmanager
def writing(name: object) -> Iterator[None]:
    """Turn a failure to write `name` into a one-line error."""
    try:
        yield
    except BrokenPipeError:
        raise  # The reader has seen enough; click ends quietly.
    except OSError as error:
        raise InputError(f"{name}: cannot write: {(error.strerror or str(error)).lower()}") from error


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning as one line, without Python's file name and source line."""

    def tell(message: Warning | str, *_where: object, **_how: object) -> None:
        say(f"vectorize: warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", VectorizeWarning)
        warnings.showwarning = tell  # type: ignore[assignment]
        yield
