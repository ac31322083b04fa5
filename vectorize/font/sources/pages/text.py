"""The text of pages, as the letters stand from left to right, and whether it is running text at all."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Set
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from vectorize.font.design.ligatures import SPELLINGS
from vectorize.font.sources.sheets.transcript import SKIP, visual_line

CURLY = {"'": "‘’", '"': "“”"}
# In running text this share of the letters recur, and this share stand in words, which have up to this many.
RECURRING_SHARE, WORDED_SHARE, LONGEST_WORD = 0.6, 0.5, 14
# Without word spaces it has this many letters, more than a few alphabets.
FEWEST_UNSPACED = 400


class Gap(IntEnum):
    """What comes before a letter."""

    NONE = 0
    SPACE = 1
    LINE = 2


class Text(NamedTuple):
    letters: list[str]  # each a character with its combining marks
    gaps: list[Gap]

    def after(self, count: int) -> Text:
        return Text(self.letters[count:], [Gap.LINE, *self.gaps[count + 1 :]][: len(self.letters) - count])

    def lacking(self, have: Set[str]) -> tuple[str, ...]:
        """Return the letters that are not among `have`, by themselves or as the quotes that they stand for."""
        wanted = set(self.letters) - have - {SKIP}
        return tuple(sorted(letter for letter in wanted if have.isdisjoint(CURLY.get(letter, ""))))


def page_text(text: str) -> Text:
    parsed = Text([], [])
    for line in text.splitlines():
        gap = Gap.LINE
        for letter in visual_line(line):
            if letter.isspace():
                gap = max(gap, Gap.SPACE)
            else:
                parsed.letters.append(SPELLINGS.get(letter, letter))
                parsed.gaps.append(gap)
                gap = Gap.NONE
    return parsed


def recurs(text: Text) -> bool:
    """Tell whether most letters have other copies that could vouch for them."""
    counts = Counter(letter for letter in text.letters if letter != SKIP)
    return sum(count for count in counts.values() if count > 1) >= RECURRING_SHARE * max(counts.total(), 1)


def is_running(text: Text) -> bool:
    """Tell whether a text is words, and no alphabet that was written several times."""
    words = "".join(" " * bool(gap) + letter[0] for letter, gap in zip(*text, strict=True)).split()
    worded = sum(len(word) for word in words if len(word) <= LONGEST_WORD and not _is_list(word))
    return recurs(text) and (worded >= WORDED_SHARE * len(text.letters) or len(text.letters) >= FEWEST_UNSPACED)


def _is_list(word: str) -> bool:
    codes = [ord(char) for char in unicodedata.normalize("NFC", word.lower())]
    steps = {second - first for first, second in pairwise(codes)}
    return steps <= {0} or (len(word) > 3 and steps <= {0, 1})
