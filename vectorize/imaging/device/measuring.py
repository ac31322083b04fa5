"""Measure the device, by fitting it and a free outline together to some patches of the page."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vectorize.imaging.device.model import LEAST_CURVED_TONE, SRGB_TONE, Device
from vectorize.imaging.device.patches import Patches
from vectorize.imaging.device.search import LEAST_DEVIATION, Search, deviation
from vectorize.imaging.fields import Floats, blur_by

# The darkest and the usual ink are these quantiles of the pixels near marks.
INK_QUANTILE, USUAL_INK_QUANTILE = 0.01, 0.1
# The other parameters are improved this often, or until a step is under this many finite differences.
MOST_STEPS, SHORT_STEP = 4, 1.2
# Nearly all files are linear or sRGB, so the tone is one of the two. An edge's profile tells which only faintly, least
# through a real lens with long tails. So other signs set how much evidence is needed, as shares of the way between.
NONE, LITTLE, SOME, MUCH = -1.0, 0.18, 0.25, 0.7
# Black print reflects about 4% of its paper's light. That is a grey under the first of these in a linear file, or in
# one whose contrast was raised, and over the second in sRGB.
BLACK_INKS = (0.14, 0.21)
# Below the first aliasing the blur is a lens's, and above the second a program's, which seldom minds the tone.
OPTICAL_ALIASING = (0.4, 0.75)
# A tone curve stretches the noise of the darks. The first multiple of the paper's suggests one, and the second drowns
# the edge's own evidence.
STRETCHED_NOISE = (2.0, 3.5)
# A camera that sharpens also applies a tone curve. Thin strokes can feign less sharpening than this, and under this
# blur (px) the overshoot may be a resizer's.
CAMERA_SHARPENING, CAMERA_BLUR = 0.3, 1.1
# Ink and paper are solid within this of full and of no coverage. Their noise is read from at least this many pixels.
SOLID, FEWEST_SOLID = 0.07, 100
# The tone takes at most this many steps, each of which must go this share of that way.
TONE_STEPS, LEAST_PROGRESS = 4, 0.04
# Through a sharper lens than this (px) an edge has no profile to speak of.
SHARP_LENS = 0.3
# The misfit is at most this many robust deviations, so that one blot in a patch does not pass for noise.
MOST_DEVIATIONS = 2.2
INK_SIGMA = 0.7  # px of smoothing, so that the darkest ink is not the darkest noise
# px: noise and JPEG's ringing are finer than this Gaussian, and ink of varying darkness is not.
LUMP_SIGMA = 1.0


class Measured(NamedTuple):
    device: Device
    misfit: float  # the RMS of what a smooth outline leaves unexplained, in coverage
    lumps: float  # the RMS of the errors of grey that are broader than noise, as a share of the ink's darkness


def measure_device(
    patches: Patches, guess: Device, known: Collection[str], stated: float | None = None
) -> Measured | None:
    """Return the device that explains `patches` best, or None if it finds no ink in them.

    The search starts from `guess`, and keeps those of its fields that are `known`. The tone `stated` by the file is
    favoured but not believed: resizing and contrast curves leave the label as it was.
    """
    if not (patches.near & patches.inside).any():
        return None
    darkest = float(np.quantile(blur_by(patches.greys, INK_SIGMA)[patches.near], INK_QUANTILE))
    search = Search(patches, replace(guess, ink=darkest, tone=guess.tone if "tone" in known else 1.0), known)
    for settles_tone in ("tone" not in known, False):
        if not search.find_pieces():
            return None
        for _ in range(MOST_STEPS):
            if search.improve() < SHORT_STEP:
                break
        if settles_tone:
            _settle_tone(search, stated)
    return _judged(search)


def _settle_tone(search: Search, stated: float | None) -> None:
    """Step from linear towards the curved tone, and take that if the pixels lead far enough.

    From the other end, noise in the darks would shorten the steps.
    """
    curved = stated if stated and stated >= LEAST_CURVED_TONE else SRGB_TONE
    needed, share = _evidence_needed(search, stated), 0.0
    for _ in range(TONE_STEPS):
        search.improve(with_tone=True)
        before, share = share, (1 - 1 / search.device.tone) / (1 - 1 / curved)
        if share >= needed or share - before < LEAST_PROGRESS:
            break
    search.set_tone(curved if share >= needed else 1.0)


def _evidence_needed(search: Search, stated: float | None) -> float:
    """Return the share of the way to a curved tone that makes it likelier than linear."""
    device = search.device
    if device.blur < SHARP_LENS or (stated and stated < LEAST_CURVED_TONE):
        return MUCH
    ink, dark_noise = _solid_ink(search)
    if ink > BLACK_INKS[0] and dark_noise > STRETCHED_NOISE[1]:
        return NONE
    if ink > BLACK_INKS[1] and device.sharpening > CAMERA_SHARPENING and device.blur > CAMERA_BLUR:
        return NONE
    pale = float(np.interp(device.aliasing, OPTICAL_ALIASING, (LITTLE, SOME)))
    needed = float(np.interp(ink, BLACK_INKS, (MUCH, 0.0 if dark_noise > STRETCHED_NOISE[0] else pale)))
    return min(needed, SOME) if stated else needed


def _solid_ink(search: Search) -> tuple[float, float]:
    """Return the grey of solid ink, and how many times noisier it is than the paper: 1 if too little of it shows."""
    patches, coverage, device = search.patches, search.coverage(), search.device
    left = patches.greys - device.greys(coverage)
    ink, paper = (left[patches.inside & own] for own in (coverage > 1 - SOLID, coverage < SOLID))
    if min(len(ink), len(paper)) < FEWEST_SOLID:
        return device.ink, 1.0
    offset = float(np.median(ink))
    return device.ink + offset, deviation(ink - offset) / (deviation(paper) + LEAST_DEVIATION)


def _judged(search: Search) -> Measured:
    search.finish()
    device, patches, counted, coverage = search.device, search.patches, search.counted, search.coverage()
    seen = device.coverage(patches.greys)
    bare = seen[patches.inside & ~patches.near]
    noise = deviation(bare - np.median(bare)) if len(bare) else 0.0
    errors = (seen - coverage)[counted]
    misfit = min(_rms(errors), MOST_DEVIATIONS * deviation(errors))
    lumps = _rms(blur_by((patches.greys - device.greys(coverage)) * counted, LUMP_SIGMA)[counted])
    reached = 1 - float(np.quantile(patches.greys[counted], USUAL_INK_QUANTILE))
    return Measured(replace(device, noise=min(noise, MOST_DEVIATIONS * misfit)), misfit, lumps / max(reached, 1e-3))


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors * errors)))
