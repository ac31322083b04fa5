"""Give every letter its size and its height above the baseline."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vectorize.font.design.anatomy import BASE, FAIR, TYPICAL_ZONES, Stance, Zone
from vectorize.font.design.baselines import LEAST_HANG, Row, fit_baselines, settle
from vectorize.font.design.proportions import em_of, measure_zones, tells_size, typical_em
from vectorize.font.design.silhouettes import Affine, Array, Silhouette
from vectorize.font.letters import Letter

UNITS_PER_EM = 1000
# Em by which a round or pointed end passes its level, where the sheet does not show it, and the most that it may.
TYPICAL_OVERSHOOT = 0.012
MAX_OVERSHOOT = 0.025
# An end is flat if its ink at the first depth, in em, is this share of that at the second. A round one has a half.
FLAT_DEPTHS = (0.004, 0.016)
FLAT_SHARE = 0.67
# A row or a cropped letter that is this many times too large or too small was pictured at another scale.
OTHER_SCALE = 1.4
# Letters whose widths add up to this many times their row's length come from separate pictures.
STACKED = 1.5
# Em: letters that stand this near a form's line were aimed at it.
ON_GUIDE = 0.012
# Em: letters that float less than this about their line are print.
PRINT_FLOATING = FAIR / 2


@dataclass(frozen=True, eq=False)
class Placed:
    """A letter at its size and height in font units. Its x is still arbitrary."""

    letter: Letter
    affine: Affine
    shape: Silhouette
    stance: Stance
    flat_head: bool
    is_print: bool = False  # it stands on its line as exactly as type does


def place_letters(letters: Sequence[Letter]) -> tuple[list[Placed], Array]:
    """Return the letters on one baseline at one scale, and the typeface's zones in em."""
    shapes = [Silhouette.of(letter.contours) for letter in letters]
    groups = _groups(letters)
    tops, feet = np.array([shape.box[1::2] for shape in shapes]).T
    ems, zones, forms = _sizes(letters, shapes, feet - tops, groups)
    # In em and y up; on a form, from the box's line.
    lifts = [letter.guide[0][1] / em if letter.guide else 0.0 for letter, em in zip(letters, ems, strict=True)]
    upright = [s.mapped((1 / em, 0, 0, -1 / em, 0, lift)) for s, em, lift in zip(shapes, ems, lifts, strict=True)]
    unknown = [group for group in groups if not letters[group[0]].printed]
    levels, floating = _baselines(letters, upright, forms, zones, unknown)
    baselines = ems * (lifts - levels)
    for i, letter in enumerate(letters):
        if letter.printed:
            baselines[i] = letter.printed.baseline
    # What hangs from a letter that usually stands, as from a blackletter h, is no part of the height of its zone.
    hangs = np.array([form.foot == BASE and form.known for form in forms]) & (feet - baselines > LEAST_HANG * ems)
    if hangs.any():
        ems, zones, forms = _sizes(letters, shapes, np.where(hangs, baselines, feet) - tops, groups)
    placed = []
    for i, letter in enumerate(letters):
        scale = UNITS_PER_EM / float(ems[i])
        affine = (scale, 0.0, 0.0, -scale, 0.0, scale * float(baselines[i]))
        is_print = bool(letter.printed) or (floating < PRINT_FLOATING and not letter.guide)
        flat_head = _is_flat(upright[i], head=True)
        placed.append(Placed(letter, affine, shapes[i].mapped(affine), forms[i], flat_head, is_print))
    return placed, zones


def _groups(letters: Sequence[Letter]) -> list[list[int]]:
    """Return the indices of the letters that share a baseline: a row, a form, a book, or one cropped letter."""
    groups: dict[tuple[str, int], list[int]] = defaultdict(list)
    for i, letter in enumerate(letters):
        if letter.printed or letter.guide:
            groups["book" if letter.printed else "form", 0].append(i)
        else:
            groups[("cropped", i) if letter.row is None else ("row", letter.row)].append(i)
    return list(groups.values())


