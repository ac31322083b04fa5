"""The connected pieces of a mask: measuring them, and keeping some."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes, Floats, Mask, grow


def rim_of(mask: Mask) -> Mask:
    """Return the pixels of `mask` that have a neighbour outside it."""
    return mask & grow(~mask, 1)


class Pieces:
    """The 8-connected pieces of a mask, judged by the pixels of their rims. Piece 0 is the background."""

    def __init__(self, mask: Mask) -> None:
        self.mask = mask
        self.count, labels = cv2.connectedComponents(mask.view(np.uint8))
        self._labels = np.asarray(labels, np.int32).ravel()
        self._rim = np.flatnonzero(rim_of(mask))
        self._owners = self._labels[self._rim]
        self.outline = np.bincount(self._owners, minlength=self.count)  # pixels on each piece's rim

    def on_rim(self, image: Bytes) -> Floats:
        """Return the values of `image` on all the rims."""
        return image.ravel()[self._rim].astype(np.float32)

    def mean(self, values: Floats) -> NDArray[np.float64]:
        """Return each piece's mean of `values`, which are in the order of `on_rim`."""
        return np.bincount(self._owners, values, self.count) / np.maximum(self.outline, 1)

    def lengths(self) -> NDArray[np.float64]:
        """Return the length of the straight line that is as spread out as each piece's rim."""
        places = (place.astype(np.float64) for place in np.divmod(self._rim, self.mask.shape[1]))
        variances = [self.mean(place * place) - self.mean(place) ** 2 for place in places]
        return np.sqrt(12 * np.maximum(variances[0] + variances[1], 0))

    def areas(self, within: Mask) -> NDArray[np.int64]:
        """Return how many pixels each piece has in `within`."""
        return np.bincount(self._labels[within.ravel()], minlength=self.count)

    def total(self, image: Bytes | Floats) -> NDArray[np.float64]:
        """Return the sum of `image` over each piece."""
        pixels = np.flatnonzero(self.mask)
        return np.bincount(self._labels[pixels], image.ravel()[pixels], self.count).astype(np.float64)

    def spread(self, values: Floats) -> Floats:
        """Return the image in which each piece has its one of `values`."""
        return values[self._labels].reshape(self.mask.shape)

    def contacts(self, other: Mask) -> NDArray[np.int64]:
        """Return in how many separate places each piece overlaps `other`."""
        overlaps = Pieces(self.mask & other)
        owners = np.zeros(overlaps.count, np.int64)
        owners[overlaps._owners] = self._labels[overlaps._rim]
        return np.bincount(owners[1:], minlength=self.count)

    def select(self, keep: Mask) -> Mask:
        """Return the mask of the pieces for which `keep` is true."""
        pixels = np.flatnonzero(self.mask)
        chosen = np.zeros(self.mask.size, np.bool_)
        chosen[pixels] = keep[self._labels[pixels]]
        return chosen.reshape(self.mask.shape)


def small_pieces(mask: Mask, area: float) -> Mask:
    """Return the 8-connected pieces of `mask` that have fewer than `area` pixels."""
    count, labels = cv2.connectedComponents(mask.view(np.uint8))
    # Counting along runs is several times faster than counting pixels.
    flat = labels.ravel()
    starts = np.append(0, np.flatnonzero(flat[1:] != flat[:-1]) + 1)
    lengths = np.diff(starts, append=flat.size)
    small = np.bincount(flat[starts], lengths, count) < min(area, mask.size)
    small[0] = False
    return np.repeat(small[flat[starts]], lengths).reshape(mask.shape)
