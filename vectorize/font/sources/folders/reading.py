"""Letters from a folder of glyph images, each named after its character."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.letters import Letter, Origin
from vectorize.font.sources.folders.device import common_tone, in_light
from vectorize.font.sources.folders.tones import Tones, measure_tones
from vectorize.imaging.edges.finding import find_edges
from vectorize.imaging.fields import INK_LEVEL
from vectorize.imaging.ink import InkOptions, find_ink
from vectorize.io.bitmap_fonts.charsets import unicode_character
from vectorize.io.image import read_image
from vectorize.io.image.grey import Grey
from vectorize.outline import Contour, Cubic, Point, Segment
from vectorize.tracing.pipeline import trace_edges
from vectorize.tracing.scanning import ScanOptions

CODE_POINT = re.compile(r"(?:uni|u\+?)([0-9a-f]{4,6})", re.IGNORECASE)
# What file managers leave in a folder, besides names that begin with a dot.
SYSTEM_FILES = frozenset({"thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r", "__macosx"})
# Endings that Pillow lists only once a plug-in is loaded.
PLUG_IN_ENDINGS = (".heic", ".heif", ".avif")
# px of paper put around ink that touches its image's border, so that the edge there is an edge like any other.
MARGIN = 8
# Crops of one height put their ink's top and bottom in the same place, to within these px plus this share of it.
CROP_SLACK, CROP_SLACK_SHARE = 1, 0.02
# Loose crops share a height by chance, so a common frame must hold this share of the folder.
LEAST_FRAME_SHARE = 0.25


class _Traced(NamedTuple):
    char: str
    grey: Grey
    contours: tuple[Contour, ...]
    tolerance: float
    margin: int  # px added on every side before tracing
    above: int  # px of the image above its ink
    below: int


def image_character(path: Path) -> str | None:
    """Return the character that an image's name stands for, or None if it is no such name."""
    stem, dot, ending = path.name.rpartition(".")
    if not stem or (dot + ending).lower() not in (*Image.registered_extensions(), *PLUG_IN_ENDINGS):
        return None
    # What follows a further dot marks another copy, as in a.alt.png.
    name = stem if len(stem) == 1 else stem.partition(".")[0]
    if code := CODE_POINT.fullmatch(name):
        return unicode_character(int(code[1], 16)) or None
    if len(name) > 1:
        # macOS decomposes file names, and UFO puts an underscore after each capital.
        name = unicodedata.normalize("NFC", name)
        name = re.sub(r"(.)_", lambda pair: pair[1] if pair[1] != pair[1].lower() else pair[0], name)
    if len(name) > 1:
        from fontTools.agl import toUnicode

        name = "" if "_" in name else toUnicode(name)
    return (unicode_character(ord(name)) or None) if len(name) == 1 else None


def read_glyph_images(paths: Sequence[Path], scan: ScanOptions, tolerance: float | None) -> list[Letter]:
    """Trace each image as the character that its name gives.

    Images that share a frame become one row, side by side; cropped ones have no row.
    Warn of every file that is not used, hidden and system files aside. Raise InputError if none is.
    """
    characters = {path: image_character(path) for path in paths}
    named = {path: char for path, char in characters.items() if char}
    unnamed = [path for path in paths if path not in named and not is_clutter(path)]
    place = paths[0].parent if paths else "the folder"
    if not named:
        raise InputError(f"{place}: no image is named after a character, as A.png, uni0041.png or ampersand.png are")
    _warn_unused(unnamed, "not an image named after a character")
    # A tightly cropped stem would pass for a scanner's margin.
    options = replace(scan.ink, keep_margins=True)
    pictures = [read_image(path, scan.read) for path in named]
    greys = [picture.grey for picture in pictures]
    tones = measure_tones(greys, options.ink)
    options = replace(options, ink="light" if tones.ink > tones.paper else "dark")
    options = replace(options, tone=common_tone(pictures, tones, options) or "auto")
    traced = [_trace(char, grey, tones, options, tolerance) for char, grey in zip(named.values(), greys, strict=True)]
    if not any(traced):
        raise InputError(f"{place}: no ink found in any image")
    _warn_unused([path for path, own in zip(named, traced, strict=True) if own is None], "blank")
    return _laid_out([own for own in traced if own])


