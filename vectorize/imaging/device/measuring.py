"""Measure the device, by fitting it and a free outline together to some patches of the page."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vectorize.imaging.device.model import SRGB_TONE, Device
from vectorize.imaging.device.patches import Patches
from vectorize.imaging.device.search import Search, deviation
from vectorize.imaging.fields import blur_by

# The darkest and the usual ink are these quantiles of the pixels near marks.
INK_QUANTILE, USUAL_INK_QUANTILE = 0.01, 0.1
# The other parameters are improved this often, or until a step is under this many finite differences.
MOST_STEPS, SHORT_STEP = 4, 1.2
# Nearly all files are linear or sRGB, and an edge's profile tells the tone only roughly. So a tone is taken for one of
# them unless it lies between these shares of the way from the first to the second, in inverse tone:
# as a rule, where the file states the second, and where the lens is sharp.
UNUSUAL_SHARES, STATED_SHARES, SHARP_SHARES = (0.45, 0.7), (0.3, 0.3), (0.6, 0.6)
# The tone takes at most this many steps, each of which must go this share of that way.
TONE_STEPS, LEAST_PROGRESS = 8, 0.04
# Through a sharper lens than this (px) an edge has no profile to speak of.
SHARP_LENS = 0.3
# A file that states this tone or more has its own taken for the usual one, in place of sRGB.
LEAST_STATED_TONE = 1.7
# The misfit is at most this many robust deviations, so that one blot in a patch does not pass for noise.
MOST_DEVIATIONS = 2.2
# px: noise and JPEG's ringing are finer than this Gaussian, and ink of varying darkness is not.
LUMP_SIGMA = 1.0


class Measured(NamedTuple):
    device: Device
    misfit: float  # the RMS of what a smooth outline leaves unexplained, as a share of the ink's contrast
    lumps: float  # that of its part which is broader than noise, as a share of the darkness that the ink reaches


def measure_device(patches: Patches, guess: Device, known: Collection[str]) -> Measured | None:
    """Return the device that explains `patches` best, or None if it finds no ink in them.

    The search starts from `guess`, and keeps those of its fields that are `known`. A tone that is not known is the one
    that the file states, which is favoured but not believed: resizing and contrast curves leave the label as it was.
    """
    if not (patches.near & patches.inside).any():
        return None
    darkest = float(np.quantile(patches.greys[patches.near], INK_QUANTILE))
    search = Search(patches, replace(guess, ink=darkest, tone=guess.tone if "tone" in known else 1.0), known)
    for settles_tone in ("tone" not in known, False):
        if not search.find_pieces():
            return None
        for _ in range(MOST_STEPS):
            if search.improve() < SHORT_STEP:
                break
        if settles_tone:
            _settle_tone(search, guess.tone)
    return _judged(search)


def _settle_tone(search: Search, stated: float) -> None:
    """Start from linear. From a curved tone, noise in the darks shortens the steps."""
    curved = stated if stated >= LEAST_STATED_TONE else SRGB_TONE
    sharp = search.device.blur < SHARP_LENS
    low, high = SHARP_SHARES if sharp else STATED_SHARES if stated >= LEAST_STATED_TONE else UNUSUAL_SHARES
    share = 0.0
    for _ in range(TONE_STEPS):
        search.improve(with_tone=True)
        before, share = share, (1 - 1 / search.device.tone) / (1 - 1 / curved)
        if share >= high or share - before < LEAST_PROGRESS:
            break
    search.set_tone(1.0 if share <= low else curved if share >= high else round(search.device.tone, 2))


def _judged(search: Search) -> Measured:
    device, patches, counted = search.device, search.patches, search.counted
    bare = device.coverage(patches.greys)[patches.inside & ~patches.near]
    noise = deviation(bare - np.median(bare)) if len(bare) else 0.0
    left = np.zeros_like(patches.greys)
    left[counted] = search.left()
    misfit, lumps = (float(np.sqrt(np.mean(own[counted] ** 2))) for own in (left, blur_by(left, LUMP_SIGMA)))
    misfit = min(misfit, MOST_DEVIATIONS * deviation(left[counted]))
    reached = 1 - float(np.quantile(patches.greys[counted], USUAL_INK_QUANTILE))
    return Measured(replace(device, noise=noise), misfit / (1 - device.ink), lumps / max(reached, 1e-3))
