"""From traced letters to a typeface: size, baseline, metrics, repeats, spacing, accents and kerning."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.design.accents import compose_accents
from vectorize.font.design.kerning import Kernable, kern_pairs
from vectorize.font.design.ligatures import code_point, reach_ligatures, spelled_out
from vectorize.font.design.metrics import measure_metrics, with_line_spacing
from vectorize.font.design.placing import Placed, place_letters
from vectorize.font.design.printed import spaced_as_printed
from vectorize.font.design.repeats import REPEATS, choose_copies
from vectorize.font.design.silhouettes import Affine, Silhouette, mapped_contours
from vectorize.font.design.spacing import Slot, space_letters
from vectorize.font.letters import Letter
from vectorize.font.naming import glyph_name, notdef
from vectorize.font.tidy.tidying import tidy
from vectorize.typeface import Glyph, Metrics, Typeface

SPACES = " \u00a0"
# Font units by which a writer may move an outline: no more than the trace's own tolerance, nor than the grid.
WRITING_TOLERANCE = (0.5, 1.0)


class Placement(NamedTuple):
    """The letter that a glyph was drawn from, and the map from its px to the glyph's units, in fontTools' order."""

    letter: Letter
    affine: Affine


@dataclass(frozen=True)
class Design:
    """A typeface, and by glyph name where each traced glyph came from."""

    typeface: Typeface
    placements: Mapping[str, Placement]


def design_typeface(letters: Sequence[Letter], *, monospace: bool = False, repeats: str | None = None) -> Design:
    """Make a typeface of traced letters. Its family and style are left for the caller to set.

    `repeats` is "alternates", "best" or "merge"; by default copies that agree as print does are merged.
    """
    if repeats is not None and repeats not in REPEATS:
        raise InputError(f"repeats must be {', '.join(REPEATS[:-1])} or {REPEATS[-1]}, not {repeats!r}")
    letters = [spelled_out(letter) for letter in letters]
    inked = [letter for letter in letters if letter.char.strip(SPACES) and any(c.segments for c in letter.contours)]
    if not inked:
        raise InputError("there are no letters to make a font of")
    placed, zones = place_letters(inked)
    metrics = measure_metrics(placed, zones)
    kept = [one for _, copies in sorted(choose_copies(placed, repeats).items()) for one in copies]
    spacing = space_letters(kept, metrics, zones, monospace)
    spacing, printed_pairs = (spacing, {}) if monospace else spaced_as_printed(kept, spacing)
    tolerance = median(one.letter.tolerance * one.affine[0] for one in kept)

    forms, placements = _draw(kept, spacing.slots, metrics)
    if not forms:
        raise InputError("the letters are too thin to make a font of")
    _warn_of_lost({letter.char for letter in letters} - set(SPACES) - forms.keys())
    composed = compose_accents({char: group[0] for char, group in forms.items()}, metrics, tolerance, monospace)
    # The plain glyphs come first, since kerning keeps the first where there are too many.
    shown = [(group[0], char, Silhouette.of(group[0].contours)) for char, group in forms.items()]
    shown += [(glyph, char, Silhouette.of(glyph.contours)) for char, group in forms.items() for glyph in group[1:]]
    metrics = with_line_spacing(metrics, (shape for _, _, shape in shown))
    shown += [(glyph, glyph.characters, shape) for glyph, shape in composed]
    kernable = [Kernable(glyph.name, char[0], shape, glyph.advance) for glyph, char, shape in shown]

    kerning = {} if monospace else kern_pairs(kernable, metrics, spacing.white)
    for (left, right), kern in printed_pairs.items():
        kerning.update({(a.name, b.name): kern for a in forms.get(left, ()) for b in forms.get(right, ())})

    by_text = {char: group[0] for char, group in forms.items()} | {glyph.characters: glyph for glyph, _ in composed}
    ligatures, private = reach_ligatures(by_text, monospace)
    glyphs = [replace(glyph, characters=private.get(glyph.name, glyph.characters)) for glyph, _, _ in shown]
    blanks = [Glyph(glyph_name(char), char, (), spacing.space) for char in SPACES]
    typeface = Typeface(
        (notdef(metrics, spacing.space if monospace else None), *blanks, *glyphs),
        metrics,
        monospace=monospace,
        kerning={pair: kern for pair, kern in kerning.items() if kern},
        alternates={first.name: tuple(glyph.name for glyph in rest) for first, *rest in forms.values() if rest},
        tolerance=min(max(tolerance, WRITING_TOLERANCE[0]), WRITING_TOLERANCE[1]),
        ligatures=ligatures,
    )
    return Design(typeface, placements)


def _draw(
    kept: Sequence[Placed], slots: Sequence[Slot], metrics: Metrics
) -> tuple[dict[str, list[Glyph]], dict[str, Placement]]:
    """Return each character's glyph and alternates, tidied at their final place, and where each came from."""
    forms: dict[str, list[Glyph]] = {}
    placements = {}
    for one, slot in zip(kept, slots, strict=True):
        scale, letter = one.affine[0], one.letter
        affine = (scale * slot.squeeze, 0.0, 0.0, -scale, slot.shift, one.affine[5])
        contours = tidy(mapped_contours(letter.contours, affine), letter.tolerance * scale, metrics.italic_angle)
        if contours:
            group = forms.setdefault(letter.char, [])
            name = glyph_name(letter.char) + (f".alt{len(group)}" if group else "")
            group.append(Glyph(name, "" if group else code_point(letter.char), contours, slot.advance))
            placements[name] = Placement(letter, affine)
    return forms, placements


def _warn_of_lost(chars: set[str]) -> None:
    if chars:
        message = f"left out for want of ink: {' '.join(sorted(chars))}"
        warnings.warn(message, VectorizeWarning, stacklevel=3)
