"""The text of a sheet, as rows of characters in the order in which they stand from left to right."""

from __future__ import annotations

import unicodedata
from itertools import groupby

SKIP = "\ufffd"
# The combining marks that alphabets share.
ACCENTS = range(0x300, 0x370)
# In right-to-left text each of these is drawn as its partner.
MIRRORED = dict(zip("()[]{}<>«»‹›", ")(][}{><»«›‹", strict=True))


def text_rows(text: str) -> list[list[str]]:
    """Return the characters of each line that has any, leftmost first."""
    rows = ([char for char in _visual_order(_composed(line)) if _has_ink(char[0])] for line in text.splitlines())
    return [row for row in rows if row]


def reads_leftward(chars: list[str]) -> bool:
    """Tell whether the first letter that has a direction runs from right to left."""
    return next((kind for kind in map(_direction, chars) if kind in ("L", "R", "AL")), "L") != "L"


def _direction(char: str) -> str:
    return unicodedata.bidirectional(char[0])


def _composed(line: str) -> list[str]:
    """Join a base and its marks as NFC does, but leave alone what was typed as one character, such as the ohm sign.

    A letter and an accent that Unicode does not precompose are one glyph too, of two characters.
    """
    chars: list[str] = []
    for char in line:
        joined = unicodedata.normalize("NFC", chars[-1] + char) if chars else ""
        if len(joined) == 1:
            chars[-1] = joined
        elif chars and chars[-1][0].isalpha() and ord(char) in ACCENTS:
            chars[-1] += char
        else:
            chars.append(char)
    return chars


def _has_ink(char: str) -> bool:
    return not (
        char.isspace()
        or unicodedata.category(char) in ("Cc", "Cf")
        or "VARIATION SELECTOR" in unicodedata.name(char, "")
    )


def _visual_order(chars: list[str]) -> list[str]:
    """Apply the core of Unicode's bidirectional algorithm: runs, numbers and neutrals, without embeddings."""
    base = "R" if reads_leftward(chars) else "L"
    kinds, strong = [], base
    for kind in map(_direction, chars):
        if kind in ("L", "R", "AL"):
            strong = "L" if kind == "L" else "R"
            kinds.append(strong)
        elif kind in ("EN", "AN"):
            kinds.append("L" if strong == "L" else "number")
        else:
            kinds.append("neutral")
    runs = [(kind, [char for _, char in run]) for kind, run in groupby(zip(kinds, chars, strict=True), lambda p: p[0])]
    sides = [base, *("R" if kind == "number" else kind for kind, _ in runs), base]
    placed = []
    for index, (kind, run) in enumerate(runs):
        side = sides[index + 1]
        if kind == "neutral":
            side = sides[index] if sides[index] == sides[index + 2] else base
        backward = side == "R" and kind != "number"
        placed.append((side, [MIRRORED.get(char, char) for char in reversed(run)] if backward else run))
    stretches = []
    for side, group in groupby(placed, lambda p: p[0]):
        members = [run for _, run in group]
        stretches.append([char for run in (members[::-1] if side == "R" else members) for char in run])
    return [char for stretch in (stretches[::-1] if base == "R" else stretches) for char in stretch]


def visual_line(line: str) -> list[str]:
    """Return a line's characters and spaces, leftmost first."""
    return [char for char in _visual_order(_composed(line)) if char.isspace() or _has_ink(char[0])]
