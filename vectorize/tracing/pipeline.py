"""From a picture to a Drawing."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import Unpack

from vectorize.errors import InputError, VectorizeWarning
from vectorize.imaging.edges import Edges
from vectorize.io.image import Source
from vectorize.outline import Drawing
from vectorize.tracing.assembly import to_shapes
from vectorize.tracing.calibration import CURVES, calibrate, default_tolerance
from vectorize.tracing.outlines import fit_outlines
from vectorize.tracing.scanning import ImageKeywords, Scan, read_scan, scan_options

# Grey levels place an edge no better than this (px).
FINEST_TOLERANCE = 0.01


@dataclass(frozen=True)
class TraceOptions:
    """What kind of outline is wanted."""

    tolerance: float | None = None
    curves: str = "mixed"

    def __post_init__(self) -> None:
        if self.curves not in CURVES:
            raise InputError(f"curves must be one of {', '.join(CURVES)}, not {self.curves!r}")
        check_tolerance(self.tolerance)


def trace(
    source: Source, tolerance: float | None = None, curves: str = "mixed", **image: Unpack[ImageKeywords]
) -> Drawing:
    """Return the outline of the ink in an image: a path, a file's bytes, or a grey, RGB or RGBA array.

    No edge point is further than `tolerance` px from the outline, restored corners aside; by default it follows the
    edge's noise. `curves` is "mixed", "cubic", "conic", "quadratic" or "arcs"; lines are allowed in all.
    The other keywords are the command's options for images, such as `threshold`, `crop` and `pages`.
    Raise InputError for an unusable image or option.
    """
    options = TraceOptions(tolerance, curves)
    return trace_scan(read_scan(source, scan_options(**image)), options)


def trace_scan(scan: Scan, options: TraceOptions) -> Drawing:
    if not len(scan.edges.contours):
        warnings.warn(f"{scan.picture.name}: no ink found, so the outline is empty", VectorizeWarning, stacklevel=3)
    return trace_edges(scan.edges, options.tolerance, options.curves, scan.picture.dpi)


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not FINEST_TOLERANCE <= tolerance < math.inf:
        raise InputError(f"tolerance must be at least {FINEST_TOLERANCE} px and finite, not {tolerance}")


def trace_edges(edges: Edges, tolerance: float | None, curves: str, dpi: tuple[float, float] | None) -> Drawing:
    tolerance = default_tolerance(edges) if tolerance is None else float(tolerance)
    fits = fit_outlines(edges, calibrate(edges, tolerance, curves))
    return Drawing(edges.size, to_shapes(fits, edges.contours.shapes.tolist()), dpi, tolerance)
