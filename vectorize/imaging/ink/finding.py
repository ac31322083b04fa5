"""From a grey page to its ink: how much of each pixel is covered, and how blurred the edges are."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.errors import InputError
from vectorize.imaging.cropping import grid_with_margin, paper_beyond, with_margin
from vectorize.imaging.device.blur import PIXEL_BLUR, measure_blur
from vectorize.imaging.device.enlargement import Enlargement, find_enlargement
from vectorize.imaging.device.model import SRGB_TONE
from vectorize.imaging.fields import INK_LEVEL, Bytes, Mask, histogram
from vectorize.imaging.ink.automatic import Account, cover_automatically, is_one_tone
from vectorize.imaging.ink.capture import Capture, measure_capture, needs_correcting
from vectorize.imaging.ink.detail import Detail, find_detail
from vectorize.imaging.ink.leftovers import find_left_out, left_out_notice, measure_clarity
from vectorize.imaging.ink.line_art import is_line_art
from vectorize.imaging.ink.margins import drop_margins
from vectorize.imaging.ink.specks import remove_specks, speck_area
from vectorize.imaging.ink.survey import Survey, is_light_on_dark, survey_page
from vectorize.imaging.ink.threshold import cover_below, cover_sauvola, otsu_level

THRESHOLDS = ("auto", "otsu", "sauvola")
NOT_LINE_ART = "this does not look like line art, but like a photograph or noise"
INKS = ("auto", "dark", "light")
TONES = {"auto": None, "linear": 1.0, "srgb": SRGB_TONE}
GAMMAS = (0.3, 4.0)
# Enlarged pixels with fewer greys than this are meant as squares, unless they are the stairs of larger, curved shapes:
# strokes of this many cells, whose edge turns at this share of its steps.
ANTI_ALIASED_LEVELS, PIXEL_ART_STROKE, STAIR_TURNS = 12, 3.5, 0.25


@dataclass(frozen=True)
class InkOptions:
    """How ink is told from paper."""

    threshold: str | int = "auto"  # one of THRESHOLDS, or the last grey level that is dark ink (first that is light)
    ink: str = "auto"  # one of INKS
    despeckle: float | None = None  # px²: smaller marks and holes go; None derives it from the image
    keep_margins: bool = False  # a dark band along a whole side is ink, not what a scanner saw beyond the sheet
    tone: str | float = "auto"  # one of TONES, or the power of the file's greys that gives light

    @property
    def gamma(self) -> float | None:
        """The tone as a power; None if it is to be measured."""
        return TONES[self.tone] if isinstance(self.tone, str) else float(self.tone)

    def __repr__(self) -> str:
        # The default's text is part of `find_ink`'s released signature, and a batch tells options apart by theirs.
        shown = (own.name for own in fields(self) if own.name != "tone" or self.tone != "auto")
        return f"InkOptions({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def __post_init__(self) -> None:
        is_level = isinstance(self.threshold, int | np.integer) and not isinstance(self.threshold, bool)
        if self.threshold not in (range(256) if is_level else THRESHOLDS):
            raise InputError(f"threshold must be auto, otsu, sauvola or a level from 0 to 255, not {self.threshold!r}")
        if self.ink not in INKS:
            raise InputError(f"ink must be auto, dark or light, not {self.ink!r}")
        is_gamma = isinstance(self.tone, int | float | np.number) and GAMMAS[0] <= self.tone <= GAMMAS[1]
        if not is_gamma and self.tone not in tuple(TONES):
            choices = f"{', '.join(TONES)} or a gamma from {GAMMAS[0]:g} to {GAMMAS[1]:g}"
            raise InputError(f"tone must be {choices}, not {self.tone!r}")
        area = self.despeckle
        if area is not None and not (isinstance(area, int | float | np.number) and 0 <= area < np.inf):
            raise InputError(f"despeckle must be an area of 0 px² or more, not {area!r}")


class Page(NamedTuple):
    """A page of line art before anything on it was taken for ink."""

    grey: Bytes  # with the ink dark, and paper in place of dropped margins
    survey: Survey
    speck: float  # px²: a smaller mark is dust


@dataclass(frozen=True)
class Ink:
    """The ink of a page. Its outline is the 127.5 level of `coverage`."""

    coverage: NDArray[np.uint8]  # C-contiguous; 0 is the local paper, 255 the local ink, linear in grey between
    blur: float  # px: Gaussian sigma of the edge spread in `coverage`, pixel aperture and smoothing included
    bilevel: bool  # the source has two levels only
    notices: tuple[str, ...] = ()  # what the user should be told, as sentences without the file's name
    # The rest is the package's own. With `detail` or an `original`, the outline is finer than `coverage` can show.
    capture: Capture | None = field(default=None, repr=False)
    detail: Detail | None = field(default=None, repr=False)
    original: tuple[Ink, Enlargement] | None = field(default=None, repr=False)  # of an enlarged or cropped picture
    page: Page | None = field(default=None, repr=False)

    def without(self, erased: Mask) -> Ink:
        """Return the ink with paper in place of the `erased` pixels."""
        original = self.original
        if original:
            ink, grid = original
            original = ink.without(grid._replace(repeated=True).reduced(erased.view(np.uint8)) > 0), grid
        detail = self.detail and self.detail.without(erased)
        return replace(self, coverage=self.coverage * ~erased, detail=detail, original=original)


def find_ink(grey: NDArray[np.uint8], options: InkOptions = InkOptions(), stated_tone: float | None = None) -> Ink:
    """Return the ink of `grey`, shape (rows, columns), which is left unchanged. `stated_tone` is its file's gamma."""
    if grey.ndim != 2 or grey.dtype != np.uint8 or not grey.size:
        raise InputError(f"expected a grey image of 8 bits, not an array of {grey.dtype} with shape {grey.shape}")
    grey = np.ascontiguousarray(grey)
    # A named threshold promises the very pixels that it was given.
    grid = find_enlargement(grey) if options.threshold == "auto" else None
    if grid is None or _is_pixel_art(small := grid.reduced(grey), grid):
        small, grid = grey, None
    else:
        options = replace(options, despeckle=options.despeckle and options.despeckle / grid.factor**2)
    ink, padded = _find_at_true_size(small, options, stated_tone)
    if padded:
        grid = grid_with_margin(grid, grey.shape)
    if grid is None:
        return ink
    return Ink(grid.enlarged(ink.coverage), grid.factor * ink.blur, ink.bilevel, ink.notices, original=(ink, grid))


