"""Pages for the tests of ink, drawn from distances so that the true edge is known everywhere."""

import numpy as np
from scipy import ndimage
from scipy.special import ndtr
from skimage.measure import find_contours

SHAPE = (300, 400)
Y, X = np.indices(SHAPE) + 0.0


def from_disc(x, y, radius):
    """Signed distance from a disc, negative inside."""
    return np.hypot(X - x, Y - y) - radius


def from_stroke(start, end, width):
    """Signed distance from a straight stroke with round ends."""
    (x, y), (dx, dy) = start, np.subtract(end, start)
    along = np.clip(((X - x) * dx + (Y - y) * dy) / (dx * dx + dy * dy), 0, 1)
    return np.hypot(X - x - along * dx, Y - y - along * dy) - width / 2


def stroke(start, end, width, blur=0.8):
    """The cover of a stroke under a Gaussian: the difference of its two edges, so thin ones come out pale."""
    distance = from_stroke(start, end, width)
    return ndtr(-distance / blur) - ndtr(-(distance + width) / blur)


def spot(x, y, radius, blur=0.8):
    return ndtr(-from_disc(x, y, radius) / blur)


def writing(width=5, blur=0.8):
    """Five slanting strokes in the left third of the page."""
    return sum(stroke((20 + 22 * i, 30), (35 + 22 * i, 270), width, blur) for i in range(5))


def scan(cover, noise=2.0, uneven=0.25, ink=0.85, seed=0):
    """Photograph `cover` under a light that falls by `uneven` towards one corner."""
    light = 235 * (1 - uneven * ((X / SHAPE[1]) ** 2 + (Y / SHAPE[0]) ** 2) / 2)
    grey = light * (1 - ink * np.clip(cover, 0, 1)) + np.random.default_rng(seed).normal(0, noise, SHAPE)
    return np.clip(np.rint(grey), 0, 255).astype(np.uint8)


def outlines(coverage):
    """The 127.5 level as arrays of (row, column), closed along the border."""
    return [line - 1 for line in find_contours(np.pad(coverage, 1), 127.5, fully_connected="high")]


def offsets(coverage, distance, within=2.0):
    """The signed `distance` of each point of the 127.5 level that is near its zero."""
    found = ndimage.map_coordinates(distance, np.vstack(outlines(coverage)).T, order=1, mode="nearest")
    return found[np.abs(found) < within]
