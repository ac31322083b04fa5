"""What the copies of a letter have in common, and how far each differs from that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from vectorize.font.sources.pages.rows import X_HEIGHT
from vectorize.font.sources.pages.words import Copy
from vectorize.imaging.fields import Floats

# px of paper around a template's ink.
MARGIN = 4
# The most typical copy is sought among this many, and a template is the mean of at most this many.
CANDIDATES, MOST_COPIES = 9, 40
# A copy that stands this many px higher or lower than its fellows is another character, as a quote is to a comma.
OFF_LEVEL = 0.2 * X_HEIGHT
# The ink's spread differs from copy to copy. This many px of it to either side are no misfit.
INKING = 0.45
INK_SHARE = 0.45  # of a template's darkest


@dataclass(frozen=True, eq=False)
class Template:
    image: Floats
    origin: complex  # where in the image the centre of a copy lies
    level: float  # the usual y of that centre in a strip
    vouched: bool = False  # several copies agree on it

    @property
    def width(self) -> int:
        return self.image.shape[1] - 2 * MARGIN

    @cached_property
    def depth(self) -> Floats:
        """Return the distance (px) from its ink, which is negative within."""
        paper = self.image < INK_SHARE * self.image.max()
        return np.asarray(cv2.distanceTransform(paper.view(np.uint8), cv2.DIST_L2, 3) - self.image)

    @cached_property
    def _changes(self) -> tuple[Floats, Floats]:
        """Return what a shift across, a shift down and more ink do to the image, and the inverse of that."""
        down, across = np.gradient(self.image)
        changes = np.stack([across, down, np.hypot(across, down)]).reshape(3, -1)
        return changes, np.linalg.pinv(changes)

    def laid(self, copy: Copy, at: complex) -> Floats:
        """Return a copy's ink with the point `at` on the origin."""
        shift = self.origin - at + copy.left
        move = np.array([[1, 0, shift.real], [0, 1, shift.imag]])
        return cv2.warpAffine(copy.ink, move, self.image.shape[::-1])

    def compare(self, copies: Sequence[Copy]) -> tuple[Floats, np.ndarray, Floats]:
        """Return each copy's misfit, its place, and its ink laid there."""
        changes, inverse = self._changes
        places = np.array([copy.centre for copy in copies])
        for moves in (True, True, False):
            images = np.stack([self.laid(copy, at) for copy, at in zip(copies, places.tolist(), strict=True)])
            rest = (images - self.image).reshape(len(copies), -1)
            amounts = rest @ inverse
            if moves:
                places -= amounts[:, 0].clip(-2, 2) + 1j * amounts[:, 1].clip(-2, 2)
        rest -= amounts[:, 2:].clip(-INKING, INKING) * changes[2]
        misfits = np.maximum(rest.max(1), -rest.min(1))
        # Ink that lies off the template altogether.
        beyond = np.array([copy.ink.sum() for copy in copies]) - images.sum((1, 2))
        misfits = np.maximum(misfits, np.minimum(beyond / (2 * MARGIN**2), 1))
        return np.where(np.abs(places.imag - self.level) > OFF_LEVEL, 1, misfits), places, images

    def measure(self, copies: Sequence[Copy]) -> None:
        """Set each copy's misfit, place and weight."""
        misfits, places, _ = self.compare(copies)
        for copy, misfit, at in zip(copies, misfits.tolist(), places.tolist(), strict=True):
            copy.misfit, copy.at, copy.weight = misfit, at, float(copy.ink.sum() / self.image.sum())


def template_of(copy: Copy) -> Template:
    left, top, right, bottom = copy.box
    canvas = np.zeros((bottom - top + 2 * MARGIN, right - left + 2 * MARGIN), np.float32)
    origin = copy.centre - complex(left - MARGIN, top - MARGIN)
    return Template(Template(canvas, origin, 0).laid(copy, copy.centre), origin, copy.centre.imag)


def misfits_between(copies: Sequence[Copy]) -> Floats:
    misfits = np.stack([template_of(copy).compare(copies)[0] for copy in copies])
    return np.asarray(np.maximum(misfits, misfits.T))


def common_template(copies: Sequence[Copy], limit: float) -> tuple[Template, list[Copy]]:
    """Return the mean of the largest group of `copies` that agree within about `limit`, and that group."""
    copies = copies[:: len(copies) // MOST_COPIES + 1]
    few = copies[:: (len(copies) - 1) // CANDIDATES + 1]
    # Two copies differ by the noise of both.
    likeness = np.exp(-((misfits_between(few) / (np.sqrt(2) * limit)) ** 2)).sum(1)
    template, agree = template_of(few[int(likeness.argmax())]), np.zeros(len(copies), np.bool_)
    for allowed in (np.sqrt(2) * limit, limit):
        misfits, places, images = template.compare(copies)
        agree = misfits <= max(allowed, misfits.min())
        template = Template(images[agree].mean(0), template.origin, float(np.median(places[agree].imag)))
    group = [copy for copy, own in zip(copies, agree, strict=True) if own]
    return Template(template.image, template.origin, template.level, len(group) > 1), group
