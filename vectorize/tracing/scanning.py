"""From a file to its ink's edges: the one way in for every command that reads an image."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

import numpy as np
from PIL import Image

from vectorize.errors import InputError, VectorizeWarning
from vectorize.imaging.fields import INK_LEVEL, Mask, histogram
from vectorize.imaging.ink.coarsening import coarsened
from vectorize.imaging.ink.finding import NOT_LINE_ART, Ink, InkOptions, find_ink
from vectorize.imaging.skew import measure_skew, straightened
from vectorize.io.atomic import write_atomically
from vectorize.io.image import Box, Picture, ReadOptions, Source, read_image, read_pages

if TYPE_CHECKING:
    from vectorize.imaging.edges.finding import Edges

# An A0 sheet filled with 8-point text has about 400,000.
MAX_CONTOURS = 2_000_000


class ImageKeywords(TypedDict, total=False):
    """The keywords of every public function that reads an image; each is the command-line option of its name."""

    threshold: str | int
    ink: str
    despeckle: float | None
    keep_margins: bool
    tone: str | float
    crop: Box | None
    deskew: bool
    dpi: float | tuple[float, float] | None
    pages: str | None
    save_ink: str | os.PathLike[str] | None
    max_pixels: int
    max_pages: int
    max_contours: int


@dataclass(frozen=True)
class ScanOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    ink: InkOptions = field(default_factory=InkOptions)
    deskew: bool = False
    save_ink: str | os.PathLike[str] | None = None
    max_contours: int = MAX_CONTOURS


@dataclass(frozen=True, slots=True, eq=False)
class StraightenedSteps(Picture):
    """A one-bit picture after deskewing: grey now, but its edges still have their steps."""


class Scan(NamedTuple):
    """An image, read as far as tracing and auditing have in common."""

    picture: Picture
    ink: Ink
    edges: Edges


def scan_options(**keywords: Any) -> ScanOptions:
    """Sort `ImageKeywords` into the options of each stage. None stands for the default."""
    if unknown := keywords.keys() - ImageKeywords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {name: value for name, value in keywords.items() if value is not None}

    def taken(kind: Any) -> Any:
        return kind(**{own.name: given.pop(own.name) for own in fields(kind) if own.name in given})

    options = ScanOptions(taken(ReadOptions), taken(InkOptions), **given)
    if options.ink.tone != "auto" and not isinstance(options.ink.threshold, str):
        warnings.warn(
            "--tone has no effect on the edge that a numeric --threshold sets", VectorizeWarning, stacklevel=3
        )
    return options


def read_pictures(source: Source, options: ScanOptions) -> Iterator[Picture]:
    """Yield every chosen page, cropped and straightened."""
    return (_deskewed(picture, options) for picture in read_pages(source, options.read))


def read_picture(source: Source, options: ScanOptions) -> Picture:
    """Return the first chosen page, with a warning if there are others."""
    return _deskewed(read_image(source, options.read), options)


def scan_picture(picture: Picture, options: ScanOptions) -> Scan:
    ink = ink_of(picture, options.ink)
    if options.save_ink is not None:
        save_ink(ink, options.save_ink)
    from vectorize.imaging.edges.finding import find_edges

    edges = find_edges(ink)
    check_contours(picture, len(edges.contours), options)
    return Scan(picture, ink, edges)


def check_contours(picture: Picture, count: int, options: ScanOptions) -> None:
    if count > options.max_contours:
        counts = f"{count:,} contours, over the limit of {options.max_contours:,}"
        raise InputError(f"{picture.name}: {counts}; raise it with --max-contours")


def ink_of(picture: Picture, options: InkOptions) -> Ink:
    """Find a picture's ink, and warn of whatever was noticed on the way."""
    ink = find_ink(picture.grey, options, picture.tone)
    if isinstance(picture, StraightenedSteps):
        ink = replace(ink, bilevel=True)
    if NOT_LINE_ART in ink.notices and options.despeckle is None and (coarse := coarsened(ink)) is not ink:
        notice = f"detail under {coarse.blur * 2:.0f} px is left out; with --despeckle it is all traced"
        ink = replace(coarse, notices=(*ink.notices, notice))
    for notice in ink.notices:
        warnings.warn(f"{picture.name}: {notice}", VectorizeWarning, stacklevel=2)
    return ink


def save_ink(ink: Ink, path: str | os.PathLike[str]) -> None:
    save_mask(ink.coverage >= INK_LEVEL, path)


def save_mask(inked: Mask, path: str | os.PathLike[str]) -> None:
    """Write a one-bit PNG that is black wherever there is ink."""
    content = BytesIO()
    Image.fromarray(~inked).save(content, "PNG")
    try:
        write_atomically(path, content.getvalue())
    except OSError as error:
        raise InputError(f"{path}: cannot write: {(error.strerror or str(error)).lower()}") from error


def numbered(path: str | os.PathLike[str], page: int) -> Path:
    """Return NAME-001.png for NAME.png and page 1."""
    return Path(path).with_stem(f"{Path(path).stem}-{page:03}")


def _deskewed(picture: Picture, options: ScanOptions) -> Picture:
    degrees = measure_skew(picture.grey) if options.deskew else 0.0
    if not degrees:
        return picture
    rgba = None if picture.rgba is None else straightened(picture.rgba, degrees, picture.dpi)
    turned = replace(picture, grey=straightened(picture.grey, degrees, picture.dpi), rgba=rgba)
    if np.count_nonzero(histogram(picture.grey)) > 2:
        return turned
    return StraightenedSteps(*(getattr(turned, own.name) for own in fields(turned)))
