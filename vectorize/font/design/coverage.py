"""The characters that a glyph types beside its own, and the basic ones that none does."""

from __future__ import annotations

import string
import unicodedata
import warnings
from collections.abc import Collection, Iterator
from itertools import groupby

from vectorize.errors import VectorizeWarning

# The true, the non-breaking and the soft hyphen look like the one on the keyboard.
SAME_GLYPH = {"-": "\u2010\u2011\u00ad"}
# An alphabet is basic to a font that has any of its letters.
ALPHABETS = (
    string.ascii_uppercase + string.ascii_lowercase,
    "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩαβγδεζηθικλμνξοπρςστυφχψω",
    "".join(map(chr, range(0x410, 0x450))),
    "".join(map(chr, range(0x5D0, 0x5EB))),
)
SIGNS = string.digits + string.punctuation + "–—‘’“”…"
# A run of at least this many letters or figures is written as a range.
LEAST_RANGE = 4


def look_alikes(have: Collection[str]) -> dict[str, str]:
    """Return, for each missing character that looks just like one of `have`, that one."""
    return {twin: char for char, twins in SAME_GLYPH.items() if char in have for twin in twins if twin not in have}


def case_stand_ins(have: Collection[str]) -> dict[str, str]:
    """Return, for each letter that `have` holds only in its other case, that one.

    Otherwise a change of case, as in a heading, would bring another font into the middle of a word.
    """
    found: dict[str, str] = {}
    # In the order of codes, so that s serves before ſ, and i before ı. Either of these then stands for both cases.
    for char in sorted(char for char in have if char.isalpha()):
        for other in (char.swapcase(), char.swapcase().swapcase()):
            if len(other) == 1 and other not in have:
                found.setdefault(other, char)
    return found


def without_other_case(composed: Collection[str], drawn: Collection[str]) -> set[str]:
    """Return the composed letters whose other case cannot be made although its base was drawn, as ď with no caron."""
    others = {char: char.swapcase() for char in composed if len(char.swapcase()) == 1}
    lacking = (char for char, other in others.items() if other not in composed and other not in drawn)
    return {char for char in lacking if unicodedata.normalize("NFD", others[char])[0] in drawn}


def warn_of_missing(have: Collection[str], stand_ins: Collection[str]) -> None:
    """Give one notice of the basic characters that have no glyph of their own."""
    basic = "".join(alphabet for alphabet in ALPHABETS if any(char in have for char in alphabet)) + SIGNS
    missing = [char for char in basic if char not in have and char not in stand_ins]
    borrowed = [char for char in basic if char in stand_ins]
    parts = [f"the font lacks {' '.join(_ranges(missing))}"] if missing else []
    parts += [f"the other case stands in for {' '.join(_ranges(borrowed))}"] if borrowed else []
    if parts:
        warnings.warn("; ".join(parts), VectorizeWarning, stacklevel=3)


def _ranges(chars: list[str]) -> Iterator[str]:
    for (_, is_alnum), group in groupby(enumerate(chars), lambda pair: (ord(pair[1]) - pair[0], pair[1].isalnum())):
        run = [char for _, char in group]
        yield from [f"{run[0]}-{run[-1]}"] if is_alnum and len(run) >= LEAST_RANGE else run
