"""Finding a form's corner markers in a picture."""

from __future__ import annotations

import itertools

import cv2
import numpy as np

from vectorize.errors import InputError
from vectorize.font.sources.forms.layout import HEIGHT, MARKER_DICTIONARY, MARKER_SIDE, MARKERS, WIDTH
from vectorize.imaging.fields import Bytes, Floats

# px: the longer side at which markers are sought. The first is quick; the second finds a page that is far away.
SEARCH_SIDES = (1400, 3200)
# px: a picture with less than a pixel a step cannot show a marker.
SMALLEST_SIDE = WIDTH
# Steps: curl moves a marker's corners less than this from where the four centres put them.
CORNER_SLACK = MARKER_SIDE / 3


def find_frames(grey: Bytes) -> list[Floats]:
    """Return, for each whole page that `grey` may show, the homography from steps to its pixel indices.

    The list is empty if there is no sign of a form. Raise InputError if there is only part of one.
    """
    if min(grey.shape) < SMALLEST_SIDE:
        return []
    found: dict[int, list[Floats]] = {number: [] for number in MARKERS}
    for side in SEARCH_SIDES:
        for number, corners in _detect(grey, side):
            if all(np.abs(corners - other).max() > np.ptp(other, axis=0).max() / 2 for other in found[number]):
                found[number].append(corners)
        if all(found.values()) or side >= max(grey.shape):
            break
    missing = [MARKERS[number].name for number, seen in found.items() if not seen]
    if len(missing) == len(MARKERS):
        return []
    if missing:
        raise InputError(
            f"cannot see the form's corner square at its {' and '.join(missing)}; take the whole page, sharp and flat"
        )
    frames = [frame for four in itertools.product(*found.values()) if (frame := _frame(np.array(four))) is not None]
    if not frames:
        raise InputError("the form's corner squares do not make a flat page; take one page at a time, lying flat")
    return frames


def _detect(grey: Bytes, side: int) -> list[tuple[int, Floats]]:
    scale = min(side / max(grey.shape), 1.0)
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    parameters = cv2.aruco.DetectorParameters()
    parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    # Blur greys the rim of each square, so only its middle is read.
    parameters.perspectiveRemovePixelPerCell = 8
    parameters.perspectiveRemoveIgnoredMarginPerCell = 0.25
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, MARKER_DICTIONARY))
    corners, numbers, _ = cv2.aruco.ArucoDetector(dictionary, parameters).detectMarkers(small)
    pairs = zip([] if numbers is None else numbers.ravel().tolist(), corners, strict=True)
    return [(int(number), (quad.reshape(4, 2) + 0.5) / scale - 0.5) for number, quad in pairs if number in MARKERS]


def _frame(seen: Floats) -> Floats | None:
    printed = np.array([marker.corners for marker in MARKERS.values()], np.float32)
    frame = cv2.getPerspectiveTransform(printed.mean(axis=1), seen.mean(axis=1).astype(np.float32))
    back = cv2.perspectiveTransform(seen, np.linalg.pinv(frame))
    return frame if np.abs(back - printed).max() < CORNER_SLACK else None


def pixels_per_step(frame: Floats) -> float:
    """Return the mean resolution of the page that `frame` maps."""
    outline = np.array([[(0, 0), (WIDTH, 0), (WIDTH, HEIGHT), (0, HEIGHT)]], np.float32)
    return float(np.sqrt(cv2.contourArea(cv2.perspectiveTransform(outline, frame)) / (WIDTH * HEIGHT)))
