"""Turn an entity into a stroked shape of exact segments, each with its residuals."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from vectorize.outline import Conic, Contour, Line, Point, Residuals, Segment, Shape
from vectorize.tracing.technical.curves import Floats, Oval, Round, Straight
from vectorize.tracing.technical.entities import Entity

WIDEST_ARC = math.radians(118)


def shape_of(entity: Entity, width: float, layer: str) -> Shape:
    curve, (low, high) = entity.curve, span_of(entity)
    along, aside = curve.locate(entity.points, (low + high) / 2)
    if isinstance(curve, Straight):
        segments: list[Segment] = [Line(_xy(entity.ends[0]), _xy(entity.ends[1]), _residuals(aside))]
    else:
        segments = _conics(entity, curve, low, high, along, aside)
    contours = (Contour(tuple(segments), entity.closed),)
    if not entity.pattern:
        return Shape(contours, stroke_width=width, layer=layer)
    lengths = tuple(round(length, 3) for length in entity.pattern.lengths)
    offset = (low - float(curve.locate(entity.pattern.start, entity.low)[0])) % sum(lengths)
    return Shape(contours, stroke_width=width, cap="butt", dashes=lengths, dash_offset=round(offset, 2), layer=layer)


def span_of(entity: Entity) -> tuple[float, float]:
    """Return the places of an entity's settled ends."""
    if entity.closed:
        return entity.low, entity.high
    low, high = (float(entity.curve.locate(entity.ends[side], entity.place(side))[0]) for side in (0, 1))
    return low, high


def _conics(
    entity: Entity, curve: Round | Oval, low: float, high: float, along: Floats, aside: Floats
) -> list[Segment]:
    def mapped(unit: complex) -> complex:
        return complex(curve.mapped(unit)) if isinstance(curve, Oval) else curve.centre + curve.radius * unit

    first, last = (float(curve.angle(at)) if isinstance(curve, Oval) else at / curve.radius for at in (low, high))
    count = 4 if entity.closed else math.ceil((last - first) / WIDEST_ARC)
    units = np.exp(1j * np.linspace(first, last, count + 1)).tolist()
    nodes = [mapped(unit) for unit in units]
    nodes[0], nodes[-1] = (nodes[0], nodes[0]) if entity.closed else (entity.ends[0], entity.ends[1])
    weight, owners = (
        math.cos((last - first) / count / 2),
        ((along - low) / (high - low) * count).clip(0, count - 1).astype(int),
    )
    return [
        Conic(_xy(start), _xy(mapped((a + b) / 2 / weight**2)), _xy(end), weight, _residuals(aside[owners == at]))
        for at, ((start, end), (a, b)) in enumerate(zip(pairwise(nodes), pairwise(units), strict=True))
    ]


def _residuals(aside: Floats) -> Residuals:
    if not len(aside):
        return Residuals()
    distances = np.abs(aside)
    return Residuals(
        float(distances.mean()), math.sqrt(float(aside @ aside) / len(aside)), float(distances.max()), float(len(aside))
    )


def _xy(point: complex) -> Point:
    return point.real, point.imag
