"""Measure the device, by fitting it and a free outline together to some patches of the page.

An edge's lopsided profile reveals the tone curve, but only if the outline may move at the same time. So each trial
device lets the outline settle anew, and Gauss-Newton steps act on what is then left: variable projection.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.effort import on_all_cores
from vectorize.imaging.device.lens import Points, lens_of
from vectorize.imaging.device.model import SRGB_TONE, Device
from vectorize.imaging.device.patches import Patches
from vectorize.imaging.device.restoring import restore
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.correcting import BORDER, SMOOTH, back_on_page, first_edge, track_of
from vectorize.imaging.edges.settling import Track, settle
from vectorize.imaging.fields import blur_by


class Unknown(NamedTuple):
    name: str
    least: float
    most: float
    step: float  # of a finite difference
    doubt: float  # the deviation of its prior about where the search starts


# The tone is sought as its inverse, in which the edge moves evenly.
UNKNOWNS = (
    Unknown("tone", 1 / 2.8, 1.1, 0.03, 1.0),
    Unknown("blur", 0.0, 12.0, 0.03, 10.0),
    Unknown("ink", 0.0, 0.9, 0.01, 0.3),
    Unknown("sharpening", 0.0, 3.0, 0.05, 0.5),
    Unknown("radius", 1.0, 4.0, 0.1, 0.4),
    Unknown("halo", 0.0, 0.3, 0.03, 0.04),
    Unknown("paper", 0.97, 1.03, 0.004, 0.02),
)
LEAST, MOST, STEPS, DOUBTS = np.array([unknown[1:] for unknown in UNKNOWNS]).T
# The pieces of ink are found anew this often, with this many steps after each time.
ROUNDS, STEPS_A_ROUND = 2, 2
# No step is longer than this many finite differences.
LONGEST_STEP = 10.0
# Neighbouring residuals go together, so a sample counts as at most this many independent ones.
INDEPENDENT_PIXELS = 2000
# A residual of this many deviations has half the weight: stains and lost detail must not bend the device.
OUTLIER_DEVIATIONS = 3.0
# Nearly all files are linear or sRGB. An inverse tone this near to theirs, beside its own error, is taken for it.
USUAL_TONES = ((1.0, 0.14), (SRGB_TONE, 0.085))
# Through a sharper lens than this (px) an edge has no profile to speak of, and the nearer of the two is taken.
SHARP_LENS, EITHER_TONE = 0.3, (1 - 1 / SRGB_TONE) / 2
# The misfit is at most this many robust deviations, so that one blot in a patch does not pass for noise.
MOST_DEVIATIONS = 2.2
# The darkest and the usual ink are these quantiles of the pixels near marks.
INK_QUANTILE, USUAL_INK_QUANTILE = 0.01, 0.1
# px: noise and JPEG's ringing are finer than this Gaussian, and ink of varying darkness is not.
LUMP_SIGMA = 1.0


class Measured(NamedTuple):
    device: Device
    misfit: float  # the RMS of what a smooth outline leaves unexplained, as a share of the ink's contrast
    lumps: float  # that of its part which is broader than noise, as a share of the darkness that the ink reaches


def measure_device(patches: Patches, guess: Device, known: Collection[str]) -> Measured | None:
    """Return the device that explains `patches` best, or None if it finds no ink in them.

    The search starts from `guess`, and keeps those of its fields that are `known`.
    """
    darkest = float(np.quantile(patches.greys[patches.near], INK_QUANTILE))
    search = _Search(patches, replace(guess, ink=min(max(darkest, 0.0), MOST[2])))
    search.free[:] = [unknown.name not in known for unknown in UNKNOWNS]
    error = 0.0
    for _ in range(ROUNDS):
        if not search.find_pieces():
            return None
        for _ in range(STEPS_A_ROUND):
            error = search.improve()
    for tone, nearness in USUAL_TONES if search.free[0] else ():
        if abs(search.values[0] - 1 / tone) <= (EITHER_TONE if search.values[1] < SHARP_LENS else nearness + error):
            search.improve(inverse_tone=1 / tone)
            search.free[0] = False
            search.improve()
            break
    device = search.device(search.values)
    bare = device.coverage(patches.greys)[patches.inside & ~patches.near]
    noise = _deviation(bare - np.median(bare)) if len(bare) else 0.0
    left = np.zeros_like(patches.greys)
    left[search.counted] = search.residuals(search.track(), search.values)[0]
    misfit, lumps = (float(np.sqrt(np.mean(own[search.counted] ** 2))) for own in (left, blur_by(left, LUMP_SIGMA)))
    misfit = min(misfit, MOST_DEVIATIONS * _deviation(left[search.counted]))
    reached = 1 - float(np.quantile(patches.greys[search.counted], USUAL_INK_QUANTILE))
    return Measured(replace(device, noise=noise), misfit / (1 - device.ink), lumps / max(reached, 1e-3))


def _deviation(errors: NDArray[np.floating]) -> float:
    """Return the sigma of normal errors from their median size."""
    return 1.48 * float(np.median(np.abs(errors)))


class _Search:
    def __init__(self, patches: Patches, guess: Device) -> None:
        self.patches, self.guess = patches, guess
        self.start = np.array([1 / guess.tone, *(getattr(guess, unknown.name) for unknown in UNKNOWNS[1:])])
        self.values, self.free = self.start.copy(), np.ones(len(UNKNOWNS), np.bool_)
        self.counted = patches.inside & patches.near
        self.trust = np.pad(patches.inside.astype(np.float32), BORDER)
        self.edge: Contours

    def device(self, values: NDArray[np.float64]) -> Device:
        named = {unknown.name: value for unknown, value in zip(UNKNOWNS, values.tolist(), strict=True)}
        return replace(self.guess, **named | {"tone": round(1 / named["tone"], 6)})

    def find_pieces(self) -> bool:
        device = self.device(self.values)
        seen = device.coverage(self.patches.greys) * self.patches.near
        self.edge = first_edge(restore(seen, device).ink)
        if len(self.edge):
            self._move(self.residuals(self.track(), self.values)[1])
        return bool(len(self.edge) and self.counted.any())

    def track(self) -> Track:
        height, width = self.patches.greys.shape
        self.edge, track = track_of(self.edge, (width, height), float(self.values[1]))
        return track

    def residuals(self, track: Track, values: NDArray[np.float64]) -> tuple[NDArray[np.float64], Points]:
        """Return what is left of the patches once the outline has settled under a device, and that outline."""
        device, greys = self.device(values), self.patches.greys
        lens = lens_of(device.blur)
        points = settle(track, np.pad(device.coverage(greys), BORDER), self.trust, lens, SMOOTH)
        coverage = lens.render(points, track.after, self.trust.shape)[BORDER:-BORDER, BORDER:-BORDER]
        return (greys - device.greys(coverage))[self.counted].astype(np.float64), points

    def improve(self, inverse_tone: float | None = None) -> float:
        """Take one step, to `inverse_tone` if that is given. Return the standard error of the inverse tone."""
        track, trials = self.track(), self.values + np.vstack([np.zeros_like(STEPS), np.diag(STEPS)[self.free]])
        left, *others = on_all_cores(lambda values: self.residuals(track, values)[0], trials)
        slopes, deviation = np.zeros((len(STEPS), len(left))), _deviation(left) + 1e-3
        slopes[self.free] = left - np.array(others)
        weights = min(INDEPENDENT_PIXELS / len(left), 1) / (deviation**2 + (left / OUTLIER_DEVIATIONS) ** 2)
        priors = (STEPS / DOUBTS) ** 2
        # einsum sums in one order, whatever the number of threads.
        normal = np.einsum("ip,jp->ij", slopes * weights, slopes) + np.diag(priors)
        pull = np.einsum("ip,p->i", slopes, weights * left) + priors * (self.start - self.values) / STEPS
        step, free = np.zeros(len(STEPS)), self.free.copy()
        if inverse_tone is not None:
            step[0], free[0] = (inverse_tone - self.values[0]) / STEPS[0], False
        for _ in UNKNOWNS:
            step[free] = np.linalg.solve(normal[free][:, free], (pull - normal[:, ~free] @ step[~free])[free])
            bounded = np.clip(step, (LEAST - self.values) / STEPS, (MOST - self.values) / STEPS)
            if not (free & (bounded != step)).any():
                break
            step, free = np.where(free, bounded, step), free & (bounded == step)
        self.values += STEPS * step / (1 if inverse_tone else max(np.abs(step).max() / LONGEST_STEP, 1))
        self.values[1:] = np.clip(self.values, LEAST, MOST)[1:]
        self._move(self.residuals(track, self.values)[1])
        return STEPS[0] * math.sqrt(np.linalg.inv(normal)[0, 0])

    def _move(self, points: Points) -> None:
        height, width = self.patches.greys.shape
        self.edge = replace(self.edge, points=back_on_page(points, (width, height)))
