"""From a grey page to its ink: how much of each pixel is covered, and how blurred the edges are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.errors import InputError
from vectorize.imaging.device.blur import PIXEL_BLUR, measure_blur
from vectorize.imaging.fields import INK_LEVEL, histogram
from vectorize.imaging.ink.automatic import cover_automatically, is_one_tone
from vectorize.imaging.ink.line_art import is_line_art
from vectorize.imaging.ink.margins import drop_margins
from vectorize.imaging.ink.specks import remove_specks, speck_area
from vectorize.imaging.ink.survey import is_light_on_dark, survey_page
from vectorize.imaging.ink.threshold import cover_below, cover_sauvola, otsu_level

THRESHOLDS = ("auto", "otsu", "sauvola")
NOT_LINE_ART = "this does not look like line art, but like a photograph or noise"
INKS = ("auto", "dark", "light")


@dataclass(frozen=True)
class InkOptions:
    """How ink is told from paper."""

    threshold: str | int = "auto"  # one of THRESHOLDS, or the last grey level that is dark ink (first that is light)
    ink: str = "auto"  # one of INKS
    despeckle: float | None = None  # px²: smaller marks and holes go; None derives it from the image
    keep_margins: bool = False  # a dark band along a whole side is ink, not what a scanner saw beyond the sheet

    def __post_init__(self) -> None:
        is_level = isinstance(self.threshold, int | np.integer) and not isinstance(self.threshold, bool)
        if self.threshold not in (range(256) if is_level else THRESHOLDS):
            raise InputError(f"threshold must be auto, otsu, sauvola or a level from 0 to 255, not {self.threshold!r}")
        if self.ink not in INKS:
            raise InputError(f"ink must be auto, dark or light, not {self.ink!r}")
        area = self.despeckle
        if area is not None and not (isinstance(area, int | float | np.number) and 0 <= area < np.inf):
            raise InputError(f"despeckle must be an area of 0 px² or more, not {area!r}")


@dataclass(frozen=True)
class Ink:
    """The ink of a page. Its outline is the 127.5 level of `coverage`."""

    coverage: NDArray[np.uint8]  # C-contiguous; 0 is the local paper, 255 the local ink, linear in grey between
    blur: float  # px: Gaussian sigma of the edge spread in `coverage`, pixel aperture and smoothing included
    bilevel: bool  # the source has two levels only
    notices: tuple[str, ...] = ()  # what the user should be told, as sentences without the file's name


def find_ink(grey: NDArray[np.uint8], options: InkOptions = InkOptions()) -> Ink:
    """Return the ink of `grey`, shape (rows, columns), which is left unchanged."""
    if grey.ndim != 2 or grey.dtype != np.uint8 or not grey.size:
        raise InputError(f"expected a grey image of 8 bits, not an array of {grey.dtype} with shape {grey.shape}")
    grey = np.ascontiguousarray(grey)
    notices: tuple[str, ...] = ()
    if not options.keep_margins and options.ink != "light":
        grey, sides = drop_margins(grey)
        if sides:
            notices += (_margin_notice(sides),)
    counts = histogram(grey)
    bilevel = bool(np.count_nonzero(counts) <= 2)
    if options.threshold == "auto" and is_one_tone(counts):
        is_ink = (grey[0, 0] >= INK_LEVEL) == (options.ink == "light")
        return Ink(np.full_like(grey, 255 if is_ink else 0), PIXEL_BLUR, bilevel, notices)
    survey = survey_page(grey)
    light = options.ink == "light" or (options.ink == "auto" and is_light_on_dark(grey, survey))
    if light:
        grey, counts = np.invert(grey), counts[::-1]
        survey = survey_page(grey)
    even = False
    if options.threshold == "auto":
        coverage, even = cover_automatically(grey, counts, survey)
    elif options.threshold == "sauvola":
        coverage = cover_sauvola(grey, survey.stroke, survey.contrast)
    elif options.threshold == "otsu":
        coverage = cover_below(grey, otsu_level(counts), survey.contrast)
    else:
        level = int(options.threshold)
        coverage = cover_below(grey, (255 - level if light else level) + 0.5, survey.contrast)
    if (bilevel or not even) and not is_line_art(grey, bilevel):
        notices += (NOT_LINE_ART,)
    blur = PIXEL_BLUR if bilevel else measure_blur(coverage)
    area = speck_area(survey.thin_stroke, blur) if options.despeckle is None else options.despeckle
    remove_specks(coverage, area, blur)
    return Ink(coverage, blur, bilevel, notices)


def _margin_notice(sides: tuple[str, ...]) -> str:
    named = " and ".join(filter(None, (", ".join(sides[:-1]), sides[-1])))
    return f"dropped a dark margin along the {named}; --keep-margins keeps it"
