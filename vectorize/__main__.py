"""The process that runs the command, as `vectorize` or `python -m vectorize`.

It imports the program only once Ctrl-C is looked after.
"""

import os
import signal
import sys


class _Interrupt(KeyboardInterrupt):
    """Once a plain KeyboardInterrupt has passed through `exec`, as in making a dataclass, Python ends by the signal."""


def run() -> int:
    """Run the program on the process's arguments, and return its exit code."""
    heard = []

    def interrupt(*_: object) -> None:
        heard.append(True)
        raise _Interrupt

    # A shell's background job is to stay deaf.
    listening = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    try:
        try:
            if listening:
                signal.signal(signal.SIGINT, interrupt)
                sys.unraisablehook = _repeat_lost_interrupt
            from vectorize.cli.program import main

            return main()
        finally:
            if listening:
                signal.signal(signal.SIGINT, signal.SIG_DFL)
    except BaseException as error:
        # An extension that is interrupted as it loads raises ImportError instead.
        if not (heard or isinstance(error, KeyboardInterrupt)):
            raise
        from vectorize.cli.interruption import interrupted

        return interrupted()
    finally:
        _drop_unwritten()


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops what is raised in a callback, of which importing and compiling have many."""
    if not isinstance(lost.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(lost)
        return
    import _thread

    # From another thread, so that it arrives once this hook has returned.
    _thread.start_new_thread(_thread.interrupt_main, ())


def _drop_unwritten() -> None:
    """At exit Python would try a full stream again, print the error and change the exit code to 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


if __name__ == "__main__":
    sys.exit(run())
