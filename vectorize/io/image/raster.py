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
from vectorize.io.image.deep import deep_ppm, whole_png
from vectorize.io.image.grey import DEEP_MODES, grey_of_image
from vectorize.io.image.jpeg2000 import decode_jpeg2000, read_header
from vectorize.io.image.options import ReadOptions
from vectorize.io.image.resolution import stated_dpi
from vectorize.io.image.stated_tone import png_transfer, stated_tone
from vectorize.io.image.stored_page import Document, StoredPage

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
        image: Image.Image = Image.open(file)
        if kind == "JPEG2000":
            return _jpeg2000_page(file, image, options)
        if kind == "PPM":
            options.check_pixels(image.width * image.height)
            image = deep_ppm(file, image) or image
        animated = image.format not in FRAMES_REPEAT_THE_PICTURE and getattr(image, "is_animated", False)
        page = page_of_image(image, options, transfer)
        if kind == "PNG":
            page = replace(page, pixels=whole_png(file, image))
        return replace(page, notice="only the first frame of the animation is read") if animated else page

    return Document(1, decode)


def _jpeg2000_page(file: BinaryIO, image: Image.Image, options: ReadOptions) -> StoredPage:
    options.check_pixels(image.width * image.height)
    header = read_header(file)
    image.info["exif"] = header.exif
    # Not the orientation: viewers of JPEG 2000 ignore it.
    tags = {tag: value for tag, value in _tags(image).items() if tag != Tag.Orientation}
    return StoredPage(decode_jpeg2000(file, image, header), stated_dpi(image, tags, header.resolutions))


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
        return StoredPage(image, stated_dpi(image, tags), notice=notice, tone=tone)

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
    dpi = stated_dpi(image, tags)
    tone = stated_tone(image, tags, transfer)  # A TIFF's EXIF is read from its file, which loading may close.
    image.load()
    # Asked again, because Pillow turns a TIFF as it loads it, and then drops the tag.
    orientation = _tags(image).get(Tag.Orientation, 1)
    if image.mode in DEEP_MODES and tags.get(Tag.PhotometricInterpretation) == 0:
        # Pillow honours "white is zero" only up to 8 bits.
        return StoredPage(Image.fromarray(np.invert(grey_of_image(image))), dpi, orientation, tone=tone)
    return StoredPage(image, dpi, orientation, tone=tone)


def _tags(image: Image.Image) -> Mapping[int, Any]:
    try:
        return image.getexif()
    except (SyntaxError, ValueError):  # Damaged metadata is no reason to refuse sound pixels.
        return {}
