"""Write a file so that a failure leaves the old one whole, and nothing that was protected is lost."""

import errno
import os
import shutil
import stat
from pathlib import Path

# Where a process finds its own open files by number. /dev/stdout and /dev/stderr are links into these.
DESCRIPTOR_FOLDERS = ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd")
# Linux follows no longer chain of links.
MAX_LINKS = 40
WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write `content` under a temporary name beside `path`, then rename it. Missing folders are made.

    A read-only file raises PermissionError. A name such as /dev/stdout is written to where it stands.
    """
    path = Path(path)
    if (descriptor := descriptor_of(path)) is not None:
        # Opened by its name, a log that the shell appends to would be emptied.
        with os.fdopen(descriptor, "wb", closefd=False) as stream:
            stream.write(content)
        return
    if path.exists() and not path.is_file():
        # Renaming onto a device or a pipe would replace it.
        path.write_bytes(content)
        return
    check_writable(path)
    path = Path(os.path.realpath(path))  # Write through a link, not over it.
    path.parent.mkdir(parents=True, exist_ok=True)
    # Not tempfile, whose files only their owner may read.
    temporary = path.with_name(f".vectorize-{os.urandom(8).hex()}.tmp")
    try:
        temporary.write_bytes(content)
        if path.exists():
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise PermissionError if `path` is read-only, or is a folder that holds something read-only.

    A rename would replace it all the same, since that asks only the folder.
    """
    path = Path(path)
    if descriptor_of(path) is not None:
        return
    for part in (path, *path.rglob("*")) if path.is_dir() else (path,):
        # The mode counts too, because root has access to everything.
        if part.exists() and not (part.stat().st_mode & WRITE_BITS and os.access(part, os.W_OK)):
            cause = "It is read-only" if part == path else "It holds something read-only"
            raise PermissionError(errno.EACCES, cause, os.fspath(path))


def descriptor_of(path: str | os.PathLike[str]) -> int | None:
    """Return the number of this process's open file that `path` names, as 1 for /dev/stdout."""
    path = Path(path)
    for _ in range(MAX_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) in map(os.path.realpath, DESCRIPTOR_FOLDERS):
            return int(path.name)
        try:
            path = path.parent / path.readlink()
        except (OSError, ValueError):
            break
    return None
