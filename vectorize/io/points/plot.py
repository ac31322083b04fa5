"""An SVG picture of points, the curves fitted to them, and their residuals. Its y axis points up."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The page, in px: left, top, width and height of the two panels, and the legend beside them.
PAGE_SIZE = (1000, 800)
CURVE_PANEL = (84, 76, 660, 470)
RESIDUAL_PANEL = (84, 616, 660, 130)
LEGEND_LEFT, LEGEND_RIGHT, LEGEND_ROW = 768, 980, 22
TICK_SPACING_PX = 70  # Room for a label of eight digits.
FEWEST_TICKS = 3.5  # Asked of a low panel, so that there is always one beside zero to give the scale.
MARGIN_SHARE = 0.08  # Of the points' extent, on each side.
# Residuals are magnified until the largest is about this long, which the margin has room for.
WHISKER_PX = 30
# With more points than this, dots are drawn small so that they do not hide the curve.
CROWD = 400
# Residuals under this share of the picture's coordinates are rounding, and are not magnified into a pattern.
ROUNDING_SHARE = 1e-12
TITLE_CHARACTERS = 90

INK, MUTED, GRID, FRAME = "#1f2937", "#6b7280", "#eceff3", "#c4cad3"
WHISKER = "#d55e00"
# The first six are Okabe and Ito's, which the colour-blind can tell apart.
COLORS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b", "#999933",
    "#e7298a", "#17becf", "#7f7f7f", "#882255", "#66a61e", "#332288", "#fb8072", "#006d5b", "#b39ddb",
)  # fmt: skip
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Series(NamedTuple):
    """One fit: its curve, and for each point the nearest one on the curve and the distance to it."""

    label: str
    polylines: Sequence[Array]
    feet: Array
    residuals: Array
    knots: Sequence[Sequence[float]] = ()


class Panel(NamedTuple):
    """A box on the page, and the low and high corner of the data that it shows."""

    box: tuple[int, int, int, int]
    window: Array

    def place(self, points: Array) -> Array:
        left, top, width, height = self.box
        return (points - self.window[0]) / (self.window[1] - self.window[0]) * (width, -height) + (left, top + height)


def window_around(corners: Array) -> Array:
    """Return the low and high corner of the data shown around `corners`, at one scale for x and y."""
    low, high = corners.min(axis=0), corners.max(axis=0)
    size = np.array(CURVE_PANEL[2:])
    half = size * ((high - low) / size).max() * (0.5 + MARGIN_SHARE)
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half])


def encode(title: str, subtitle: str, points: Array, window: Array, series: Sequence[Series]) -> bytes:
    """Return the picture. The first series is drawn on top, and its residuals are also drawn on the curve."""
    width, height = PAGE_SIZE
    colored = [(one, COLORS[index % len(COLORS)]) for index, one in enumerate(series)]
    floor = ROUNDING_SHARE * float(np.abs(window).max())
    shown = title if len(title) <= TITLE_CHARACTERS else title[:TITLE_CHARACTERS] + "…"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
        f' font-family="Helvetica, Arial, \'DejaVu Sans\', sans-serif" font-size="12" fill="{MUTED}"'
        ' stroke-linecap="round" stroke-linejoin="round">',
        f"<title>{_safe(title)}</title>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        _text(CURVE_PANEL[0], 36, shown, style=f' font-size="18" font-weight="bold" fill="{INK}"'),
        _text(CURVE_PANEL[0], 58, subtitle, style=' font-size="13"'),
        *_curve_panel(Panel(CURVE_PANEL, window), points, colored, floor),
        *_residual_panel(colored, floor),
        *_legend(colored),
        "</svg>\n",
    ]
    return "\n".join(parts).encode()


def _curve_panel(panel: Panel, points: Array, colored: list[tuple[Series, str]], floor: float) -> list[str]:
    left, top, width, height = panel.box
    first, first_color = colored[0]
    largest = float(np.abs(first.residuals).max())
    gain = 1.0
    if largest > floor:
        gain = max(1.0, _round_below(WHISKER_PX * float(np.ptp(panel.window[:, 0])) / width / largest))
    tips = first.feet + gain * (points - first.feet)
    whiskers = np.stack([panel.place(first.feet), panel.place(tips)], axis=1)
    crowded = len(points) > CROWD
    curves = [
        _strokes("curve", [panel.place(line) for line in one.polylines], color, 2 if one is first else 1.2)
        for one, color in reversed(colored)
    ]
    dots = _dots("points", panel.place(points), INK, 2 if crowded else 5)
    knots = panel.place(np.reshape(first.knots, (-1, 2)))
    scale = "true length" if gain == 1 else f"magnified {gain:,.0f} times"
    return [
        *_axes(panel),
        f'<clipPath id="window"><rect x="{left}" y="{top}" width="{width}" height="{height}"/></clipPath>',
        '<g clip-path="url(#window)">',
        _strokes("whiskers", list(whiskers), WHISKER if len(colored) == 1 else MUTED, 0.4 if crowded else 1.2),
        *([dots, *curves] if crowded else [*curves, dots]),
        _dots("knots", knots, first_color, 10) + _dots("knots", knots, "#fff", 6) if len(knots) else "",
        "</g>",
        _text(left + width, top + height + 36, f"Whiskers: residuals of {first.label}, {scale}", "end"),
    ]


def _residual_panel(colored: list[tuple[Series, str]], floor: float) -> list[str]:
    values = np.array([one.residuals for one, _ in colored])
    count = values.shape[1]
    reach = 1.15 * max(float(np.abs(values).max()), floor)
    low = -reach if values.min() < 0 else -0.08 * reach
    panel = Panel(RESIDUAL_PANEL, np.array([[0.5, low], [count + 0.5, reach]]))
    left, top, width, height = panel.box
    numbers = np.arange(1, count + 1)
    zero = panel.place(np.array([[0.5, 0], [count + 0.5, 0]]))
    parts = [
        _text(left, top - 10, "Distance from the curve", style=f' font-size="13" font-weight="bold" fill="{INK}"'),
        *_axes(panel, least_x_step=1),
        _strokes("zero", [zero], MUTED, 1),
        _text(left + width / 2, top + height + 38, "point, in the order of the file", "middle"),
    ]
    for one, color in reversed(colored):
        spots = panel.place(np.column_stack([numbers, one.residuals]))
        if count <= CROWD:
            stems = [np.array([(x, zero[0, 1]), (x, y)]) for x, y in spots]
            parts.append(_strokes("stems", stems if len(colored) == 1 else [spots], color, 0.8))
        parts.append(_dots("residuals", spots, color, 2 if count > CROWD else 5 if len(colored) == 1 else 3.5))
    return parts


def _legend(colored: list[tuple[Series, str]]) -> list[str]:
    top = CURVE_PANEL[1] + 10
    parts = [_text(LEGEND_LEFT, top, "method"), _text(LEGEND_RIGHT, top, "residual norm", "end")]
    for row, (one, color) in enumerate(colored, 1):
        y = top + LEGEND_ROW * row
        parts += [
            _strokes("key", [np.array([(LEGEND_LEFT + 1, y - 4), (LEGEND_LEFT + 17, y - 4)])], color, 3),
            _text(LEGEND_LEFT + 25, y, one.label, style=f' fill="{INK}"'),
            _text(LEGEND_RIGHT, y, f"{math.hypot(*one.residuals.tolist()):#.5g}", "end", f' fill="{INK}"'),
        ]
    return parts


def _axes(panel: Panel, least_x_step: float = 0) -> list[str]:
    left, top, width, height = panel.box
    (x_low, y_low), (x_high, y_high) = panel.window
    grid, labels = [], []
    for value, label in _ticks(x_low, x_high, width / TICK_SPACING_PX, least_x_step):
        x = panel.place(np.array([value, y_low]))[0]
        grid.append(np.array([(x, top), (x, top + height)]))
        labels.append(_text(x, top + height + 17, label, "middle"))
    for value, label in _ticks(y_low, y_high, max(height / TICK_SPACING_PX, FEWEST_TICKS), 0):
        y = panel.place(np.array([x_low, value]))[1]
        grid.append(np.array([(left, y), (left + width, y)]))
        labels.append(_text(left - 7, y + 4, label, "end"))
    frame = f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="none" stroke="{FRAME}"/>'
    return [_strokes("grid", grid, GRID, 1), frame, *labels]


def _ticks(low: float, high: float, count: float, least_step: float) -> list[tuple[float, str]]:
    step = max(least_step, _round_below(1.6 * (high - low) / count))
    digits = math.floor(math.log10(max(abs(low), abs(high), 1e5 * step))) - math.floor(math.log10(step)) + 1
    values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [(value, f"{value:.{digits}g}".replace("-", "−")) for value in values]


def _round_below(value: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that is not above `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return max((factor * power for factor in (2, 5) if factor * power <= value), default=power)


def _strokes(kind: str, lines: Sequence[Array], color: str, width: float) -> str:
    moves = ("M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in line.tolist()) for line in lines)
    return f'<path class="{kind}" fill="none" stroke="{color}" stroke-width="{width}" d="{"".join(moves)}"/>'


def _dots(kind: str, spots: Array, color: str, size: float) -> str:
    # A stroke of no length with round caps is a dot; one path of them stays light however many there are.
    moves = dict.fromkeys(f"M{x:.1f},{y:.1f}h0" for x, y in spots.tolist())
    return f'<path class="{kind}" fill="none" stroke="{color}" stroke-width="{size}" d="{"".join(moves)}"/>'


def _text(x: float, y: float, words: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{style}>{_safe(words)}</text>'


def _safe(words: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", words))
