"""The evidence of how pages were read, for a report. Places are px of a page's picture."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vectorize.font.letters import Letter
from vectorize.font.sources.pages.merging import Light, Merged, laid
from vectorize.font.sources.pages.rows import BASELINE
from vectorize.font.sources.pages.words import Word
from vectorize.imaging.fields import Bytes, Floats
from vectorize.io.image import Picture

# So many of a letter's copies are shown, and so many of those that were left out.
SHOWN, SHOWN_DROPPED = 8, 3

Corners = tuple[complex, ...]


class WordProof(NamedTuple):
    text: str
    corners: Corners
    fault: str | None  # why it was left out
    dropped: tuple[tuple[str, Corners], ...]  # the letters that were left out of a word that was used
    start: complex  # where its ink begins, on the baseline
    step: complex  # along the baseline, to one px of a letter's coordinates


class PageProof(NamedTuple):
    name: str
    grey: Bytes
    words: tuple[WordProof, ...]


class Sample(NamedTuple):
    """Pictures of one size, dark on white: a letter's merger, and some of its copies."""

    char: str
    merger: Bytes
    copies: tuple[Bytes, ...]
    dropped: tuple[Bytes, ...]
    counts: tuple[int, int]  # of all the copies that were merged, and left out


@dataclass(frozen=True, eq=False)
class Proof:
    pages: tuple[PageProof, ...]
    samples: tuple[Sample, ...]
    words_used: int
    words: int
    lacking: tuple[str, ...]  # the characters of the text that have no glyph

    @property
    def is_partial(self) -> bool:
        return self.words_used < self.words or bool(self.lacking)

    @property
    def summary(self) -> str:
        lacking = f"; no sound copy of {' '.join(self.lacking)}" if self.lacking else ""
        return f"used {self.words_used:,} of {self.words:,} words{lacking}"


def page_proofs(
    pictures: Sequence[Picture], words: Sequence[Word], letters: Sequence[Letter], zoom: float
) -> tuple[PageProof, ...]:
    baselines = {letter.char: letter.printed.baseline / zoom for letter in letters if letter.printed}
    found = defaultdict(list)
    for word in words:
        levels = [copy.at.imag + 0.5 + baselines[copy.char] for copy in word.copies if copy.kept]
        left, row = word.box[0], word.row
        start = complex(row.on_page(np.array(left + 1j * np.median(levels or [BASELINE]))))
        lost = [copy for copy in word.copies if copy.is_inked and not copy.kept and not word.fault]
        dropped = tuple((copy.char, corners_of(word, copy.box)) for copy in lost)
        step = row.direction(left) * row.scale / zoom
        found[row.page].append(WordProof(word.text, corners_of(word, word.box), word.fault, dropped, start, step))
    return tuple(PageProof(picture.name, picture.grey, tuple(found[page])) for page, picture in enumerate(pictures))


def samples_of(
    merged: Sequence[Merged], words: Sequence[Word], lights: Sequence[Light], zoom: float
) -> tuple[Sample, ...]:
    dropped = defaultdict(list)
    for copy in (copy for word in words for copy in word.copies if copy.is_inked and not copy.kept):
        dropped[copy.char].append(copy)
    samples = []
    for one in merged:
        worst = sorted(dropped[one.char], key=lambda copy: -copy.misfit)[:SHOWN_DROPPED]
        kept, lost = (
            tuple(_grey(laid(copy, lights, zoom, one.origin, one.size, one.blur)[0]) for copy in own)
            for own in (one.copies[:SHOWN], worst)
        )
        samples.append(Sample(one.char, _grey(one.seen), kept, lost, (len(one.copies), len(dropped[one.char]))))
    return tuple(sorted(samples, key=lambda sample: sample.char))


def corners_of(word: Word, box: tuple[int, int, int, int]) -> Corners:
    left, top, right, bottom = box
    return tuple(
        word.row.on_page(np.add([left, right, right, left], 1j * np.array([top, top, bottom, bottom]))).tolist()
    )


def _grey(seen: Floats) -> Bytes:
    return np.rint(255 * (1 - seen.clip(0, 1))).astype(np.uint8)
