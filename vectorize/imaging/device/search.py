"""Gauss-Newton steps on a device's parameters, with an outline that is free to follow.

An edge's lopsided profile reveals the tone curve, but only if the outline may move at the same time. So each trial
device lets the outline settle anew, and the steps act on what is then left: variable projection.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.effort import on_all_cores
from vectorize.imaging.device.lens import Points, lens_of
from vectorize.imaging.device.model import Device
from vectorize.imaging.device.patches import Patches
from vectorize.imaging.device.restoring import restore
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.correcting import BORDER, SMOOTH, back_on_page, first_edge, track_of
from vectorize.imaging.edges.settling import Track, settle
from vectorize.imaging.fields import Floats

Vector = NDArray[np.float64]


class Unknown(NamedTuple):
    name: str
    least: float
    most: float
    step: float  # of a finite difference
    doubt: float  # the deviation of its prior about where the search starts


# The tone is sought as its inverse, in which the edge moves evenly.
UNKNOWNS = (
    Unknown("tone", 1 / 2.8, 1.1, 0.06, 1.0),
    Unknown("blur", 0.0, 12.0, 0.03, 10.0),
    Unknown("ink", 0.0, 0.9, 0.01, 0.3),
    Unknown("sharpening", 0.0, 3.0, 0.05, 0.5),
    Unknown("radius", 1.0, 4.0, 0.1, 0.4),
    Unknown("halo", 0.0, 0.3, 0.03, 0.04),
    Unknown("aliasing", 0.0, 1.0, 0.1, 1.0),
    Unknown("paper", 0.97, 1.03, 0.004, 0.02),
)
LEAST, MOST, STEPS, DOUBTS = np.array([unknown[1:] for unknown in UNKNOWNS]).T
# No step is longer than this many finite differences.
LONGEST_STEP = 14.0
# Neighbouring residuals go together, so a sample counts as at most this many independent ones.
INDEPENDENT_PIXELS = 2000
# A residual of this many deviations has half the weight: stains and lost detail must not bend the device.
OUTLIER_DEVIATIONS = 3.0
LEAST_DEVIATION = 1e-3  # that of rounding to whole greys
# The noise is not known yet, so pieces are found as if it were this strong, in coverage.
USUAL_NOISE = 0.018
BOLDER = 0.05  # px: the finite difference of the ink's weight


def deviation(errors: NDArray[np.floating]) -> float:
    """Return the sigma of normal errors from their median size."""
    return 1.48 * float(np.median(np.abs(errors)))


class Search:
    def __init__(self, patches: Patches, guess: Device, known: Collection[str]) -> None:
        self.patches, self.counted = patches, patches.inside & patches.near
        self._guess, self._size = guess, (patches.greys.shape[1], patches.greys.shape[0])
        others = np.clip([getattr(guess, unknown.name) for unknown in UNKNOWNS[1:]], LEAST[1:], MOST[1:])
        self._start = np.append(1 / guess.tone, others)
        self._values, self._free = self._start.copy(), np.array([unknown.name not in known for unknown in UNKNOWNS])
        self._trust = np.pad(patches.inside.astype(np.float32), BORDER)
        self._seen = patches.inside & (np.indices(patches.inside.shape).sum(0) % 2 == 0)
        self._edge: Contours

    @property
    def device(self) -> Device:
        return self._device(self._values)

    def set_tone(self, tone: float) -> None:
        self._values[0] = 1 / tone

    def find_pieces(self) -> bool:
        """Outline the ink anew under the present device, and tell whether there is any."""
        seen = self.device.coverage(self.patches.greys) * self.patches.near
        self._edge = first_edge(restore(seen, self.device.blur, USUAL_NOISE).ink)
        if len(self._edge):
            self._follow(self._track())
        return bool(len(self._edge))

    def coverage(self) -> Floats:
        """Return the outline as the lens blurs it."""
        return self._rendered(self.device, (track := self._track()).points, track)

    def finish(self) -> None:
        """Let the outline settle on all of the pixels."""
        self._seen = self.patches.inside
        for _ in range(2):
            self._follow(self._track())

    def improve(self, with_tone: bool = False) -> float:
        """Take one step, and return its length in finite differences."""
        track, free = self._track(), np.append(with_tone, self._free[1:])
        ways = np.where(self._values + STEPS > MOST, -1, 1)
        trials = self._values + np.vstack([np.zeros_like(STEPS), np.diag(STEPS * ways)[free]])
        (left, points), *others = on_all_cores(lambda values: self._settled(track, values), trials)
        slopes, noise = np.zeros((len(STEPS), len(left))), deviation(left) + LEAST_DEVIATION
        weights = min(INDEPENDENT_PIXELS / len(left), 1) / (noise**2 + (left / OUTLIER_DEVIATIONS) ** 2)
        slopes[free] = ways[free, None] * (left - np.array([other for other, _ in others]))
        # The tone mostly makes the ink bolder, and what a few steps of settling leave of that would drown the rest.
        bolder = left - self._left(self.device, points + BOLDER * track.normals, track)
        # einsum sums in one order, whatever the number of threads.
        shares = np.einsum("ip,p->i", slopes, weights * bolder) / (np.sum(weights * bolder**2) + 1e-9)
        slopes -= np.outer(shares, bolder)
        priors = (STEPS / DOUBTS) ** 2
        normal = np.einsum("ip,jp->ij", slopes * weights, slopes) + np.diag(priors)
        pull = np.einsum("ip,p->i", slopes, weights * left) + priors * (self._start - self._values) / STEPS
        step = _solve_within(normal, pull, free, (LEAST - self._values) / STEPS, (MOST - self._values) / STEPS)
        self._values += STEPS * step / max(np.abs(step).max() / LONGEST_STEP, 1)
        self._values[free] = np.clip(self._values, LEAST, MOST)[free]
        self._follow(track)
        return float(np.abs(step).max())

    def _device(self, values: Vector) -> Device:
        named = {unknown.name: value for unknown, value in zip(UNKNOWNS, values.tolist(), strict=True)}
        return replace(self._guess, **named | {"tone": round(1 / named["tone"], 6)})

    def _track(self) -> Track:
        """Return the outline's track, and weigh its pixels so that it settles on the least error in grey.

        A free outline absorbs noise, the more the sharper the lens, which would favour such devices. So it sees only
        every other pixel: what it gains on those, it loses on the rest.
        """
        device = self.device
        self._edge, track = track_of(self._edge, self._size, device.blur)
        coverage = self._rendered(device, track.points, track)
        self._trust = np.pad(self._seen * device.contrast(coverage) ** 2, BORDER)
        return track

    def _follow(self, track: Track) -> None:
        self._edge = replace(self._edge, points=back_on_page(self._settled(track, self._values)[1], self._size))

    def _settled(self, track: Track, values: Vector) -> tuple[Vector, Points]:
        """Return what is left of the patches once the outline has settled under a device, and that outline."""
        device = self._device(values)
        seen = np.pad(device.coverage(self.patches.greys), BORDER)
        points = settle(track, seen, self._trust, lens_of(device.blur, device.aliasing), SMOOTH)
        return self._left(device, points, track), points

    def _left(self, device: Device, points: Points, track: Track) -> Vector:
        return (self.patches.greys - device.greys(self._rendered(device, points, track)))[self.counted].astype(float)

    def _rendered(self, device: Device, points: Points, track: Track) -> Floats:
        lens = lens_of(device.blur, device.aliasing)
        return lens.render(points, track.after, self._trust.shape)[BORDER:-BORDER, BORDER:-BORDER]


def _solve_within(normal: Vector, pull: Vector, free: NDArray[np.bool_], least: Vector, most: Vector) -> Vector:
    """Solve for the `free` unknowns, holding each that would leave its bounds on them."""
    step = np.zeros(len(pull))
    while True:
        step[free] = np.linalg.solve(normal[free][:, free], (pull - normal[:, ~free] @ step[~free])[free])
        beyond = free & ((step < least) | (step > most))
        if not beyond.any():
            return step
        step, free = np.where(beyond, np.clip(step, least, most), step), free & ~beyond
