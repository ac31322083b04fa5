"""Read the pages of an image, from a file, bytes or an array, as upright 8-bit grey."""

import os
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.image.coloured_ink import GLANCE, has_several_colours
from vectorize.io.image.grey import Grey, grey_of_array, grey_of_image, rgba_of_array, rgba_of_image
from vectorize.io.image.options import Box, ReadOptions, Resolution
from vectorize.io.image.page_ranges import choose_pages
from vectorize.io.image.raster import open_heif, open_raster, page_of_image
from vectorize.io.image.stored_page import Document, StoredPage
from vectorize.io.image.tiff import open_tiff

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | NDArray | Image.Image

# What makes each EXIF orientation upright: whether to swap the axes, then the steps along rows and columns.
UPRIGHT = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}
AS_STORED = (False, 1, 1)
# A PDF's signature may lie anywhere in this many first bytes.
HEAD_BYTES = 1024
# First bytes that choose a decoder, and tell a damaged image from a file that never was one. The first match counts.
SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "JPEG 2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "GIF": rb"GIF8",
    "WebP": rb"RIFF....WEBP",
    "BMP": rb"BM....\0\0\0\0",
    "PNM": rb"P[1-6]\s",
    "Photoshop file": rb"8BPS\0\x01",
    "QOI": rb"qoif",
    "AVIF": rb"....ftyp(....){0,8}avi[fs]",
    "HEIC": rb"....ftyp(hei[cxms]|hev[cxms]|m[is]f1)",
    "PDF": rb".*%PDF-",
}

# Pillow's limit and the warning filters are global, and PDFium is not thread-safe.
_DECODERS = threading.RLock()
_DEFAULTS = ReadOptions()


@dataclass(frozen=True, slots=True, eq=False)
class Picture:
    """An upright image.

    `grey` has shape (height, width), is C-contiguous and read-only, and runs from 0, black, to 255, white.
    `dpi` is (x, y) where it is known. `name` is what messages call the image. It is `page`, counted from 1, of a file
    that has `pages`. `rgba`, if colour was asked for, is like `grey` with shape (height, width, 4) and straight alpha.
    `tone` is the power of the greys that gives light, if the file states it; 2.2 stands for sRGB.
    It is `colorful` if it has more colours than `grey` can tell apart as ink and paper, and no `rgba`.
    """

    grey: Grey
    dpi: Resolution | None
    name: str
    page: int = 1
    pages: int = 1
    rgba: NDArray[np.uint8] | None = None
    tone: float | None = None
    colorful: bool = False


def read_pages(source: Source, options: ReadOptions = _DEFAULTS) -> Iterator[Picture]:
    """Read the chosen pages of a path, the bytes of a file, a Pillow image, or a grey, RGB or RGBA array.

    A file is known by its content, not its name. Each page is decoded when it is reached. Anything unusable raises
    an InputError that names the source and the cause.
    """
    with _opened(source, options) as (document, chosen):
        for number in chosen:
            yield _picture(document, number, _name_of(source), options)


def read_image(source: Source, options: ReadOptions = _DEFAULTS) -> Picture:
    """Read the first page that `read_pages` would, with a warning if it would read more."""
    name = _name_of(source)
    with _opened(source, options) as (document, chosen):
        picture = _picture(document, chosen[0], name, options)
    if len(chosen) > 1:
        warnings.warn(f"{name}: only the first of {len(chosen)} pages is read", VectorizeWarning, stacklevel=2)
    return picture


def page_numbers(source: Source, options: ReadOptions = _DEFAULTS) -> tuple[list[int], int]:
    """Return the chosen pages, from 1, and how many the file has. No pixel is decoded."""
    with _opened(source, options) as (document, chosen):
        return chosen, document.pages


def _name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if isinstance(source, bytes | bytearray | memoryview):
        return "<bytes>"
    return "<image>" if isinstance(source, Image.Image) else "<array>"


@contextmanager
def _opened(source: Source, options: ReadOptions) -> Iterator[tuple[Document, list[int]]]:
    with ExitStack() as files:
        with _decoding(_name_of(source), options):
            document = _open(source, options, files)
            files.callback(_close, document)
            options.check_pages(document.pages)
            chosen = choose_pages(options.pages, document.pages)
        yield document, chosen


def _close(document: Document) -> None:
    with _DECODERS:
        document.close()


