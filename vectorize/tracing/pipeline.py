"""From a picture to a Drawing. Modules with kernels are imported on use, so that reading need not wait for numba."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

from vectorize.effort import finish_warming
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.image import Picture, Source
from vectorize.outline import Drawing
from vectorize.tracing.enlarging import enlarged, reduced_tolerance
from vectorize.tracing.scanning import ImageKeywords, Scan, ScanOptions, read_picture, scan_options, scan_picture

if TYPE_CHECKING:
    from vectorize.imaging.edges.finding import Edges

CURVES = ("mixed", "cubic", "conic", "quadratic", "arcs")
# Grey levels place an edge no better than this (px).
FINEST_TOLERANCE = 0.01
MOST_COLORS = 255


@dataclass(frozen=True)
class TraceOptions:
    """What kind of outline is wanted."""

    tolerance: float | None = None
    curves: str = "mixed"
    centerline: bool = False
    colors: int | str | None = None
    palette: tuple[str, ...] | None = None  # each as #rrggbb

    @property
    def in_color(self) -> bool:
        return self.colors is not None or self.palette is not None


def trace_options(
    tolerance: float | None = None,
    curves: str = "mixed",
    arcs: bool = False,
    centerline: bool = False,
    colors: int | str | None = None,
    palette: str | Sequence[str] | None = None,
) -> TraceOptions:
    """Check the arguments of `trace`, and bring them to one form."""
    check_tolerance(tolerance)
    if curves not in CURVES:
        raise InputError(f"curves must be one of {', '.join(CURVES)}, not {curves!r}")
    if arcs and curves not in ("mixed", "arcs"):
        raise InputError(f"arcs and {curves} curves exclude each other")
    if colors not in (None, "auto", *range(2, MOST_COLORS + 1)):
        raise InputError(f"colors must be auto or a number from 2 to {MOST_COLORS}, not {colors!r}")
    entries = None if palette is None else _palette(palette)
    if entries and colors not in (None, "auto", len(entries)):
        raise InputError(f"the palette has {len(entries)} colors, not {colors}")
    options = TraceOptions(tolerance, "arcs" if arcs else curves, centerline, colors, entries)
    if centerline and options.in_color:
        raise InputError("centerline traces one ink, so it excludes colors and palette")
    return options


def _palette(given: str | Sequence[str]) -> tuple[str, ...]:
    entries: dict[str, None] = {}
    for entry in re.findall(r"[^\s,;]+", given) if isinstance(given, str) else given:
        digits = str(entry).lower().removeprefix("#")
        if not re.fullmatch("([0-9a-f]{3}){1,2}", digits):
            raise InputError(f"palette: {entry!r} is not a color such as #11aa33")
        entries["#" + (digits if len(digits) == 6 else "".join(2 * digit for digit in digits))] = None
    if not 1 <= len(entries) <= MOST_COLORS:
        raise InputError(f"a palette has 1 to {MOST_COLORS} colors, not {len(entries)}")
    return tuple(entries)


def trace(
    source: Source,
    tolerance: float | None = None,
    curves: str = "mixed",
    *,
    arcs: bool = False,
    centerline: bool = False,
    colors: int | str | None = None,
    palette: str | Sequence[str] | None = None,
    **image: Unpack[ImageKeywords],
) -> Drawing:
    """Return the outline of the ink in an image, in its pixels, with y down.

    Parameters
    ----------
    source
        A path, a file's bytes, or an array: grey (rows, columns), RGB or RGBA (rows, columns, 3 or 4).
    tolerance
        No edge point is further than this many px from the outline, restored corners aside. By default it follows
        the edge's noise.
    curves
        "mixed" (conics and cubics), "cubic", "conic", "quadratic" or "arcs". Lines are always allowed.
    arcs
        Allow circular arcs alone, as `curves="arcs"` does.
    centerline
        Give strokes along pen lines, instead of outlines round them.
    colors
        Trace this many flat colours, from 2 to 255, or "auto" to count them.
    palette
        Trace these flat colours, such as "#fff,#11aa33" or a sequence of them.
    **image
        The command's options for images: `threshold`, `ink`, `tone`, `despeckle`, `keep_margins`, `crop`, `deskew`,
        `dpi`, `pages`, `save_ink`, `max_pixels`, `max_pages` and `max_contours`.

    Raises
    ------
    InputError
        For an unusable image or option. An image without ink gives a VectorizeWarning and an empty Drawing.

    Examples
    --------
    >>> import numpy as np
    >>> page = np.full((60, 80), 255, np.uint8)
    >>> page[20:40, 10:70] = 0
    >>> drawing = trace(page, tolerance=0.5)
    >>> drawing.size, [type(segment).__name__ for segment in drawing.segments]
    ((80, 60), ['Line', 'Line', 'Line', 'Line'])
    """
    tracing = trace_options(tolerance, curves, arcs, centerline, colors, palette)
    reading = reading_for(tracing, scan_options(**image))
    return trace_picture(read_picture(source, reading), reading, tracing)[0]


def reading_for(tracing: TraceOptions, reading: ScanOptions) -> ScanOptions:
    """Return `reading`, keeping the picture's colours if `tracing` needs them."""
    if tracing.in_color and reading.save_ink is not None:
        raise InputError("save-ink shows one ink, so it excludes colors and palette")
    return replace(reading, read=replace(reading.read, color=tracing.in_color))


def trace_picture(picture: Picture, reading: ScanOptions, tracing: TraceOptions) -> tuple[Drawing, Scan | None]:
    """Return a picture's drawing, and the scan of its ink unless it was traced in colour."""
    scan = None if tracing.in_color else scan_picture(picture, reading)
    if scan is None:
        finish_warming()
        from vectorize.tracing.colors.regions import trace_colors

        drawing = trace_colors(
            picture, tracing.colors, tracing.palette, tracing.tolerance, tracing.curves, reading.ink.gamma
        )
    elif tracing.centerline:
        from vectorize.tracing.centerlines.strokes import trace_centerlines

        drawing = trace_centerlines(scan, tracing.tolerance, tracing.curves)
    else:
        drawing = trace_edges(scan.edges, tracing.tolerance, tracing.curves, picture.dpi)
    if not drawing.shapes:
        warnings.warn(f"{picture.name}: no ink found, so the outline is empty", VectorizeWarning, stacklevel=3)
    return drawing, scan


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not FINEST_TOLERANCE <= tolerance < math.inf:
        raise InputError(f"tolerance must be at least {FINEST_TOLERANCE} px and finite, not {tolerance}")


def trace_edges(edges: Edges, tolerance: float | None, curves: str, dpi: tuple[float, float] | None) -> Drawing:
    from vectorize.tracing.segments.calibration import calibrate, default_tolerance
    from vectorize.tracing.topology.assembly import to_shapes
    from vectorize.tracing.topology.outlines import fit_outlines

    if edges.original:
        small, grid = edges.original
        return enlarged(trace_edges(small, reduced_tolerance(tolerance, grid), curves, dpi), grid, tolerance)
    tolerance = default_tolerance(edges) if tolerance is None else float(tolerance)
    fits = fit_outlines(edges, calibrate(edges, tolerance, curves))
    return Drawing(edges.size, to_shapes(fits, edges.contours.shapes.tolist()), dpi, tolerance)
