"""Imitate what printing, a scanner and a camera do to an outline.

Nothing here comes from the tracer's own model of a device, and the lens is on purpose of another family.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

# The ragged edge of ink is modelled as white noise on a grid this wide, smoothed over one grid step.
FIBRE_PX = 2.0
# Light passes the lens on a grid this many times finer than the pixels, since blurring pixels would alias.
FINENESS = 3
# The lens spreads a point as Moffat's (1 + r²/a²) ** -3, whose tail is cut at this many times `a`.
MOFFAT_POWER, MOFFAT_REACH = 3.0, 6.0
# In the dark a sensor keeps this share of the noise that it has in white.
DARK_NOISE = 0.25


@dataclass(frozen=True)
class Scanner:
    """An ideal scanner, whose greys are linear in light.

    `blur` is a Gaussian's sigma in px; `noise`, `ink` and `paper` are grey levels.
    `falloff` is the share of light lost in the darkest corner.
    """

    blur: float = 0.9
    noise: float = 3.0
    ink: float = 38.0
    paper: float = 238.0
    falloff: float = 0.3

    def scan(self, coverage: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.uint8]:
        """Return the grey image of a page whose pixels are inked by the shares `coverage`."""
        grey = self.paper + (self.ink - self.paper) * ndimage.gaussian_filter(coverage.astype(np.float32), self.blur)
        grey *= _lighting(grey.shape, self.falloff, rng)
        grey += self.noise * rng.standard_normal(grey.shape, np.float32)
        return np.clip(np.rint(grey), 0, 255).astype(np.uint8)


@dataclass(frozen=True)
class Camera:
    """A real device: its lens blurs light, its sensor counts it, and its file holds sRGB. Light runs from 0 to 1."""

    blur: float  # px: the lens's standard deviation along an axis, when in focus
    defocus: float = 0.0  # px: the radius of the disc that a point becomes
    sharpening: float = 0.0  # the amount of an unsharp mask on the stored greys
    radius: float = 1.0  # px: its sigma
    noise: float = 0.012  # the deviation of white
    ink: float = 0.035
    paper: float = 0.78
    falloff: float = 0.2  # the share of light lost in the darkest corner

    def photograph(self, fine: NDArray[np.floating], rng: np.random.Generator) -> NDArray[np.uint8]:
        """Return the grey image of a page that is inked by the shares `fine`, FINENESS of them along a pixel."""
        seen = signal.oaconvolve(fine.astype(np.float32, copy=False), self._point_spread(), "same")
        seen = seen.reshape(len(seen) // FINENESS, FINENESS, -1, FINENESS).mean((1, 3))
        light = (self.paper + (self.ink - self.paper) * seen) * _lighting(seen.shape, self.falloff, rng)
        light += self.noise * np.sqrt(DARK_NOISE**2 + (1 - DARK_NOISE**2) * light) * rng.standard_normal(light.shape)
        grey = _srgb(light.clip(0, 1))
        grey += self.sharpening * (grey - ndimage.gaussian_filter(grey, self.radius))
        return np.clip(np.rint(255 * grey), 0, 255).astype(np.uint8)

    def _point_spread(self) -> NDArray[np.float32]:
        width = self.blur * math.sqrt(2 * (MOFFAT_POWER - 2))
        reach = math.ceil(FINENESS * (MOFFAT_REACH * width + self.defocus))
        radii = np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1]) / FINENESS
        disc = np.clip(FINENESS * (self.defocus - radii) + 0.5, 0, 1)
        spread = signal.fftconvolve((1 + (radii / width) ** 2) ** -MOFFAT_POWER, disc, "same")
        return np.asarray(spread / spread.sum(), np.float32)


BOOK_SCANNER = Camera(blur=0.75)
PHONE = Camera(blur=1.0, defocus=1.8, sharpening=0.7, radius=1.8, noise=0.018, ink=0.03, paper=0.62, falloff=0.4)


def _lighting(shape: tuple[int, ...], falloff: float, rng: np.random.Generator) -> NDArray[np.float32]:
    """Return the light on a page from a lamp somewhere above it."""
    lamp_y, lamp_x = rng.uniform(0, 1, 2)
    y, x = (np.linspace(0, 1, count, dtype=np.float32) for count in shape)
    shade = (y[:, None] - float(lamp_y)) ** 2 + (x - float(lamp_x)) ** 2
    return np.asarray(1 - falloff * shade / shade.max(), np.float32)


def _srgb(light: NDArray[np.floating]) -> NDArray[np.floating]:
    """The curve of IEC 61966-2-1."""
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def roughen(
    polygon: NDArray[np.float64], wander: float, rng: np.random.Generator, fibre: float = FIBRE_PX
) -> NDArray[np.float64]:
    """Return `polygon` moved by a smooth random field, `wander` px RMS in each direction."""
    closed = np.vstack([polygon, polygon[:1]])
    travelled = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(closed, axis=0).T))])
    # Long sides need points of their own to bend at.
    stations = np.union1d(travelled[:-1], np.arange(0, travelled[-1], fibre / 4))
    points = np.column_stack([np.interp(stations, travelled, closed[:, axis]) for axis in range(2)])
    cells = (points - points.min(0)) / fibre + 4
    for axis in range(2):
        field = ndimage.gaussian_filter(rng.standard_normal(cells.max(0).astype(int) + 5), 1.0, mode="wrap")
        points[:, axis] += ndimage.map_coordinates(field, cells.T) * wander / field.std()
    return points
