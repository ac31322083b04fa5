"""The resolution that a file states. Of several fields, the first that is no placeholder counts."""

import re
import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from PIL import Image
from PIL.ExifTags import Base as Tag

from vectorize.io.image.options import MAX_DPI, MIN_DPI, Resolution

# PNG and BMP store whole pixels per metre, so 300 dpi comes back as 299.9994. This is half of that step.
DPI_ROUNDING = 0.0127
# Units per inch, by the value of the EXIF and TIFF tag for the resolution's unit: inches, centimetres.
UNITS_PER_INCH = {2: 1.0, 3: 2.54}
# The EXIF orientations that exchange width and height.
SIDEWAYS = (5, 6, 7, 8)
# Photoshop's resource with the pixels per inch across and down, in 16.16 fixed point, whatever unit it shows.
PHOTOSHOP_RESOLUTION = 0x03ED
# XMP repeats TIFF's tags, as attributes or as elements.
XMP_FIELD = re.compile(rb"""tiff:([XY]Resolution|ResolutionUnit)\s*(?:=\s*["']|>)\s*(\d+(?:\.\d+)?)(?:/(\d+))?""")
FAULTS = (KeyError, TypeError, ValueError, ArithmeticError, struct.error)


def stated_dpi(image: Image.Image, tags: Mapping[int, Any], first: Iterable[Resolution] = ()) -> Resolution | None:
    """Return the upright resolution of an image with these EXIF or TIFF `tags`. Those in `first` take precedence."""
    return upright_dpi([*first, *_fields(image, tags)], tags)


def tagged_dpi(tags: Mapping[int, Any]) -> Resolution | None:
    """Return the resolution in EXIF or TIFF tags."""
    try:
        scale = UNITS_PER_INCH[tags.get(Tag.ResolutionUnit, 2)]
        return float(tags[Tag.XResolution]) * scale, float(tags.get(Tag.YResolution, tags[Tag.XResolution])) * scale
    except FAULTS:
        return None


def upright_dpi(stored: Iterable[Resolution | None], tags: Mapping[int, Any]) -> Resolution | None:
    """Return the first stored resolution that is no placeholder, as that of the upright picture."""
    for dpi in stored:
        if dpi is not None and all(MIN_DPI <= value <= MAX_DPI for value in dpi):
            x, y = (float(round(value)) if abs(value - round(value)) <= DPI_ROUNDING else value for value in dpi)
            return (y, x) if tags.get(Tag.Orientation) in SIDEWAYS else (x, y)
    return None


def _fields(image: Image.Image, tags: Mapping[int, Any]) -> Iterator[Resolution | None]:
    info = image.info
    # Without a JFIF unit Pillow makes up 72 dpi, or takes x for y. A density of 1 only says that pixels are square.
    stated = info.get("jfif_unit") in (1, 2) and info.get("jfif_density") != (1, 1)
    if stated or image.format not in ("JPEG", "MPO"):
        with suppress(*FAULTS):
            x, y = map(float, info["dpi"])
            yield x, y
    yield tagged_dpi(tags)
    with suppress(*FAULTS):
        resource = info["photoshop"][PHOTOSHOP_RESOLUTION]  # Pillow has unpacked a JPEG's.
        yield resource["XResolution"], resource["YResolution"]
    with suppress(*FAULTS):
        resources = {number: data for number, _, data in getattr(image, "resources", ())}
        across, down = struct.unpack_from(">I4xI", resources[PHOTOSHOP_RESOLUTION])
        yield across / 65536, down / 65536
    with suppress(*FAULTS):
        fields = XMP_FIELD.findall(info["xmp"])
        yield tagged_dpi({Tag[name.decode()]: float(value) / int(per or 1) for name, value, per in fields})
