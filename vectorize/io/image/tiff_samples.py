"""Decode a TIFF page of several deep samples a pixel, by describing its strips or tiles as those of grey pages.

Pillow keeps only the upper bits of such samples, and both it and OpenCV scramble them when they lie in planes.
"""

import struct
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import TiffImageFile

from vectorize.errors import InputError
from vectorize.io.image.deep import FULL_SCALE, decode_with_opencv, image_of_samples, upper_bits

# How many samples make the colour, by PhotometricInterpretation.
WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, CMYK = 0, 1, 2, 5
COLOUR_SAMPLES = {WHITE_IS_ZERO: 1, BLACK_IS_ZERO: 1, RGB: 3, CMYK: 4}
# Values of PlanarConfiguration, Predictor, ExtraSamples and SampleFormat.
IN_PLANES, DIFFERENCES, UNSPECIFIED, PREMULTIPLIED, UNSIGNED = 2, 2, 0, 1, 1
# The compressions with which a predictor counts: LZW, both codes of Deflate, LZMA and Zstandard.
PREDICTED = (5, 8, 32946, 34925, 50000)
PLACES = (Tag.StripOffsets, Tag.StripByteCounts, Tag.TileOffsets, Tag.TileByteCounts)
WIDTHS = (Tag.ImageWidth, Tag.TileWidth)
SHARED = (Tag.ImageLength, Tag.TileLength, Tag.RowsPerStrip, Tag.Compression, Tag.FillOrder, Tag.Predictor)
LONG_TYPE = 4
# What the offsets of a classic TIFF reach, less room for a directory.
MAX_BYTES = 4_000_000_000

Tags = Mapping[int, Any]


def has_deep_samples(tags: Tags) -> bool:
    """Tell whether `decode_samples` can decode a page."""
    depths, kinds = set(_values(tags, Tag.BitsPerSample)), set(_values(tags, Tag.SampleFormat))
    colours = COLOUR_SAMPLES.get(tags.get(Tag.PhotometricInterpretation, -1))
    if colours is None or tags.get(Tag.SamplesPerPixel, 1) < max(2, colours) or len(depths) != 1:
        return False
    return (depths == {16} and kinds == {UNSIGNED}) or (is_in_planes(tags) and colours == 3 and min(depths) > 8)


def is_in_planes(tags: Tags) -> bool:
    return tags.get(Tag.PlanarConfiguration) == IN_PLANES


def decode_samples(file: BinaryIO, tags: Tags) -> Image.Image:
    """Return the page in 8 bits, not yet turned upright."""
    count, photometric = tags[Tag.SamplesPerPixel], tags[Tag.PhotometricInterpretation]
    if is_in_planes(tags):
        samples = np.dstack([_plane(file, tags, index, count) for index in range(count)])
    else:
        samples = _interleaved(file, tags, count)
    colours, extra = COLOUR_SAMPLES[photometric], tags.get(Tag.ExtraSamples, (None,))[0]
    if photometric == CMYK:
        return Image.frombytes("CMYK", samples.shape[1::-1], upper_bits(samples[..., :colours]).tobytes())
    if photometric == WHITE_IS_ZERO:
        samples[..., 0] = FULL_SCALE - samples[..., 0]
    if count == colours or extra == UNSPECIFIED:
        return image_of_samples(np.broadcast_to(samples[..., :colours], (*samples.shape[:2], 3)))
    image = image_of_samples(samples[..., : colours + 1])
    if extra == PREMULTIPLIED:
        return Image.frombytes("RGBa", image.size, image.convert("RGBA").tobytes()).convert("RGBA")
    return image


def _values(tags: Tags, tag: int) -> Sequence[int]:
    value = tags.get(tag, 1)
    return value if isinstance(value, tuple) else (value,)


def _grey_tags(tags: Tags) -> dict[int, Sequence[int]]:
    grey: dict[int, Sequence[int]] = {tag: _values(tags, tag) for tag in (*WIDTHS, *SHARED, *PLACES) if tag in tags}
    grey |= {tag: _values(tags, tag)[:1] for tag in (Tag.BitsPerSample, Tag.SampleFormat)}
    return grey | {Tag.PhotometricInterpretation: [BLACK_IS_ZERO], Tag.SamplesPerPixel: [1]}


def _plane(file: BinaryIO, tags: Tags, index: int, count: int) -> NDArray:
    grey = _grey_tags(tags)
    for tag in grey.keys() & PLACES:
        each = len(grey[tag]) // count
        grey[tag] = grey[tag][index * each : (index + 1) * each]
    return _decode_grey(file, grey)


def _interleaved(file: BinaryIO, tags: Tags, count: int) -> NDArray:
    grey = _grey_tags(tags) | {tag: [tags[tag] * count] for tag in WIDTHS if tag in tags}
    grey.pop(Tag.Predictor, None)  # It would take each sample's difference from the wrong neighbour.
    samples = _decode_grey(file, grey).reshape(tags[Tag.ImageLength], -1, count)
    if tags.get(Tag.Predictor) == DIFFERENCES and tags.get(Tag.Compression) in PREDICTED:
        width = tags.get(Tag.TileWidth) or samples.shape[1]
        for left in range(0, samples.shape[1], width):
            run = samples[:, left : left + width]
            np.cumsum(run, axis=1, dtype=np.uint16, out=run)
    return samples


def _decode_grey(file: BinaryIO, tags: dict[int, Sequence[int]]) -> NDArray:
    page = _page_file(file, tags)
    # Pillow widens no other depth rightly.
    if (tags[Tag.BitsPerSample][0], tags[Tag.SampleFormat][0]) == (16, UNSIGNED):
        return np.array(TiffImageFile(page), np.uint16)
    if (samples := decode_with_opencv(page)) is None:
        raise InputError("damaged TIFF, or one with samples of an unknown kind")
    return samples


def _page_file(file: BinaryIO, tags: dict[int, Sequence[int]]) -> BinaryIO:
    """Return a TIFF of its own with these tags, and the strips or tiles of `file` that they point at."""
    file.seek(0)
    mark = file.read(2)
    order = "<" if mark == b"II" else ">"
    offsets, counts = PLACES[:2] if Tag.StripOffsets in tags else PLACES[2:]
    if sum(tags[counts]) > MAX_BYTES:
        raise InputError(f"over {MAX_BYTES:,} bytes of samples in this layout cannot be read")
    page, moved = BytesIO(), []
    page.write(bytes(8))
    for offset, count in zip(tags[offsets], tags[counts], strict=True):
        moved.append(page.tell())
        file.seek(offset)
        page.write(file.read(count))
    page.write(bytes(page.tell() % 2))
    entries = b""
    for tag, values in sorted((tags | {offsets: moved}).items()):
        value = values[0]
        if len(values) > 1:
            value = page.tell()
            page.write(struct.pack(f"{order}{len(values)}L", *values))
        entries += struct.pack(f"{order}HHLL", tag, LONG_TYPE, len(values), value)
    directory = page.tell()
    page.write(struct.pack(f"{order}H", len(tags)) + entries + bytes(4))
    page.seek(0)
    page.write(mark + struct.pack(f"{order}HL", 42, directory))
    page.seek(0)
    return page
