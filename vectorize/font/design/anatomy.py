"""Where each character's foot and head are expected, in terms of the levels that a typeface's letters share.

In a script that is not described, the baseline goes where most letters stand, and cropped letters all stand on it.
"""

from __future__ import annotations

import unicodedata
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from vectorize.font.design.silhouettes import Array


class Zone(IntEnum):
    """A level that many letters reach."""

    X_HEIGHT = 0
    CAP_HEIGHT = 1
    ASCENDER = 2
    DESCENDER = 3
    FIGURE = 4
    BODY = 5  # of a script without capitals


# Em, by Zone, in a common text face. The cap height is what sets the size of the em.
TYPICAL_ZONES = np.array([0.50, 0.70, 0.74, -0.21, 0.70, 0.58])

# Em: how far typefaces differ on a level.
FIRM, FAIR, LOOSE, FREE = 0.005, 0.02, 0.05, 0.2


class Level(NamedTuple):
    """A height above the baseline: `share` of a zone, plus `offset` em, give or take `spread` em."""

    zone: Zone
    share: float
    spread: float
    offset: float = 0.0

    def height(self, zones: Array) -> float:
        """Return it in em, for a typeface with these zones."""
        return self.share * float(zones[self.zone]) + self.offset


class Stance(NamedTuple):
    """The levels of a character's lowest and highest ink. Unless it is `known`, they are only those of most letters."""

    foot: Level
    head: Level
    known: bool = True

    def height(self, zones: Array) -> float:
        """Return the height of the ink in em, for a typeface with these zones."""
        return self.head.height(zones) - self.foot.height(zones)

    @property
    def spread(self) -> float:
        """Em: how far typefaces differ on that height."""
        return float(np.hypot(self.foot.spread, self.head.spread))


def _x(share: float = 1.0, spread: float = FAIR, offset: float = 0.0) -> Level:
    return Level(Zone.X_HEIGHT, share, spread, offset)


def _cap(share: float = 1.0, spread: float = FAIR) -> Level:
    return Level(Zone.CAP_HEIGHT, share, spread)


def _below(share: float = 1.0, spread: float = LOOSE) -> Level:
    return Level(Zone.DESCENDER, share, spread)


BASE = _x(0, FIRM)
ASCENDER = Level(Zone.ASCENDER, 1, FAIR)
FIGURE = Level(Zone.FIGURE, 1, FAIR)
BODY = Level(Zone.BODY, 1, FAIR)
DOT = _x(1, LOOSE, 0.21)

# A character listed twice has two usual forms, such as the f that descends in italics. Its height tells which it is.
_TABLE: tuple[tuple[str, Level, Level], ...] = (
    ("acemnorsuvwxzæœıĸαεικνοπστυωавгежзиклмнопстхчшъыьэюяєљњաոռստւօაით", BASE, _x()),
    ("bdfhklßðłđħſδθλбвћեծձհճմնևზმნპრსშჩძხჰბ", BASE, ASCENDER),
    ("gpqyzŋγημρςφχψзруբգդզըթղյշչպջրցგდევკლჟტუფღყცჯ", _below(), _x()),
    ("дцщџ", _below(0.7), _x()),
    ("fþßβζξφψфђֆփքխქწჭ", _below(), ASCENDER),
    ("iі", BASE, DOT),
    ("jј", _below(), DOT),
    ("t", BASE, _x(1, LOOSE, 0.13)),
    ("ø", _below(0.2), _x(1, LOOSE, 0.04)),
    ("Ø", _below(0.15), _cap(1.05, LOOSE)),
    ("J&!?‽%‰£€¥#", BASE, _cap()),
    ("JQДЦЩЏ", _below(0.8), _cap()),
    ("Q", _below(0.2), _cap()),
    ("0123456789", BASE, FIGURE),
    (".…", BASE, _x(0.23, LOOSE)),
    (",‚„", _below(0.65), _x(0.22, FAIR)),
    (":", BASE, _x(1, LOOSE)),
    (";", _below(0.65), _x(1, LOOSE)),
    ("¡¿", _below(), _x(1, LOOSE)),
    ("'\"‘’“”′″*°™ªº¹²³^׳״", _cap(0.62, FREE), _cap(1.02)),
    ("()[]{}|¦§¶†‡", _below(0.85), _cap(1.05, LOOSE)),
    ("/\\$", _below(0.35), _cap(1.05, LOOSE)),
    ("@", _below(0.45), _cap(0.98, LOOSE)),
    ("-‐‑\u00ad–—―«»‹›", _x(0.54, LOOSE), _x(0.54, LOOSE)),
    ("+−=×÷<>~≈≠≤≥±¬·•←→", _cap(0.44, LOOSE), _cap(0.44, LOOSE)),
    ("_", _below(0.55), _below(0.55)),
    ("אבגדהוזחטכםמנסעפצרשת", BASE, BODY),
    ("ךןףץק", _below(), BODY),
    ("ל", BASE, Level(Zone.BODY, 1.3, LOOSE)),
    ("י־", Level(Zone.BODY, 0.45, FREE), BODY),
    ("اأآدذطظفكتثةهءک", _x(0, FAIR), _cap(0.8, FREE)),
    ("بپجچحخرزژسشصضعغقلمنويىیإ", _below(1, LOOSE), _x(0.9, FREE)),
    ("、。", _below(0.2), _x(0.4, FREE)),
)
_LISTED: dict[str, tuple[Stance, ...]] = {}
for _chars, _foot, _head in _TABLE:
    for _char in _chars:
        _LISTED[_char] = (*_LISTED.get(_char, ()), Stance(_foot, _head))

