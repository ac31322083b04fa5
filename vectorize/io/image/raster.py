"""Decode the formats that hold one picture: those that Pillow knows, and HEIC."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL import Image
from PIL.ExifTags import Base as Tag

from vectorize.errors import InputError
from vectorize.io.image.grey import DEEP_MODES, grey_of_image
from vectorize.io.image.options import MAX_DPI, MIN_DPI, ReadOptions, Resolution
from vectorize.io.image.stated_tone import png_transfer, stated_tone
from vectorize.io.image.stored_page import Document, StoredPage

# PNG and BMP store whole pixels per metre, so 300 dpi comes back as 299.9994. This is half of that step.
DPI_ROUNDING = 0.0127
# Units per inch, by the value of the EXIF and TIFF tag for the resolution's unit: inches, centimetres.
UNITS_PER_INCH = {2: 1.0, 3: 2.54}
# The EXIF orientations that exchange width and height.
SIDEWAYS = (5, 6, 7, 8)
# The further frames of a camera's JPEG are previews, and those of a Photoshop file are layers of the first.
FRAMES_REPEAT_THE_PICTURE = ("MPO", "PSD")


def open_raster(file: BinaryIO, options: ReadOptions) -> Document:
    """Open a file in one of Pillow's formats. Of an animation, the first frame is the picture."""
    kind = Image.open(file).format
    if kind == "EPS":
        raise InputError("is PostScript, not a raster image")  # Pillow would run Ghostscript on it.
    transfer = png_transfer(file) if kind == "PNG" else None

    def decode(_: int) -> StoredPage:
        # Opened anew, so that nothing here holds on to the pixels.
        image = Image.open(file)
        animated = image.format not in FRAMES_REPEAT_THE_PICTURE and getattr(image, "is_animated", False)
        page = page_of_image(image, options, transfer)
        return replace(page, notice="only the first frame of the animation is read") if animated else page

    return Document(1, decode)


def open_heif(file: BinaryIO, options: ReadOptions) -> Document:
    """Open a HEIC file, whose picture is its primary image."""
    import pillow_heif

    with _libheif_limit(options):
        heif = pillow_heif.open_heif(file)
    options.check_pixels(heif.size[0] * heif.size[1])
    notice = f"only the primary of its {len(heif)} images is read" if len(heif) > 1 else None

    def decode(_: int) -> StoredPage:
        # libheif turns the picture as the container says. The EXIF orientation only repeats that.
        tags = Image.Exif()
        tags.load(heif.info.get("exif") or b"")
        with _libheif_limit(options):
            image = heif.to_pillow()
        tone = stated_tone(image, tags, (heif.info.get("nclx_profile") or {}).get("transfer_characteristics"))
        return StoredPage(image, upright_dpi(tagged_dpi(tags), tags), notice=notice, tone=tone)

    return Document(1, decode)


@contextmanager
def _libheif_limit(options: ReadOptions) -> Iterator[None]:
    """Report our limit where libheif's comes first. Only libheif sees the size of a cropped image's frame."""
    try:
        yield
    except RuntimeError as error:
        if size := re.search(r"size (\d+)x(\d+)", str(error)):
            options.check_pixels(int(size[1]) * int(size[2]))
        raise


def page_of_image(image: Image.Image, options: ReadOptions, transfer: int | None = None) -> StoredPage:
    """Decode the current frame of a Pillow image. `transfer` is its file's H.273 code for the tone curve."""
    options.check_pixels(image.width * image.height)
    if image.width == 0 or image.height == 0:
        raise InputError("there are no pixels")
    if image.format == "PNG":
        image.load()  # Its EXIF may follow the pixels, and their faults are not to pass for the metadata's.
    tags = _tags(image)
    dpi = upright_dpi(_stated_dpi(image, tags), tags)
    tone = stated_tone(image, tags, transfer)  # A TIFF's EXIF is read from its file, which loading may close.
    image.load()
    # Asked again, because Pillow turns a TIFF as it loads it, and then drops the tag.
    orientation = _tags(image).get(Tag.Orientation, 1)
    if image.mode in DEEP_MODES and tags.get(Tag.PhotometricInterpretation) == 0:
        # Pillow honours "white is zero" only up to 8 bits.
        return StoredPage(Image.fromarray(np.invert(grey_of_image(image))), dpi, orientation, tone=tone)
    return StoredPage(image, dpi, orientation, tone=tone)


def tagged_dpi(tags: Mapping[int, Any]) -> Resolution | None:
    """Return the resolution in EXIF or TIFF tags."""
    try:
        scale = UNITS_PER_INCH[tags.get(Tag.ResolutionUnit, 2)]
        return float(tags[Tag.XResolution]) * scale, float(tags[Tag.YResolution]) * scale
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None


def upright_dpi(dpi: Resolution | None, tags: Mapping[int, Any]) -> Resolution | None:
    """Return a stored resolution as that of the upright picture, or None for a placeholder."""
    if dpi is None or not all(MIN_DPI <= value <= MAX_DPI for value in dpi):
        return None
    x, y = (float(round(value)) if abs(value - round(value)) <= DPI_ROUNDING else value for value in dpi)
    return (y, x) if tags.get(Tag.Orientation) in SIDEWAYS else (x, y)


def _tags(image: Image.Image) -> Mapping[int, Any]:
    try:
        return image.getexif()
    except (SyntaxError, ValueError):  # Damaged metadata is no reason to refuse sound pixels.
        return {}


def _stated_dpi(image: Image.Image, tags: Mapping[int, Any]) -> Resolution | None:
    # Without a JFIF unit Pillow makes up 72 dpi, or takes x for y.
    if "dpi" not in image.info or (image.format in ("JPEG", "MPO") and image.info.get("jfif_unit") not in (1, 2)):
        return tagged_dpi(tags)
    try:
        x, y = map(float, image.info["dpi"])
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    return x, y
