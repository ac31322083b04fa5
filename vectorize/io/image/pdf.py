"""Decode the pages of a PDF: a scan on the grid of its finest image or mask, anything else at a chosen resolution.

Scans are rendered too, not extracted, so that masks, decode arrays, crop boxes and rotation all apply.
"""

import ctypes
import math
from collections.abc import Iterator
from contextlib import closing
from typing import BinaryIO, NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from numpy.typing import NDArray

from vectorize.errors import InputError
from vectorize.io.image.options import ReadOptions, Resolution
from vectorize.io.image.pdf_masks import Masks
from vectorize.io.image.stored_page import Document, StoredPage

POINTS_PER_INCH = 72
# For a page that is not a scan: the usual resolution of an office scanner.
RENDER_DPI = 300.0
# An image that spans this share of both sides fills the page.
FULL_PAGE_SHARE = 0.95
# Over other content, a coarser image is a watermark or a tint, not a scan over its recognised text.
MIN_SCAN_DPI = 100
# PDFium rounds an image's place outwards to whole pixels, and resamples it if rounding errors add one.
INSET_PIXELS = 0.05
# Sizes in points are rounded when written, so a resolution this near to a whole number, as a share, is that number.
DPI_ROUNDING_SHARE = 1e-4
# An A4 page at 600 dpi has fewer pixels. Beyond it, a layer with under this share of them is a stamp, and sets no grid.
STAMP_PIXELS, STAMP_SHARE = 40_000_000, 1 / 16
# A rectangular path has at most this many points.
RECTANGLE_POINTS = 5
# PDFium's own limit on forms within forms.
MAX_FORM_DEPTH = 64
GREY_SPACES = (raw.FPDF_COLORSPACE_DEVICEGRAY, raw.FPDF_COLORSPACE_CALGRAY)


class Grid(NamedTuple):
    """Pixels over the page as it is shown. `origin` and `extent` are (x, y) in points from its top left."""

    origin: NDArray[np.float64]
    extent: NDArray[np.float64]
    size: tuple[int, int]
    dpi: Resolution


class Layer(NamedTuple):
    """An image as it is shown: its `order` among the page's marks, and its box from `low` to `high` as in `Grid`."""

    order: int
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    scale: NDArray[np.float64]  # its pixels a point, or its mask's if that is finer

    @property
    def dpi(self) -> float:
        return float(self.scale.max()) * POINTS_PER_INCH


def open_pdf(file: BinaryIO, options: ReadOptions) -> Document:
    """Open a PDF. PDFium is not thread-safe, so the caller holds a lock around every use."""
    path = getattr(file, "name", None)
    try:
        # By its path, PDFium reads only what it needs. It takes no name that is not valid Unicode.
        pdf = pdfium.PdfDocument(path if isinstance(path, str) and path.isprintable() else file.read())
    except pdfium.PdfiumError as error:
        locked = getattr(error, "err_code", None) in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise InputError(
            "the PDF is encrypted; remove its password" if locked else "truncated or damaged PDF"
        ) from error
    return Document(len(pdf), lambda index: _decode(pdf, index, options), pdf.close)


def _decode(pdf: pdfium.PdfDocument, index: int, options: ReadOptions) -> StoredPage:
    with closing(pdf[index]) as page:
        marks = _visible_objects(page)
        images = [mark for mark in marks if mark.type == raw.FPDF_PAGEOBJ_IMAGE]
        for image in images:
            options.check_pixels(math.prod(image.get_px_size()))
        layers = []
        if images and marks[-1].type == raw.FPDF_PAGEOBJ_IMAGE:
            layers = list(_layers(page, marks, Masks(pdf, index), options))
        if grid := _scan_grid(page, marks, layers):
            for layer in layers:
                _inset(page, marks[layer.order], grid)
        else:
            grid = _page_grid(page, options.resolution or (RENDER_DPI, RENDER_DPI))
        options.check_pixels(math.prod(grid.size))
        details = [image.get_metadata() for image in images]
        if any(detail.bits_per_pixel == 0 for detail in details):
            raise InputError("an image in the PDF is damaged")  # PDFium would leave it out in silence.
        grey = len(marks) == len(images) == 1 and details[0].colorspace in GREY_SPACES
        return StoredPage(_render(page, grid, grey), grid.dpi)