def _is_pixel_art(small: Bytes, grid: Enlargement) -> bool:
    """Tell whether repeated pixels are squares that were meant, as in a code, and not samples of something smooth."""
    if not grid.repeated or np.count_nonzero(histogram(small)) >= ANTI_ALIASED_LEVELS:
        return False
    across, down = small[:, 1:] != small[:, :-1], small[1:] != small[:-1]
    turns = np.count_nonzero((across[1:] != across[:-1]) | (down[:, 1:] != down[:, :-1]))
    steps = np.count_nonzero(across) + np.count_nonzero(down)
    return bool(survey_page(small).stroke < PIXEL_ART_STROKE or turns < STAIR_TURNS * steps)


def _find_at_true_size(grey: Bytes, options: InkOptions, stated_tone: float | None) -> tuple[Ink, bool]:
    """Return the ink, and whether it has been given a margin."""
    notices: tuple[str, ...] = ()
    if not options.keep_margins and options.ink != "light":
        grey, sides = drop_margins(grey)
        if sides:
            notices += (_margin_notice(sides),)
    counts = histogram(grey)
    bilevel = bool(np.count_nonzero(counts) <= 2)
    if options.threshold == "auto" and is_one_tone(counts):
        is_ink = (grey[0, 0] >= INK_LEVEL) == (options.ink == "light")
        return Ink(np.full_like(grey, 255 if is_ink else 0), PIXEL_BLUR, bilevel, notices), False
    survey = survey_page(grey)
    light = options.ink == "light" or (options.ink == "auto" and is_light_on_dark(grey, survey))
    if light:
        grey = np.invert(grey)
    if (paper := paper_beyond(grey)) is not None:
        grey = with_margin(grey, paper)
    if light or paper is not None:
        counts, survey = histogram(grey), survey_page(grey)
    ink = _find_dark(grey, counts, survey, options, light, stated_tone)
    return replace(ink, notices=notices + ink.notices), paper is not None


