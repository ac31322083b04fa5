"""From traced letters to a typeface: size, baseline, metrics, repeats, spacing, accents and kerning."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.design.accents import compose_accents
from vectorize.font.design.adjusting import check_adjustments, emboldened_forms, tracked
from vectorize.font.design.anchors import anchors_of, attachment
from vectorize.font.design.coverage import case_stand_ins, look_alikes, warn_of_missing, without_other_case
from vectorize.font.design.evening import Outline, evened, grid_shift
from vectorize.font.design.hints import measure_hints
from vectorize.font.design.kerning import Kernable, Pairs, kern_pairs, without_tabular
from vectorize.font.design.ligatures import Rules, code_point, reach_ligatures, spelled_out
from vectorize.font.design.marks import make_marks
from vectorize.font.design.metrics import measure_metrics, with_drawn_levels, with_line_spacing
from vectorize.font.design.placing import Placed, place_letters
from vectorize.font.design.printed import spaced_as_printed
from vectorize.font.design.punctuation import make_punctuation
from vectorize.font.design.repeats import REPEATS, choose_copies
from vectorize.font.design.silhouettes import Affine, Silhouette, mapped_contours
from vectorize.font.design.spacing import Slot, space_letters
from vectorize.font.letters import Letter
from vectorize.font.naming import glyph_name, notdef
from vectorize.font.tidy.tidying import tidy
from vectorize.typeface import Glyph, Metrics, Typeface

# Font units. Font files hold no coordinate, and no step between two, beyond 32,767.
LARGEST_GLYPH = 12_000
SPACES = " \u00a0"
# Font units by which a writer may move an outline: no more than the trace's own tolerance, nor than the grid.
WRITING_TOLERANCE = (0.5, 1.0)

Forms = dict[str, list[Glyph]]  # each character's glyph, then its alternates
Shown = tuple[Glyph, str, Silhouette]  # a glyph, its text and its whole outline


class Placement(NamedTuple):
    """The letter that a glyph was drawn from, and the map from its px to the glyph's units, in fontTools' order."""

    letter: Letter
    affine: Affine


@dataclass(frozen=True)
class Design:
    """A typeface, and by glyph name where each traced glyph came from."""

    typeface: Typeface
    placements: Mapping[str, Placement]
    # Where glyphs were emboldened or tracked: by name, those that `placements` lead to, for an audit to measure.
    unadjusted: Mapping[str, Glyph] = field(default_factory=dict, kw_only=True)
    # Each letter that has no glyph of its own, and the one of the other case that is typed for it.
    stand_ins: Mapping[str, str] = field(default_factory=dict, kw_only=True)


def design_typeface(
    letters: Sequence[Letter],
    *,
    monospace: bool = False,
    repeats: str | None = None,
    embolden: float = 0,
    tracking: float = 0,
) -> Design:
    """Make a typeface of traced letters. Its family and style are left for the caller to set.

    `repeats` is "alternates", "best" or "merge"; by default copies that agree as print does are merged.
    `embolden` is added to every stem and advance, and `tracking` to every advance, in thousandths of an em.
    """
    if repeats is not None and repeats not in REPEATS:
        raise InputError(f"repeats must be {', '.join(REPEATS[:-1])} or {REPEATS[-1]}, not {repeats!r}")
    check_adjustments(embolden, tracking)
    letters = [spelled_out(letter) for letter in letters]
    inked = [letter for letter in letters if letter.char.strip(SPACES) and any(c.segments for c in letter.contours)]
    if not inked:
        raise InputError("there are no letters to make a font of")
    placed, zones = place_letters(inked)
    _check_sizes(placed)
    metrics = measure_metrics(placed, zones)
    kept = [one for _, copies in sorted(choose_copies(placed, repeats).items()) for one in copies]
    spacing = space_letters(kept, metrics, zones, monospace)
    spacing, printed_pairs = (spacing, {}) if monospace else spaced_as_printed(kept, spacing)
    tolerance = median(one.letter.tolerance * one.affine[0] for one in kept)

    forms, placements = _draw(kept, spacing.slots, metrics)
    if not forms:
        raise InputError("the letters are too thin to make a font of")
    _warn_of_lost({letter.char for letter in letters if letter.char.strip(SPACES)} - forms.keys())
    traced = {glyph.name: glyph for group in forms.values() for glyph in group}
    metrics = with_drawn_levels(metrics, traced.values())
    forms = emboldened_forms(forms, embolden, metrics)
    space = max(spacing.space + round(embolden), 1)
    pitch = space if monospace else None

    shown = _completed(forms, metrics, tolerance, pitch)
    metrics = with_line_spacing(metrics, (shape for glyph, _, shape in shown if glyph.name in traced))
    kerning = {} if monospace else _kerning(shown, forms, printed_pairs, metrics, spacing.white)
    # A sheet has the cases that its maker chose. What a page lacks is chance, and no other shape may hide that.
    from_page = any(letter.printed for letter in letters)
    glyphs, ligatures, stand_ins = _typable(shown, metrics, monospace, borrow=not from_page)
    typeface = Typeface(
        (notdef(metrics, pitch), *(Glyph(glyph_name(char), char, (), space) for char in SPACES), *glyphs),
        metrics,
        monospace=monospace,
        kerning=kerning,
        alternates={first.name: tuple(glyph.name for glyph in rest) for first, *rest in forms.values() if rest},
        tolerance=min(max(tolerance, WRITING_TOLERANCE[0]), WRITING_TOLERANCE[1]),
        ligatures=ligatures,
        hints=measure_hints(glyphs, metrics),
    )
    unadjusted = traced if embolden or tracking else {}
    return Design(tracked(typeface, tracking), placements, unadjusted=unadjusted, stand_ins=stand_ins)


def _check_sizes(placed: Sequence[Placed]) -> None:
    for one in placed:
        left, bottom, right, top = one.shape.box
        if max(right - left, top, -bottom) > LARGEST_GLYPH:
            raise InputError(f"{one.letter.char} is many times as large as the other letters; check the text")


def _draw(kept: Sequence[Placed], slots: Sequence[Slot], metrics: Metrics) -> tuple[Forms, dict[str, Placement]]:
    """Return each character's glyph and alternates, tidied at their final place, and where each came from."""
    affines = []
    for one, slot in zip(kept, slots, strict=True):
        dx = grid_shift(one.shape.mapped((slot.squeeze, 0, 0, 1, slot.shift, 0))) if one.is_print else 0.0
        affines.append((one.affine[0] * slot.squeeze, 0.0, 0.0, -one.affine[0], slot.shift + dx, one.affine[5]))
    glyphs = []
    for one, affine in zip(kept, affines, strict=True):
        contours, tolerance = mapped_contours(one.letter.contours, affine), one.letter.tolerance * one.affine[0]
        tidied, kind = tidy(contours, tolerance, metrics.italic_angle), unicodedata.category(one.letter.char[0])
        glyphs.append(Outline(tidied, Silhouette.of(contours), tolerance, kind))
    even = iter(evened([glyph for one, glyph in zip(kept, glyphs, strict=True) if one.is_print], metrics))
    outlines = [next(even) if one.is_print else glyph.tidied for one, glyph in zip(kept, glyphs, strict=True)]
    forms: Forms = {}
    placements = {}
    for one, slot, affine, contours in zip(kept, slots, affines, outlines, strict=True):
        if contours:
            char = one.letter.char
            group = forms.setdefault(char, [])
            name = glyph_name(char) + (f".alt{len(group)}" if group else "")
            group.append(Glyph(name, "" if group else code_point(char), contours, slot.advance))
            placements[name] = Placement(one.letter, affine)
    return forms, placements