def is_clutter(path: Path) -> bool:
    """Tell what a file manager left in a folder. `..png` is a full stop."""
    return (path.name.startswith(".") and path.stem != ".") or path.name.lower() in SYSTEM_FILES


def _warn_unused(paths: Sequence[Path], cause: str) -> None:
    if paths:
        names = ", ".join(path.name for path in paths)
        warnings.warn(f"{paths[0].parent}: left out as {cause}: {names}", VectorizeWarning, stacklevel=3)


def _trace(char: str, grey: Grey, tones: Tones, options: InkOptions, tolerance: float | None) -> _Traced | None:
    ink = None if tones.reaches_border(grey) else find_ink(grey, options)
    margin = 0
    if options.gamma not in (None, 1) and not (ink and (ink.detail or ink.original)):
        # The device cannot be fitted to so tight a crop, but half of the light still marks its edge.
        grey, ink = in_light(grey, tones, options.gamma), None
    if ink is None:
        # Such an image may show too little paper, or none, to find its own threshold.
        page, margin = np.pad(grey, MARGIN, constant_values=tones.paper), MARGIN
        if isinstance(options.threshold, str):
            options = replace(options, threshold=tones.threshold)
        ink = find_ink(page, options)
    if grey.min() == grey.max():
        ink = replace(ink, bilevel=False)  # The edge is the image's own, so it has no steps to smooth away.
    rows = np.flatnonzero(ink.coverage.max(axis=1) >= INK_LEVEL) - margin
    if not len(rows):
        return None
    drawing = trace_edges(find_edges(ink), tolerance, "cubic", None)
    if not drawing.contours or drawing.tolerance is None:
        return None
    return _Traced(char, grey, drawing.contours, drawing.tolerance, margin, int(rows[0]), len(grey) - 1 - int(rows[-1]))


def _laid_out(traced: Sequence[_Traced]) -> list[Letter]:
    by_height: dict[int, list[_Traced]] = defaultdict(list)
    for own in traced:
        by_height[len(own.grey)].append(own)
    groups = sorted(by_height.values(), key=len, reverse=True)
    frames = [len(group[0].grey) for group in groups if _share_frame(group, len(traced))]
    letters, left = [], 0
    for own in traced:
        row = frames.index(len(own.grey)) if len(own.grey) in frames else None
        top = sum(frames[: row or 0])
        contours = tuple(_shifted(contour, left - own.margin, top - own.margin) for contour in own.contours)
        letters.append(Letter(own.char, contours, own.tolerance, Origin(own.grey, (1, 0, 0, 1, -left, -top)), row))
        left += own.grey.shape[1] + MARGIN
    return letters


def _share_frame(group: Sequence[_Traced], total: int) -> bool:
    """Tell whether images have one height because they are windows on one line, not because their ink has."""
    margins = np.array([(own.above, own.below) for own in group])
    slack = CROP_SLACK + CROP_SLACK_SHARE * len(group[0].grey)
    if len(group) == total:
        return bool(margins.max() > slack)
    return len(group) >= LEAST_FRAME_SHARE * total and bool(np.ptp(margins, axis=0).max() > slack)


def _shifted(contour: Contour, dx: float, dy: float) -> Contour:
    def at(point: Point) -> Point:
        return point[0] + dx, point[1] + dy

    def shifted(segment: Segment) -> Segment:
        moved = replace(segment, start=at(segment.start), end=at(segment.end))
        if isinstance(moved, Cubic):
            return replace(moved, control1=at(moved.control1), control2=at(moved.control2))
        return moved

    return Contour(tuple(map(shifted, contour.segments)))
