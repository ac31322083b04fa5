"""The record in which kernels keep a weighted point, and where a curve last passed it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

SAMPLE = np.dtype((np.record, [
    ("point", np.complex128),
    ("weight", np.float64),  # px of edge that it stands for, times its importance
    ("limit", np.float64),  # how far from it the curve may pass
    ("source", np.int64),  # index of the first measured point that it summarises
    ("opening", np.complex128),  # that point, and the last
    ("closing", np.complex128),
    ("t", np.float64),  # parameter of its foot on the curve
    ("tangent", np.complex128),  # the curve's direction there
    ("scatter", np.float64),  # squared distance from their best line, summed over its stretch's points up to it
    ("excess", np.float64),  # its true distance from the curve, as a ratio to its limit
]))  # fmt: skip
Samples = NDArray[Any]
