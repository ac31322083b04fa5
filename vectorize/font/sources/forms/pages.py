"""Which character goes on which page."""

from __future__ import annotations

import string
import unicodedata
import zlib

from vectorize.errors import InputError
from vectorize.font.sources.forms.code import CHARACTER_BYTES, Page, pack_characters
from vectorize.font.sources.forms.layout import BOXES, PAPERS

# Two full pages: ASCII, what word processors put in its place, and the accents that most Latin letters are composed of.
DEFAULT_CHARS = (
    string.ascii_uppercase
    + string.ascii_lowercase
    + ".,!?"
    + string.digits
    + ":;'\"‘’“”…-–—_()[]{}/\\|@#&*%+=<>^~$€£°ß`´ˆ˜¨˚ˇ¸"
)
# The code numbers pages in 16 bits.
MOST_PAGES = 0xFFFF


def plan_pages(chars: str | None = None, paper: str = "a4") -> list[Page]:
    """Return the pages of the form for `chars`. Spaces are ignored, and a repeated character gets a box each time."""
    if paper not in PAPERS:
        raise InputError(f"paper must be one of {', '.join(PAPERS)}, not {paper!r}")
    wanted = _characters(DEFAULT_CHARS if chars is None else chars)
    groups = [""]
    for char in wanted:
        # Characters far apart in Unicode fill the code before they fill the boxes.
        if len(groups[-1]) == len(BOXES) or len(pack_characters(groups[-1] + char)) > CHARACTER_BYTES:
            groups.append("")
        groups[-1] += char
    if len(groups) > MOST_PAGES:
        raise InputError(f"--chars needs {len(groups)} pages, and a form has at most {MOST_PAGES}")
    form = zlib.crc32(wanted.encode()) & 0xFFFF
    return [Page(form, number, len(groups), paper, group) for number, group in enumerate(groups, 1)]


def _characters(text: str) -> str:
    chars: list[str] = []
    for char in text:
        category = unicodedata.category(char)
        if category in ("Cc", "Cs") and not char.isspace():
            raise InputError(f"--chars holds U+{ord(char):04X}, which is not a character that can be written")
        # Some systems type é as e and an accent. Normalising the whole text would also turn the ohm sign into omega.
        if chars and unicodedata.combining(char) and len(joined := unicodedata.normalize("NFC", chars[-1] + char)) == 1:
            chars[-1] = joined
        elif not _is_invisible(char):
            chars.append(char)
    if not (wanted := "".join("".join(chars).split())):
        raise InputError("--chars holds no character to write")
    return wanted


def _is_invisible(char: str) -> bool:
    """Tell the joiners, direction marks and variation selectors that come along with pasted text."""
    if unicodedata.category(char) == "Cf":
        return unicodedata.bidirectional(char) not in ("AN", "AL")  # Arabic number signs are drawn.
    return "VARIATION SELECTOR" in unicodedata.name(char, "")
