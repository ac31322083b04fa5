"""From a picture in flat colours to a Drawing."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.errors import VectorizeWarning
from vectorize.imaging.color.lattice import FRAME, Labels
from vectorize.imaging.color.palettes import Paints, merge_paints
from vectorize.imaging.color.shading import join_shades
from vectorize.imaging.color.spaces import Colors, from_hex, nearest_color, to_hex, to_lab
from vectorize.io.image import Picture
from vectorize.outline import Drawing, Shape
from vectorize.tracing.colors.boundaries import CONTROLS, directed, fit_boundaries
from vectorize.tracing.colors.edge_points import locate_edges
from vectorize.tracing.colors.labelling import label_paints
from vectorize.tracing.colors.network import Network, build_network
from vectorize.tracing.colors.stacking import left_out, painting_order
from vectorize.tracing.colors.true_pixels import MOST_AUTO_COLORS, true_pixels
from vectorize.tracing.colors.underlaps import underlap
from vectorize.tracing.enlarging import enlarged, reduced_tolerance
from vectorize.tracing.options import TraceOptions
from vectorize.tracing.scanning import ScanOptions, check_contours
from vectorize.tracing.segments.calibration import calibrate, default_tolerance
from vectorize.tracing.segments.repair import Segments, joined
from vectorize.tracing.topology.assembly import to_contours

__all__ = ["trace_colors"]

# A photograph is traced at this many pixels at most, which bounds the time.
PHOTO_PIXELS = 500_000
# A paint that was found this near (CIELAB) to a given colour is that colour.
SAME_COLOR = 1.5
# Alpha between these levels, all over a square of this side (px), is a translucent area and no edge.
TRANSLUCENT, TRANSLUCENT_SIDE = (16, 239), 7


def trace_colors(
    picture: Picture, colors: int | str | None, palette: Sequence[str] | None, tolerance: float | None, curves: str
) -> Drawing:
    """Return the regions of a picture in the "#rrggbb" colours of `palette`, or else in at most `colors` of its own."""
    tracing = TraceOptions(tolerance, curves, colors=colors, palette=tuple(palette) if palette else None)
    return trace_regions(picture, ScanOptions(), tracing)


def trace_regions(picture: Picture, reading: ScanOptions, tracing: TraceOptions) -> Drawing:
    """Return the regions of a picture in the colours of the palette, or else in its own: up to 32, unless counted."""
    colors, palette, tolerance, speck = tracing.colors, tracing.palette, tracing.tolerance, reading.ink.despeckle
    count = colors if isinstance(colors, int) else MOST_AUTO_COLORS
    rgba, lab, paints, grid, _ = true_pixels(picture, reading.ink.gamma, max(count, MOST_AUTO_COLORS))
    size, asked = (rgba.shape[1], rgba.shape[0]), tolerance
    if grid:
        tolerance, speck = reduced_tolerance(tolerance, grid), speck and speck / grid.factor**2
    _warn_of_losses(picture, rgba, paints)
    if paints.continuous:
        rgba = _simplified(rgba)
        lab = to_lab(rgba[..., :3])
    paints, names = _named(paints, count, palette)
    scale = size[0] / rgba.shape[1], size[1] / rgba.shape[0]
    sources, pixels, mixing, thinned = label_paints(rgba, lab, paints, speck and speck / math.prod(scale))
    if thinned and not paints.continuous:
        _warn(picture, "it has too many regions, so the smallest and faintest are left out")
    if not (palette or isinstance(colors, int) or paints.continuous):
        names = [names[heir] for heir in join_shades(sources, pixels, paints.colors)]
    labels, stack = _stacked(picture.name, sources, names, tracing.background)
    network = build_network(labels)
    check_contours(picture, sum(ring.label > 0 for ring in network.rings), reading)
    found = locate_edges(network, sources, pixels, mixing)
    tolerance = round(default_tolerance(found.edges) * max(scale), 2) if tolerance is None else float(tolerance)
    fits = fit_boundaries(network, found, calibrate(found.edges, tolerance / max(scale), tracing.curves))
    shapes = _shapes(underlap(network, fits), stack, scale)
    drawing = Drawing(size, shapes, picture.dpi, tolerance, _shapes(_abutting(network, fits), stack, scale))
    return enlarged(drawing, grid, asked) if grid else drawing


def _warn(picture: Picture, message: str) -> None:
    warnings.warn(f"{picture.name}: {message}", VectorizeWarning, stacklevel=4)


def _warn_of_losses(picture: Picture, rgba: NDArray[np.uint8], paints: Paints) -> None:
    if paints.continuous:
        _warn(picture, "it looks like a photograph, not flat colours, so its shades and fine detail are simplified")
    veiled = cv2.inRange(np.ascontiguousarray(rgba[..., 3]), *map(np.array, TRANSLUCENT))
    if cv2.erode(veiled, np.ones((TRANSLUCENT_SIDE, TRANSLUCENT_SIDE), np.uint8)).any():
        _warn(picture, "translucent areas become opaque or transparent, whichever is nearer")


def _simplified(rgba: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return a photograph small enough to trace, and without the grain that would fray its regions."""
    height, width = rgba.shape[:2]
    shrink = min(1.0, math.sqrt(PHOTO_PIXELS / (height * width)))
    size = max(round(width * shrink), 1), max(round(height * shrink), 1)
    return np.asarray(cv2.medianBlur(cv2.resize(rgba, size, interpolation=cv2.INTER_AREA), 3), np.uint8)


