"""Find the sorts that the text types otherwise: ligatures as plain letters, and curly quotes as straight ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from statistics import mean, median

from vectorize.font.sources.pages.templates import template_of
from vectorize.font.sources.pages.text import CURLY
from vectorize.font.sources.pages.words import Copy, Word

# These are ligatures if they are always in one piece. The first are so in any face; the others only beyond chance.
COMMON = ("ffi", "ffl", "fi", "fl", "ff", "ſſi", "ſi", "ſſ", "ſt")
BLACKLETTER = ("ch", "ck", "tz", "ſl")
# These often touch by accident, so they must also differ from their letters.
RARE = ("ft", "fj", "fb", "fh", "fk", "ſh", "ct", "st", "sp", "ll", "tt", "Th")
CANDIDATES = sorted(COMMON + BLACKLETTER + RARE, key=lambda letters: -len(letters))
NEARLY_ALWAYS, CHANCE = 0.75, 0.05
# A straight quote differs from its mirror image by less than this.
CURL = 0.22


def maybe_tied(word: Word, candidates: Collection[str] = (*COMMON, *BLACKLETTER)) -> Iterator[tuple[str, list[Copy]]]:
    """Yield each run of a word's copies that some typefaces cast as one."""
    chars = "".join(copy.char if len(copy.char) == 1 else " " for copy in word.copies)
    for letters in candidates:
        place = chars.find(letters)
        while place >= 0:
            yield letters, word.copies[place : place + len(letters)]
            place = chars.find(letters, place + len(letters))


def tie_ligatures(words: Sequence[Word], known: Collection[str], limit: float) -> None:
    """Make one copy of the letters of each ligature. The `known` letters have a misfit, which agrees within `limit`."""
    sound = [word for word in words if not word.fault]
    touching = mean([copy.joined for word in sound for copy in word.copies[1:]] or [0])

    def is_odd(copy: Copy) -> bool:
        return copy.char in known and copy.misfit > limit

    for letters in CANDIDATES:
        runs = [run for word in sound for _, run in maybe_tied(word, [letters])]
        if not runs:
            continue
        joined = mean(all(copy.joined for copy in run[1:]) for run in runs)
        # Of three letters, each end must show it, or it may be a ligature of two beside a plain letter.
        ends = [(run[1].joined or is_odd(run[0])) and (run[-1].joined or is_odd(run[-1])) for run in runs]
        odd = mean(any(map(is_odd, run)) and (len(run) < 3 or own) for run, own in zip(runs, ends, strict=True))
        beyond_chance = letters in BLACKLETTER and touching ** len(runs) < CHANCE
        if (joined >= NEARLY_ALWAYS and (letters in COMMON or beyond_chance)) or (
            odd >= NEARLY_ALWAYS and len(runs) + (joined > 0.5) + (letters in COMMON) > 2
        ):
            for word in words:
                _tie(word, letters)


def curl_quotes(words: Sequence[Word]) -> None:
    """Rename the straight quotes of the text, where the page has curly ones."""
    quotes = defaultdict(list)
    for word in words:
        for place, copy in enumerate(word.copies):
            if copy.char in CURLY and copy.is_inked and not word.fault:
                opens = place + 1 < len(word.copies) and not any(c.char.isalnum() for c in word.copies[:place])
                quotes[copy.char].append((copy, CURLY[copy.char][not opens]))
    for own in quotes.values():
        if median(template_of(copy).compare([_mirrored(copy)])[0][0] for copy, _ in own) > CURL:
            for copy, curly in own:
                copy.char = curly


def _mirrored(copy: Copy) -> Copy:
    centre = complex(2 * copy.left + copy.ink.shape[1] - 1 - copy.centre.real, copy.centre.imag)
    return replace(copy, ink=copy.ink[:, ::-1].copy(), centre=centre)


def _tie(word: Word, letters: str) -> None:
    for _, run in list(maybe_tied(word, [letters])):
        place = word.copies.index(run[0])
        span = min(copy.span[0] for copy in run), max(copy.span[1] for copy in run)
        word.copies[place : place + len(run)] = [Copy(letters, word, span, False)]