OLD_STYLE_FIGURES = {
    **dict.fromkeys("012", Stance(BASE, _x())),
    **dict.fromkeys("34579", Stance(_below(), _x())),
}
_ABOVE = Stance(_x(1, FAIR, 0.08), _x(1, FREE, 0.22))
_UNDER = Stance(_below(1, FREE), _below(0.3, FAIR))
_HOOKED = Stance(_below(1, FREE), _x(0, FAIR))
# Ideographs, kana and hangul are centred in a square that hangs a little under the baseline.
_SQUARE = Stance(_cap(-0.1, LOOSE), _cap(1.17, LOOSE))

# Each combining mark, with the characters that show it standing alone, the best first.
SPACING_MARKS = {
    "\u0300": "ˋ`",
    "\u0301": "´ˊ΄",
    "\u0302": "ˆ^",
    "\u0303": "˜~",
    "\u0304": "¯ˉ",
    "\u0306": "˘",
    "\u0307": "˙",
    "\u0308": "¨",
    "\u030a": "˚",
    "\u030b": "˝",
    "\u030c": "ˇ",
    "\u0327": "¸",
    "\u0328": "˛",
}
_COMBINING = {spacing: mark for mark, forms in SPACING_MARKS.items() for spacing in forms}
# Unicode's canonical combining classes.
MARK_ABOVE, MARK_BELOW, MARK_HOOKED = 230, 220, 202


def stances(char: str) -> tuple[Stance, ...]:
    """Return the usual ways for a character to stand, the commonest first."""
    if char in _LISTED:
        return _LISTED[char]
    if is_mark(char) or char in _COMBINING:
        return (_mark_stance(_COMBINING.get(char, char[0])),)
    if len(char) > 1:
        if is_mark(char[-1]):
            return (_accented(stances(char[:-1])[0], [char[-1]]),)
        return tuple(dict.fromkeys(_joined(a, b) for a in stances(char[:-1]) for b in stances(char[-1])))
    base, *marks = list(unicodedata.normalize("NFD", char))
    if unicodedata.east_asian_width(char) in "WF":
        return (_SQUARE,)
    if marks:
        return (_accented(stances(base)[0], marks),)
    if base != char:
        return stances(base)
    category = unicodedata.category(char)
    if category == "Lu":
        # Latin, Greek, Cyrillic and Armenian capitals that descend are listed; those of later blocks may do anything.
        return (Stance(BASE, _cap(), known=char < "\u0557"),)
    if category == "Ll":
        return (Stance(BASE, _x(1, FREE), known=False),)
    if category[0] in "LN":
        return (Stance(BASE, Level(Zone.BODY, 1, LOOSE), known=False),)
    return (Stance(_cap(0, FREE), _cap(1, FREE)),)


def is_mark(char: str) -> bool:
    """Tell whether a character is set over or under the one before it, and takes no room."""
    return unicodedata.category(char[0]) in ("Mn", "Me")


def _mark_stance(mark: str) -> Stance:
    kind = unicodedata.combining(mark)
    if kind == MARK_HOOKED:
        return _HOOKED
    # Hebrew points have a class each; those up to 22 go under the letter, save the holam and the dagesh.
    return _UNDER if kind in (MARK_BELOW, *range(10, 19), 20, 22, 29, 32, 103, 118) else _ABOVE


def _joined(first: Stance, second: Stance) -> Stance:
    """Return the stance of a ligature. A loop may join the heads, as in ct, so the top is not sure."""
    foot = min(first.foot, second.foot, key=lambda level: level.height(TYPICAL_ZONES))
    head = max(first.head, second.head, key=lambda level: level.height(TYPICAL_ZONES))
    return Stance(foot, head._replace(spread=max(head.spread, LOOSE)), first.known and second.known)


def _accented(base: Stance, marks: list[str]) -> Stance:
    foot, head = base.foot, base.head
    for mark in marks:
        if _mark_stance(mark) is _ABOVE:
            head = head._replace(spread=FREE, offset=head.offset if head == DOT else head.offset + 0.2)
        else:
            foot = _below(1, FREE)
    return Stance(foot, head, base.known)
