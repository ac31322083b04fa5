"""Read a text file as people save it."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from vectorize.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """Return the text of a file in UTF-8, UTF-16 or UTF-32, with its lines ending in a line feed."""
    try:
        return decode_text(Path(path).read_bytes(), os.fspath(path))
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from error


def marked_encoding(content: bytes) -> str | None:
    """Return "utf-16" or "utf-32" if `content` starts with that byte-order mark."""
    return next((encoding for mark, encoding in MARKS if content.startswith(mark)), None)


def decode_text(content: bytes, name: str) -> str:
    """Decode as `read_text` does. A legacy code page is refused, since nothing in a file says which it is."""
    encoding = marked_encoding(content) or "utf-8"
    if encoding == "utf-8" and b"\0" in content:
        # UTF-16 with no mark: the high bytes of spaces, digits and line ends are zero.
        encoding = "utf-16-le" if content[1::2].count(0) >= content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: line {line} is not {encoding.upper()} text; save the file as UTF-8") from error
    if "\0" in text:
        raise InputError(f"{name}: not a text file")
    return re.sub("\r+\n|\r", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))
