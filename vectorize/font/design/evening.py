"""Heights and stems of print that are equal within the noise are made equal. Font units, on the grid.

Edges move by whole units, and the outline between them follows as it does in hinting.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vectorize.font.design.baselines import SIGMAS_PER_MEDIAN
from vectorize.font.design.silhouettes import Array, Silhouette
from vectorize.font.tidy.overlaps import overlap
from vectorize.font.tidy.pieces import arriving, contour_of, is_line, leaving, loop_of, with_ends
from vectorize.outline import Contour
from vectorize.typeface import Metrics

# An edge is as uncertain as this share of its trace's tolerance, but never by more than a reader would see.
NOISE_TOLERANCES = 0.5
MAX_NOISE = 8.0
# Where equal edges agree better than that, one that is this many sigmas off differs by design.
SCATTER_SIGMAS = 2.5
# A few stems may agree by chance, so this share of the noise always remains.
LEAST_SHARE = 0.35
STEP = 4.0  # between the points at which a trace is measured
# The shortest flat edge, and the shortest and the thickest stem.
LEAST_FLAT, LEAST_STEM, THICKEST_STEM = 30.0, 50.0, 260.0
# The slope by which a flat edge may be off its direction.
MAX_TILT = 0.035
# Heads from this share of the x-height up, and feet up to the rest of it, belong to a zone.
ZONE_SHARE = 0.9


class Outline(NamedTuple):
    """A glyph as it was tidied and as it was traced, and the tolerance of that trace."""

    tidied: tuple[Contour, ...]
    traced: Silhouette
    tolerance: float
    kind: str  # capitals, small letters and figures each have stems of their own


@dataclass(eq=False)
class Edge:
    """A flat piece of outline, or a round extreme, across one axis."""

    nodes: tuple[complex, ...]
    drawn: float  # its place on the grid
    place: float  # as it was traced
    span: tuple[float, float]  # along it
    rising: bool  # the ink lies at lower places
    flat: bool
    noise: float
    shift: int | None = None  # from `drawn`, once it is decided
    lift: float = 0.0  # what `place` has gained since it was traced


def evened(glyphs: Sequence[Outline], metrics: Metrics) -> list[tuple[Contour, ...]]:
    """Return the tidied outlines with equal heights and stems."""
    # The product with an axis's conjugate has the place as its real part.
    axes = complex(1, math.tan(math.radians(metrics.italic_angle))), 1j
    upright, level = ([list(_edges(glyph, axis)) for glyph in glyphs] for axis in axes)
    for edges in level:
        _set_down(edges)
    bars, stems = (_families(glyphs, edges) for edges in (level, upright))
    # Upright stems are the most numerous and the most alike by design, so they show the noise best.
    share = max(_scatter(stems), LEAST_SHARE)
    for edge in (edge for edges in (*upright, *level) for edge in edges):
        edge.noise *= share
    _align([edge for edges in level for edge in edges if edge.shift is None], metrics)
    for family in (*bars, *stems):
        _equalise(family)
    results = []
    for glyph, across, up in zip(glyphs, upright, level, strict=True):
        loops = [loop_of(contour) for contour in glyph.tidied]
        right, higher = _shifts(across, axes[0]), _shifts(up, axes[1])
        to = {p[0]: p[0] + complex(right(p[0]), higher(p[0])) for loop in loops for p in loop}
        moved = [[with_ends(piece, to[piece[0]], to[piece[-1]]) for piece in loop] for loop in loops]
        results.append(glyph.tidied if moved == loops or overlap(moved) else tuple(map(contour_of, moved)))
    return results


def grid_shift(shape: Silhouette) -> float:
    """Return the move in x, of at most half a unit, that brings a shape's upright edges nearest to the grid."""
    x, (across, up) = (shape.starts + shape.ends)[:, 0] / 2, np.abs(shape.ends - shape.starts).T
    return -float(np.angle(up * (across <= MAX_TILT * up) @ np.exp(2j * np.pi * x))) / (2 * np.pi)


def common_values(values: ArrayLike, reaches: ArrayLike) -> Array:
    """Return for each value the whole number that most values share within their reach."""
    values, reaches = np.asarray(values, float), np.asarray(reaches, float)
    common = np.full(len(values), np.nan)
    candidates = np.unique(np.round(values))
    distances = np.abs(values - candidates[:, None])
    within = distances <= np.maximum(reaches, 0.5)
    # A sure value has the greater vote, and at the end of its reach still half of it.
    votes = within * (1 - (distances / (reaches + 1)) ** 2 / 2) / (reaches + 1)
    while (free := np.isnan(common)).any():
        best = int((votes @ free).argmax())
        common[free & within[best]] = candidates[best]
    return common


def _families(glyphs: Sequence[Outline], edges: Sequence[Sequence[Edge]]) -> list[list[tuple[Edge, Edge]]]:
    """Return the stems among each glyph's `edges`, by the kind of glyph."""
    families: dict[str, list[tuple[Edge, Edge]]] = {}
    for glyph, own in zip(glyphs, edges, strict=True):
        families.setdefault(glyph.kind, []).extend(_stems(own))
    return list(families.values())


