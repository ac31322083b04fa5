"""Give each letter of a word its own ink, also where letters touch or have broken."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from vectorize.font.sources.pages.rows import STRIP_HEIGHT, X_HEIGHT, Row
from vectorize.font.sources.pages.templates import Template
from vectorize.font.sources.pages.words import Copy, Word
from vectorize.imaging.fields import Floats, blur_by

# px: copies are compared under this blur, and a letter may lie this far above or below its usual level.
SOFTENING, FLOAT = 0.9, 2
# px: a copy's region reaches this far beyond its ink.
REACH = 5
# px: a letter that no other copy vouches for takes only ink that is this much nearer to it than to one that is sure.
UNVOUCHED_HANDICAP = 1.0
# A piece of ink is parted only among letters that have this share of their own ink in it.
TENANT_SHARE = 0.2
# A small piece this far (px) from a vouched letter, with less than this share of its ink, is dirt.
DIRT_DISTANCE, DIRT_SHARE = 1.5, 0.12

Indices = NDArray[np.intp]


class Parter:
    """Parts words by `templates`, or with none by their copies' first spans."""

    def __init__(self, templates: Mapping[str, Template]) -> None:
        self._templates = templates
        self._overlap = cache(self._overlap_of)

    def part(self, row: Row, words: Sequence[Word]) -> None:
        # 0 is paper, and -1 is ink that belongs to no letter of these words.
        owners, copies = -(row.pieces != 0).astype(np.int32), list[Copy]()
        for word in words:
            left, _, right, _ = word.box
            y, x = np.nonzero(np.isin(row.pieces[:, left:right], word.pieces))
            x += left
            known = all(copy.char in self._templates for copy in word.copies)
            costs = self._by_templates(word, y, x) if known else _by_spans(word, x)
            own = self._whole_pieces(word, costs, row.pieces[y, x], known)
            owners[y, x] = np.where(own < 0, -1, own + len(copies) + 1)
            copies += word.copies
        _cut_out(row, owners, copies)

    def _by_templates(self, word: Word, y: Indices, x: Indices) -> Floats:
        templates = [self._templates[copy.char] for copy in word.copies]
        pad = max(template.image.shape[1] for template in templates)
        left = x.min() - pad
        ink = np.zeros((STRIP_HEIGHT + 2 * X_HEIGHT, x.max() + pad - left), np.float32)
        ink[y + X_HEIGHT, x - left] = 1
        ink = blur_by(ink, SOFTENING)
        costs = np.empty((len(templates), len(x)), np.float32)
        for cost, template, (column, top) in zip(costs, templates, self._places(word, ink, pad), strict=True):
            rows, columns = y + X_HEIGHT - top, x - left - column
            near_rows, near_columns = (
                rows.clip(0, len(template.image) - 1),
                columns.clip(0, template.image.shape[1] - 1),
            )
            cost[:] = template.depth[near_rows, near_columns] + np.hypot(rows - near_rows, columns - near_columns)
            cost += UNVOUCHED_HANDICAP * (not template.vouched)
        return costs

    def _places(self, word: Word, ink: Floats, pad: int) -> list[tuple[int, int]]:
        """Return the corners, in their order, at which the sum of the templates is nearest to `ink`."""
        count = ink.shape[1] - pad + 1
        tops, links, total = [], [], np.zeros(count, np.float32)
        for before, copy in zip([None, *word.copies], word.copies, strict=False):
            image, top = self._templates[copy.char].image, _top(self._templates[copy.char]) - FLOAT
            band = ink[top : top + len(image) + 2 * FLOAT, : count + image.shape[1] - 1]
            gains = 2 * cv2.matchTemplate(band, image, cv2.TM_CCORR)
            tops.append(top + gains.argmax(0))
            if before:
                overlap = self._overlap(before.char, copy.char)
                options = (
                    sliding_window_view(np.append(np.full(len(overlap) - 1, -np.inf), total), len(overlap)) - overlap
                )
                link = np.arange(count) - len(overlap) + 1 + options.argmax(1)
                # Any place further back overlaps nothing.
                far = np.append(np.full(len(overlap), -np.inf), np.maximum.accumulate(total))[:count]
                leaders = np.maximum.accumulate(np.where(total >= np.maximum.accumulate(total), np.arange(count), 0))
                near = options.max(1)
                links.append(np.where(far > near, np.append(np.zeros(len(overlap), np.intp), leaders)[:count], link))
                total = np.maximum(far, near)
            total = total + gains.max(0)
        columns = [int(total.argmax())]
        for link in reversed(links):
            columns.append(max(int(link[columns[-1]]), 0))
        return [(column, int(top[column])) for column, top in zip(columns[::-1], tops, strict=True)]

    def _overlap_of(self, first: str, second: str) -> Floats:
        """Return what two templates count twice, as the first's corner comes from a width away to the second's."""
        one, other = self._templates[first], self._templates[second]
        (height, width), wide = one.image.shape, other.image.shape[1]
        canvas = np.zeros((STRIP_HEIGHT + 2 * X_HEIGHT, 2 * width + wide), np.float32)
        canvas[_top(other) : _top(other) + len(other.image), width : width + wide] = other.image
        shared = 2 * cv2.matchTemplate(canvas[_top(one) : _top(one) + height], one.image, cv2.TM_CCORR)[0, : width + 1]
        # Each letter begins, and ends, after the one before it does.
        shared[min(width - 1, wide - 1) + 1 :] = np.inf
        return shared

    def _whole_pieces(self, word: Word, costs: Floats, pieces: NDArray[np.int32], known: bool) -> Indices:
        """Return each pixel's letter, or -1 for dirt, and note which letters share a piece."""
        owners = costs.argmin(0)
        areas = np.bincount(owners, minlength=len(costs))
        for copy in word.copies:
            copy.cut = copy.joined = False
        for piece in word.pieces.tolist():
            within = np.flatnonzero(pieces == piece)
            shares = np.bincount(owners[within], minlength=len(costs))
            tenants = np.flatnonzero((shares > TENANT_SHARE * areas) | (shares == shares.max()))
            if len(tenants) > 1:
                owners[within] = tenants[costs[np.ix_(tenants, within)].argmin(0)]
                for tenant in tenants.tolist():
                    word.copies[tenant].cut = True
                    word.copies[tenant].joined |= tenant - 1 in tenants
                continue
            owners[within] = tenant = tenants[0]
            if known and self._templates[word.copies[tenant].char].vouched and len(within) < DIRT_SHARE * areas[tenant]:
                owners[within] = -1 if costs[tenant, within].min() > DIRT_DISTANCE else tenant
        return owners


