"""Side bearings, kerning and the word space as a printed page shows them. Shapes decide only the rest. Font units."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vectorize.font.design.placing import Placed
from vectorize.font.design.spacing import Slot, Spacing

# How far a designer's side bearing differs from the one that shapes give, once their overall tracking agrees.
SHAPE_SPREAD = 20.0
# Most pairs are not kerned at all. One that is further than this from its sides' sum counts for less and less.
PAIR_SPREAD = 4.0
# A pair is kerned if it is off by this much, and by this many standard errors.
LEAST_KERN, KERN_ERRORS = 4.0, 2.0
REWEIGHTINGS = 30

Pairs = dict[tuple[str, str], int]


def spaced_as_printed(kept: Sequence[Placed], spacing: Spacing) -> tuple[Spacing, Pairs]:
    """Return the spacing with the page's measures, and the kerning of every pair of characters that it shows."""
    number = {one.letter.char: i for i, one in reversed(list(enumerate(kept))) if one.letter.printed}
    seen = [
        (i, number[char], one.affine[0] * distance, one.affine[0] * error)
        for i, one in enumerate(kept)
        if one.letter.printed and number[one.letter.char] == i
        for char, (distance, error) in one.letter.printed.followers.items()
        if char in number
    ]
    if not seen:
        return spacing, {}
    first, second, distances, errors = map(np.array, zip(*seen, strict=True))
    lefts = np.array([-slot.shift for slot in spacing.slots])
    rights = lefts + [slot.advance for slot in spacing.slots]
    more_right, more_left = _sides(first, second, distances - rights[first] + lefts[second], errors, len(kept))
    # Letters of one character share its measures, and a mark that takes no room keeps its place.
    own = [number.get(one.letter.char, i) for i, one in enumerate(kept)]
    slots = [
        Slot(slot.shift + more_left[i], max(round(slot.advance + more_left[i] + more_right[i]), 1), slot.squeeze)
        if slot.advance
        else slot
        for slot, i in zip(spacing.slots, own, strict=True)
    ]

    def beyond_sides(left: int, right: int, distance: float) -> float:
        return distance - slots[left].advance + slots[left].shift - slots[right].shift

    kerning = {}
    for left, right, distance, error in seen:
        kern = beyond_sides(left, right, distance)
        is_kerned = abs(kern) >= max(LEAST_KERN, KERN_ERRORS * error)
        pair = kept[left].letter.char, kept[right].letter.char
        # In a right-to-left run the first glyph of a pair is the one on the right.
        backward = any(unicodedata.bidirectional(char[0]) in ("R", "AL") for char in pair)
        kerning[(pair[1], pair[0]) if backward else pair] = round(kern) * is_kerned
    spaces = [
        beyond_sides(i, number[char], kept[i].affine[0] * distance)
        for i in number.values()
        if (printed := kept[i].letter.printed)
        for char, distance in printed.next_words
        if char in number
    ]
    space = max(round(float(np.median(spaces))), 1) if spaces else spacing.space
    return replace(spacing, slots=slots, space=space), kerning


def _sides(
    first: np.ndarray, second: np.ndarray, surplus: np.ndarray, errors: np.ndarray, count: int
) -> tuple[list[float], list[float]]:
    """Share each pair's `surplus` of white between the right side of its `first` and the left side of its `second`."""
    tracking = float(np.median(surplus))
    rest, second = surplus - tracking, second + count
    sides: np.ndarray = np.zeros(2 * count)
    for slack in np.geomspace(SHAPE_SPREAD, PAIR_SPREAD, REWEIGHTINGS):
        weights = 1 / (errors**2 + slack**2 + (rest - sides[first] - sides[second]) ** 2)
        normal = np.eye(2 * count) / SHAPE_SPREAD**2
        for row in (first, second):
            for column in (first, second):
                np.add.at(normal, (row, column), weights)
        wanted = np.bincount(np.append(first, second), np.tile(weights * rest, 2), 2 * count)
        sides = np.linalg.solve(normal, wanted)
    sides += tracking / 2
    return sides[:count].tolist(), sides[count:].tolist()