def _find_dark(
    grey: Bytes,
    counts: NDArray[np.float64],
    survey: Survey,
    options: InkOptions,
    light: bool,
    stated_tone: float | None,
) -> Ink:
    """Find dark ink. If `light`, the picture was inverted to make it so."""
    notices: tuple[str, ...] = ()
    bilevel = bool(np.count_nonzero(counts) <= 2)
    coverage, account = _cover(grey, counts, survey, options.threshold, light)
    blur = PIXEL_BLUR if bilevel else measure_blur(coverage)
    speck = speck_area(survey.thin_stroke, blur) if options.despeckle is None else options.despeckle
    if (bilevel or not (account and account.even)) and not is_line_art(grey, bilevel):
        notices += (NOT_LINE_ART,)
    page = None if NOT_LINE_ART in notices else Page(grey, survey, speck)
    capture = None
    if account and not bilevel and NOT_LINE_ART not in notices:
        capture = measure_capture(grey, account, survey, blur, light, options.gamma, stated_tone)
        if needs_correcting(capture, account, survey):
            remove_specks(coverage, speck, blur)
            detail = find_detail(capture, coverage, speck)
            ink = Ink(detail.mend(coverage), blur, bilevel, notices, capture, detail, page=page)
            return _with_left_out(ink, account)
    if options.gamma not in (None, 1) and isinstance(options.threshold, str) and not bilevel:
        linear = _in_light(grey, options.gamma, light)
        coverage = _cover(linear, histogram(linear), survey_page(linear), options.threshold, light)[0]
    remove_specks(coverage, speck, blur)
    return _with_left_out(Ink(coverage, blur, bilevel, notices, capture, page=page), account)


def _with_left_out(ink: Ink, account: Account | None) -> Ink:
    """Add a notice of the clear marks that the automatic threshold did not take for ink. Even ink leaves none."""
    if not (account and ink.capture and ink.page) or account.even:
        return ink
    (grey, survey, speck), paper = ink.page, ink.capture.paper
    marks = find_left_out(grey, paper, ink.coverage, measure_clarity(grey, paper, survey, speck))
    if not marks:
        return ink
    return replace(ink, notices=(*ink.notices, left_out_notice(marks, grey, paper, ink.capture.device.inverted)))


def _cover(
    grey: Bytes, counts: NDArray[np.float64], survey: Survey, threshold: str | int, inverted: bool
) -> tuple[Bytes, Account | None]:
    if threshold == "auto":
        account = cover_automatically(grey, counts, survey)
        return account.coverage, account
    if threshold == "sauvola":
        return cover_sauvola(grey, survey.stroke, survey.contrast), None
    if threshold == "otsu":
        return cover_below(grey, otsu_level(counts), survey.contrast), None
    return cover_below(grey, (255 - int(threshold) if inverted else int(threshold)) + 0.5, survey.contrast), None


def _in_light(grey: Bytes, gamma: float, inverted: bool) -> Bytes:
    table = (255 * np.linspace(0, 1, 256) ** gamma).round().astype(np.uint8)
    return cv2.LUT(grey, 255 - table[::-1] if inverted else table)


def _margin_notice(sides: tuple[str, ...]) -> str:
    named = " and ".join(filter(None, (", ".join(sides[:-1]), sides[-1])))
    return f"dropped a dark margin along the {named}; --keep-margins keeps it"