def _completed(forms: Forms, metrics: Metrics, tolerance: float, pitch: int | None) -> list[Shown]:
    """Return the glyphs that were drawn and all that can be made of them, in the order in which kerning keeps them."""
    have = {char: group[0] for char, group in forms.items()}
    have |= {glyph.characters: glyph for glyph in make_punctuation(have, metrics, tolerance, pitch)}
    have |= make_marks(have, metrics, tolerance)
    outlined = [*have.items(), *((char, glyph) for char, group in forms.items() for glyph in group[1:])]
    shown = [(glyph, char, Silhouette.of(glyph.contours)) for char, glyph in outlined]
    composed = list(compose_accents(have, metrics, pitch is not None))
    lone = without_other_case([char for _, char, _ in composed], have)
    return [*shown, *(one for one in composed if one[1] not in lone)]


def _kerning(shown: Sequence[Shown], forms: Forms, printed: Pairs, metrics: Metrics, white: float) -> Pairs:
    """Return the kerning by glyph names. What a page shows, `printed` by characters, overrules the shapes."""
    kernable = [Kernable(glyph.name, char[0], shape, glyph.advance) for glyph, char, shape in shown]
    kerning = kern_pairs(kernable, metrics, white)
    for (left, right), kern in printed.items():
        kerning.update({(a.name, b.name): kern for a in forms.get(left, ()) for b in forms.get(right, ())})
    return without_tabular(kerning, kernable)


def _typable(
    shown: Sequence[Shown], metrics: Metrics, monospace: bool, borrow: bool
) -> tuple[list[Glyph], Rules, dict[str, str]]:
    """Return the glyphs with their anchors and all their characters, the rules of ligatures, and the stand-ins."""
    first: dict[str, Glyph] = {}
    for glyph, char, _ in shown:
        first.setdefault(char, glyph)
    ligatures, further = reach_ligatures(first, monospace)
    own = {char for char in first if len(char) == 1}
    stand_ins = case_stand_ins(own) if borrow else {}
    warn_of_missing(own, stand_ins)
    for char, model in (look_alikes(own) | stand_ins).items():
        further[first[model].name] = further.get(first[model].name, "") + char
    kinds = {kind for char in own if (kind := attachment(char))}
    glyphs = [
        replace(
            glyph,
            characters=glyph.characters + further.get(glyph.name, ""),
            anchors=anchors_of(char, shape, kinds, metrics),
        )
        for glyph, char, shape in shown
    ]
    return glyphs, ligatures, stand_ins


def _warn_of_lost(chars: set[str]) -> None:
    if chars:
        message = f"left out for want of ink: {' '.join(sorted(chars))}"
        warnings.warn(message, VectorizeWarning, stacklevel=3)
