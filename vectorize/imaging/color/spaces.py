"""The two spaces that colours are compared in: one in which they look apart, one in which they mix."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

Colors = NDArray[np.float32]

# Luma, and chroma at half weight: JPEG and most scanners keep it at half the resolution, so it says less of an edge.
_LUMA_CHROMA = np.array([[0.299, 0.587, 0.114], [-0.084, -0.166, 0.25], [0.25, -0.209, -0.041]], np.float32)
LUMA = _LUMA_CHROMA[0]


def to_lab(rgb: NDArray) -> Colors:
    """Return CIELAB for sRGB levels of 0 to 255, shape (..., 3). A distance of 2 is just visible."""
    if not rgb.size:
        return np.zeros(rgb.shape, np.float32)
    rows = rgb.reshape(-1, rgb.shape[-2] if rgb.ndim > 1 else 1, 3).astype(np.float32) / np.float32(255)
    return np.asarray(cv2.cvtColor(rows, cv2.COLOR_RGB2Lab), np.float32).reshape(rgb.shape)


def to_mixing(colors: NDArray) -> Colors:
    """Return premultiplied luma, chroma and alpha, in levels, for RGB or RGBA.

    Renderers blend sRGB levels, so here an edge pixel lies on the line between its two sides. Transparent is zero.
    """
    mixed = np.full((*colors.shape[:-1], 4), 255, np.float32)
    mixed[..., :3] = np.einsum("...c,mc->...m", colors[..., :3].astype(np.float32), _LUMA_CHROMA)
    if colors.shape[-1] == 4:
        mixed *= colors[..., 3:] / np.float32(255)
    return mixed


def nearest_color(colors: Colors, choices: Colors) -> tuple[NDArray[np.int16], NDArray[np.float32]]:
    """Return the nearest of `choices` to each of `colors`, and its distance."""
    best, least = np.zeros(colors.shape[:-1], np.int16), np.full(colors.shape[:-1], np.inf, np.float32)
    for index, choice in enumerate(choices):
        apart = colors - choice
        squares = np.einsum("...c,...c->...", apart, apart)
        best[squares < least] = index
        np.minimum(least, squares, out=least)
    return best, np.sqrt(least)


def from_hex(names: Sequence[str]) -> Colors:
    return np.array([list(bytes.fromhex(name[1:])) for name in names], np.float32).reshape(-1, 3)


def to_hex(colors: Colors) -> list[str]:
    return ["#" + bytes(color).hex() for color in np.rint(colors).astype(np.uint8)]
