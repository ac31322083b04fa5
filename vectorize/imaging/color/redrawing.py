"""Undo a device on flat colours: give each edge the blend that a program would have drawn.

A program blends levels, so a pixel lies on the line between two paints, as far along it as it is covered. A lens
blends light, which is a curve in levels and passes its middle well inside the darker paint. Each pixel is placed on
such a curve and moved to the line. It keeps what the curve does not explain, such as noise or a third paint.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.imaging.color.palettes import Paints
from vectorize.imaging.color.spaces import Colors, to_mixing
from vectorize.imaging.color.unmixing import PRICES, distances_to_pure, nearest_paints
from vectorize.imaging.device.model import Device
from vectorize.imaging.fields import Bytes, Floats, blur_by, grow

# The shares at which a curve is tabulated. They crowd at the ends, where a dark paint's level rises fast.
SHARES = ((1 - np.cos(np.linspace(0, np.pi, 13))) / 2).astype(np.float32)
# px: beside a faint edge even pixels that look pure are blends, this far from it.
FAINT_REACH = 2


def without_sharpening(rgba: Bytes, device: Device) -> Bytes:
    """Return the picture without the halos of an unsharp mask, which would pass for paints."""
    mask, plain = Device(sharpening=device.sharpening, radius=device.radius), rgba.copy()
    for channel in range(3):
        plain[..., channel] = _levels(255 * (1 - mask.coverage(rgba[..., channel] / np.float32(255))))
    return plain


def redrawn(rgba: Bytes, lab: Colors, paints: Paints, device: Device) -> Bytes:
    """Return a picture that has no sharpening as if it were drawn. `lab` is the picture in CIELAB."""
    count = len(paints.colors)
    labels, pure = nearest_paints(rgba, lab, paints)
    changes = np.zeros(labels.shape, np.bool_)
    changes[1:] = labels[1:] != labels[:-1]
    changes[:, 1:] |= labels[:, 1:] != labels[:, :-1]
    # Alpha is coverage already.
    blended = (~pure | grow(changes, FAINT_REACH)) & (rgba[..., 3] == 255)
    curves, pixels = _curves(paints.colors, device.tone), rgba[blended][:, :3]
    pairs, places = np.zeros((len(pixels), 2), np.int16), np.zeros(len(pixels), np.float32)
    distances = distances_to_pure(labels, pure, count, blended)
    _place_on_curves(to_mixing(pixels), to_mixing(curves), distances, PRICES, pairs, places)
    first, second = pairs.T
    piece = np.minimum(places.astype(np.int64), len(SHARES) - 2)
    start, end = curves[first, second, piece], curves[first, second, piece + 1]
    shares = np.interp(places, np.arange(len(SHARES)), SHARES).astype(np.float32)
    along = paints.colors[second] - paints.colors[first]
    unexplained = pixels - (start + (places - piece)[:, None] * (end - start))
    drawn = rgba.copy()
    drawn[blended, :3] = _levels(paints.colors[first] + shares[:, None] * along + unexplained)
    # One step of van Cittert's deconvolution keeps thin lines and small discs. Bounded shares leave no halo.
    detail = np.stack([(own - blur_by(own, device.blur))[blended] for own in _channels(drawn)], 1)
    seen, way = (to_mixing(own)[:, :3] for own in (detail, along))
    shares = (shares + (seen * way).sum(1) / np.maximum((way * way).sum(1), 1)).clip(0, 1)
    drawn[blended, :3] = _levels(paints.colors[first] + shares[:, None] * along + unexplained)
    return drawn


def _curves(colors: Colors, tone: float) -> Colors:
    """Return the levels of each paint blended in light with each, shape (n, n, len(SHARES), 3)."""
    device = Device(tone)
    darkness = device.coverage(colors / np.float32(255))
    blends = darkness[:, None, None] + SHARES[:, None] * (darkness - darkness[:, None])[:, :, None]
    return np.asarray(255 * device.greys(blends), np.float32)


def _channels(rgba: Bytes) -> Iterator[Floats]:
    return (rgba[..., channel].astype(np.float32) for channel in range(3))


def _levels(values: Floats) -> Bytes:
    return np.rint(values).clip(0, 255).astype(np.uint8)


@kernel
def _place_on_curves(
    pixels: Colors, curves: Colors, distances: NDArray[np.uint8], prices: Colors, pairs: NDArray[np.int16],
    places: Floats,
) -> None:  # fmt: skip
    """Find each pixel's pair of paints, preferably two that are pure nearby, and its place among their SHARES."""
    for i in range(len(pixels)):
        best = np.inf
        for a in range(len(curves)):
            for b in range(a + 1):
                price = prices[distances[i, a]] + prices[distances[i, b]]
                if price >= best:
                    continue
                for piece in range(curves.shape[2] - 1 if a != b else 1):
                    length, reach, square = 1e-6, 0.0, 0.0
                    for channel in range(3):
                        step = curves[a, b, piece + 1, channel] - curves[a, b, piece, channel]
                        offset = pixels[i, channel] - curves[a, b, piece, channel]
                        length, reach, square = length + step * step, reach + step * offset, square + offset * offset
                    share = min(max(reach / length, 0.0), 1.0)
                    cost = price + square - share * (2 * reach - share * length)
                    if cost < best:
                        best, pairs[i, 0], pairs[i, 1], places[i] = cost, a, b, piece + share
