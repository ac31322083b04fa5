"""From a picture to a Drawing. Each mode is imported on use, so that reading need not wait for it."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

from vectorize.errors import VectorizeWarning
from vectorize.imaging.pixel_art import Blocks, blocks_of, find_pixel_art
from vectorize.io.image import Picture, Source
from vectorize.outline import Drawing
from vectorize.tracing.enlarging import enlarged, reduced_tolerance
from vectorize.tracing.finishing import as_hairlines, at_true_size, layered
from vectorize.tracing.options import TraceOptions, idle_on_squares, reading_for, trace_options
from vectorize.tracing.scanning import ImageKeywords, Scan, ScanOptions, read_picture, scan_options, scan_picture

if TYPE_CHECKING:
    from vectorize.imaging.edges.finding import Edges


def trace(
    source: Source,
    tolerance: float | None = None,
    curves: str = "mixed",
    *,
    arcs: bool = False,
    centerline: bool = False,
    colors: int | str | None = None,
    palette: str | Sequence[str] | None = None,
    pixels: str = "auto",
    width: str | None = None,
    height: str | None = None,
    background: str | Sequence[str] = "keep",
    layers: str | None = None,
    unfilled: bool = False,
    technical: bool = False,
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
    pixels
        "exact" keeps every pixel's square and "smooth" fits curves. "auto" is exact for codes and sprites.
    width, height
        The true size of the page, one or the other: "50mm", "5cm" or "2in". It sets the Drawing's `dpi`.
    background
        With colours: "keep", "drop" to leave out the ground, or the colours to leave out.
    layers
        With colours: "stacked", the default unless `unfilled`, or "cut", so that no area is painted twice.
    unfilled
        Give every path as a hairline stroke, for a cutter.
    technical
        Give each line, circle, arc and ellipse as one stroke, dashed if it is, on the `layer` of its pen.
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
    tracing = trace_options(
        tolerance,
        curves,
        arcs,
        centerline,
        colors,
        palette,
        pixels,
        width,
        height,
        background,
        layers,
        unfilled,
        technical,
    )
    reading = reading_for(tracing, scan_options(**image))
    drawing = trace_picture(at_true_size(read_picture(source, reading), tracing), reading, tracing)[0]
    return as_hairlines(drawing) if unfilled else drawing


def trace_picture(picture: Picture, reading: ScanOptions, tracing: TraceOptions) -> tuple[Drawing, Scan | None]:
    """Return a picture's drawing, still filled, and the scan of its ink if that was needed."""
    blocks = _squares_of(picture, reading, tracing)
    scan = None if blocks or tracing.in_color else scan_picture(picture, reading)
    if blocks:
        from vectorize.tracing.squares import trace_squares

        drawing = trace_squares(picture, blocks, reading, tracing)
    elif scan is None:
        from vectorize.tracing.colors.regions import trace_regions

        drawing = trace_regions(picture, reading, tracing)
    else:
        if picture.colorful:
            notice = "its several colours become one ink or paper; --colors auto keeps them"
            warnings.warn(f"{picture.name}: {notice}", VectorizeWarning, stacklevel=3)
        drawing = trace_scan(scan, tracing)
    if not drawing.shapes:
        warnings.warn(f"{picture.name}: no ink found, so the outline is empty", VectorizeWarning, stacklevel=3)
    return layered(drawing, tracing), scan


def trace_scan(scan: Scan, tracing: TraceOptions) -> Drawing:
    """Return the drawing of one ink."""
    if tracing.technical:
        from vectorize.tracing.technical.plan import trace_plan

        return trace_plan(scan, tracing.tolerance, tracing.curves)
    if tracing.centerline:
        from vectorize.tracing.centerlines.strokes import trace_centerlines

        return trace_centerlines(scan, tracing.tolerance, tracing.curves)
    return trace_edges(scan.edges, tracing.tolerance, tracing.curves, scan.picture.dpi, tracing.pixels == "auto")


def _squares_of(picture: Picture, reading: ScanOptions, tracing: TraceOptions) -> Blocks | None:
    """Return the picture's blocks if it is to be traced exactly."""
    pixels = picture.grey if picture.rgba is None else picture.rgba
    if tracing.pixels == "exact":
        return blocks_of(pixels)
    blocks = None if tracing.pixels == "smooth" or tracing.centerline or tracing.technical else find_pixel_art(pixels)
    if blocks:
        notice = "it is made of whole pixels, so each keeps its square"
        if idle := idle_on_squares(tracing, reading):
            notice += f" and {', '.join(idle)} has no effect"
        notice += "; --pixels smooth gives curves"
        if len(blocks.colors) > 2 and not tracing.in_color:
            notice += ", and --colors auto all of its colours"
        warnings.warn(f"{picture.name}: {notice}", VectorizeWarning, stacklevel=4)
    return blocks


def trace_edges(
    edges: Edges, tolerance: float | None, curves: str, dpi: tuple[float, float] | None, boxes: bool = False
) -> Drawing:
    """With `boxes`, a one-bit contour that has only long level and upright sides keeps exactly those."""
    from vectorize.tracing.segments.calibration import calibrate, default_tolerance
    from vectorize.tracing.topology.assembly import to_shapes
    from vectorize.tracing.topology.boxes import keep_boxes
    from vectorize.tracing.topology.outlines import fit_outlines

    if edges.original:
        small, grid = edges.original
        return enlarged(trace_edges(small, reduced_tolerance(tolerance, grid), curves, dpi, boxes), grid, tolerance)
    tolerance = default_tolerance(edges) if tolerance is None else float(tolerance)
    fits = fit_outlines(edges, calibrate(edges, tolerance, curves))
    if boxes and edges.bilevel:
        keep_boxes(edges.contours, fits)
    return Drawing(edges.size, to_shapes(fits, edges.contours.shapes.tolist()), dpi, tolerance)
