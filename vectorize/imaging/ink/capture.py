"""A page as it was captured: its greys, its paper and the device, from which the light itself can be had."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.device.model import Device
from vectorize.imaging.device.patches import sample_patches
from vectorize.imaging.fields import Bytes, Floats
from vectorize.imaging.ink.automatic import Account
from vectorize.imaging.ink.paper import Paper, continued_under, relative_grey
from vectorize.imaging.ink.survey import Survey

# px: a picture on paper of one exact grey was drawn by a program if its edges are this sharp, and JPEG has not even
# touched it if they are this sharp.
DRAWN_BLUR, EXACT_BLUR = 0.45, 0.33
# px²: a survey's edges are wider than the lens by the pixel's aperture, and by another in taking differences.
SURVEY_VARIANCE = 2 * PIXEL_BLUR**2
UNKNOWN_ALIASING = 0.4
LEAST_GUESS = 0.3  # px of blur; from none at all the search would find no slope
# One ink explains a page that has lumps up to this. Print has under 0.01; pencil and a nib's ink have 0.015 and more.
# Under a tone curve the half-way level does worse, so the second limit holds. A greater misfit than the last is grain.
EXPLAINED, EXPLAINED_IF_CURVED, GRAINY = 0.013, 0.015, 0.033
# It may have this much where the ink is known to be even, and where strokes are too thin for any level to follow:
LOOSELY_EXPLAINED = 0.04
FINE_STROKE = 1.6  # px
# In more noise than this, in coverage, restoring finds more grain than detail, and smoothing does better. Fine
# strokes would not survive smoothing, so for them the second limit holds.
NOISIEST = (0.05, 0.07)
# A device is plain when its sharpening and halo move an edge by less than the noise does.
PLAIN_SHARPENING, PLAIN_HALO = 0.3, 0.1
# Nor is it plain if it is this sharp (px) and leaves this misfit, as JPEG does: a level would follow the ringing.
RINGING_BLUR, RINGING_MISFIT = 0.45, 0.01
# Strokes of this many sigmas, and px, are far enough apart for each edge to be read alone.
BROAD_SIGMAS, BROAD_PIXELS = 2.0, 3.5


@dataclass(frozen=True, eq=False)
class Capture:
    grey: Bytes  # with the ink dark
    paper: Paper
    device: Device
    misfit: float  # the RMS of what the device leaves unexplained near ink, in coverage
    lumps: float  # the RMS of those errors of grey which are no noise, as a share of the darkness that the ink reaches
    fine: bool = False  # the strokes are too thin for any level to follow

    def greys(self, rows: slice) -> Floats:
        """Return the greys of `rows` as shares of the paper's."""
        return relative_grey(self.grey, self.paper, rows)

    def coverage(self, rows: slice) -> Floats:
        """Return the share of each pixel of `rows` that ink covers, as the lens alone has blurred it."""
        start, stop = rows.start, min(rows.stop, len(self.grey))
        top, bottom = max(start - self.device.reach, 0), min(stop + self.device.reach, len(self.grey))
        return self.device.coverage(self.greys(slice(top, bottom)))[start - top : stop - top]


def measure_capture(
    grey: Bytes, account: Account, survey: Survey, blur: float, inverted: bool, tone: float | None, stated: float | None
) -> Capture:
    """Measure the device of a page whose `account` has edges of sigma `blur`.

    `tone` is the user's and is kept. `stated` is the file's, which is only favoured.
    """
    paper = continued_under(account.paper, account.coverage)
    white = float(np.median(paper.grey.values))
    drawn = account.noiseless and blur <= DRAWN_BLUR
    guess = Device(
        tone=tone or 1.0,
        blur=math.sqrt(max(survey.spread**2 - SURVEY_VARIANCE, LEAST_GUESS**2)),
        aliasing=UNKNOWN_ALIASING,
        ink=min(int(grey.min()) / white, 0.99),
        white=white / 255,
        inverted=inverted,
    )
    if drawn and blur <= EXACT_BLUR and account.even:
        return Capture(grey, paper, replace(guess, blur=0.0), 0.0, 0.0)
    patches = sample_patches(partial(relative_grey, grey, paper), grey, account.coverage, survey.spread)
    from vectorize.imaging.device.measuring import measure_device

    fine = survey.thin_stroke <= FINE_STROKE
    # The finest strokes show no profile, like those of a sharp lens, and pictures are mostly reduced in grey.
    stated = 1.0 if fine else stated
    known = ("tone", "sharpening", "radius", "halo") if drawn else ("tone",) if tone else ()
    measured = None if patches is None else measure_device(patches, guess, known, stated)
    return Capture(grey, paper, *measured or (replace(guess, tone=tone or 1.0), math.inf, math.inf), fine)


def needs_correcting(capture: Capture, account: Account, survey: Survey) -> bool:
    """Tell whether the device explains the page, and puts its edge elsewhere than the half-way level does."""
    device = capture.device
    if account.even or capture.fine:
        explained = capture.lumps <= LOOSELY_EXPLAINED and device.noise <= NOISIEST[capture.fine]
    else:
        explained = (
            capture.lumps <= (EXPLAINED if device.tone == 1 else EXPLAINED_IF_CURVED) and capture.misfit <= GRAINY
        )
    plain = device.tone == 1 and device.sharpening < PLAIN_SHARPENING and device.halo < PLAIN_HALO
    plain &= device.blur > RINGING_BLUR or capture.misfit < RINGING_MISFIT
    broad = survey.thin_stroke > BROAD_SIGMAS * device.spread + BROAD_PIXELS
    return explained and not (plain and account.even and broad)
