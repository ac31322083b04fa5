"""Legal names for any family and style, and what the style's words say of weight, width and slope."""

from __future__ import annotations

import re
import unicodedata
import zlib
from dataclasses import dataclass

# Windows keeps 31 UTF-16 units of a family's name, and does not list a font whose name is longer.
MAX_MENU_UNITS = 31
# Likewise for the full name.
MAX_FULL_UNITS = 63
# Far more than a menu shows, and far less than the name table holds.
MAX_NAME_UNITS = 255
# A PostScript name has at most 63 characters: these two and a hyphen.
MAX_POSTSCRIPT_FAMILY = 36
MAX_POSTSCRIPT_STYLE = 26

REGULAR_WEIGHT, BOLD_WEIGHT, NORMAL_WIDTH = 400, 700, 5
# OS/2 classes. A word comes before any that it contains.
WEIGHTS = {
    "extralight": 200,
    "ultralight": 200,
    "semilight": 350,
    "demilight": 350,
    "light": 300,
    "thin": 100,
    "hairline": 100,
    "medium": 500,
    "semibold": 600,
    "demi": 600,
    "extrabold": 800,
    "ultrabold": 800,
    "bold": 700,
    "black": 900,
    "heavy": 900,
}
WIDTHS = {
    "ultracondensed": 1,
    "extracondensed": 2,
    "semicondensed": 4,
    "condensed": 3,
    "narrow": 3,
    "semiexpanded": 6,
    "extraexpanded": 8,
    "ultraexpanded": 9,
    "expanded": 7,
    "extended": 7,
    "wide": 7,
}


@dataclass(frozen=True)
class Names:
    family: str
    style: str
    # Older programs know four styles to a family, linked by their bold and italic buttons.
    # Any other word of the style, such as Light, joins the family's name there.
    linked_family: str
    bold: bool
    italic: bool
    postscript_family: str
    postscript_style: str
    weight_class: int
    width_class: int

    @property
    def linked_style(self) -> str:
        return " ".join(["Bold"] * self.bold + ["Italic"] * self.italic) or "Regular"

    @property
    def full(self) -> str:
        """Office finds an embedded font only if this begins with the family's name."""
        whole = f"{self.family} {self.style}"
        if not whole.startswith(self.linked_family):
            whole = f"{self.linked_family} {self.linked_style}"
        return _shortened(whole, MAX_FULL_UNITS)

    @property
    def postscript(self) -> str:
        return f"{self.postscript_family}-{self.postscript_style}"


def names_of(family: str, style: str) -> Names:
    """Return the names under which `style` installs beside the other styles of `family`."""
    family, style = _printable(family) or "Untitled", _printable(style) or "Regular"
    letters = re.sub(r"[\W_]", "", style.lower())
    weight = next((value for word, value in WEIGHTS.items() if word in letters), REGULAR_WEIGHT)
    bold = weight == BOLD_WEIGHT
    linked_words = "regular|italic|oblique" + "|bold" * bold
    other_words = " ".join(re.sub(f"(?i)(?:{linked_words})|[-_]", " ", style).split())
    return Names(
        family=family,
        style=style,
        linked_family=_linked_family(family, other_words),
        bold=bold,
        italic="italic" in letters or "oblique" in letters,
        postscript_family=_postscript(family, "Font", MAX_POSTSCRIPT_FAMILY),
        postscript_style=_postscript(style, "Style", MAX_POSTSCRIPT_STYLE),
        weight_class=weight,
        width_class=next((value for word, value in WIDTHS.items() if word in letters), NORMAL_WIDTH),
    )


def _printable(name: str) -> str:
    kept = (" " if unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" else char for char in name)
    return _shortened(" ".join(unicodedata.normalize("NFC", "".join(kept)).split()), MAX_NAME_UNITS)


def _linked_family(family: str, words: str) -> str:
    whole = f"{family} {words}".strip()
    if _units(whole) <= MAX_MENU_UNITS:
        return whole
    ending = f" {_shortened(words, MAX_MENU_UNITS // 2)}".rstrip()
    return _start(family, MAX_MENU_UNITS - _units(ending)) + ending


def _postscript(name: str, fallback: str, limit: int) -> str:
    """Return ASCII letters and digits. Where others are lost, a digest keeps two names apart."""
    letters = [char for char in unicodedata.normalize("NFKD", name) if unicodedata.category(char)[0] in "LNS"]
    plain = "".join(char for char in letters if char.isascii() and char.isalnum())
    if len(plain) == len(letters) and 0 < len(plain) <= limit:
        return plain
    digest = _digest(name)
    return (plain or fallback)[: limit - len(digest)] + digest


def _shortened(name: str, limit: int) -> str:
    if _units(name) <= limit:
        return name
    ending = f" {_digest(name)}"
    return _start(name, limit - len(ending)) + ending


def _start(name: str, limit: int) -> str:
    return name.encode("utf-16-le")[: 2 * limit].decode("utf-16-le", "ignore").rstrip()


def _units(name: str) -> int:
    return len(name.encode("utf-16-le")) // 2


def _digest(name: str) -> str:
    return f"{zlib.crc32(name.encode()) & 0xFFFFFF:06X}"
