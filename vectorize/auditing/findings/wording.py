"""Findings in plain sentences."""

from __future__ import annotations

from vectorize.auditing.results import Box, Finding, Mark, SegmentFit
from vectorize.geometry.chords import as_point

# A finding at a point is shown with this many px to each side.
SURROUNDINGS = 8.0
NOUNS = {"line": "line", "conic": "arc", "cubic": "curve"}


def finding_at(kind: str, place: complex, message: str, shape: int, segment: int) -> Finding:
    """Return a finding at a point. A negative `shape` or `segment` is none."""
    x, y = as_point(place)
    box = (x - SURROUNDINGS, y - SURROUNDINGS, 2 * SURROUNDINGS, 2 * SURROUNDINGS)
    return Finding(
        kind, (x, y), box, message, int(shape) if shape >= 0 else None, int(segment) if segment >= 0 else None
    )


def missed_shape(box: Box, paint: str = "ink") -> Finding:
    return Finding("missed", _centre(box), box, f"A piece of {paint}, {_extent(box)}, has no outline.")


def spurious_shape(box: Box, shape: int, paint: str = "ink") -> Finding:
    message = f"A shape, {_extent(box)}, is drawn where the image has no {paint}."
    return Finding("spurious", _centre(box), box, message, int(shape) if shape >= 0 else None)


def unexplained_mark(mark: Mark) -> Finding:
    message = f"A mark, {_extent(mark.box)} and {mark.darkness:.0%} dark, is in the image but not in the outline."
    return Finding("unexplained", _centre(mark.box), mark.box, message)


def over_limit(fit: SegmentFit, segment: int, limit: float) -> Finding:
    # Enough decimals to show that the two differ.
    decimals = next((count for count in (2, 3) if round(fit.figures.max, count) > round(limit, count)), 4)
    message = (
        f"This {NOUNS[fit.kind]} and the edge are {fit.figures.max:.{decimals}f} px apart; the limit is {limit:g} px."
    )
    return finding_at("over_limit", complex(*fit.at), message, fit.shape, segment)


def _centre(box: Box) -> tuple[float, float]:
    return box[0] + box[2] / 2, box[1] + box[3] / 2


def _extent(box: Box) -> str:
    return f"{max(box[2], 1):.0f} by {max(box[3], 1):.0f} px"
