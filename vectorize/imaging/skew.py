"""How far a page is turned from level, and turning it back."""

from __future__ import annotations

import cv2
import numpy as np

from vectorize.imaging.fields import Bytes, Floats, cell_means, smooth, square

# Degrees: the range and the step of the search.
MOST_SKEW = 15.0
SKEW_STEP = 0.02
# px: the longer side of the copy that is measured; a tenth of a degree moves its end by two pixels.
MEASURED_SIDE = 1200
# px: a shorter side than this holds no row.
LEAST_SIDE = 16
# Cycles a pixel: rows and rules show below this, and the pixel grid and JPEG's blocks mostly above.
HIGHEST_FREQUENCY = 0.3
# px of the copy: marks are what is narrower than twice this, which leaves out shadows and a scanner's margins.
MARK_RADIUS = 12
# A page has a direction when its edges line up this many times better along it than along the usual one.
LEAST_ALIGNMENT = 2.5
# px: the paper that fills new corners is the median of cells on a grid of this many along the longer side.
PAPER_CELLS = 96
PAPER_WINDOW = 15


def measure_skew(grey: Bytes) -> float:
    """Return the degrees by which the rows or rules of `grey` rise to the right, on its pixel grid; 0 if it has none.

    Method: the energy of the differentiated projection profile, read for all angles from one Fourier transform.
    """
    if min(grey.shape) < LEAST_SIDE:
        return 0.0
    page = cell_means(grey, int(np.ceil(max(grey.shape) / MEASURED_SIDE)))
    angles = np.arange(-round(MOST_SKEW / SKEW_STEP) - 5, round(MOST_SKEW / SKEW_STEP) + 6) * SKEW_STEP
    energy = _alignment(_marks(page), np.radians(angles))
    best = int(energy.argmax())
    if best in (0, len(angles) - 1) or energy[best] <= LEAST_ALIGNMENT * np.median(energy):
        return 0.0
    return round(float(angles[best]), 2) + 0.0


def _marks(page: Floats) -> Floats:
    """The narrow things on a page, dark or light, whichever are the stronger."""
    padded = cv2.copyMakeBorder(page, *(MARK_RADIUS,) * 4, cv2.BORDER_REPLICATE)
    inner = (slice(MARK_RADIUS, -MARK_RADIUS),) * 2
    kind = cv2.MORPH_BLACKHAT if page.mean() <= np.median(page) else cv2.MORPH_TOPHAT
    return cv2.morphologyEx(padded, kind, square(MARK_RADIUS))[inner]


def _alignment(marks: Floats, angles: Floats) -> Floats:
    """For each angle, the energy of the steps in the sums of `marks` along lines of that slope."""
    steps = cv2.Sobel(marks, cv2.CV_32F, 0, 1)
    # Twice the width, so that the spectrum is smooth enough to be read between its samples.
    height, width = (cv2.getOptimalDFTSize(2 * side) for side in steps.shape)
    padded = np.zeros((height, width), np.float32)
    padded[: len(steps), : steps.shape[1]] = steps
    spectrum = cv2.dft(padded, flags=cv2.DFT_COMPLEX_OUTPUT)[: int(HIGHEST_FREQUENCY * height) + 2]
    power = np.fft.fftshift(spectrum[..., 0] ** 2 + spectrum[..., 1] ** 2, axes=1)
    frequencies = np.arange(1, len(power) - 1) / height
    columns = width // 2 + width * np.outer(np.sin(angles), frequencies)
    rows = height * np.outer(np.cos(angles), frequencies)
    energy = cv2.remap(power, columns.astype(np.float32), rows.astype(np.float32), cv2.INTER_CUBIC).sum(axis=1)
    return smooth(energy[None], 2.0)[0]


def straightened(pixels: Bytes, degrees: float, dpi: tuple[float, float] | None = None) -> Bytes:
    """Return grey or RGBA `pixels` turned so that a skew of `degrees`, as `measure_skew` gives it, is level.

    The page grows to hold its corners, and keeps its resolution `dpi` (x, y).
    """
    if not degrees:
        return pixels
    aspect = dpi[0] / dpi[1] if dpi else 1.0
    angle = np.arctan(np.tan(np.radians(degrees)) * aspect)
    turn = np.array([[np.cos(angle), -np.sin(angle) * aspect], [np.sin(angle) / aspect, np.cos(angle)]])
    size = np.array(pixels.shape[1::-1])
    grown = np.ceil(np.abs(turn) @ size).astype(int)
    matrix = np.column_stack([turn, (grown - 1) / 2 - turn @ (size - 1) / 2])
    paper = np.atleast_1d(np.median(pixels[::8, ::8], axis=(0, 1))).tolist()
    return cv2.warpAffine(pixels, matrix, grown.tolist(), flags=cv2.INTER_CUBIC, borderValue=paper)
