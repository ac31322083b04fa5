"""Read a picture the way up that Inkscape shows it."""

import struct
from dataclasses import replace
from io import BytesIO

import numpy as np
from numpy.typing import NDArray
from PIL.ExifTags import Base as Tag
from PIL.PngImagePlugin import PngImageFile

from vectorize.io.image import Picture
from vectorize.io.image.reading import UPRIGHT
from vectorize.tracing.scanning import ScanOptions, read_picture

PNG = b"\x89PNG"


def read_as_shown(content: bytes, reading: ScanOptions) -> Picture:
    """Inkscape follows the EXIF orientation of a JPEG or a TIFF, as we do, but not that of a PNG."""
    picture = read_picture(content, reading)
    if not content.startswith(PNG) or (orientation := _orientation(content)) not in UPRIGHT:
        return picture
    swap, rows, columns = UPRIGHT[orientation]

    def as_stored(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
        pixels = pixels[::rows, ::columns]
        pixels = np.array(pixels.swapaxes(0, 1) if swap else pixels, order="C")
        pixels.flags.writeable = False
        return pixels

    rgba = None if picture.rgba is None else as_stored(picture.rgba)
    dpi = (picture.dpi[1], picture.dpi[0]) if picture.dpi and swap else picture.dpi
    return replace(picture, grey=as_stored(picture.grey), rgba=rgba, dpi=dpi)


def _orientation(png: bytes) -> int:
    # Not Image.open, whose limit on size is lower than the one that the picture has passed.
    try:
        with PngImageFile(BytesIO(png)) as image:
            return image.getexif().get(Tag.Orientation, 1)
    except (OSError, SyntaxError, ValueError, struct.error):  # The reader ignored the damaged metadata too.
        return 1
