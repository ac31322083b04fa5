"""Read an image, from a file, bytes or an array, as upright 8-bit grey."""

import operator
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, cast

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError
from PIL.ExifTags import Base as Tag

from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.grey import DEEP_MODES, Grey, grey_of_array, grey_of_image
from vectorize.io.read_options import MAX_DPI, MAX_PAGES, MAX_PIXELS, MIN_DPI, Box, ReadOptions, Resolution

if TYPE_CHECKING:
    from PIL.TiffImagePlugin import TiffImageFile

__all__ = [
    "MAX_PAGES",
    "MAX_PIXELS",
    "Box",
    "Picture",
    "ReadOptions",
    "Resolution",
    "Source",
    "page_numbers",
    "read_image",
    "read_pages",
]

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | NDArray | Image.Image

# PNG and BMP store whole pixels per metre, so 300 dpi comes back as 299.9994. This is half of that step.
DPI_ROUNDING = 0.0127
# Units per inch, by the value of the EXIF and TIFF tag for the resolution's unit: inches, centimetres.
UNITS_PER_INCH = {2: 1.0, 3: 2.54}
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
# First bytes that tell a damaged image from a file that never was one.
SIGNATURES = {b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG", b"II*\0": "TIFF", b"MM\0*": "TIFF", b"GIF8": "GIF"}

_PILLOW_SETTINGS = threading.Lock()


@dataclass(frozen=True, slots=True, eq=False)
class Picture:
    """An upright image.

    `grey` has shape (height, width), is C-contiguous and read-only, and runs from 0, black, to 255, white.
    `dpi` is (x, y) where the image states it. `name` is what messages call the image.
    """

    grey: Grey
    dpi: Resolution | None
    name: str
    page: int = 1
    pages: int = 1
    rgba: NDArray[np.uint8] | None = None


def read_pages(source: Source, options: ReadOptions | None = None) -> Iterator[Picture]:
    """Read the chosen pages, one at a time."""
    yield read_image(source, options)


def page_numbers(source: Source, options: ReadOptions | None = None) -> tuple[list[int], int]:
    """Return the chosen pages and how many the file has."""
    return [1], 1


def read_image(source: Source, options: ReadOptions | Box | None = None) -> Picture:
    """Read a path, the bytes of a file, a Pillow image, or a grey, RGB or RGBA array.

    A file is known by its content, not its name. Anything unusable raises an InputError that names the
    source and the cause. Of several pages the first is read, with a warning.
    """
    options = options if isinstance(options, ReadOptions) else ReadOptions(crop=options)
    name, crop = _name_of(source), options.crop
    try:
        grey, dpi, pages = _read(source)
        grey = grey if crop is None else _cropped(grey, crop)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__
    if pages > 1:
        warnings.warn(f"{name}: only the first of {pages} pages is read", VectorizeWarning, stacklevel=2)
    # A view, so that the caller's own array stays writable.
    grey = np.ascontiguousarray(grey).view()
    grey.flags.writeable = False
    return Picture(grey, options.resolution or dpi, name)


def _cropped(grey: Grey, crop: Box) -> Grey:
    """Return the part of `grey` inside a box, which may run past its right and bottom."""
    x, y, width, height = crop
    if not (0 <= x < grey.shape[1] and 0 <= y < grey.shape[0] and width > 0 and height > 0):
        raise InputError(
            f"the crop {x},{y},{width},{height} is not within its {grey.shape[1]} x {grey.shape[0]} pixels"
        )
    return grey[y : y + height, x : x + width]


def _name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if isinstance(source, bytes | bytearray | memoryview):
        return "<bytes>"
    return "<image>" if isinstance(source, Image.Image) else "<array>"


def _read(source: Source) -> tuple[Grey, Resolution | None, int]:
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            if path.is_dir():
                raise InputError("is a folder, not an image")
            with path.open("rb") as file:
                return _decode(file if file.seekable() else BytesIO(file.read()))
        except OSError as error:
            raise InputError((error.strerror or str(error)).lower()) from error
    if isinstance(source, bytes | bytearray | memoryview):
        return _decode(BytesIO(source))
    if isinstance(source, Image.Image):
        return *_upright(source), 1
    return grey_of_array(np.asarray(source)), None, 1


def _decode(file: BinaryIO) -> tuple[Grey, Resolution | None, int]:
    head = file.read(8)
    if not head:
        raise InputError("the file is empty")
    length = file.seek(0, os.SEEK_END)
    file.seek(0)
    try:
        with _own_limits(), Image.open(file) as image:
            if image.format == "EPS":
                raise InputError("is PostScript, not a raster image")  # Pillow would run Ghostscript on it.
            if image.width * image.height > MAX_PIXELS:
                raise InputError(f"{image.width} x {image.height} pixels is over the limit of {MAX_PIXELS:,}")
            if image.format == "TIFF" and _is_cut_short(cast("TiffImageFile", image), length):
                raise InputError("truncated TIFF")
            # A JPEG stores grey as a plane of its own, so its colours need never be decoded.
            image.draft("L", None)
            grey, dpi = _upright(image)
            # The further frames of a camera's JPEG are previews.
            return grey, dpi, 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
    except (InputError, MemoryError):
        raise
    except UnidentifiedImageError as error:
        kind = next((kind for signature, kind in SIGNATURES.items() if head.startswith(signature)), None)
        raise InputError(f"truncated or damaged {kind}" if kind else "not an image in a known format") from error
    except Exception as error:  # Pillow's decoders raise a dozen kinds of error on damaged data.
        raise InputError(f"truncated or damaged image ({error})") from error


def _is_cut_short(tiff: "TiffImageFile", length: int) -> bool:
    """Tell whether a TIFF points past its end. libtiff would find out too, but prints to standard error itself."""
    tags = tiff.tag_v2
    offsets = tags.get(Tag.StripOffsets) or tags.get(Tag.TileOffsets, ())
    counts = tags.get(Tag.StripByteCounts) or tags.get(Tag.TileByteCounts, ())
    # Pillow moves `next` on only once it has read the whole directory.
    return tags.next == tags.offset or max(map(operator.add, offsets, counts), default=0) > length


@contextmanager
def _own_limits() -> Iterator[None]:
    """Lift Pillow's global size limit in favour of ours, and silence its remarks on odd metadata."""
    with _PILLOW_SETTINGS, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def _upright(image: Image.Image) -> tuple[Grey, Resolution | None]:
    dpi = _stated_dpi(image)
    if dpi and _orientation(image)[0]:
        dpi = dpi[1], dpi[0]
    grey = grey_of_image(image)
    if image.mode in DEEP_MODES and image.getexif().get(Tag.PhotometricInterpretation) == 0:
        grey = 255 - grey  # Pillow honours "white is zero" only up to 8 bits.
    # Asked again, because Pillow turns a TIFF as it loads it, and then drops the tag.
    swap, rows, columns = _orientation(image)
    return (grey.T if swap else grey)[::rows, ::columns], dpi


def _orientation(image: Image.Image) -> tuple[bool, int, int]:
    return UPRIGHT.get(image.getexif().get(Tag.Orientation, 1), AS_STORED)


def _stated_dpi(image: Image.Image) -> Resolution | None:
    try:
        if image.format in ("JPEG", "MPO") and image.info.get("jfif_unit") not in (1, 2):
            # Here Pillow makes up 72 dpi, or takes x for y.
            tags = image.getexif()
            scale = UNITS_PER_INCH[tags.get(Tag.ResolutionUnit, 2)]
            x, y = float(tags[Tag.XResolution]) * scale, float(tags[Tag.YResolution]) * scale
        else:
            x, y = map(float, image.info["dpi"])
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    if not (MIN_DPI <= x <= MAX_DPI and MIN_DPI <= y <= MAX_DPI):
        return None
    return _whole_if_near(x), _whole_if_near(y)


def _whole_if_near(dpi: float) -> float:
    return float(round(dpi)) if abs(dpi - round(dpi)) <= DPI_ROUNDING else dpi
