"""Trace merged letters: those of like noise side by side on one sheet, whose device is known."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from vectorize.font.design.silhouettes import mapped_contours
from vectorize.font.letters import Letter, Origin
from vectorize.font.sources.pages.merging import Merged
from vectorize.imaging.device.blur import PIXEL_BLUR, measure_blur
from vectorize.imaging.device.model import Device
from vectorize.imaging.edges.finding import WANDER_SIGMAS, find_edges
from vectorize.imaging.edges.noise import EdgeNoise
from vectorize.imaging.fields import INK_LEVEL, Bytes, Field, Floats, blur_by, disc, grow
from vectorize.imaging.ink import Ink
from vectorize.imaging.ink.capture import Capture
from vectorize.imaging.ink.detail import find_detail
from vectorize.imaging.ink.paper import Paper
from vectorize.imaging.ink.specks import remove_specks
from vectorize.outline import Contour
from vectorize.tracing.pipeline import trace_edges

# The greys of a sheet's paper and ink, which leave room for noise beyond both.
PAPER, INK = 235, 20
SHEET_WIDTH, GAP = 1200, 6
# Sheets are for letters of 1, up to 4, up to 16 and more copies.
TIER = 4
# In coverage: the noise that no number of copies takes away, the most that restoring bears, and that of a lone letter.
NOISES, UNKNOWN_SCATTER = (0.006, 0.05), 0.03
# In more noise than this a corner cannot be told from a lump, and round shapes look better.
RAGGED = 0.12
# Uneven ink is calmed by this share of its blur, and then gets an unsharp mask of this amount. Its narrow
# counters, which the press has half filled, are deepened by this share.
CALMING, SHARPENING, OPENING = 0.3, 1.5, 0.9
# A piece or a hole under this many squares of the blur is dirt.
SPECK_BLURS = 3.0


def outlined(merged: Sequence[Merged], even: bool, tolerance: float | None) -> list[Letter]:
    """Return a letter for each, in px of its grid and about its origin. `tolerance` is in those px."""
    scatters = [one.scatter for one in merged if len(one.copies) > 1]
    scatter = float(np.median(scatters)) if scatters else UNKNOWN_SCATTER
    tiers = defaultdict(list)
    for number, one in enumerate(merged):
        tiers[math.ceil(math.log(len(one.copies), TIER))].append(number)
    letters: dict[int, Letter] = {}
    for numbers in tiers.values():
        own = [merged[number] for number in numbers]
        noise = math.hypot(scatter / math.sqrt(np.median([len(one.copies) for one in own])), NOISES[0])
        letters.update(zip(numbers, _traced(own, noise, even, tolerance), strict=True))
    return [letters[number] for number in range(len(merged))]


def _traced(merged: Sequence[Merged], noise: float, even: bool, tolerance: float | None) -> list[Letter]:
    seen, owners, corners = _sheet([one.seen for one in merged])
    grey = np.rint(PAPER + (INK - PAPER) * seen).clip(0, 255).astype(np.uint8)
    marks, blur = np.rint(255 * seen.clip(0, 1)).astype(np.uint8), float(np.median([one.blur for one in merged]))
    blur = max(blur, measure_blur(marks))
    ink = _restored(grey, marks, blur, min(noise, NOISES[1])) if even else _sharpened(marks, blur)
    edges, wander = find_edges(ink), WANDER_SIGMAS * noise * blur
    chance = EdgeNoise(max(edges.noise.power, WANDER_SIGMAS * blur * wander**2), max(edges.noise.spread, wander))
    edges = replace(edges, noise=chance, drawn=even and noise < RAGGED)
    drawing = trace_edges(edges, tolerance, "cubic", None)
    assert drawing.tolerance is not None
    contours: list[list[Contour]] = [[] for _ in range(len(merged) + 1)]
    for shape in drawing.shapes:
        x, y = np.mean(shape.contours[0].nodes, 0).astype(int)
        contours[owners[y, x]] += shape.contours
    letters = []
    for one, corner, own in zip(merged, corners, contours[1:], strict=True):
        x, y = (corner + one.origin).real, (corner + one.origin).imag
        origin = Origin(grey, (1, 0, 0, 1, x, y), ink)
        letters.append(Letter(one.char, mapped_contours(own, (1, 0, 0, 1, -x, -y)), drawing.tolerance, origin, 0))
    return letters


def _sheet(images: Sequence[Floats]) -> tuple[Floats, np.ndarray, list[complex]]:
    """Return the images side by side, each pixel's image counted from 1, and their corners."""
    corners, x, y, bottom = [], GAP, GAP, 0
    for image in images:
        if x > GAP and x + image.shape[1] > SHEET_WIDTH:
            x, y = GAP, bottom
        corners.append((x, y))
        x, bottom = x + image.shape[1] + GAP, max(bottom, y + len(image) + GAP)
    size = bottom, max(x + image.shape[1] for (x, _), image in zip(corners, images, strict=True)) + GAP
    sheet, owners = np.zeros(size, np.float32), np.zeros(size, np.int32)
    for number, ((x, y), image) in enumerate(zip(corners, images, strict=True), 1):
        window = np.s_[y : y + len(image), x : x + image.shape[1]]
        sheet[window], owners[window] = image, number
    return sheet, owners, [complex(*corner) for corner in corners]


def _restored(grey: Bytes, marks: Bytes, blur: float, noise: float) -> Ink:
    lens = math.sqrt(max(blur**2 - PIXEL_BLUR**2, 0))
    device = Device(blur=lens, ink=INK / PAPER, noise=noise, white=PAPER / 255)
    cells = np.ones((1, 1), np.bool_)
    capture = Capture(
        grey,
        Paper(Field(np.full((1, 1), PAPER, np.float32), max(grey.shape)), cells, ~cells, 0),
        device,
        noise,
        0.0,
        True,
    )
    detail = find_detail(capture, marks, SPECK_BLURS * blur**2)
    return Ink(detail.mend(marks), blur, False, (), capture, detail)


def _sharpened(marks: Bytes, blur: float) -> Ink:
    """Return uneven ink, whose haze no outline could match, with its counters opened and its edge half-way."""
    inked = marks >= INK_LEVEL
    haze = float(np.median(marks[grow(inked, round(2.5 * blur)) & ~grow(inked, round(1.5 * blur))])) / 255
    seen = blur_by((marks / np.float32(255) - haze) / (1 - haze), CALMING * blur)
    narrow = cv2.morphologyEx(seen, cv2.MORPH_BLACKHAT, disc(round(1.5 * blur)))
    seen += SHARPENING * (seen - blur_by(seen, blur)) - OPENING * narrow
    sharp = np.rint(255 * seen.clip(0, 1)).astype(np.uint8)
    remove_specks(sharp, SPECK_BLURS * blur**2, blur / 2)
    return Ink(sharp, blur / 2, False)
