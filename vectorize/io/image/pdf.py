"""Decode the pages of a PDF: a scan on the grid of its own pixels, anything else at a chosen resolution.

Scans are rendered too, not extracted, so that masks, decode arrays, crop boxes and rotation all apply.
"""

import ctypes
import math
from contextlib import closing
from typing import BinaryIO, NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from numpy.typing import NDArray

from vectorize.errors import InputError
from vectorize.io.image.options import ReadOptions, Resolution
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
# PDFium's own limit on forms within forms.
MAX_FORM_DEPTH = 64
GREY_SPACES = (raw.FPDF_COLORSPACE_DEVICEGRAY, raw.FPDF_COLORSPACE_CALGRAY)


class Grid(NamedTuple):
    """Pixels over the page as it is shown. `origin` and `extent` are (x, y) in points from its top left."""

    origin: NDArray[np.float64]
    extent: NDArray[np.float64]
    size: tuple[int, int]
    dpi: Resolution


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
        grid = _scan_grid(page, marks) or _page_grid(page, options.resolution or (RENDER_DPI, RENDER_DPI))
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


def _scan_grid(page: pdfium.PdfPage, marks: list[pdfium.PdfObject]) -> Grid | None:
    """Return the pixels of the image that lie on the page, if it is alone there or lies over all else."""
    if not marks or marks[-1].type != raw.FPDF_PAGEOBJ_IMAGE:
        return None
    corners, sheet = _shown_corners(page, marks[-1]), np.array(page.get_size())
    sides = np.abs(corners[1:] - corners[0])
    if not sides.any(axis=1).all() or 0 in marks[-1].get_px_size():
        return None
    # The image's own width and height, each along the axis of the page that it is nearest to.
    order = slice(None, None, 1 if sides[0, 0] >= sides[0, 1] else -1)
    scale = (np.array(marks[-1].get_px_size()) / np.hypot(*sides.T))[order]
    corners = np.vstack([corners, corners[1] + corners[2] - corners[0]])
    low, high = corners.min(axis=0), corners.max(axis=0)
    first, last = np.rint((np.clip([low, high], 0, sheet) - low) * scale)
    extent, dpi = (last - first) / scale, scale * POINTS_PER_INCH
    covers_the_rest = (extent >= FULL_PAGE_SHARE * sheet).all() and dpi.max() >= MIN_SCAN_DPI
    if (last <= first).any() or (len(marks) > 1 and not covers_the_rest):
        return None
    x, y = np.where(np.abs(dpi - np.rint(dpi)) <= DPI_ROUNDING_SHARE * dpi, np.rint(dpi), dpi).tolist()
    width, height = map(int, last - first)
    # Shrunk about the image's own edges, wherever the page cuts it.
    shrunk = scale - 2 * INSET_PIXELS / (high - low)
    return Grid(low + (first - INSET_PIXELS) / shrunk, (last - first) / shrunk, (width, height), (x, y))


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
