"""What a type designer would mend in a glyph, however well it fits its bitmap. Lengths are font units, y up."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from vectorize.font.design.anatomy import BASE, stances
from vectorize.font.design.placing import MAX_OVERSHOOT
from vectorize.font.design.silhouettes import Silhouette
from vectorize.geometry.extremes import bulges
from vectorize.outline import Cubic, Point
from vectorize.typeface import Glyph

# Em by which a curve must pass both its ends to want a node there. Rounding the nodes explains half of it.
LEAST_BULGE_EM = 0.002
# Em by which a foot may float, or sink beyond any overshoot, before a line of text shows it.
BASELINE_SLACK_EM = 0.015
# The basic Latin, Greek and Cyrillic alphabets. Letters beyond them, such as Ŋ and Қ, often have a tail.
PLAIN = re.compile("[0-9A-Za-zΑ-ωЀ-џ]")
SIDES = {-1: "leftmost", -1j: "lowest", 1: "rightmost", 1j: "highest"}


class Fault(NamedTuple):
    """A finding in one glyph."""

    kind: str
    at: Point
    message: str


def missing_extremes(glyph: Glyph, em: int, least_bulge: float = 0.0) -> Iterator[Fault]:
    """Yield each place where a curve turns back in x or y between two nodes, by more than `least_bulge`."""
    for curve in (s for contour in glyph.contours for s in contour.segments if isinstance(s, Cubic)):
        controls = [complex(*point) for point in (curve.start, curve.control1, curve.control2, curve.end)]
        for outward, point, height in bulges(controls):
            if height > max(least_bulge, LEAST_BULGE_EM * em):
                message = f"A curve has no node at its {SIDES[outward]} point, {height:.0f} units beyond its ends."
                yield Fault("missing_extreme", (point.real, point.imag), message)


def is_extreme_node(glyph: Glyph, node: Point) -> bool:
    """Tell whether a curve leaves or reaches `node` level or upright."""
    curves = (s for contour in glyph.contours for s in contour.segments if isinstance(s, Cubic))
    ends = (pair for curve in curves for pair in ((curve.start, curve.control1), (curve.end, curve.control2)))
    return any(end == node and (end[0] == handle[0]) != (end[1] == handle[1]) for end, handle in ends)


def off_baseline(glyph: Glyph, character: str, em: int) -> Iterator[Fault]:
    """Yield the foot of a letter or figure that stands on the baseline in every usual design, if here it does not."""
    is_plain = PLAIN.match(unicodedata.normalize("NFD", character))
    if not (glyph.contours and is_plain and all(s.known and s.foot == BASE for s in stances(character))):
        return
    points = Silhouette.of(glyph.contours).starts
    x, y = points[points[:, 1].argmin()].tolist()
    if not -(MAX_OVERSHOOT + BASELINE_SLACK_EM) <= y / em <= BASELINE_SLACK_EM:
        where = f"floats {y:.0f} units above" if y > 0 else f"sinks {-y:.0f} units below"
        yield Fault("off_baseline", (x, y), f"The glyph {where} the baseline.")
