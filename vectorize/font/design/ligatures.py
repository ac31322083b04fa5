"""Glyphs that stand for several characters: ligatures, and letters with a mark that Unicode does not precompose."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Mapping
from dataclasses import replace

from vectorize.errors import VectorizeWarning
from vectorize.font.design.anatomy import is_mark
from vectorize.font.letters import Letter
from vectorize.typeface import Glyph

# The Latin and Armenian ligatures that have a code point, and the letters of each.
SPELLINGS = {
    chr(code): "".join(chr(int(part, 16)) for part in unicodedata.decomposition(chr(code)).split()[1:])
    for code in (*range(0xFB00, 0xFB07), *range(0xFB13, 0xFB18))
}
PRESENTATION_FORMS = {letters: char for char, letters in SPELLINGS.items()}
PRIVATE_USE = range(0xE000, 0xF900)

Rules = dict[tuple[str, ...], str]


def spelled_out(letter: Letter) -> Letter:
    """Return `letter` with ﬁ and its like given as their letters, so that a ligature has one name."""
    printed = letter.printed
    if printed and not SPELLINGS.keys().isdisjoint([*printed.followers, *dict(printed.next_words)]):
        followers = {SPELLINGS.get(char, char): measure for char, measure in printed.followers.items()}
        next_words = tuple((SPELLINGS.get(char, char), distance) for char, distance in printed.next_words)
        letter = replace(letter, printed=replace(printed, followers=followers, next_words=next_words))
    return replace(letter, char=SPELLINGS[letter.char]) if letter.char in SPELLINGS else letter


def code_point(text: str) -> str:
    """Return the one character that types `text`; none if it is a ligature that Unicode lacks."""
    return text if len(text) == 1 else PRESENTATION_FORMS.get(text, "")


def reach_ligatures(glyphs: Mapping[str, Glyph], monospace: bool) -> tuple[Rules, dict[str, str]]:
    """Return the rules that lead to the ligatures among `glyphs`, which are by their text.

    No rule can name a character that the font lacks, and a stand-in would hide that from font fallback. Such a
    ligature is typed by a code point instead; the private ones given for this are returned too, by glyph name.
    """
    names = {char: glyph.name for glyph in glyphs.values() for char in glyph.characters}
    names |= {text: glyph.name for text, glyph in glyphs.items()}
    unused = (chr(code) for code in PRIVATE_USE if chr(code) not in names)
    rules: Rules = {}
    private, notes = {}, []
    for text, glyph in glyphs.items():
        # Two letters in one cell would break the columns of a fixed pitch.
        if len(text) == 1 or (monospace and glyph.characters):
            continue
        # A shaper decomposes what the font lacks, and joins marks to their letters before it joins letters.
        ways = (_clusters(text), list(text), list(unicodedata.normalize("NFD", text)))
        usable = [parts for parts in ways if len(parts) > 1 and all(part in names for part in parts)]
        rules |= {tuple(names[part] for part in parts): glyph.name for parts in usable}
        if not usable:
            if not glyph.characters:
                private[glyph.name] = next(unused)
            lacking = " ".join(char for char in dict.fromkeys(text) if char not in names)
            notes.append(f"{text} (no {lacking}) is U+{ord(glyph.characters or private[glyph.name]):04X}")
    if notes:
        message = f"a ligature with a letter that never stands alone is typed by its code: {', '.join(notes)}"
        warnings.warn(message, VectorizeWarning, stacklevel=3)
    return rules, private


def _clusters(text: str) -> list[str]:
    """Return each letter with its marks."""
    clusters = [text[0]]
    for char in text[1:]:
        if is_mark(char):
            clusters[-1] += char
        else:
            clusters.append(char)
    return clusters