def _visible_objects(page: pdfium.PdfPage) -> list[pdfium.PdfObject]:
    """Return what the page paints, in order, without recognised text and a white ground."""
    marks: list[pdfium.PdfObject] = []
    for mark in page.get_objects(max_depth=MAX_FORM_DEPTH):
        if mark.type == raw.FPDF_PAGEOBJ_TEXT:
            hidden = raw.FPDFTextObj_GetTextRenderMode(mark) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
        else:
            hidden = mark.type == raw.FPDF_PAGEOBJ_FORM or (not marks and _is_white_fill(mark))
        if not hidden:
            marks.append(mark)
    return marks


def _is_white_fill(mark: pdfium.PdfObject) -> bool:
    fill, stroke = ctypes.c_int(), ctypes.c_int()
    colour = [ctypes.c_uint() for _ in "rgba"]
    known = raw.FPDFPath_GetDrawMode(mark, fill, stroke) and raw.FPDFPageObj_GetFillColor(mark, *colour)
    return bool(known) and not stroke.value and all(channel.value == 255 for channel in colour[:3])


def _page_grid(page: pdfium.PdfPage, dpi: Resolution) -> Grid:
    scale = np.array(dpi) / POINTS_PER_INCH
    width, height = (max(1, round(side)) for side in (scale * page.get_size()).tolist())
    return Grid(np.zeros(2), np.array([width, height], float) / scale, (width, height), dpi)


def _scan_grid(page: pdfium.PdfPage, marks: list[pdfium.PdfObject], layers: list[Layer]) -> Grid | None:
    """Return the pixels of the finest layer that lie on the page, if images are alone there or lie over all else."""
    sheet = np.array(page.get_size())
    shown = [layer for layer in layers if _area(layer.low, layer.high, sheet) > 0]
    if not shown:
        return None
    near, far = np.min([layer.low for layer in shown], axis=0), np.max([layer.high for layer in shown], axis=0)
    spanned = _area(near, far, sheet)
    others = [order for order, mark in enumerate(marks) if mark.type != raw.FPDF_PAGEOBJ_IMAGE]
    if others:
        over = [layer for layer in shown if layer.order > others[-1] and layer.dpi >= MIN_SCAN_DPI]
        if not _fill(over, np.zeros(2), sheet, sheet):
            return None
    elif not _fill(shown, near, far, sheet):
        return None
    finest = max(
        [layer for layer in shown if not _is_stamp(layer, spanned, sheet)] or shown,
        key=lambda layer: layer.scale.prod(),
    )
    if finest.dpi < MIN_SCAN_DPI and any(_is_cut_to_shape(marks[layer.order]) for layer in shown):
        return None
    low, scale = finest.low, finest.scale
    first, last = np.rint((np.clip([near, far], 0, sheet) - low) * scale)
    if (last <= first).any():
        return None
    dpi = scale * POINTS_PER_INCH
    x, y = np.where(np.abs(dpi - np.rint(dpi)) <= DPI_ROUNDING_SHARE * dpi, np.rint(dpi), dpi).tolist()
    width, height = map(int, last - first)
    return Grid(low + first / scale, (last - first) / scale, (width, height), (x, y))


def _layers(page: pdfium.PdfPage, marks: list[pdfium.PdfObject], masks: Masks, options: ReadOptions) -> Iterator[Layer]:
    for order, mark in enumerate(marks):
        if mark.type != raw.FPDF_PAGEOBJ_IMAGE:
            continue
        corners = _shown_corners(page, mark)
        sides = np.abs(corners[1:] - corners[0])
        if not sides.any(axis=1).all() or 0 in mark.get_px_size():
            continue
        lengths = np.hypot(*sides.T)
        mask = masks.size_for(mark, lengths[0] / lengths[1])
        options.check_pixels(math.prod(mask))
        # The image's own width and height, each along the axis of the page that it is nearest to.
        scale = (np.maximum(mark.get_px_size(), mask) / lengths)[:: 1 if sides[0, 0] >= sides[0, 1] else -1]
        corners = np.vstack([corners, corners[1] + corners[2] - corners[0]])
        yield Layer(order, corners.min(axis=0), corners.max(axis=0), scale)


