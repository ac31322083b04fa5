"""From pictures of pages and their text to one traced letter for each character."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from statistics import median
from typing import NamedTuple

from vectorize.errors import InputError
from vectorize.font.letters import Letter
from vectorize.font.sources.pages.judging import LIMITS, Judge, keep_plain_words
from vectorize.font.sources.pages.ligatures import curl_quotes, tie_ligatures
from vectorize.font.sources.pages.loosening import loosened
from vectorize.font.sources.pages.matching import match_words
from vectorize.font.sources.pages.merging import Light, fineness, light_of, merge
from vectorize.font.sources.pages.outlining import outlined
from vectorize.font.sources.pages.parting import Parter
from vectorize.font.sources.pages.proof import Proof, page_proofs, samples_of
from vectorize.font.sources.pages.rows import X_HEIGHT, find_layout, straighten
from vectorize.font.sources.pages.setting import as_printed
from vectorize.font.sources.pages.templates import Template, common_template
from vectorize.font.sources.pages.text import Gap, Text
from vectorize.font.sources.pages.words import Copy, Word
from vectorize.imaging.ink import Ink
from vectorize.io.image import Picture

# Pages whose x-heights agree within this share were scanned alike.
SAME_SCALE = 0.04
MOST_ALTERNATES = 4


class Reading(NamedTuple):
    letters: list[Letter]
    proof: Proof
    notices: list[str]


class Book:
    """Pages that are matched to their text one by one, and then read together."""

    def __init__(self) -> None:
        self.words: list[Word] = []
        self.is_print = False
        self._pictures: list[Picture] = []
        self._lights: list[Light] = []
        self._x_heights: list[float] = []

    def add(self, picture: Picture, ink: Ink, text: Text) -> int:
        """Add a page, and return how many letters of `text` lie on it or before it."""
        self._pictures.append(picture)
        self._lights.append(light_of(ink))
        layout = find_layout(ink.coverage)
        if layout is None:
            return 0
        self._x_heights.append(layout.x_height)
        x_height = next(own for own in self._x_heights if abs(own / layout.x_height - 1) < SAME_SCALE)
        words, used = match_words(straighten(ink.coverage, layout, x_height, len(self._lights) - 1), text)
        self.words += words
        return used

    def judge(self) -> None:
        """Sort the copies into those that are kept and the rest."""
        judge = self._round({})
        if judge.is_print:
            judge = self._round(judge.templates, judge.limit)
            tie_ligatures(self.words, judge.known, judge.limit)
            curl_quotes(self.words)
            for _ in range(2):
                judge = self._round(judge.templates, judge.limit, tied=True)
        self.is_print = judge.is_print
        if not self.is_print:
            keep_plain_words(self.words)

    @property
    def words_used(self) -> int:
        return sum(not word.fault for word in self.words)

    @contextmanager
    def corrected(self, chars: Mapping[Copy, str | None]) -> Iterator[None]:
        """For a while, take each of these copies for that character, or leave it out."""
        before = {copy: (copy.char, copy.kept, copy.at, copy.misfit) for copy in chars}
        fellows = {
            char: [c for w in self.words for c in w.copies if c.kept and c.char == char and c not in chars]
            for char in chars.values()
        }
        try:
            for copy, char in chars.items():
                copy.char, copy.kept, copy.at = char or copy.char, char is not None, copy.centre
                if fellows[char]:
                    common_template(fellows[char], LIMITS[1])[0].measure([copy])
            yield
        finally:
            for copy, state in before.items():
                copy.char, copy.kept, copy.at, copy.misfit = state

    def read(self, text: Text, repeats: str | None, tolerance: float | None) -> Reading:
        """Return the letters that were kept. `text` is that of all the pages."""
        copies = defaultdict(list)
        for copy in (copy for word in self.words for copy in word.copies if copy.kept):
            copies[copy.char].append(copy)
        if not copies:
            raise InputError("every copy is left out, so there are no letters to make a font of")
        scale = median(word.row.scale for word in self.words)
        zoom, way = fineness(scale, X_HEIGHT), repeats or "merge"
        if not self.is_print:
            way = "alternates" if repeats in (None, "alternates") else "best"
        merged = [merge(group, self._lights, zoom) for own in copies.values() for group in _groups(own, way)]
        loose = loosened(merged, zoom)
        cut_from, even = {one.char: tied for one, tied in loose}, all(light.even for light in self._lights)
        letters = outlined([*merged, *(one for one, _ in loose)], even, tolerance and tolerance * zoom / scale)
        letters = as_printed(letters, self.words, zoom, cut_from, self.is_print)
        pages = page_proofs(self._pictures, self.words, letters, zoom)
        proof = Proof(pages, samples_of(merged, self.words, self._lights, zoom), *self._tally(text, letters))
        notices = [f"cut {char} out of {tied}, since it never stands alone" for char, tied in cut_from.items()]
        return Reading(letters, proof, [proof.summary, *notices] if proof.is_partial else notices)

    def _round(self, templates: Mapping[str, Template], limit: float | None = None, tied: bool = False) -> Judge:
        parter = Parter(templates)
        for row, words in groupby(self.words, lambda word: word.row):
            parter.part(row, list(words))
        return Judge(self.words, limit, tied)

    def _tally(self, text: Text, letters: Sequence[Letter]) -> tuple[int, int, tuple[str, ...]]:
        total = max(sum(gap != Gap.NONE for gap in text.gaps), len(self.words))
        return self.words_used, total, text.lacking({letter.char for letter in letters if letter.contours})


def _groups(copies: Sequence[Copy], repeats: str) -> list[Sequence[Copy]]:
    if repeats == "merge":
        return [copies]
    best = sorted(copies, key=lambda copy: (copy.cut, copy.misfit))
    return [[copy] for copy in best[: 1 if repeats == "best" else MOST_ALTERNATES]]