def _named(paints: Paints, count: int, palette: Sequence[str] | None) -> tuple[Paints, list[str]]:
    """Return the paints to look for, and the colour that each is drawn in.

    Edges are found between the picture's own paints, since those are what its pixels blend.
    """
    if not palette:
        drawn, _, heirs = merge_paints(paints.colors, paints.weights, count)
        return paints, to_hex(drawn[heirs])
    given = from_hex(list(dict.fromkeys(palette)))
    others = nearest_color(to_lab(paints.colors), to_lab(given))[1] > SAME_COLOR
    both: Colors = np.vstack([given, paints.colors[others]])
    names = to_hex(given[nearest_color(to_lab(both), to_lab(given))[0]])
    return replace(paints, colors=both, weights=np.ones(len(both))), names


def _stacked(name: str, sources: Labels, names: list[str], background: str | Sequence[str]) -> tuple[Labels, list[str]]:
    """Label each pixel with its colour's place in the painting order, from 1; what is clear or left out is 0."""
    distinct, color_of = np.unique(np.array(names, str), return_inverse=True)
    colors = distinct.tolist()
    merged = np.append(color_of, len(colors)).astype(np.int16)[sources[1:-1, 1:-1]]
    heights, widths = (np.ones(side, np.int64) for side in merged.shape)
    places, stack = painting_order(merged, colors, widths, heights)
    places[left_out(name, merged, colors, background, widths, heights)] = 0
    # Transparency and the frame are the last two rows.
    return np.r_[places[color_of], 0, FRAME].astype(np.int16)[sources], stack


def _abutting(network: Network, fits: Sequence[Segments]) -> list[tuple[int, list[Segments]]]:
    pieces: dict[tuple[int, int], list[Segments]] = {}
    for ring in network.rings:
        if ring.label > 0:
            rows = joined(directed(fits, use) for use in ring.uses)
            pieces.setdefault((ring.label, ring.piece), []).append(rows)
    return [(label, pieces[label, piece]) for label, piece in sorted(pieces)]


def _shapes(
    pieces: Iterable[tuple[int, list[Segments]]], stack: list[str], scale: tuple[float, float]
) -> tuple[Shape, ...]:
    pieces = list(pieces)
    made = iter(to_contours([_scaled(rows, scale) for _, contours in pieces for rows in contours]))
    return tuple(Shape(tuple(islice(made, len(contours))), stack[label - 1]) for label, contours in pieces)


def _scaled(rows: Segments, scale: tuple[float, float]) -> Segments:
    if scale == (1, 1):
        return rows
    rows = rows.copy()
    for field in CONTROLS:
        rows[field] = rows[field].real * scale[0] + 1j * rows[field].imag * scale[1]
    for field in ("average", "rms", "largest", "length"):
        rows[field] *= max(scale)
    return rows
