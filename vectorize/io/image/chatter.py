"""Keep what the decoders print off standard error."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

PIPE_BYTES = 1 << 16


@contextmanager
def captured_stderr() -> Iterator[bytearray]:
    """Collect the start of what a C library prints, which it writes to the descriptor itself, past `sys.stderr`."""
    chatter = bytearray()
    with ExitStack() as stack:
        # Without a standard error, descriptor 2 may be any file. Windows before Python 3.12 has only blocking pipes.
        if sys.__stderr__ is not None and hasattr(os, "set_blocking"):
            saved, (reader, writer) = os.dup(2), os.pipe()
            for descriptor in saved, reader, writer:
                stack.callback(os.close, descriptor)
            os.set_blocking(writer, False)  # A full pipe drops the rest instead of waiting.
            os.write(writer, b"\n")  # Reading an empty one would wait.
            stack.callback(lambda: chatter.extend(os.read(reader, PIPE_BYTES)))
            stack.callback(os.dup2, saved, 2)
            os.dup2(writer, 2)
        yield chatter
