"""Turn pixels of any depth, colour and transparency into 8-bit grey, or 8-bit RGBA.

Files of 16-bit colour arrive from Pillow with their upper 8 bits only.
"""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vectorize.errors import InputError
from vectorize.io.image.clear_ground import flatten
from vectorize.io.image.coloured_ink import Conversion, choose_conversion

Grey = NDArray[np.uint8]

# Images are converted this many samples at a time, which bounds every passing copy to 8 MB.
BAND_SAMPLES = 1 << 20
# Pillow's modes of more than 8 bits, which its own conversion clips instead of scaling.
DEEP_MODES = frozenset({"I", "F", "I;16", "I;16L", "I;16B", "I;16N"})


def grey_of_image(image: Image.Image, notices: list[str] | None = None) -> Grey:
    """Return a Pillow image of any mode as grey, shape (height, width). What is lost is added to `notices`."""
    if image.mode in DEEP_MODES:
        samples = _in_bands(image)
        grey = _eight_bits(samples)
        if "transparency" in image.info:
            return _flatten(grey, (samples != image.info["transparency"]) * np.uint8(255), notices)
        return grey
    if image.mode == "La":
        image = image.convert("LA")
    elif image.mode in ("LAB", "HSV"):
        image = image.convert("RGB")
    convert = choose_conversion(image)
    if not image.has_transparency_data:
        return _in_bands(image, convert)
    image = image if image.mode in ("LA", "RGBA") else image.convert("RGBA")
    return _flatten(_in_bands(image, convert), _in_bands(image, lambda band: band.getchannel("A")), notices)


def rgba_of_image(image: Image.Image) -> NDArray[np.uint8]:
    """Return a Pillow image of any mode with straight alpha, shape (height, width, 4)."""
    if image.mode not in DEEP_MODES:
        return _in_bands(image, lambda band: (band.convert("LA") if band.mode == "La" else band).convert("RGBA"))
    samples = _in_bands(image)
    rgba = rgba_of_array(samples)
    if "transparency" in image.info:
        rgba[samples == image.info["transparency"], 3] = 0
    return rgba


def rgba_of_array(array: NDArray) -> NDArray[np.uint8]:
    """Return an array that `grey_of_array` accepts with straight alpha, shape (height, width, 4)."""
    channels = np.atleast_3d(array)
    rgba = np.empty((*channels.shape[:2], 4), np.uint8)
    rgba[..., :3] = _eight_bits(channels[..., : 3 if channels.shape[2] >= 3 else 1])
    rgba[..., 3] = _eight_bits(channels[..., -1]) if channels.shape[2] in (2, 4) else 255
    return rgba


def grey_of_array(array: NDArray, notices: list[str] | None = None) -> Grey:
    """Return an array of shape (height, width) or (height, width, 1 to 4 channels) as grey.

    Two channels are grey and alpha, three RGB, four RGBA.
    """
    if array.dtype.kind not in "biuf":
        raise InputError(f"pixels must be booleans, integers or floats, not {array.dtype}")
    if array.ndim != 2 and not (array.ndim == 3 and 1 <= array.shape[2] <= 4):
        raise InputError(f"the shape must be (height, width) or (height, width, 1 to 4), not {array.shape}")
    if array.size == 0:
        raise InputError("there are no pixels")
    channels = np.atleast_3d(array)
    if channels.shape[2] >= 3:
        image = Image.fromarray(rgba_of_array(array) if channels.shape[2] == 4 else _eight_bits(array))
        return grey_of_image(image, notices)
    grey = _eight_bits(channels[..., 0])
    return _flatten(grey, _eight_bits(channels[..., -1]), notices) if channels.shape[2] == 2 else grey


def _in_bands(image: Image.Image, convert: Conversion = lambda band: band) -> NDArray:
    """Return `convert(image)` as an array. At one go, Pillow would hold three more copies of it."""
    rows = max(1, BAND_SAMPLES // image.width)
    first = np.asarray(convert(image.crop((0, 0, image.width, 1))))
    array = np.empty((image.height, *first.shape[1:]), first.dtype)
    for top in range(0, image.height, rows):
        array[top : top + rows] = convert(image.crop((0, top, image.width, min(top + rows, image.height))))
    return array


def _eight_bits(samples: NDArray) -> Grey:
    darkest, lightest = float(samples.min()), float(samples.max())
    if not math.isfinite(lightest - darkest):
        raise InputError("some pixels are NaN or infinite")
    black, white = min(darkest, 0.0), _white_level(lightest)
    if (black, white) == (0, 255) and samples.dtype.kind != "f":
        return samples.astype(np.uint8, copy=False)
    scaled = np.empty(samples.shape, np.uint8)
    rows = max(1, BAND_SAMPLES // samples[0].size)
    for top in range(0, len(samples), rows):
        band = samples[top : top + rows].astype(np.float64)
        scaled[top : top + rows] = np.rint((band - black) * (255 / (white - black)))
    return scaled


def _white_level(lightest: float) -> float:
    """Guess the full scale from the values. The type does not tell: 16 bits often hold 12, and floats 0 to 255."""
    if lightest < 2:
        return max(lightest, 1)
    if lightest <= 255:
        return 255
    return 65535 if 2**15 <= lightest <= 65535 else lightest


def _flatten(grey: Grey, alpha: Grey, notices: list[str] | None) -> Grey:
    grey, notice = flatten(grey, alpha)
    if notice and notices is not None:
        notices.append(notice)
    return grey
