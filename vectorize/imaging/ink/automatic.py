"""The automatic threshold: the simplest account of a page that explains all of its marks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes, histogram
from vectorize.imaging.ink.even import cover_evenly, explains, solid_ink
from vectorize.imaging.ink.grain import GRAINY, comb, grain_smoothing, ink_grain, noise_smoothing
from vectorize.imaging.ink.marks import measure_hand
from vectorize.imaging.ink.paper import Paper, estimate_paper, flatten, plain_paper
from vectorize.imaging.ink.strokes import cover_strokes
from vectorize.imaging.ink.survey import Survey
from vectorize.imaging.ink.threshold import cover_below, otsu_level

# A page may be free of noise when its lightest and darkest greys alone make up this share of it.
PURE_SHARE = 0.5
# Noise alone hardly ever reaches this many deviations.
NOISE_DEVIATIONS = 4.5
# The typical ink is this quantile of the pixels above that; the lower ones are mostly edges.
TYPICAL_QUANTILE = 0.7
# A page is blank unless its typical ink has this many deviations of the noise, and this many levels of 255.
LEAST_DEVIATIONS = 6.0
LEAST_DARKNESS = 10


class Account(NamedTuple):
    coverage: Bytes
    paper: Paper
    even: bool  # one even ink explains all of the page
    noiseless: bool  # half of the page is its commonest grey and its darkest


def is_one_tone(counts: NDArray[np.float64]) -> bool:
    """Tell whether the greys of a histogram are too close for any of them to be ink on another."""
    levels = np.flatnonzero(counts)
    return bool(255 * (levels[-1] - levels[0]) <= LEAST_DARKNESS * levels[-1])


def cover_automatically(grey: Bytes, counts: NDArray[np.float64], survey: Survey) -> Account:
    """Return the coverage of the dark ink in `grey`, whose histogram `counts` has two levels or more."""
    levels = np.flatnonzero(counts)
    darkest, lightest = int(levels[0]), int(levels[-1])
    noiseless = bool(counts[darkest] + counts[darkest + 1 :].max() >= PURE_SHARE * grey.size)
    if counts[darkest] + counts[lightest] >= PURE_SHARE * grey.size:
        coverage = cover_below(grey, (darkest + lightest) / 2, lightest - darkest)
        if len(levels) == 2 or explains(coverage, 0.0, survey.spread):
            return Account(coverage, plain_paper(lightest, grey.shape), True, noiseless)

    paper = estimate_paper(grey, survey)
    page = _Page.flattened(grey, paper, survey, 0.0)
    if smoothing := noise_smoothing(page.typical, page.noise, survey.stroke):
        page = _Page.flattened(grey, paper, survey, smoothing)
    if page.typical < max(LEAST_DEVIATIONS * page.noise, LEAST_DARKNESS):
        return Account(np.zeros_like(grey), paper, False, noiseless)

    solid = solid_ink(page.darkness, page.typical, page.noise, page.spread)
    grain = 0.0
    if solid is not None:
        coverage = cover_evenly(page.darkness, solid)
        if explains(coverage, 255 * page.noise / page.typical, page.spread):
            return Account(coverage, paper, True, noiseless)
        del coverage
    elif (grain := ink_grain(page.darkness, page.typical)) > GRAINY:
        if (wider := grain_smoothing(grain, survey.stroke)) > smoothing:
            page = _Page.flattened(grey, paper, survey, wider)
        page = _Page.measured(comb(page.darkness), paper, page.spread)
    hand = measure_hand(page.darkness, page.typical, page.noise, grain, page.spread, survey.stroke)
    return Account(cover_strokes(page.darkness, hand, solid), paper, False, noiseless)


class _Page(NamedTuple):
    """A page with its light flattened."""

    darkness: Bytes
    noise: float  # standard deviation of bare paper
    typical: float  # darkness of the ink; 0 if nothing stands out from the noise
    spread: float  # px: sigma of an edge

    @classmethod
    def flattened(cls, grey: Bytes, paper: Paper, survey: Survey, smoothing: float) -> _Page:
        return cls.measured(flatten(grey, paper, smoothing), paper, float(np.hypot(survey.spread, smoothing)))

    @classmethod
    def measured(cls, darkness: Bytes, paper: Paper, spread: float) -> _Page:
        noise, counts = paper.noise(darkness), histogram(darkness)
        # Otsu's level alone would split the noise of a nearly empty page.
        first = int(max(otsu_level(counts), NOISE_DEVIATIONS * noise)) + 1
        inked = np.cumsum(counts[first:])
        typical = first + np.searchsorted(inked, TYPICAL_QUANTILE * inked[-1]) if inked.any() else 0
        return cls(darkness, noise, float(typical), spread)
