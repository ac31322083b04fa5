"""The answer to Ctrl-C. It needs no library, since one may have been cut off as it loaded."""

import sys
from contextlib import suppress

EXIT_INTERRUPTED = 130  # What a shell reports for Ctrl-C.


def interrupted() -> int:
    """Say that the run was interrupted, and return the exit code."""
    if sys.stderr is not None:
        with suppress(OSError):
            # A terminal has echoed ^C on this line.
            print("\n" * sys.stderr.isatty() + "vectorize: interrupted", file=sys.stderr)
    return EXIT_INTERRUPTED
