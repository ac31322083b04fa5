"""Write a file so that a failure leaves the old one whole."""

import os
import shutil
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write `content` under a temporary name beside `path`, then rename it. Missing folders are made."""
    path = Path(path)
    if path.exists() and not path.is_file():
        # Renaming onto a device or a pipe would replace it.
        path.write_bytes(content)
        return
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
