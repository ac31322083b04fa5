"""Imitate what printing and a scanner do to an outline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

# The ragged edge of ink is modelled as white noise on a grid this wide, smoothed over one grid step.
FIBRE_PX = 2.0


@dataclass(frozen=True)
class Scanner:
    """`blur` is a Gaussian's sigma in px; `noise`, `ink` and `paper` are grey levels.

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
        lamp_y, lamp_x = rng.uniform(0, 1, 2)
        y, x = (np.linspace(0, 1, count, dtype=np.float32) for count in grey.shape)
        shade = (y[:, None] - float(lamp_y)) ** 2 + (x - float(lamp_x)) ** 2
        grey *= 1 - self.falloff * shade / shade.max()
        grey += self.noise * rng.standard_normal(grey.shape, np.float32)
        return np.clip(np.rint(grey), 0, 255).astype(np.uint8)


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
