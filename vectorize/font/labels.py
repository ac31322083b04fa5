"""Which ink became which character, and a user's corrections of that."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from vectorize.errors import InputError
from vectorize.font.design.silhouettes import Silhouette
from vectorize.font.letters import Letter
from vectorize.font.sources.pages.proof import Proof
from vectorize.imaging.fields import Bytes

# By a label's index: its true character, or None to leave that copy out.
Corrections = Mapping[int, str | None]
LONGEST_LIGATURE = 4


class Label(NamedTuple):
    """One copy of a character."""

    picture: int
    corners: tuple[complex, ...]  # px
    char: str
    used: bool


class Lettered(NamedTuple):
    letters: list[Letter]
    proof: Proof | None = None  # for pages


class Labelled(NamedTuple):
    pictures: list[tuple[str, Bytes]]
    labels: list[Label]
    letters: Callable[[Corrections], Lettered]


def labelled(letters: Sequence[Letter], names: Mapping[int, str]) -> Labelled:
    """Label letters that were each traced from their own picture. `names` are by the identity of a picture's greys."""
    inked = [letter for letter in letters if letter.contours]
    greys = {id(letter.origin.grey): letter.origin.grey for letter in inked}
    numbers, labels = {key: number for number, key in enumerate(greys)}, []
    for letter in inked:
        left, top, right, bottom = Silhouette.of(letter.contours).mapped(letter.origin.to_picture).box
        corners = complex(left, top), complex(right, top), complex(right, bottom), complex(left, bottom)
        labels.append(Label(numbers[id(letter.origin.grey)], corners, letter.char, True))

    def corrected(corrections: Corrections) -> Lettered:
        chars = {id(inked[index]): char for index, char in corrections.items()}
        own = ((letter, chars.get(id(letter), letter.char)) for letter in letters)
        return Lettered([letter if char == letter.char else replace(letter, char=char) for letter, char in own if char])

    pictures = [(names.get(key, f"picture {numbers[key] + 1}"), grey) for key, grey in greys.items()]
    return Labelled(pictures, labels, corrected)


def checked(corrections: Corrections, count: int) -> Corrections:
    """Return corrections of `count` labels with each character composed, or raise InputError."""
    composed = {index: char and unicodedata.normalize("NFC", char) for index, char in corrections.items()}
    for index, char in composed.items():
        if index not in range(count):
            raise InputError(f"there is no copy number {index}")
        if char is not None and not (0 < len(char) <= LONGEST_LIGATURE and char.isprintable() and " " not in char):
            raise InputError(f"a label is one character, or the letters of a ligature, not {char!r}")
    return composed