def _area(low: NDArray[np.float64], high: NDArray[np.float64], sheet: NDArray[np.float64]) -> float:
    """Return the area of the part of a box that is on the page."""
    return float((np.clip(high, 0, sheet) - np.clip(low, 0, sheet)).prod())


def _fill(layers: list[Layer], low: NDArray[np.float64], high: NDArray[np.float64], sheet: NDArray[np.float64]) -> bool:
    """Tell whether layers or strips fill a box, as the parts of one scan do and separate pictures do not."""
    if not layers:
        return False
    boxes = np.clip([(layer.low, layer.high) for layer in layers], 0, sheet)
    sides = np.clip(high, 0, sheet) - np.clip(low, 0, sheet)
    spans = (boxes[:, 1].max(axis=0) - boxes[:, 0].min(axis=0) >= FULL_PAGE_SHARE * sides).all()
    return bool(spans and (boxes[:, 1] - boxes[:, 0]).prod(axis=1).sum() >= FULL_PAGE_SHARE**2 * sides.prod())


def _is_stamp(layer: Layer, spanned: float, sheet: NDArray[np.float64]) -> bool:
    return _area(layer.low, layer.high, sheet) < STAMP_SHARE * spanned and spanned * layer.scale.prod() > STAMP_PIXELS


def _is_cut_to_shape(image: pdfium.PdfObject) -> bool:
    """Tell whether the page's own soft mask or clipping path may give an image finer edges than its pixels have."""
    clip = raw.FPDFPageObj_GetClipPath(image)
    paths = range(raw.FPDFClipPath_CountPaths(clip) if clip else 0)
    shaped = any(raw.FPDFClipPath_CountPathSegments(clip, path) > RECTANGLE_POINTS for path in paths)
    return shaped or bool(raw.FPDFPageObj_HasTransparency(image))


def _inset(page: pdfium.PdfPage, image: pdfium.PdfObject, grid: Grid) -> None:
    """Draw an image a hair smaller, in this loading of the page, so that each layer and strip keeps its pixels."""
    corners = _shown_corners(page, image) * grid.size / grid.extent
    x, y = (INSET_PIXELS / np.maximum(np.hypot(*(corners[1:] - corners[0]).T), 1)).tolist()
    image.set_matrix(pdfium.PdfMatrix(1 - 2 * x, 0, 0, 1 - 2 * y, x, y).multiply(image.get_matrix()))


def _shown_corners(page: pdfium.PdfPage, image: pdfium.PdfObject) -> NDArray[np.float64]:
    """Return where the image's origin and the ends of its width and height are shown, shape (3, 2)."""
    matrix, form = image.get_matrix(), image.container
    while form is not None:
        matrix, form = matrix.multiply(form.get_matrix()), form.container
    left, bottom, right, top = page.get_bbox()
    corners = np.array([matrix.on_point(*corner) for corner in ((0, 0), (1, 0), (0, 1))], float)
    x, y, width, height = corners[:, 0] - left, top - corners[:, 1], right - left, top - bottom
    for _ in range(page.get_rotation() // 90):
        x, y, width, height = height - y, x, height, width
    return np.column_stack([x, y])


def _render(page: pdfium.PdfPage, grid: Grid, grey: bool) -> NDArray[np.uint8]:
    width, height = grid.size
    pixels = np.full((height, width) if grey else (height, width, 3), 255, np.uint8)
    kind = raw.FPDFBitmap_Gray if grey else raw.FPDFBitmap_BGR
    bitmap = raw.FPDFBitmap_CreateEx(width, height, kind, pixels.ctypes.data, pixels.strides[0])
    if not bitmap:
        raise InputError(f"{width} x {height} pixels is more than PDFium can render")
    try:
        scale = np.array(grid.size) / grid.extent
        matrix = raw.FS_MATRIX(scale[0], 0, 0, scale[1], *(-grid.origin * scale))
        flags = raw.FPDF_ANNOT | raw.FPDF_RENDER_LIMITEDIMAGECACHE
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, raw.FS_RECTF(0, 0, width, height), flags)
    finally:
        raw.FPDFBitmap_Destroy(bitmap)
    return pixels if grey else pixels[..., ::-1]
