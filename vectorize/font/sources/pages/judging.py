"""Decide which copies are the letters that the text calls them, in the page's body face.

The commonest letters vouch for themselves, and then for the words that they stand in. A rarer letter is taken from
those words, unless it has the wrong size, leans, or has the shape of another letter.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import median

import numpy as np

from vectorize.font.sources.pages.ligatures import maybe_tied
from vectorize.font.sources.pages.likeness import SHARPER, Face, may_be_twins
from vectorize.font.sources.pages.templates import Template, common_template, misfits_between, template_of
from vectorize.font.sources.pages.words import Copy, Word
from vectorize.font.sources.sheets.transcript import SKIP

# A common letter is this share of the text.
COMMON_SHARE = 0.012
# A copy agrees within this many times the usual misfit, and within these bounds. Two letters differ by 0.45 and more.
LIMIT_MISFITS, LIMITS = 2.0, (0.2, 0.42)
# It is something else altogether at this many times that limit, and this misfit.
GROSS_LIMITS, LEAST_GROSS = 1.5, 0.45
# Copies of handwriting usually differ by more than this; those of worn Fraktur by 0.26.
HAND_MISFIT = 0.36
# A word is bolder or lighter if its ink is off by this share, and by this many times the usual.
OTHER_WEIGHT, WEIGHT_SPREADS = 0.17, 5.0
# So many copies that agree are believed, whatever else they look like.
ENOUGH = 4
OTHER_FACE, MISREAD = "another face or size, or other letters", "a letter is damaged or mistyped"
NOT_APART = "its letters are joined, or are not those of the text"


class Judge:
    """Sets each copy's `misfit` and `kept`, and each word's `fault`. `templates` then has one for every letter."""

    def __init__(self, words: Sequence[Word], limit: float | None = None, tied: bool = False) -> None:
        """Until the ligatures are `tied`, letters that may be in one do not count."""
        self.limit, self.usual = limit or LIMITS[1], math.inf
        self.templates: dict[str, Template] = {}
        self._copies: dict[str, list[Copy]] = defaultdict(list)
        self._tied = {copy for word in words for _, run in maybe_tied(word) for copy in run if not tied}
        for word in words:
            word.fault = None
            for copy in word.copies:
                if copy.is_inked and copy.char != SKIP:
                    self._copies[copy.char].append(copy)
        self._take_common()
        if self.is_print:
            self._take_rare(words)
        self.known = set(self.templates)
        for char in self._copies.keys() - self.known:
            copies = self._copies[char]
            self.templates[char] = template_of(next((copy for copy in copies if not copy.cut), copies[0]))

    @property
    def is_print(self) -> bool:
        return self.usual < HAND_MISFIT

    @property
    def gross(self) -> float:
        return max(GROSS_LIMITS * self.limit, LEAST_GROSS)

    def _take_common(self) -> None:
        counts = {char: len(copies) for char, copies in self._copies.items() if char.isalnum()}
        total, small = sum(counts.values()), sum(count for char, count in counts.items() if char.islower())
        misfits = []
        for char, count in counts.items():
            free = self._free(self._copies[char])
            # Capitals and figures may be commonest in heads and notes, which have other faces.
            if len(free) > 1 and count >= COMMON_SHARE * total and (char.islower() or 2 * small < total):
                template, group = common_template(free, self.limit)
                template.measure(self._copies[char])
                # A template has taken up a share of its own copies' differences, or all of a lone one's.
                ours = [c.misfit / math.sqrt(1 - 1 / len(group)) for c in group] if len(group) > 1 else []
                misfits += ours + [copy.misfit for copy in free if copy not in group]
                if len(group) > 2 or len(group) == len(free):
                    self.templates[char] = template
        if misfits and self.templates:
            self.usual = median(misfits)
            self.limit = float(np.clip(LIMIT_MISFITS * self.usual, *LIMITS))

    def _free(self, copies: Sequence[Copy]) -> list[Copy]:
        """Return the copies that are in no ligature, and if there are enough such, that touch nothing."""
        free = [copy for copy in copies if copy not in self._tied] or [copy for copy in copies if not copy.cut]
        whole = [copy for copy in free if not copy.cut]
        return whole if len(whole) >= min(ENOUGH, len(free)) else free

    def _take_rare(self, words: Sequence[Word]) -> None:
        votes = {word: own for word in words if (own := self._voters(word))}
        weights = {word: median(math.log(copy.weight) for copy in own) for word, own in votes.items()}
        usual = median(weights.values())
        allowed = max(OTHER_WEIGHT, WEIGHT_SPREADS * median(abs(weight - usual) for weight in weights.values()))
        for word, own in votes.items():
            if not self._agree(own) or abs(weights[word] - usual) > allowed:
                word.fault = OTHER_FACE
        sure = [word for word in votes if not word.fault]
        if not sure:
            self.usual = math.inf
            return
        self._face = Face([copy for word in sure for copy in votes[word]], _inked(sure))
        for char in list(self.templates):
            self._keep(char)
        self._take_from(sure)
        rest = [word for word in words if word not in votes]
        for word in rest:
            if not (self._agree(self._voters(word)) and self._face.holds(_inked([word]))):
                word.fault = OTHER_FACE
        # These words may have more and better copies of a letter that had one.
        self.templates = {char: template for char, template in self.templates.items() if template.vouched}
        self._take_from([word for word in words if not word.fault])
        for char in self.templates:
            self._keep(char)
        self._spare_flawed(words)

    def _voters(self, word: Word) -> list[Copy]:
        return [c for c in _inked([word]) if c.char in self.templates and c.char.isalnum() and c not in self._tied]

    def _agree(self, copies: Sequence[Copy]) -> bool:
        """Tell whether the letters of a word mostly fit. A template of one copy has that copy's noise too."""
        misfits = [copy.misfit / (1 if self.templates[copy.char].vouched else math.sqrt(2)) for copy in copies]
        return not misfits or median(misfits) <= self.limit

    def _keep(self, char: str) -> None:
        for copy in self._copies[char]:
            copy.kept = copy.misfit <= self.limit and not copy.word.fault

    def _take_from(self, words: Sequence[Word]) -> None:
        """Find the templates of the letters that still lack one, the best attested first."""
        found = defaultdict(list)
        for word in words:
            for place, copy in enumerate(word.copies):
                if copy.is_inked and copy.char in self._copies and copy.char not in self.templates:
                    beside = word.copies[max(place - 1, 0) : place + 2]
                    if all(self._is_sound(one) or (one.is_inked and not (copy.cut and one.cut)) for one in beside):
                        found[copy.char].append(copy)
        for char, copies in sorted(found.items(), key=lambda entry: -len(entry[1])):
            if template := self._rare_template(self._free([copy for copy in copies if self._face.has_size(copy)])):
                self.templates[char] = template
                template.measure(self._copies[char])

    def _is_sound(self, copy: Copy) -> bool:
        return copy.is_inked and (copy.char not in self.templates or copy.misfit < self.gross)

    def _rare_template(self, copies: list[Copy]) -> Template | None:
        if len(copies) >= ENOUGH:
            template, group = common_template(copies, self.limit)
            if len(group) >= ENOUGH:
                return template
        leans = {copy: self._face.lean([copy]) for copy in copies}
        copies = [copy for copy in copies if leans[copy] < 2 * SHARPER - 1 and not self._is_another(copy)]
        if not copies:
            return None
        template, group = common_template(copies, self.limit)
        if len(group) > 1 or len(copies) == 1:
            return template
        copies.sort(key=lambda copy: (copy.cut, leans[copy]))
        best, next_best = copies[:2]
        is_plainly_best = next_best.cut > best.cut or leans[next_best] > max(1, 1.1 * leans[best])
        is_worn = np.sort(misfits_between(copies[:ENOUGH])[0])[1] < math.sqrt(2) * self.gross
        return template_of(best) if is_plainly_best or is_worn else None

    def _is_another(self, copy: Copy) -> bool:
        width = copy.box[2] - copy.box[0]
        return any(
            template.compare([copy])[0][0] < self.limit
            for char, template in self.templates.items()
            if abs(template.width - width) < 4 and not may_be_twins(char, copy.char)
        )

    def _spare_flawed(self, words: Sequence[Word]) -> None:
        """Leave out a word with a wrong letter in it, unless one of its others is needed."""
        flawed = {w for w in words if not w.fault and not all(self._is_sound(c) or c in self._tied for c in w.copies)}
        for copies in self._copies.values():
            if sum(copy.kept and copy.word not in flawed for copy in copies) >= ENOUGH:
                for copy in copies:
                    copy.kept &= copy.word not in flawed
        for word in words:
            if not word.fault and not any(copy.kept for copy in word.copies):
                word.fault = MISREAD


def _inked(words: Iterable[Word]) -> list[Copy]:
    return [copy for word in words for copy in word.copies if copy.is_inked]


def keep_plain_words(words: Sequence[Word]) -> None:
    """Keep the words of handwriting in which each letter is its own ink, and of about its size."""
    copies = _inked(words)
    face = Face(copies, []) if copies else None
    for word in words:
        is_plain = face and all(copy.is_inked and not copy.cut and face.has_size(copy) for copy in word.copies)
        word.fault = None if is_plain else NOT_APART
        for copy in word.copies:
            copy.kept = not word.fault and copy.char != SKIP
            copy.at = copy.centre
