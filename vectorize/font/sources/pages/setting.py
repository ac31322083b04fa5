"""How the printer set each letter: its height over the baseline, and its distance from the next."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from vectorize.font.design.anatomy import BASE, stances
from vectorize.font.design.silhouettes import Silhouette
from vectorize.font.letters import Letter, Printed
from vectorize.font.sources.pages.rows import BASELINE, X_HEIGHT
from vectorize.font.sources.pages.words import Copy, Word

# Letters within about this many px of a strip show where the baseline runs under a copy.
NEIGHBOURHOOD = 5.0 * X_HEIGHT
# A word whose letters are this much (px) further apart than elsewhere is letterspaced.
LETTERSPACED = 0.07 * X_HEIGHT
LEAST_SCATTER = 0.03  # px, of a distance
# A row that is shorter than this share of a full one was not stretched.
FULL_ROW = 0.92
# A foot is flat if it has this share of its ink at the second height, in x-heights, already at the first.
FOOT_HEIGHTS, FLAT_SHARE = (0.025, 0.06), 0.8
# Feet within this many x-heights of their median stand on the baseline.
STANDING = 0.08

Distances = dict[tuple[str, str], list[float]]


def as_printed(
    letters: Sequence[Letter], words: Sequence[Word], zoom: float, cut_from: Mapping[str, str], is_print: bool
) -> list[Letter]:
    """Add the page's measures to letters that have `zoom` px to one of a strip. Some are `cut_from` a ligature."""
    baselines = {char: zoom * (BASELINE - level) for char, level in _levels(words).items()}
    baselines |= {char: baselines[tied] for char, tied in cut_from.items()}
    offset = _feet(letters, baselines, zoom * X_HEIGHT)
    pairs, spaces = (_pairs(words), _spaces(words)) if is_print else ({}, {})
    misses = [abs(one - median(own)) for own in pairs.values() if len(own) > 3 for one in own]
    scatter = max(1.5 * median(misses or [0]), LEAST_SCATTER)
    printed = {
        char: Printed(
            baseline + offset,
            {
                b: (zoom * median(own), zoom * scatter / math.sqrt(len(own)))
                for (a, b), own in pairs.items()
                if a == char
            },
            tuple((b, zoom * one) for (a, b), own in spaces.items() if a == char for one in own),
        )
        for char, baseline in baselines.items()
    }
    return [replace(letter, printed=printed[letter.char]) for letter in letters]


def _levels(words: Sequence[Word]) -> dict[str, float]:
    """Return the y of each letter's centre in a strip whose baseline runs truly."""
    rows = [[copy for word in own for copy in word.copies if copy.kept] for _, own in groupby(words, lambda w: w.row)]
    seen = defaultdict(list)
    for copy in (copy for row in rows for copy in row):
        seen[copy.char].append(copy.at.imag)
    for _ in range(4):
        levels, counts = (
            {char: median(own) for char, own in seen.items()},
            {char: len(own) for char, own in seen.items()},
        )
        seen = defaultdict(list)
        for row in filter(None, rows):
            x, drops, trust = np.array([(c.at.real, c.at.imag - levels[c.char], 1 - 1 / counts[c.char]) for c in row]).T
            weights = np.exp(-0.5 * ((x[:, None] - x) / NEIGHBOURHOOD) ** 2) * trust
            np.fill_diagonal(weights, 0)
            for copy, drop in zip(row, weights @ drops / (weights.sum(1) + 0.1), strict=True):
                seen[copy.char].append(copy.at.imag - drop)
    return {char: median(own) for char, own in seen.items()}


def _feet(letters: Sequence[Letter], baselines: Mapping[str, float], x_height: float) -> float:
    """Return how far under `baselines` the flat feet lie. Round ones overshoot."""
    feet, standing = [], []
    for letter in (letter for letter in letters if letter.contours and letter.char.isalpha()):
        shape = Silhouette.of(letter.contours)
        near, far = (shape.ink_at(shape.box[3] - x_height * height) for height in FOOT_HEIGHTS)
        feet.append((shape.box[3] - baselines[letter.char], near >= FLAT_SHARE * far))
        standing.append(stances(letter.char[0])[0].foot == BASE)
    own = [
        foot for foot, stands in zip(feet, standing, strict=True) if stands and abs(foot[0]) < 2 * STANDING * x_height
    ]
    if not own:
        return 0.0
    middle = median(depth for depth, _ in own)
    own = [foot for foot in own if abs(foot[0] - middle) < STANDING * x_height] or own
    flat = [depth for depth, is_flat in own if is_flat]
    return float(median(flat) if len(flat) > 2 else np.quantile([depth for depth, _ in own], 0.25))


def _steps(word: Word) -> list[tuple[tuple[str, str], float]]:
    return [_step(a, b) for a, b in pairwise(word.copies) if a.kept and b.kept]


def _step(first: Copy, second: Copy) -> tuple[tuple[str, str], float]:
    return (first.char, second.char), (second.at - first.at).real


def _pairs(words: Sequence[Word]) -> Distances:
    gaps = {
        word: median(b.box[0] - a.box[2] for a, b in pairwise(word.copies) if a.kept and b.kept)
        for word in words
        if _steps(word)
    }
    usual, pairs = median(gaps.values() or [0]), defaultdict(list)
    for word in gaps:
        for pair, distance in _steps(word):
            pairs[pair].append(distance)
    plain = defaultdict(list)
    for word, gap in gaps.items():
        surplus = [distance - median(pairs[pair]) for pair, distance in _steps(word) if len(pairs[pair]) > 2]
        if (median(surplus) if len(surplus) > 1 else (gap - usual) / 4) < LETTERSPACED:
            for pair, distance in _steps(word):
                plain[pair].append(distance)
    return plain


def _spaces(words: Sequence[Word]) -> Distances:
    """Return the distances across the word spaces of the short rows, or else of the tightest."""
    rows = []
    for _, group in groupby(words, lambda word: word.row):
        own = list(group)
        ends = [(a.copies[-1], b.copies[0]) for a, b in pairwise(own) if b.spaced]
        if ends := [(a, b) for a, b in ends if a.kept and b.kept and (a.char + b.char).isalnum()]:
            rows.append((own[-1].box[2] - own[0].box[0], median(b.box[0] - a.box[2] for a, b in ends), ends))
    spaces: Distances = defaultdict(list)
    if rows:
        full, tight = np.quantile([row[0] for row in rows], 0.7), np.quantile([row[1] for row in rows], 0.25)
        usual = median(row[1] for row in rows)
        short = [end for length, gap, ends in rows if length < FULL_ROW * full and gap <= usual for end in ends]
        for end in short if len(short) > 4 else [end for _, gap, ends in rows if gap <= tight for end in ends]:
            pair, distance = _step(*end)
            spaces[pair].append(distance)
    return spaces