def _top(template: Template) -> int:
    """Return a template's usual top row in a strip that has an x-height more above and below."""
    return round(template.level - template.origin.imag) + X_HEIGHT


def _by_spans(word: Word, x: Indices) -> Floats:
    starts, stops = np.transpose([copy.span for copy in word.copies])[..., None]
    return np.asarray(np.maximum(starts - x - 0.5, x + 0.5 - stops) + np.where(stops > starts, 0, np.inf), np.float32)


def _cut_out(row: Row, owners: NDArray[np.int32], copies: Sequence[Copy]) -> None:
    from scipy.ndimage import find_objects

    paper = (owners == 0).view(np.uint8)
    nearest = cv2.distanceTransformWithLabels(paper, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)[1]
    regions = np.append(0, owners[owners != 0])[np.asarray(nearest)]
    for number, (copy, box) in enumerate(zip(copies, find_objects(owners.clip(0), len(copies)), strict=True), 1):
        copy.misfit, copy.kept = np.inf, False
        if box is None:
            copy.ink = copy.ink[:0]
            continue
        rows, columns = box
        copy.box, copy.left = (columns.start, rows.start, columns.stop, rows.stop), max(columns.start - REACH, 0)
        copy.span, window = (columns.start, columns.stop), slice(copy.left, columns.stop + REACH)
        copy.region = regions[:, window] == number
        copy.region[: max(rows.start - REACH, 0)] = copy.region[rows.stop + REACH :] = False
        copy.ink = blur_by(row.shade[:, window] * copy.region, SOFTENING)
        sums = cv2.moments(copy.ink)
        copy.centre = complex(copy.left + sums["m10"] / sums["m00"], sums["m01"] / sums["m00"])
