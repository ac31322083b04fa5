"""Colour of more than 8 bits a sample, for which Pillow has no mode: it keeps the upper 8 bits."""

from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vectorize.io.image.chatter import captured_stderr
from vectorize.io.image.grey import rgba_of_array

FULL_SCALE = 65535
# Scanners and cameras store up to 14 bits in 16 without scaling them, which leaves every sample under this.
UNSCALED_TOP = 1 << 14
# An 8-bit level is widened to 16 bits by this factor.
WIDENING = 257


def may_be_unscaled(image: Image.Image) -> bool:
    """Tell whether the upper bits of 16-bit colour, as Pillow gives them, are so low that the rest are needed."""
    if image.mode not in ("RGB", "RGBA"):
        return False
    return not any(any(counts[UNSCALED_TOP >> 8 :]) for counts in np.reshape(image.histogram(), (-1, 256))[:3])


def image_of_samples(samples: NDArray) -> Image.Image:
    """Return grey and alpha, RGB or RGBA, shape (height, width, 2 to 4), as an 8-bit image."""
    if samples.dtype == np.uint16 and not _are_unscaled(samples):
        return Image.fromarray(upper_bits(samples))
    return Image.fromarray(rgba_of_array(samples)).convert("RGB" if samples.shape[2] == 3 else "RGBA")


def upper_bits(samples: NDArray[np.uint16]) -> NDArray[np.uint8]:
    return np.right_shift(samples, 8, out=np.empty(samples.shape, np.uint8), casting="unsafe")


def decode_with_opencv(file: BinaryIO) -> NDArray | None:
    """Return a file's samples at their own depth and in RGB order, or None if OpenCV cannot decode them."""
    import cv2

    file.seek(0)
    try:
        with captured_stderr():
            samples = cv2.imdecode(np.frombuffer(file.read(), np.uint8), cv2.IMREAD_UNCHANGED)
    except cv2.error:
        return None
    if samples is not None and samples.ndim == 3 and samples.shape[2] >= 3:
        samples[..., [0, 2]] = samples[..., [2, 0]]
    return samples


def whole_png(file: BinaryIO, image: Image.Image) -> Image.Image:
    """Return a decoded PNG, or a second decoding of it if it lost bits that count."""
    file.seek(24)  # The bit depth, in the first chunk.
    if file.read(1) != b"\x10" or not may_be_unscaled(image):
        return image
    samples = decode_with_opencv(file)
    return image if samples is None else image_of_samples(samples)


def deep_ppm(file: BinaryIO, image: Image.Image) -> Image.Image | None:
    """Decode an opened PPM if it has over 8 bits, which Pillow would cut to 8 in a Python loop."""
    arguments = image.tile[0][3]  # type: ignore[attr-defined]
    white = arguments[1] if image.mode == "RGB" and isinstance(arguments, tuple) else 0
    if white <= 255 or (samples := decode_with_opencv(file)) is None:
        return None
    levels = np.rint(np.minimum(np.arange(FULL_SCALE + 1) / white, 1) * FULL_SCALE).astype(np.uint16)
    return image_of_samples(levels[samples])


def _are_unscaled(samples: NDArray[np.uint16]) -> bool:
    """Tell fewer bits stored in 16 from artwork that is merely dark, whose colours are to stay."""
    channels = samples.shape[2]
    lightest = int(samples[..., : 3 if channels >= 3 else 1].max())
    if channels != 3 and samples[..., -1].min() < UNSCALED_TOP <= samples[..., -1].max():
        return False  # A cut-out has no paper that would be white.
    # Twelve bits and fewer would be all but black.
    widened = lightest >= UNSCALED_TOP // 4 and lightest % WIDENING == 0
    return lightest < UNSCALED_TOP and not widened