def _sizes(
    letters: Sequence[Letter], shapes: Sequence[Silhouette], heights: Array, groups: Sequence[list[int]]
) -> tuple[Array, Array, list[Stance]]:
    """Return each letter's px to an em, the zones in em, and each letter's stance."""
    chars = [letter.char for letter in letters]
    ems = np.array([letter.guide[1] if letter.guide else 0.0 for letter in letters])
    heights = np.maximum(heights, 1e-3)
    free = ems == 0
    if free.any():
        ems[free] = typical_em([char for char, is_free in zip(chars, free, strict=True) if is_free], heights[free])

    def measure() -> tuple[Array, list[Stance]]:
        # Most letters overshoot at one end, and round ones at both.
        ends = [
            2 - sum(_is_flat(shape, head=head, em=em) for head in (False, True))
            for shape, em in zip(shapes, ems, strict=True)
        ]
        return measure_zones(chars, np.maximum(heights / ems - TYPICAL_OVERSHOOT * np.array(ends), heights / ems / 2))

    zones, forms = measure()
    rescaled = False
    for group in groups:
        telling = [i for i in group if tells_size(forms[i])]
        if telling and free[group[0]]:
            ratio = em_of([forms[i] for i in telling], heights[telling] / ems[telling], zones)
            if not 1 / OTHER_SCALE < ratio < OTHER_SCALE:
                ems[group] *= ratio
                rescaled = True
    if rescaled:
        zones, forms = measure()
    # A form states its em. Elsewhere the em is what gives capitals their typical height.
    wanted = TYPICAL_ZONES[Zone.CAP_HEIGHT] if free.all() else zones[Zone.CAP_HEIGHT]
    if free.all():
        ems *= zones[Zone.CAP_HEIGHT] / wanted
    elif free.any():
        guided = [i for i in np.flatnonzero(~free) if tells_size(forms[i])]
        if guided:
            zones = zones * em_of([forms[i] for i in guided], heights[guided] / ems[guided], zones)
        ems[free] *= em_of([forms[i] for i in np.flatnonzero(free)], (heights / ems)[free], zones)
        return ems, *measure()
    return ems, zones * wanted / zones[Zone.CAP_HEIGHT], forms


def _is_flat(shape: Silhouette, *, head: bool, em: float = 1.0) -> bool:
    """Tell whether the end with the greatest y (`head`) or the least is flat, and so has no overshoot."""
    end, inward = (shape.box[3], -em) if head else (shape.box[1], em)
    near, far = (shape.ink_at(end + inward * depth) for depth in FLAT_DEPTHS)
    return near >= FLAT_SHARE * far


def _baselines(
    letters: Sequence[Letter],
    shapes: Sequence[Silhouette],
    forms: Sequence[Stance],
    zones: Array,
    groups: Sequence[list[int]],
) -> tuple[Array, float]:
    """Return the y of the baseline of each letter in `groups`, and how far they float."""
    left, bottom, right, top = np.array([shape.box for shape in shapes]).T
    x = (left + right) / 2
    round_foot = np.array([not _is_flat(shape, head=False) for shape in shapes])
    round_head = np.array([not _is_flat(shape, head=True) for shape in shapes])
    by_foot = bottom - [form.foot.height(zones) for form in forms]
    by_head = top - [form.head.height(zones) for form in forms]
    foot_spread, head_spread = np.array([(form.foot.spread, form.head.spread) for form in forms]).T
    # A letter that stands on the baseline is placed by its foot alone, however tall it was written.
    standing = np.array([form.foot == BASE for form in forms])
    head_share = np.where(standing, 0.0, foot_spread**2 / (foot_spread**2 + head_spread**2))
    spread = np.minimum(foot_spread, head_spread)
    known = np.array([form.known for form in forms])
    orders = [np.array(group)[np.argsort(x[group], kind="stable")] for group in groups]

    def fit(overshoot: float) -> tuple[list[Row], list[Array], float]:
        says = (1 - head_share) * (by_foot + overshoot * round_foot) + head_share * (by_head - overshoot * round_head)
        rows = []
        for at in orders:
            stacked = (right - left)[at].sum() > STACKED * (right[at].max() - left[at].min())
            rows.append(Row(x[at], says[at], by_head[at], spread[at], known[at], bool(stacked or letters[at[0]].guide)))
        return rows, *fit_baselines(rows)

    rows, lines, floating = fit(TYPICAL_OVERSHOOT)
    if floating < PRINT_FLOATING:
        rows, lines, floating = fit(_overshoot(rows, lines, [round_foot[at] for at in orders]))
    baselines = np.zeros(len(letters))
    for at, row, line in zip(orders, rows, lines, strict=True):
        if letters[at[0]].guide and (abs(line[0]) < ON_GUIDE or not row.firm.any()):
            line = np.zeros_like(line)
        alone = len(at) == 1 and not letters[at[0]].guide
        baselines[at] = row.says if alone else settle(row, line, floating)
    return baselines, floating


def _overshoot(rows: Sequence[Row], lines: Sequence[Array], round_feet: Sequence[Array]) -> float:
    """Return how far round feet lie under flat ones, in the rows that have both."""
    further = []
    for row, line, is_round in zip(rows, lines, round_feet, strict=True):
        flat, curved = ((row.says - line)[row.firm & (is_round == kind)] for kind in (False, True))
        if flat.size and curved.size:
            further += [np.median(flat) - np.median(curved)] * min(flat.size, curved.size)
    return float(np.clip(TYPICAL_OVERSHOOT + np.median(further or [0.0]), 0, MAX_OVERSHOOT))