def _open(source: Source, options: ReadOptions, files: ExitStack) -> Document:
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            if path.is_dir():
                raise InputError("is a folder, not an image")
            file = files.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError((error.strerror or str(error)).lower()) from error
        return _open_file(file if file.seekable() else BytesIO(file.read()), options)
    if isinstance(source, bytes | bytearray | memoryview):
        return _open_file(BytesIO(source), options)
    if isinstance(source, Image.Image):
        return Document(1, lambda _: page_of_image(source, options))
    array = np.asarray(source)
    options.check_pixels(int(np.prod(array.shape[:2])))
    return Document(1, lambda _: StoredPage(array))


def _open_file(file: BinaryIO, options: ReadOptions) -> Document:
    head = file.read(HEAD_BYTES)
    if not head:
        raise InputError("the file is empty")
    file.seek(0)
    kind = next((kind for kind, signature in SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)
    if kind == "PDF":
        from vectorize.io.image.pdf import open_pdf

        return open_pdf(file, options)
    try:
        return (open_tiff if kind == "TIFF" else open_heif if kind == "HEIC" else open_raster)(file, options)
    except UnidentifiedImageError as error:
        raise InputError(f"truncated or damaged {kind}" if kind else "not an image in a known format") from error


@contextmanager
def _decoding(name: str, options: ReadOptions) -> Iterator[None]:
    """Put our limit in place of Pillow's, silence its remarks on odd metadata, and make every fault one named line."""
    with _DECODERS, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        # Pillow refuses from twice this. It is not lifted, because a GIF or an icon takes memory as it is opened.
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, options.max_pixels / 2  # type: ignore[assignment]
        try:
            try:
                yield
            except Image.DecompressionBombError as error:
                options.check_pixels(max(map(int, re.findall(r"\((\d+) pixels", str(error))), default=0))
                raise
        except InputError as error:
            raise InputError(f"{name}: {error}") from error.__cause__
        except (MemoryError, ImportError):
            raise
        except Exception as error:  # The decoders raise a dozen kinds of error on damaged data.
            raise InputError(f"{name}: truncated or damaged image ({str(error).strip()})") from error
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def _picture(document: Document, number: int, name: str, options: ReadOptions) -> Picture:
    if document.pages > 1:
        name = f"{name}, page {number}"
    with _decoding(name, options):
        page = document.decode(number - 1)
        notices = [page.notice] if page.notice else []
        lost = None if options.color else notices
        if isinstance(page.pixels, Image.Image):
            grey, rgba = grey_of_image(page.pixels, lost), rgba_of_image(page.pixels) if options.color else None
            colorful = not options.color and has_several_colours(page.pixels)
        else:
            grey, rgba = grey_of_array(page.pixels, lost), rgba_of_array(page.pixels) if options.color else None
            colorful = not options.color and page.pixels.ndim == 3 and has_several_colours(_glance(page.pixels))
        dpi, orientation, tone = options.resolution or page.dpi, page.orientation, page.tone
        del page  # Turning makes a copy, so the decoder's goes first.
        grey = _upright(grey, orientation, options.crop)
        rgba = None if rgba is None else _upright(rgba, orientation, options.crop)
    for notice in notices:
        warnings.warn(f"{name}: {notice}", VectorizeWarning, stacklevel=3)
    return Picture(grey, dpi, name, number, document.pages, rgba, tone, colorful)


def _glance(pixels: NDArray) -> Image.Image:
    down, across = (max(side // GLANCE, 1) for side in pixels.shape[:2])
    return Image.fromarray(rgba_of_array(pixels[::down, ::across]))


def _upright(pixels: NDArray[np.uint8], orientation: int, crop: Box | None) -> NDArray[np.uint8]:
    swap, rows, columns = UPRIGHT.get(orientation, AS_STORED)
    pixels = (pixels.swapaxes(0, 1) if swap else pixels)[::rows, ::columns]
    # A view, so that the caller's own array stays writable.
    pixels = np.ascontiguousarray(pixels if crop is None else _cropped(pixels, crop)).view()
    pixels.flags.writeable = False
    return pixels


def _cropped(pixels: NDArray[np.uint8], crop: Box) -> NDArray[np.uint8]:
    """Return the part of `pixels` inside a box, which may run past its right and bottom."""
    x, y, width, height = crop
    rows, columns = pixels.shape[:2]
    if not (0 <= x < columns and 0 <= y < rows and width > 0 and height > 0):
        raise InputError(f"the crop {x},{y},{width},{height} is not within its {columns} x {rows} pixels")
    return pixels[y : y + height, x : x + width]
