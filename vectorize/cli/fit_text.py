"""Fits as text for people: one fit as a list, several as a table."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vectorize.fitting.comparison import Attempt
    from vectorize.fitting.results import Fit

# Significant digits of the points' extent. Lengths are printed to that many places, however far from the origin.
DIGITS = 6
LENGTHS = ("point", "center", "radius", "a", "b", "segments")
BOOKKEEPING = ("version", "shape", "method", "converged", "residual_norm", "message")


def decimal_places(extent: float) -> int:
    """Return the places to which lengths are printed for points that spread over `extent`."""
    return max(0, DIGITS - 1 - math.floor(math.log10(extent)))


def geometry_cells(fit: Fit, places: int) -> dict[str, str]:
    """Return the shape's values by name, with a spline's segments counted."""
    values = {key: value for key, value in fit.to_json().items() if key not in BOOKKEEPING}
    if "segments" in values:
        values["segments"] = len(values["segments"])
        values.pop("weights", None)
    return {key: _shown(key, value, places) for key, value in values.items()}


def describe(fit: Fit, places: int) -> str:
    """Return one fit, a value a line."""
    values = fit.to_json()
    rows = {"shape": fit.shape, "method": fit.method, "points": str(len(fit.residuals))} | geometry_cells(fit, places)
    if not fit.converged:
        rows["method"] += ", did not converge"
    if "alpha" in rows:
        rows["alpha"] += f" rad, {math.degrees(values['alpha']):.4f} degrees"
    for index, controls in enumerate(values.get("segments", ())):
        weight = f" weight {_shown('weights', values['weights'][index], places)}" if "weights" in values else ""
        rows[f"  {index + 1}"] = " ".join(_shown("segments", control, places) for control in controls) + weight
    return _aligned([[*row] for row in (rows | _residual_cells(fit)).items()])


def tabulate(attempts: list[Attempt], places: int) -> str:
    """Return a row for each method; one that failed or did not converge says so there."""
    cells = [_residual_cells(one.fit) | geometry_cells(one.fit, places) if one.fit else {} for one in attempts]
    names = list(dict.fromkeys(name for row in cells for name in row))
    rows = [["method", *names]]
    for one, row in zip(attempts, cells, strict=True):
        if one.fit is None:
            rows.append([one.method, f"failed: {one.error}"])
        else:
            remark = [] if one.fit.converged else [f"did not converge: {one.fit.message}"]
            rows.append([one.method, *(row.get(name, "") for name in names), *remark])
    return _aligned(rows)


def _residual_cells(fit: Fit) -> dict[str, str]:
    norm = fit.residual_norm
    figures = {"residual norm": norm, "rms": norm / math.sqrt(len(fit.residuals)), "max": abs(fit.residuals).max()}
    return {name: f"{figure:#.{DIGITS}g}" for name, figure in figures.items()}


def _shown(key: str, value: Any, places: int) -> str:
    if isinstance(value, list):
        return f"({', '.join(_shown(key, item, places) for item in value)})"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if key == "tolerance":
        return f"{value:.{DIGITS}g}"
    if key == "coefficients":
        return repr(value)  # They cancel each other, so far from the origin every digit counts.
    return f"{value:z.{places if key in LENGTHS else DIGITS}f}"


def _aligned(rows: list[list[str]]) -> str:
    """Pad every cell but a row's last, so that a long remark does not widen its column."""
    widths = [max(len(row[c]) for row in rows if c < len(row) - 1) for c in range(max(map(len, rows)) - 1)]
    return "\n".join("  ".join([*map(str.ljust, row[:-1], widths), row[-1]]) for row in rows)
