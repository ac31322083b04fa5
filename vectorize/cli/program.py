"""The `vectorize` program: its commands, and how their failures become exit codes."""

import atexit
import ctypes
import errno
import gc
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click

from vectorize.cli.audit_command import audit_command
from vectorize.cli.fit_command import fit_command
from vectorize.cli.font_command import font_command
from vectorize.cli.inkscape_command import inkscape_command
from vectorize.cli.interruption import interrupted
from vectorize.cli.messages import (
    EXIT_DONE,
    EXIT_UNUSABLE,
    STANDARD_OUTPUT,
    complain,
    escape_unencodable,
    plain_warnings,
)
from vectorize.cli.serve_command import serve_command
from vectorize.cli.template_command import template_command
from vectorize.cli.trace_command import trace_command
from vectorize.cli.warm_command import warm_command
from vectorize.errors import InputError

# What a stream gives that is full, or not open for writing.
STREAM_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF)
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # of glibc's malloc.h


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt as error:
            raise click.Abort from error  # click would print an empty line first.


@click.group(
    cls=_Commands,
    commands=[
        trace_command,
        font_command,
        template_command,
        fit_command,
        audit_command,
        serve_command,
        inkscape_command,
        warm_command,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="scan-vectorize", message="vectorize %(version)s")
def commands() -> None:
    """Trace scans to the lines, arcs and curves that they were drawn from."""


def _tune_process() -> None:
    """Save a third of a second in a process that is ours alone."""
    # Imports and outlines make objects by the hundred thousand and no garbage, and at exit none needs finding.
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)
    # Our matrices are small, and BLAS threads would spin on the cores that fit contours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # glibc would hand each strip's arrays back to the system, which would then clear new pages for the next.
    with suppress(AttributeError, OSError, TypeError):
        tune = ctypes.CDLL(None).mallopt
        tune(M_MMAP_THRESHOLD, 32 << 20)
        tune(M_TRIM_THRESHOLD, 128 << 20)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the program on `arguments`, by default the process's own, and return its exit code."""
    if arguments is None:
        _tune_process()
    escape_unencodable()
    try:
        with plain_warnings():
            return commands.main(arguments, "vectorize", standalone_mode=False) or EXIT_DONE
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.ClickException as error:
        complain(error.format_message())
    except InputError as error:
        complain(error)
    except click.Abort:
        return interrupted()
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        if error.filename is None and error.errno in STREAM_FAULTS:  # click prints the help and the version itself.
            complain(f"{STANDARD_OUTPUT}: cannot write: {cause}")
        else:
            complain(cause if error.filename is None else f"{error.filename}: {cause}")
    return EXIT_UNUSABLE
