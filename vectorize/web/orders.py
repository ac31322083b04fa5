"""What the page may ask for. Files are named by the digests of uploads, and no option takes a path."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vectorize.web.store import Store

MIB = 2**20
MAX_UPLOAD_BYTES = 256 * MIB  # for a file, and for all the files of a job
MAX_ORDER_BYTES = 2 * MIB  # a job's options, which may hold a book's text
MAX_NAME_LENGTH = 200

_NUMBER = (int, float)
# The keywords of the library that each job takes, with their types in JSON. Each is also the command's flag.
_READING: dict[str, Any] = {"pages": str, "crop": list, "deskew": bool}
_INK: dict[str, Any] = {
    "threshold": (str, int),
    "ink": str,
    "tone": (str, *_NUMBER),
    "despeckle": _NUMBER,
    "keep_margins": bool,
}
_TRACING = {
    **dict.fromkeys(("centerline", "technical", "arcs", "unfilled"), bool),
    **dict.fromkeys(("curves", "palette", "pixels", "width", "height", "background", "layers"), str),
    "colors": (str, int),
    "tolerance": _NUMBER,
}
_FONT = {
    **dict.fromkeys(("text", "ocr", "family", "style", "repeats", "pixels"), str),
    **dict.fromkeys(("embolden", "tracking"), _NUMBER),
    "monospace": bool,
}
OPTIONS: dict[str, dict[str, Any]] = {
    "picture": _READING,
    "trace": _READING | _INK | _TRACING,
    "letters": _FONT | _INK,
    "font": _FONT | _INK,
    "template": {"paper": str, "chars": str},
    "audit": {"pages": str, "deskew": bool} | _INK,
}
FILE_COUNTS = {
    "picture": (1, 1),
    "trace": (1, 1),
    "letters": (1, 512),
    "font": (1, 512),
    "template": (0, 0),
    "audit": (2, 9),
}
FORMATS = {"trace": ("svg", "pdf", "eps", "dxf", "html"), "font": ("otf", "ttf", "woff2"), "audit": ("html",)}


class OrderError(ValueError):
    """The request is not one that the page makes."""


class ForgottenError(LookupError):
    """An upload is not, or no longer, in memory."""


@dataclass(frozen=True)
class Upload:
    name: str  # only for messages, and for naming results
    key: str
    content: bytes = field(compare=False, repr=False)


class Order(NamedTuple):
    job: str
    files: tuple[Upload, ...]
    options: dict[str, Any]
    download: str | None = None  # the format of a file to make, in place of what the page shows
    corrections: tuple[tuple[int, str | None], ...] = ()  # a label of a font, and its character if it is to stay


def parse_order(job: str, body: bytes, uploads: Store) -> Order:
    """Check the form of a request. The library checks its values."""
    try:
        asked = json.loads(body)
        files = [(_plain_name(file["name"]), str(file["key"])) for file in asked.get("files", [])]
        options, download = dict(asked.get("options", {})), asked.get("download")
        corrections = tuple((int(index), char) for index, char in asked.get("corrections", {}).items())
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise OrderError("The request is malformed.") from error
    for name, value in options.items():
        if not isinstance(value, OPTIONS[job].get(name, ())):
            raise OrderError(f"{name!a} is not an option of this job, or has the wrong type.")
    if download not in (None, *FORMATS.get(job, ())) or not all(isinstance(c, str | None) for _, c in corrections):
        raise OrderError("The request is malformed.")
    least, most = FILE_COUNTS[job]
    if not least <= len(files) <= most:
        raise OrderError(f"This takes from {least} to {most} files, not {len(files)}.")
    found = tuple(Upload(name, key, _content(key, uploads)) for name, key in files)
    if sum(len(file.content) for file in found) > MAX_UPLOAD_BYTES:
        raise OrderError(f"Together the files are over the limit of {MAX_UPLOAD_BYTES // MIB} MiB.")
    if "crop" in options:
        options["crop"] = tuple(options["crop"])
    return Order(job, found, options, download, corrections)


def _content(key: str, uploads: Store) -> bytes:
    if (content := uploads.get(key)) is None:
        raise ForgottenError(key)
    return content


def _plain_name(name: str) -> str:
    """Keep no folder, and nothing that a terminal would act on when the command is pasted."""
    last = re.split(r"[/\\]", name)[-1]
    return "".join(char if char.isprintable() else "_" for char in last)[-MAX_NAME_LENGTH:].strip(".") or "picture"
