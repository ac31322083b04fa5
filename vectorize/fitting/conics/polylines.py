"""A fitted shape as polylines, for drawing."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from vectorize.fitting.conics.shapes import rotation
from vectorize.fitting.results import Array, Fit

# Across the window: about one a pixel of a picture.
SWEEP_SAMPLES = 801
SEGMENT_SAMPLES = 49
# A sweep keeps the parts flatter than this and leaves the rest to the other sweep; over 1, so that they overlap.
STEEPEST_SLOPE = 1.25
# A circle or an ellipse is worth showing whole if it is at most this many times as large as the points' extent.
WHOLE_SHAPE_RATIO = 2.0


def extent(fit: Fit, points: Array) -> Array:
    """Return the low and high corner of what a picture should show: the points, and the shape if that is near."""
    shown = np.vstack([points, fit.feet])
    values = fit.to_json()
    if "segments" in values:
        shown = np.vstack([shown, *_segments(values)])
    elif "center" in values:
        a, b, alpha = _axes(values)
        reach = np.hypot(*(rotation(alpha) * (a, b)).T)
        if 2 * reach.max() <= WHOLE_SHAPE_RATIO * np.ptp(points, axis=0).max():
            shown = np.vstack([shown, values["center"] - reach, values["center"] + reach])
    return np.array([shown.min(axis=0), shown.max(axis=0)])


def polylines(fit: Fit, window: Array) -> list[Array]:
    """Return polylines that cover the shape within `window`, a low and a high corner. They may reach beyond it."""
    values = fit.to_json()
    if "segments" in values:
        return _segments(values)
    middle, half = window.mean(axis=0), (window[1] - window[0]) / 2
    form, slope, level = _implicit(values, middle)
    sweeps = _sweep(form, slope, level, half)
    sweeps += [line[:, ::-1] for line in _sweep(form[::-1, ::-1], slope[::-1], level, half[::-1])]
    return [line + middle for line in sweeps]


def _axes(values: dict[str, Any]) -> tuple[float, float, float]:
    if "radius" in values:
        return values["radius"], values["radius"], 0.0
    return values["a"], values["b"], values["alpha"]


def _segments(values: dict[str, Any]) -> list[Array]:
    t = np.linspace(0, 1, SEGMENT_SAMPLES)[:, None]
    lines = []
    for index, controls in enumerate(values["segments"]):
        degree = len(controls) - 1
        k = np.arange(degree + 1)
        basis = [math.comb(degree, i) for i in k] * t**k * (1 - t) ** (degree - k)
        if "weights" in values:
            basis[:, 1:-1] *= values["weights"][index]
        lines.append(basis @ controls / basis.sum(axis=1, keepdims=True))
    return lines


def _implicit(values: dict[str, Any], origin: Array) -> tuple[Array, Array, float]:
    """Return Q, g and f of the shape's equation p·Qp + g·p + f = 0, with p measured from `origin`."""
    if "direction" in values:
        normal = np.array([-values["direction"][1], values["direction"][0]])
        return np.zeros((2, 2)), normal, float(normal @ (origin - values["point"]))
    if "coefficients" in values:
        xx, xy, yy, x, y, level = values["coefficients"]
        form, slope, shift = np.array([[xx, xy / 2], [xy / 2, yy]]), np.array([x, y]), origin
    else:
        a, b, alpha = _axes(values)
        axes = rotation(alpha) / (a, b)
        form, slope, level, shift = axes @ axes.T, np.zeros(2), -1.0, origin - values["center"]
    return form, slope + 2 * form @ shift, float(shift @ form @ shift + slope @ shift + level)


def _sweep(form: Array, slope: Array, level: float, half: Array) -> list[Array]:
    """Solve for y along x. Unlike a parametrisation, this serves every kind of conic, of any size, alike."""
    x = np.linspace(-half[0], half[0], SWEEP_SAMPLES)
    a, b, c = form[1, 1], 2 * form[0, 1] * x + slope[1], (form[0, 0] * x + slope[0]) * x + level
    lines = []
    with np.errstate(all="ignore"):
        root = np.sqrt(b * b - 4 * a * c)
        for along_y in (root, -root):
            # Of the two forms of the same root, the one that does not cancel.
            y = np.where(b * along_y > 0, -2 * c / (b + along_y), (along_y - b) / (2 * a))
            along_x = 2 * (form[0, 0] * x + form[0, 1] * y) + slope[0]
            kept = np.flatnonzero((np.abs(along_x) <= STEEPEST_SLOPE * root) & (np.abs(y) <= 2 * half[1]))
            runs = np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1)
            lines += [np.column_stack([x[run], y[run]]) for run in runs if len(run) > 1]
    return lines
