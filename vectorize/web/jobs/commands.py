"""The command line that gives the same bytes as a job."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence


def command_line(command: str, inputs: Sequence[str], output: str, options: Mapping[str, object]) -> str:
    """Return the call, quoted for this system's shell. Each of `options` is a keyword named as its flag is."""
    words = ["vectorize", command, *map(as_argument, inputs), "-o", as_argument(output)]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not False:
            words += [flag, ",".join(map(str, value)) if isinstance(value, tuple) else str(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def as_argument(name: str) -> str:
    """Keep a file's name from passing for a flag."""
    return f"./{name}" if name.startswith("-") else name
