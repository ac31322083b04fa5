"""The closed polygons that a drawing's shapes paint: a fill's contours, and the sides, ends and joins of a stroke."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from vectorize.geometry.chords import NO_LENGTH, Chords, Mask, Points, directions, successors
from vectorize.geometry.dashing import cut_dashes
from vectorize.geometry.flattening import Curves, flatten
from vectorize.geometry.stroking import spines, stroke
from vectorize.io.drawings.dashes import dash_pattern
from vectorize.outline import Drawing, Shape

# Several times those of a large plan. A dash counts once more for each of these px of its width, and for each
# neighbour within that width, since the work grows with both.
MAX_DASHES, DASH_WIDTH_PX = 200_000, 5.0
# Where a dash begins or ends exactly on a node, a viewer's rounding decides whether it has a join or a last dot.
# Patterns that are shorter and longer by this share give both outcomes, if a dot is this long (px).
DASH_ROUNDING, DOT_LENGTH = 1e-6, 0.005


class TooManyDashesError(Exception):
    """The cause for refusing an outline, without its name."""


def readings(
    drawing: Drawing, pens: Points, curves: Curves, chords: Chords, limit: float
) -> Iterator[tuple[Chords, Chords]]:
    """Yield the `painted_polygons` that SVG prescribes, then any others that viewers are known to draw.

    Inkscape leaves out a subpath of no length that is closed or has square caps.
    """
    first = painted_polygons(drawing, pens, curves, chords, limit)
    yield first
    square = np.array([shape.cap == "square" for shape in drawing.shapes], np.bool_)
    dots = np.bincount(chords.ring, chords.lengths)[chords.ring] <= NO_LENGTH
    chords = chords[~(dots & (square[chords.layer] | curves.closed[chords.segment]))]
    dashed = any(shape.dashes for shape in drawing.shapes)
    for factor in (1 - DASH_ROUNDING, 1 + DASH_ROUNDING) if dashed else (1,) * bool(dots.any()):
        shapes = tuple(replace(shape, dashes=_rounded(dash_pattern(shape), factor)) for shape in drawing.shapes)
        other = painted_polygons(replace(drawing, shapes=shapes), pens, curves, chords, limit)
        if len(other[1]) != len(first[1]):
            yield other


def painted_polygons(
    drawing: Drawing, pens: Points, curves: Curves, chords: Chords, limit: float
) -> tuple[Chords, Chords]:
    """Return the polygons on the page, and the middles of the strokes, given `chords` of `curves` flat to `limit`.

    `pens` has a row for each shape: where its pen's x and y axes point.
    """
    shapes, fills = drawing.shapes, _closed(chords[np.isnan(curves.width[chords.segment])])
    middles, tight = _middles(chords, curves, pens)
    # On a bend tighter than the pen, a cap or a join is only as true as the chord's direction.
    angular = np.array([not is_round_pen(shape) for shape in shapes], np.bool_)
    if len(rough := middles.segment[tight & angular[middles.layer] & ~curves.straight[middles.segment]]):
        finer = flatten(curves, np.where(np.isin(np.arange(len(curves)), rough), 0, limit))
        middles, _ = _middles(finer[np.isin(finer.ring, chords.ring)], curves, pens)
    middles, closed = _dashed(middles, curves.closed[middles.segment], shapes)
    sides = _mapped(stroke(middles, closed, shapes), pens)
    sides = replace(sides, ring=sides.ring + fills.ring.max(initial=-1) + 1)
    return Chords.joined([fills, sides]).on_page(drawing.size), _mapped(middles, pens)


def is_round_pen(shape: Shape) -> bool:
    return shape.cap == shape.join == "round" and not shape.dashes


def _rounded(pattern: tuple[float, ...], factor: float) -> tuple[float, ...]:
    pairs = factor * np.reshape(pattern, (-1, 2))
    pairs[(pairs[:, 0] == 0) & (pairs[:, 1] > DOT_LENGTH)] += DOT_LENGTH, -DOT_LENGTH
    return tuple(pairs.ravel().tolist())


def _closed(chords: Chords) -> Chords:
    """A fill closes an open contour with a line."""
    target = chords.start[successors(chords.ring)]
    gaps = np.flatnonzero(target != chords.end)
    if not len(gaps):
        return chords
    before = chords[gaps]
    bridges = Chords.between(before.end, target[gaps], before.segment, before.ring, before.layer)
    return Chords.joined([chords, bridges])[np.argsort(np.concatenate([np.arange(len(chords)), gaps]), kind="stable")]


def _middles(chords: Chords, curves: Curves, pens: Points) -> tuple[Chords, Mask]:
    """Return the strokes' `spines` in the planes where their pens are round."""
    x, y = pens.T
    inverse = np.column_stack([y.imag - 1j * x.imag, 1j * x.real - y.real]) / (x.conj() * y).imag[:, None]
    strokes = chords[curves.width[chords.segment] > 0]
    return spines(_mapped(strokes, inverse), curves.width[strokes.segment] / 2)


def _mapped(chords: Chords, axes: Points) -> Chords:
    x, y = axes[chords.layer].T
    start, end, leave, arrive = (
        x * points.real + y * points.imag for points in (chords.start, chords.end, chords.leave, chords.arrive)
    )
    return replace(chords, start=start, end=end, leave=directions(leave), arrive=directions(arrive))


def _dashed(chords: Chords, closed: Mask, shapes: Sequence[Shape]) -> tuple[Chords, Mask]:
    bounds = np.searchsorted(chords.layer, np.arange(len(shapes) + 1))
    drawn = np.flatnonzero(np.diff(bounds)).tolist()
    patterns = {layer: pattern for layer in drawn if (pattern := dash_pattern(shapes[layer]))}
    solid = ~np.isin(chords.layer, list(patterns))
    parts, flags = [chords[solid]], [closed[solid]]
    rings, spent = chords.ring.max(initial=-1) + 1, 0.0
    for layer, pattern in patterns.items():
        own, shape = np.arange(bounds[layer], bounds[layer + 1]), shapes[layer]
        path, width, density = chords[own], shape.stroke_width or 0, len(pattern) / 2 / sum(pattern)
        weight = (1 + width / DASH_WIDTH_PX) * (1 + width * density)
        # The mean density says nothing of a short contour that lies where the pattern is crowded.
        least = len(np.unique(path.ring)) * len(pattern) / 2
        spent += max(float(path.lengths.sum()) * density, least) * weight
        if not spent <= MAX_DASHES:
            raise TooManyDashesError(f"it has more than {MAX_DASHES:,} dashes, counting wide and crowded ones as more")
        dashes, whole = cut_dashes(path, closed[own], pattern, shape.dash_offset)
        parts.append(replace(dashes, ring=dashes.ring + rings))
        flags.append(whole)
        rings += dashes.ring.max(initial=-1) + 1
    return Chords.joined(parts), np.concatenate(flags)