def _scatter(families: Sequence[Sequence[tuple[Edge, Edge]]]) -> float:
    """Return the share of their supposed noise by which the edges of like stems do differ; at most 1."""
    shares = []
    for stems in families:
        widths = np.array([far.place - near.place for near, far in stems])
        noises = np.array([math.sqrt(2) * near.noise for near, _ in stems])
        common = common_values(widths, noises)
        groups = [group for value in np.unique(common) if np.count_nonzero(group := common == value) > 2]
        shares += [np.abs(widths[group] - np.median(widths[group])) / noises[group] for group in groups]
    return min(SCATTER_SIGMAS * SIGMAS_PER_MEDIAN * float(np.median(np.concatenate(shares))), 1.0) if shares else 1.0


def _agreed(values: Sequence[float], noises: Sequence[float]) -> Array:
    # Values on either side of a half must still come to one whole number.
    return common_values(values, np.hypot(noises, 0.5))


def _edges(glyph: Outline, axis: complex) -> Iterator[Edge]:
    noise = min(NOISE_TOLERANCES * glyph.tolerance, MAX_NOISE)
    traced = glyph.traced.points(STEP) @ [1, 1j] * axis.conjugate()

    def near(place: float, low: float, high: float) -> Array:
        found = traced.real[(np.abs(traced.real - place) <= noise + 1) & (low <= traced.imag) & (traced.imag <= high)]
        return np.asarray(found if found.size else [place], np.float64)

    for loop in map(loop_of, glyph.tidied):
        for before, piece in zip(loop[-1:] + loop[:-1], loop, strict=True):
            local = np.array(piece) * axis.conjugate()
            run, span = (local[-1] - local[0]).imag, (min(local.imag), max(local.imag))
            if abs(run) >= LEAST_FLAT and np.ptp(local.real) <= min(MAX_TILT * abs(run), 2 * noise + 1):
                drawn = float(local.real.mean())
                yield Edge(
                    (piece[0], piece[-1]), drawn, float(np.median(near(drawn, *span))), span, run > 0, True, noise
                )
            elif axis == 1j and not (is_line(before) or is_line(piece) or leaving(piece).imag or arriving(before).imag):
                rising, drawn = leaving(piece).real < 0, local[0].real
                if (local[-1].real < drawn) == rising:
                    found = near(drawn, local[0].imag - LEAST_FLAT, local[0].imag + LEAST_FLAT)
                    yield Edge(piece[:1], drawn, found.max() if rising else found.min(), (0, 0), rising, False, noise)


def _set_down(edges: Sequence[Edge]) -> None:
    """Put a letter's flat feet on the baseline. They were off because all of it was, so its other edges follow."""
    feet = [edge for edge in edges if edge.flat and not edge.rising and abs(edge.place) <= edge.noise + 0.5]
    if feet:
        error = float(np.mean([edge.place for edge in feet]))
        for edge in edges:
            edge.place, edge.lift = edge.place - error, -error
        for edge in feet:
            edge.shift = -round(edge.drawn)


def _align(edges: Sequence[Edge], metrics: Metrics) -> None:
    """Bring heads to common heights, and feet too. Round ones overshoot, so they keep to themselves."""
    for rising, flat in product((False, True), repeat=2):
        limit = (ZONE_SHARE if rising else 1 - ZONE_SHARE) * metrics.x_height
        own = [e for e in edges if (e.rising, e.flat) == (rising, flat) and (e.place > limit) == rising]
        for edge, place in zip(own, _agreed([e.place for e in own], [e.noise for e in own]), strict=True):
            edge.shift = round(place - edge.drawn)


def _stems(edges: Sequence[Edge]) -> Iterator[tuple[Edge, Edge]]:
    """Yield each edge at which ink begins, with the nearest one opposite."""
    for near in (edge for edge in edges if edge.flat and not edge.rising):
        opposite = [
            far
            for far in edges
            if far.rising
            and 0 < far.place - near.place < THICKEST_STEM
            and min(far.span[1], near.span[1]) - max(far.span[0], near.span[0]) >= LEAST_STEM
        ]
        if opposite:
            yield near, min(opposite, key=lambda far: far.place)


def _equalise(stems: Sequence[tuple[Edge, Edge]]) -> None:
    # Both edges are uncertain.
    widths = _agreed([far.place - near.place for near, far in stems], [math.sqrt(2) * near.noise for near, _ in stems])
    for (near, far), width in zip(stems, widths, strict=True):
        more = round(width - far.drawn + near.drawn)
        if near.shift is None:
            centred = round((near.place + far.place - width) / 2 - near.drawn)
            near.shift = centred if far.shift is None else far.shift - more
        if far.shift is None:
            far.shift = near.shift + more


def _shifts(edges: Sequence[Edge], axis: complex) -> Callable[[complex], int]:
    """Return how far a node moves: with its edge if it is on one, else as far as the trace around it did."""
    decided = sorted(((edge, edge.shift) for edge in edges if edge.shift is not None), key=lambda pair: pair[0].drawn)
    if not decided:
        return lambda _: 0
    own = {node: shift for edge, shift in decided for node in edge.nodes}
    places = [edge.drawn for edge, _ in decided]
    moves = [edge.drawn + shift - edge.place + edge.lift for edge, shift in decided]
    return lambda node: own.get(node, round(float(np.interp((node * axis.conjugate()).real, places, moves))))
