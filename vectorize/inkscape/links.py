"""From an image's link to the bytes of its file. Nothing is fetched from another machine."""

import base64
import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from vectorize.errors import InputError

# One letter is a Windows drive, not a scheme. Two slashes begin the name of a host.
REMOTE = re.compile(r"[a-z][a-z0-9+.-]+:/|[/\\]{2}", re.IGNORECASE)
LOCAL_URL = re.compile(r"\Afile:(//(localhost)?(?=/)|(?!//))", re.IGNORECASE)
SLASH_BEFORE_DRIVE = re.compile(r"\A/(?=[a-zA-Z]:)")


def name_of(link: str) -> str:
    """Return the name of a linked file, or nothing for one that is embedded."""
    return "" if _is_embedded(link) else re.split(r"[/\\]", unquote(link))[-1]


def read_link(link: str, folders: Sequence[str], last_seen: str | None = None) -> bytes:
    """Read an embedded or linked file. A relative link starts from the first of `folders` that has it.

    `last_seen` is the absolute path that Inkscape falls back on, as for a document that was moved.
    """
    if _is_embedded(link):
        return _decoded(link)
    path = LOCAL_URL.sub("", link.strip())
    if REMOTE.match(unquote(path)):
        raise InputError("it is on another machine and is not fetched, so embed it or link to a copy")
    # Inkscape escapes the links that it writes, but people do not.
    names = [unquote(path, errors="surrogateescape"), path]
    if os.name == "nt":
        names = [SLASH_BEFORE_DRIVE.sub("", name) for name in names]
    places = [Path(folder, name) for folder in folders for name in names]
    places += [Path(name) for name in (*names, last_seen or "") if Path(name).is_absolute() and not REMOTE.match(name)]
    try:
        # A URL's ".." undoes the name before it, even if that is a link to a folder elsewhere.
        for place in places:
            for file in (Path(os.path.normpath(place)), place):
                if file.is_file():
                    return file.read_bytes()
    except OSError as error:
        raise InputError(f"the linked file cannot be read: {(error.strerror or str(error)).lower()}") from error
    raise InputError("the linked file was not found")


def _is_embedded(link: str) -> bool:
    return link[:100].lstrip().lower().startswith("data:")


def _decoded(link: str) -> bytes:
    header, _, data = link.partition(",")
    content = unquote_to_bytes(data)
    if not header.lower().endswith(";base64"):
        return content
    try:
        return base64.b64decode(content + b"==")  # The padding may be missing, and more does no harm.
    except ValueError as error:
        raise InputError("the embedded data is damaged") from error
