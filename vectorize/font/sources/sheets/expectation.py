"""What a character looks like in most typefaces and hands: its rough size and its number of separate parts."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass
from functools import cache

# Sizes are in cap heights. Heights are (least, most), since designs differ.
HEIGHTS = {
    "acemnorsuvwxавгежзиклмнопстхчшъыьэюяαεικνοπστυωæœøı": (0.65, 0.75),
    "bdhklgpqyiбруβγδζηθλμξρχðß": (0.95, 1.1),
    "t": (0.85, 1.0),
    "z": (0.65, 1.0),
    "fjJQ()[]{}|/\\$@§þфДЦЩ": (1.0, 1.35),
    "0123456789&%#": (0.75, 1.05),
    "!?¡¿": (0.95, 1.1),
    ".·…": (0.08, 0.22),
    ",'\"‘’“”‚„`´": (0.22, 0.45),
    "-–—_¯": (0.04, 0.18),
    ":": (0.5, 0.75),
    ";": (0.65, 0.95),
    "=~": (0.2, 0.5),
    "*^°«»‹›": (0.35, 0.6),
    "+<>×÷": (0.5, 0.85),
}
WIDTHS = {
    ".·:'|!¡,;‘’‚": 0.2,
    "ilıIі": 0.25,
    "j()[]{}`´": 0.33,
    'frt1-"“”„': 0.43,
    "Jcsz?*/\\": 0.56,
    "abdeghknopquvxy023456789$+=<>_–": 0.65,
    "BEFLPSZ": 0.72,
    "ACDGHKNOQRTUVXY&": 0.88,
    "mwM%@æœжмфшщыюω": 1.05,
    "WÆŒЖШЩЮЫ—…": 1.3,
}
# (fewest, most) parts, where that is not one.
PARTS = {
    'ij!?¡¿:;="“”„«»ыЫіј≤≥≈הקĿŀ': (2, 2),
    "÷…Ξ≡": (3, 3),
    "%": (1, 3),
    "‰": (1, 4),
    "0@ΘθŉªºЮю±¦": (1, 2),
    "Ĳĳ©®™№¼½¾": (2, 4),
}
SIDE_BY_SIDE = '"“”„«»ыЫЮю%‰…ĿŀŉĲĳ™№¼½¾'
# How far the lowest ink is above the baseline, as (least, most).
RISES = {
    "'\"‘’“”`´^°¯": (0.3, 1.0),
    ".…:!?": (-0.1, 0.1),
    ",‚„;_": (-0.4, 0.0),
    "-–—·=~": (0.1, 0.55),
    "gjpqy": (-0.5, -0.15),
    "abcdehiklmnorstuvwxABCDEFGHIKLMNOPRSTUVWXYZ": (-0.05, 0.05),
}
# Alphabets whose letters are in one piece, unless PARTS or a decomposition says otherwise.
ONE_PIECE_SCRIPTS = ("LATIN", "GREEK", "CYRILLIC", "HEBREW", "ARMENIAN", "GEORGIAN", "DESERET", "DIGIT")
DOUBLE_MARKS = "\u0308\u030b\u030f\u0324\u0344"
CARON_BESIDE = "ďľťĽ"
JOINED_MARKS = "\u0327\u0328\u031b\u0338"
# An accent and the gap below it, in cap heights.
MARK_HEIGHT = 0.3
# More than any ideograph has.
ANY_PARTS = 24


@dataclass(frozen=True)
class Expectation:
    heights: tuple[float, float]
    width: float | None = None
    parts: tuple[int, int] = (1, ANY_PARTS)
    side_by_side: bool = False  # its parts may stand beside one another
    rise: tuple[float, float] = (-2.0, 2.0)

    @property
    def is_tall(self) -> bool:
        """Whether it may be as high as a small letter."""
        return self.heights[1] > 0.6

    @property
    def is_open(self) -> bool:
        """Whether nothing is known of its parts."""
        return self.parts[1] >= ANY_PARTS


@cache
def expect(char: str) -> Expectation:
    if unicodedata.east_asian_width(char[0]) in "WF" and char.isalpha():
        return Expectation((0.08, 1.1), None, side_by_side=True)
    base, *marks = list(unicodedata.normalize("NFD", char))
    if not all(unicodedata.category(mark)[0] == "M" for mark in marks):
        return _ligature([expect(letter) for letter in (base, *marks)])
    if marks and not (plain := expect(base)).is_open:
        low, high = (0.65, 0.75) if base in "iі" else plain.heights
        fewest, most = (1, 1) if base in "iіj" and unicodedata.combining(marks[0]) == 230 else plain.parts
        fewest += sum(mark not in JOINED_MARKS for mark in marks)
        most += sum(2 if mark in DOUBLE_MARKS else 1 for mark in marks)
        width = plain.width and max(plain.width, 0.44)
        if char in CARON_BESIDE:
            return Expectation(plain.heights, width and max(width, 0.5), (1, 2), side_by_side=True)
        return Expectation((low + MARK_HEIGHT / 2, high + MARK_HEIGHT * len(marks)), width, (fewest, most))
    if len(char) > 1:
        return Expectation((0.65, 1.7))
    if (
        "LIGATURE" in unicodedata.name(char, "")
        and char >= "\ufb00"
        and len(spelt := unicodedata.normalize("NFKC", char)) > 1
    ):
        return expect(spelt)
    if unicodedata.category(char) in ("Mn", "Sk") and char not in "^`´¯":
        return Expectation((0.08, 0.5), side_by_side=char in DOUBLE_MARKS + "¨˝")
    heights = next((size for chars, size in HEIGHTS.items() if char in chars), None)
    width = next((size for chars, size in WIDTHS.items() if char in chars), None)
    parts = next((count for chars, count in PARTS.items() if char in chars), None)
    one_piece = char.isascii() or heights is not None or unicodedata.name(char, "").startswith(ONE_PIECE_SCRIPTS)
    if heights is None:
        heights = (0.95, 1.1) if char.isupper() else (0.65, 1.2) if char.islower() else (0.2, 1.4)
    rise = next((span for chars, span in RISES.items() if char in chars), Expectation.rise)
    return Expectation(heights, width, parts or (1, 1 if one_piece else ANY_PARTS), char in SIDE_BY_SIDE, rise)


def _ligature(letters: list[Expectation]) -> Expectation:
    """Its letters may be joined or merely close, and an i may keep its dot."""
    heights = max(letter.heights[0] for letter in letters), max(letter.heights[1] for letter in letters)
    widths = [letter.width for letter in letters if letter.width]
    parts = min(sum(letter.parts[1] for letter in letters), ANY_PARTS - 1)
    return Expectation(heights, sum(widths) if len(widths) == len(letters) else None, (1, parts), side_by_side=True)
