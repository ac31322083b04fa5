"""From pictures of printed pages and their text to one traced letter for each character."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median

from vectorize.font.letters import Letter
from vectorize.font.sources.pages.judging import Judge
from vectorize.font.sources.pages.ligatures import curl_quotes, tie_ligatures
from vectorize.font.sources.pages.loosening import loosened
from vectorize.font.sources.pages.matching import match_words
from vectorize.font.sources.pages.merging import Light, Merged, fineness, light_of, merge
from vectorize.font.sources.pages.outlining import outlined
from vectorize.font.sources.pages.parting import Parter
from vectorize.font.sources.pages.rows import X_HEIGHT, find_layout, straighten
from vectorize.font.sources.pages.setting import as_printed
from vectorize.font.sources.pages.templates import Template
from vectorize.font.sources.pages.text import Gap, Text
from vectorize.font.sources.pages.words import Copy, Word
from vectorize.imaging.ink import Ink

# Pages whose x-heights agree within this share were scanned alike.
SAME_SCALE = 0.04
MOST_ALTERNATES = 4


class Book:
    """Pages that are matched to their text one by one, so that only their light is held, and then read together."""

    def __init__(self) -> None:
        self.words: list[Word] = []
        self.lights: list[Light] = []
        self._x_heights: list[float] = []

    def add(self, ink: Ink, text: Text) -> int:
        """Add a page, and return how many letters of `text` lie on it or before it."""
        self.lights.append(light_of(ink))
        layout = find_layout(ink.coverage)
        if layout is None:
            return 0
        self._x_heights.append(layout.x_height)
        x_height = next(own for own in self._x_heights if abs(own / layout.x_height - 1) < SAME_SCALE)
        words, used = match_words(straighten(ink.coverage, layout, x_height, len(self.lights) - 1), text)
        self.words += words
        return used

    def judge(self) -> bool:
        """Sort the copies into those that are kept and the rest. Tell whether they agree as print does."""
        judge = self._round({}, None)
        if not judge.is_print:
            return False
        judge = self._round(judge.templates, judge)
        tie_ligatures(self.words, judge.known, judge.limit)
        curl_quotes(self.words)
        for _ in range(2):
            judge = self._round(judge.templates, judge, tied=True)
        return judge.is_print

    def _round(self, templates: Mapping[str, Template], last: Judge | None, tied: bool = False) -> Judge:
        parter = Parter(templates)
        for row, words in groupby(self.words, lambda word: word.row):
            parter.part(row, list(words))
        return Judge(self.words, last.limit, tied) if last else Judge(self.words)

    def letters(self, repeats: str, tolerance: float | None) -> Reading:
        copies = defaultdict(list)
        for copy in (copy for word in self.words for copy in word.copies if copy.kept):
            copies[copy.char].append(copy)
        scale = median(word.row.scale for word in self.words)
        zoom = fineness(scale, X_HEIGHT)
        merged = [merge(group, self.lights, zoom) for own in copies.values() for group in _groups(own, repeats)]
        loose = loosened(merged, zoom)
        letters = outlined([*merged, *(one for one, _ in loose)], all(light.even for light in self.lights), tolerance and tolerance * zoom / scale)
        letters = as_printed(letters, self.words, zoom, {one.char: tied for one, tied in loose})
        return Reading(letters, merged, {one.char: tied for one, tied in loose})


@dataclass(frozen=True)
class Reading:
    letters: list[Letter]
    merged: list[Merged]
    cut_from: dict[str, str]


def _groups(copies: Sequence[Copy], repeats: str) -> list[Sequence[Copy]]:
    if repeats == "merge":
        return [copies]
    best = sorted(copies, key=lambda copy: (copy.cut, copy.misfit))
    return [[copy] for copy in best[: 1 if repeats == "best" else MOST_ALTERNATES]]
