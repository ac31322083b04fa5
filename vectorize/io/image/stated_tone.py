"""What a file states of its tone: the power of its greys that gives light.

Pixels are never converted through a profile, and deep samples are only scaled, so what is stated of the stored
samples holds for our greys too. Damaged metadata states nothing.
"""

import math
import struct
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
from PIL import Image
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

# sRGB is no pure power. This one stands for it, and for any curve that is this near to it at mid-grey.
SRGB, SRGB_SLACK = 2.2, 0.05
# A power outside these is a placeholder or a mistake.
PLAUSIBLE = (0.8, 3.0)
# By the transfer characteristics of ITU-T H.273. Video's curve is about 1.95; those of HDR are like no power.
CODED_TONES = {1: 1.95, 4: 2.2, 5: 2.8, 6: 1.95, 8: 1.0, 13: SRGB, 14: 1.95, 15: 1.95}
EXIF_SRGB = 1
# A PNG's cICP chunk comes before its pixels, among this many at most.
LEADING_CHUNKS = 64
# An ICC profile's table of tags follows a header of this many bytes.
ICC_HEADER = 128
# How many parameters each kind of ICC parametric curve has.
CURVE_PARAMETERS = (1, 3, 4, 5, 7)
MID_GREY = 0.5


def stated_tone(image: Image.Image, tags: Mapping[int, Any], transfer: int | None = None) -> float | None:
    """Return the tone of an image with these EXIF `tags`, and the H.273 code `transfer` if it has one."""
    if image.mode == "LAB":
        return SRGB  # Pillow converts it to that.
    if image.mode == "CMYK" or _is_cut_out(image):
        return None
    if transfer in CODED_TONES:
        return CODED_TONES[transfer]
    # In the order of precedence that PNG gives them.
    for read in (_of_profile, _of_png_chunks, _of_exif):
        with suppress(struct.error, ArithmeticError, LookupError, OSError, SyntaxError, TypeError, ValueError):
            if (tone := read(image.info, tags)) and PLAUSIBLE[0] <= tone <= PLAUSIBLE[1]:
                return SRGB if abs(tone - SRGB) <= SRGB_SLACK else round(tone, 2)
    return None


def png_transfer(file: BinaryIO) -> int | None:
    """Return the transfer code in a PNG's cICP chunk, which Pillow drops."""
    file.seek(8)
    with suppress(struct.error):
        for _ in range(LEADING_CHUNKS):
            length, kind = struct.unpack(">I4s", file.read(8))
            if kind == b"cICP":
                return int(struct.unpack("xB", file.read(2))[0])
            if kind == b"IDAT":
                break
            file.seek(length + 4, 1)
    return None


def _is_cut_out(image: Image.Image) -> bool:
    """Tell whether edges lie in the alpha channel, which is coverage whatever the colours' tone."""
    if image.mode not in ("LA", "RGBA"):
        return image.has_transparency_data
    faintest, strongest = image.getchannel("A").getextrema()
    return faintest != strongest


def _of_png_chunks(info: Mapping[Any, Any], _: Mapping[int, Any]) -> float | None:
    return SRGB if "srgb" in info else 1 / float(info["gamma"])


def _of_exif(_: Mapping[Any, Any], tags: Mapping[int, Any]) -> float | None:
    own = tags.get_ifd(IFD.Exif) if isinstance(tags, Image.Exif) else {}
    return float(own[Tag.Gamma]) if Tag.Gamma in own else SRGB if own[Tag.ColorSpace] == EXIF_SRGB else None


def _of_profile(info: Mapping[Any, Any], _: Mapping[int, Any]) -> float | None:
    """Return the power that agrees at mid-grey with an ICC profile's grey curve, or its green one."""
    profile = info["icc_profile"]
    (count,) = struct.unpack_from(">I", profile, ICC_HEADER)
    table = profile[ICC_HEADER + 4 : ICC_HEADER + 4 + 12 * count]
    places = {name: offset for name, offset, _ in struct.iter_unpack(">4sII", table)}
    light = _curve_at(profile[places.get(b"kTRC") or places[b"gTRC"] :], MID_GREY)
    if profile[20:24] == b"Lab ":  # The curve gives CIE lightness.
        light = ((light + 0.16) / 1.16) ** 3
    return math.log(light) / math.log(MID_GREY)


def _curve_at(curve: bytes, x: float) -> float:
    """Evaluate a curveType or a parametricCurveType of ICC.1."""
    if curve.startswith(b"curv"):
        values = np.frombuffer(curve, ">u2", struct.unpack_from(">I", curve, 8)[0], 12)
        if len(values) < 2:
            return math.pow(x, values[0] / 256) if len(values) else x
        return float(np.interp(x, np.linspace(0, 1, len(values)), values / 65535))
    if not curve.startswith(b"para"):
        raise ValueError("not a curve")
    (kind,) = struct.unpack_from(">H", curve, 8)
    given = [value / 65536 for value in struct.unpack_from(f">{CURVE_PARAMETERS[kind]}i", curve, 12)]
    power, gain, offset, slope, knee, above, below = given + [1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0][len(given) :]
    if kind == 2:  # Its fourth parameter lifts the whole curve.
        above = slope
    return math.pow(max(gain * x + offset, 0), power) + above if x >= knee else slope * x + below
