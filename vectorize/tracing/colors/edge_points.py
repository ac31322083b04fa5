"""Place the boundaries to a fraction of a pixel, from how the colours on their two sides blend."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.imaging.color.lattice import FRAME, Indices, Labels, centres
from vectorize.imaging.color.spaces import Colors
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.edges.contours import APERTURE_BLUR, RAMP_BLUR, Contours, Pixels, edge_offset
from vectorize.imaging.edges.finding import WIDEST_CLEARANCE, Edges
from vectorize.imaging.edges.noise import EdgeNoise, measure_noise
from vectorize.imaging.fields import INK_LEVEL
from vectorize.tracing.colors.network import Network

Points = NDArray[np.complex128]

# A picture has hard edges if this share of them rise by this share of their contrast in one step.
BILEVEL_SHARE, FULL_RISE = 0.9, 0.97
# The median crack is crossed at this cosine, and sampling at two pixel centres adds this variance (px²) to the blur.
MEDIAN_COSINE, SAMPLING_VARIANCE = 0.87, 0.1


@dataclass(frozen=True)
class EdgePoints:
    points: Points  # one for each step of the network's loops
    clearance: NDArray[np.float32]  # px across the narrower of the two regions
    contrast: NDArray[np.float32]  # levels between the two sides
    edges: Edges  # the inner boundaries as the calibration reads them


def locate_edges(network: Network, sources: Labels, pixels: Colors, paints: Colors) -> EdgePoints:
    """`sources` holds each pixel's row of `paints`: its colour in the picture, whatever it is to be drawn in."""
    loops, flat, colors = network.loops, sources.ravel(), pixels.reshape(-1, 4)
    inside, outside = loops.inside, loops.outside
    own = paints[flat[inside]]
    along = paints[flat[outside]] - own
    squares = np.maximum((along * along).sum(1), 1e-6)
    near, far = (np.clip(((colors[side] - own) * along).sum(1) / squares, 0, 1) for side in (inside, outside))
    inner = flat[outside] != FRAME
    rises = (far - near)[inner]
    bilevel = bool(len(rises) and (rises > FULL_RISE).mean() > BILEVEL_SHARE)
    blur = _blur(float(np.median(rises))) if len(rises) else PIXEL_BLUR
    aperture, placed = float(np.interp(blur, (APERTURE_BLUR, RAMP_BLUR), (1, 0))), np.empty(len(rises))
    _place(
        colors, inside[inner], (outside - inside)[inner], loops.width, own[inner], (along / squares[:, None])[inner],
        aperture, np.empty((3, 4), np.uint8), placed,
    )  # fmt: skip
    shares = np.full(len(inside), 0.5)
    shares[inner] = placed
    start = centres(inside, loops.width)
    points = start + shares * (centres(outside, loops.width) - start)
    depths = [_depth(network.labels, a, a - b) for a, b in ((inside, outside), (outside, inside))]
    clearance = np.minimum(*depths).astype(np.float32)
    stretches = [boundary.steps for boundary in network.boundaries if boundary.left != FRAME]
    steps = np.concatenate([np.zeros(0, np.int64), *stretches])
    contours = Contours(points[steps], np.cumsum([0, *map(len, stretches)]), np.arange(len(stretches)))
    noise = measure_noise(contours, blur, bilevel) if stretches else EdgeNoise(0.0, 0.0)
    size = loops.width - 2, len(sources) - 2
    # Flat colours are drawn shapes, never a pen's strokes, so their width is given as endless.
    edges = Edges(size, contours, clearance[steps], math.inf, blur, noise, bilevel)
    return EdgePoints(points, clearance, np.sqrt(squares), edges)


def _blur(rise: float) -> float:
    """Return the sigma of an edge that typically rises by this share of its contrast from one pixel to the next."""
    sigma = MEDIAN_COSINE * 0.5 / NormalDist().inv_cdf(0.5 + min(max(rise, 0.1), 0.99) / 2)
    return math.sqrt(max(sigma**2 - SAMPLING_VARIANCE, PIXEL_BLUR**2))


@kernel
def _place(
    pixels: Colors, insides: Indices, strides: Indices, width: int, own: Colors, along: Colors, aperture: float,
    patch: Pixels, shares: NDArray[np.float64],
) -> None:  # fmt: skip
    """Read the pixels around each crack as ink of one colour on paper of the other, and find that ink's edge."""
    for i in range(len(insides)):
        sideways = width if abs(strides[i]) == 1 else 1
        for row in range(3):
            for column in range(4):
                pixel, paper = insides[i] + (column - 1) * strides[i] + (row - 1) * sideways, 0.0
                for channel in range(4):
                    paper += (pixels[pixel, channel] - own[i, channel]) * along[i, channel]
                patch[row, column] = int(255 * min(max(1 - paper, 0.0), 1.0) + 0.5)
        patch[1, 1], patch[1, 2] = max(patch[1, 1], INK_LEVEL), min(patch[1, 2], INK_LEVEL - 1)
        shares[i] = edge_offset(patch, 1, 1, 1, 0, aperture)


def _depth(labels: Labels, pixels: Indices, strides: Indices) -> Indices:
    """Count the like pixels in a row from each of `pixels`."""
    flat, going, depth = labels.ravel(), np.ones(len(pixels), np.bool_), np.zeros(len(pixels), np.int64)
    own = flat[pixels]
    for step in range(int(WIDEST_CLEARANCE)):
        going &= flat.take(pixels + step * strides, mode="clip") == own
        depth += going
    return depth
