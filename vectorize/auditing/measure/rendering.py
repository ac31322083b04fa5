"""An outline's paint as a lens blurs it, a band of rows at a time.

The paint is read along scan lines, so fills, strokes, fill rules and hidden shapes need no cases of their own.
"""

from __future__ import annotations

import numpy as np

from vectorize.geometry.chords import Floats, enumerate_counts
from vectorize.geometry.filling import Painting
from vectorize.imaging.device.enlargement import Axis, Enlargement
from vectorize.imaging.device.lens import TAPS, Lens, lens_of
from vectorize.imaging.fields import Mask

# Scan lines to a pixel: a level edge is then drawn within 1/16 px.
LINES = 8
# Where a point of a scan line lies in its own height. Off the middle, it meets no round coordinate.
LINE_PHASE = 0.499


class Renderer:
    """Draws a painting whose layers have `shades`, on the picture's pixels or on those that it was enlarged from."""

    def __init__(self, painting: Painting, shades: Floats, blur: float, grid: Enlargement | None = None) -> None:
        self._painting, self._shades, self._lens = painting, np.append(shades, 0.0), lens_of(blur)
        width, height = painting.size
        self._down, self._across = grid[:2] if grid else (Axis(1.0, 0.0, height), Axis(1.0, 0.0, width))
        self._width = len(self._across.centres)
        ends = np.sort([painting.polygons.start.imag, painting.polygons.end.imag], axis=0)
        # Each chord crosses the scan lines from its first up to its last.
        self._first, self._last = np.ceil(_on(self._down, ends) * LINES - LINE_PHASE).astype(np.int64)

    def render(self, rows: slice) -> tuple[Floats, Mask]:
        """Return the blurred shades of `rows`, and which of their pixels a boundary between shades runs through."""
        margin = TAPS + len(self._lens.rest) // 2
        top, bottom = rows.start - margin, rows.stop + margin
        lines, x, steps = self._steps(top * LINES, bottom * LINES)
        shape = (bottom - top + 2 * TAPS, self._width + 2 * TAPS)
        places = x + TAPS + 1j * ((lines + 0.5) / LINES - top + TAPS)
        # Dividing by the page's own image continues the paint beyond the border, as the picture's goes on there.
        left, right = np.diff(lines, prepend=-1) > 0, np.diff(lines, append=bottom * LINES) > 0
        border, ends = left | right, np.where(left, 1.0, -1.0)
        own = np.s_[margin + TAPS : -margin - TAPS, TAPS:-TAPS]
        page = _drawn(self._lens, places[border], ends[border], shape)[own]
        shades = _drawn(self._lens, places[steps != 0], steps[steps != 0], shape)[own] / np.maximum(page, 1e-3)
        crossed, inner = np.zeros(shape, np.bool_), places[(steps != 0) & ~border]
        crossed[inner.imag.astype(np.int64), inner.real.astype(np.int64)] = True
        return shades, crossed[own]

    def _steps(self, first: int, last: int) -> tuple[Floats, Floats, Floats]:
        """Return the line and the x of each crossing of these scan lines, in order, and the change of shade there."""
        chords = np.flatnonzero((self._first < last) & (self._last > first))
        lowest = np.maximum(self._first[chords], first)
        owner, step = enumerate_counts(np.minimum(self._last[chords], last) - lowest)
        lines, polygons = lowest[owner] + step, self._painting.polygons
        start, along = polygons.start[chords][owner], (polygons.end[chords] - polygons.start[chords])[owner]
        y = self._down.origin + self._down.factor * (lines + LINE_PHASE) / LINES
        x = start.real + np.clip((y - start.imag) / along.imag, 0, 1) * along.real
        order = np.argsort((lines - first) * (self._across.length + 1.0) + x)
        lines, x, y = lines[order], x[order], y[order]
        after = self._shades[self._painting.top((x + np.roll(x, -1)) / 2 + 1j * y)]
        after[np.diff(lines, append=last) > 0] = 0
        return lines, _on(self._across, x), np.diff(after, prepend=0)


def _on(axis: Axis, places: Floats) -> Floats:
    return (places - axis.origin) / axis.factor


def _drawn(lens: Lens, places: np.ndarray, steps: Floats, shape: tuple[int, int]) -> Floats:
    """A step in a scan line is an upright side, as much shorter than the line is high as the step is less than 1."""
    half = 0.5j * steps / LINES
    ends = np.arange(len(places)) + len(places)
    return lens.render(np.append(places + half, places - half), np.append(ends, ends), shape)
