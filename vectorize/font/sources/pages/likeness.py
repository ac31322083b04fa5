"""What can be told of a copy that has no fellows: its size, its slant, and which other letters may share its shape."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Sequence
from statistics import median

import cv2
import numpy as np

from vectorize.font.design.metrics import DIAGONAL
from vectorize.font.sources.pages.rows import BASELINE, X_HEIGHT
from vectorize.font.sources.pages.words import Copy
from vectorize.font.sources.sheets.expectation import expect

# Characters that many typefaces draw alike.
TWINS = ("Il1|ıIJ", "O0o", "fſ", "'‘’`´′", '"“”″', "-‐‑–—−", ",‚", ".·")
SMALL, TALL = "acemnorsuvwxавгежзиклмнопстхчшъыьэюя", "bdhklſ"
# Capitals agree in height within this share, and stand this many x-heights tall at least.
CAPITAL_SPREAD, LEAST_CAPITAL = 0.11, 1.17
# Any letter is within this factor of its usual width and height.
SIZE_FACTOR = 2.0
# Degrees. A copy leans if it is this far from the page's slant, and its stems are this many times sharper there.
SLANTS, OTHER_SLANT, SHARPER = np.arange(-10.0, 31, 2), 7.0, 1.3
# A word's strokes are within this factor of the page's. Those of capitals and figures are a little thicker.
OTHER_WEIGHT, CAPITAL_WEIGHT = 1.25, 1.08


class Face:
    """The measures of a page's body face, from copies that are known to be in it."""

    def __init__(self, common: Sequence[Copy], others: Iterable[Copy]) -> None:
        few = common[:: len(common) // 60 + 1]
        self.slant = float(SLANTS[np.sum([_sharpness(copy) for copy in few], 0).argmax()])
        self.stroke = median(map(_stroke, few))
        self.has_small = any(copy.char[0].islower() for copy in few)
        tops = {copy.char: _top(copy) for copy in others if len(copy.char) == 1 and _is_plain_capital(copy.char)}
        tall = [top for top in tops.values() if top > LEAST_CAPITAL or not self.has_small]
        self.capital = median(tall) if len(tall) > 2 else None

    def has_size(self, copy: Copy) -> bool:
        """Tell whether a copy is about as large as its character should be."""
        char, top, (left, upper, right, lower) = copy.char, _top(copy), copy.box
        if len(char) > 1:
            return top > 1.1
        if char in SMALL and not 0.8 < top < 1.25:
            return False
        if (char in TALL or _is_plain_capital(char)) and self.has_small and top < LEAST_CAPITAL:
            return False
        if _is_plain_capital(char) and self.capital and abs(top / self.capital - 1) > CAPITAL_SPREAD:
            return False
        usual, unit = expect(char), X_HEIGHT * (self.capital or (1.4 if self.has_small else 1))
        width, height, rise = (right - left) / unit, (lower - upper) / unit, (BASELINE - lower) / unit
        if usual.width and not usual.width / SIZE_FACTOR - 0.1 < width < usual.width * SIZE_FACTOR + 0.2:
            return False
        if not char.isalpha() and not usual.rise[0] - 0.15 < rise < usual.rise[1] + 0.15:
            return False
        return usual.heights[0] / SIZE_FACTOR < height < usual.heights[1] * SIZE_FACTOR + 0.2

    def lean(self, copies: Sequence[Copy]) -> float:
        """Return how many times sharper the stems of some copies are at another slant than at the page's."""
        stemmed = [copy for copy in copies if copy.char.isalpha() and copy.char[0] not in DIAGONAL]
        if not stemmed:
            return 0.0
        sharpness, near = np.sum([_sharpness(copy) for copy in stemmed], 0), np.abs(SLANTS - self.slant) < OTHER_SLANT
        return float(sharpness[~near].max() / sharpness[near].max())

    def holds(self, copies: Sequence[Copy]) -> bool:
        """Tell whether a word has this face's size, slant and weight."""
        letters = [copy for copy in copies if copy.char.isalnum()]
        if not letters:
            return True
        weight = median(
            _stroke(copy) / (1 if copy.char.islower() or not self.has_small else CAPITAL_WEIGHT) for copy in letters
        )
        sized = 2 * sum(map(self.has_size, letters)) > len(letters)
        return sized and self.lean(letters) < SHARPER and abs(math.log(weight / self.stroke)) < math.log(OTHER_WEIGHT)


def may_be_twins(first: str, second: str) -> bool:
    """Tell whether two characters may rightly have one shape."""
    if any(first in twins and second in twins for twins in TWINS):
        return True
    one, other = (unicodedata.normalize("NFD", char) for char in (first, second))
    scripts = {unicodedata.name(char[0], "?").split()[0] for char in (one, other) if char[0].isalpha()}
    return len(scripts) > 1 or (one[0] == other[0] and not one.isalpha() and not other.isalpha())


def _is_plain_capital(char: str) -> bool:
    return char.isupper() and len(unicodedata.normalize("NFD", char)) == 1


def _top(copy: Copy) -> float:
    return (BASELINE - copy.box[1]) / X_HEIGHT


def _stroke(copy: Copy) -> float:
    """Return a measure of the width of a copy's strokes: its ink over its edge."""
    return float(copy.ink.sum() / np.hypot(*np.gradient(copy.ink)).sum())


def _sharpness(copy: Copy) -> np.ndarray:
    """Return, for each of SLANTS, how much of a copy's edge runs at it."""
    ink = copy.ink[max(copy.box[1] - 2, 0) : copy.box[3] + 2]
    pad = math.ceil(0.6 * len(ink))
    sharpness = []
    for shear in np.tan(np.radians(SLANTS)):
        move = np.array([[1, shear, pad - shear * len(ink) / 2], [0, 1, 0]])
        profile = cv2.warpAffine(ink, move, (ink.shape[1] + 2 * pad, len(ink))).sum(0)
        sharpness.append(np.square(np.diff(profile)).sum())
    return np.array(sharpness)
