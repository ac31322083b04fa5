"""From a picture to a Drawing."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

from vectorize.errors import InputError, VectorizeWarning
from vectorize.imaging.edges import Edges, find_edges
from vectorize.imaging.ink import Ink, InkOptions, find_ink
from vectorize.io.image import Box, Picture, Source, read_image
from vectorize.outline import Drawing
from vectorize.tracing.assembly import to_shapes
from vectorize.tracing.calibration import CURVES, calibrate, default_tolerance
from vectorize.tracing.outlines import fit_outlines

# Grey levels place an edge no better than this (px).
FINEST_TOLERANCE = 0.01


class Scan(NamedTuple):
    """An image, read as far as tracing and auditing have in common."""

    picture: Picture
    ink: Ink
    edges: Edges


def read_scan(source: Source, options: InkOptions, crop: Box | None = None) -> Scan:
    picture = read_image(source, crop)
    ink = find_ink(picture.grey, options)
    return Scan(picture, ink, find_edges(ink))


def trace(
    source: Source,
    tolerance: float | None = None,
    curves: str = "mixed",
    *,
    threshold: str | int = "auto",
    ink: str = "auto",
    despeckle: float | None = None,
    crop: Box | None = None,
) -> Drawing:
    """Return the outline of the ink in an image: a path, a file's bytes, or a grey, RGB or RGBA array.

    No edge point is further than `tolerance` px from the outline, restored corners aside; by default it follows the
    edge's noise. `curves` is "mixed", "cubic", "conic" or "quadratic"; lines are allowed in all four.
    Raise InputError for an unusable image or option.
    """
    if curves not in CURVES:
        raise InputError(f"curves must be one of {', '.join(CURVES)}, not {curves!r}")
    check_tolerance(tolerance)
    picture, edges = read_scan(source, InkOptions(threshold, ink, despeckle), crop)[::2]  # the ink can be freed
    if not len(edges.contours):
        warnings.warn(f"{picture.name}: no ink found, so the outline is empty", VectorizeWarning, stacklevel=2)
    return trace_edges(edges, tolerance, curves, picture.dpi)


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not FINEST_TOLERANCE <= tolerance < math.inf:
        raise InputError(f"tolerance must be at least {FINEST_TOLERANCE} px and finite, not {tolerance}")


def trace_edges(edges: Edges, tolerance: float | None, curves: str, dpi: tuple[float, float] | None) -> Drawing:
    tolerance = default_tolerance(edges) if tolerance is None else float(tolerance)
    fits = fit_outlines(edges, calibrate(edges, tolerance, curves))
    return Drawing(edges.size, to_shapes(fits, edges.contours.shapes.tolist()), dpi, tolerance)
