"""The notice of clear marks that were not taken for ink."""

import re

import numpy as np
import pytest
from scipy import ndimage

from tests.imaging.pages import scan, spot, stroke, writing
from vectorize.imaging.ink import InkOptions, find_ink

# Letters on the back of the page: nearly as sharp as those on its front, but pale and short.
BEHIND = [(x, y) for x in range(170, 380, 30) for y in (60, 120, 180, 240)]


def notices_of(grey):
    return [notice for notice in find_ink(grey).notices if "left out" in notice]


@pytest.mark.parametrize(("uneven", "light"), [(0.1, False), (0.1, True), (0.6, False)])
def test_show_through_gets_one_notice_with_its_count_and_advice_that_works(uneven, light):
    behind = sum(stroke((x, y - 12), (x + 3, y + 12), 6, blur=1.4) for x, y in BEHIND)
    grey = scan(writing() + 0.42 * behind, uneven=uneven)
    grey = ~grey if light else grey
    (notice,) = notices_of(grey)
    assert notice.startswith(f"left out {len(BEHIND)} pale marks")
    advised = re.search(r"--threshold (\w+)", notice)[1]
    assert (advised == "sauvola") == (uneven > 0.5)
    ink = find_ink(grey, InkOptions(threshold=int(advised) if advised.isdigit() else advised))
    assert not ink.notices
    assert all(ink.coverage[y, x + 1] >= 128 for x, y in BEHIND)
    assert np.mean(ink.coverage[:30] >= 128) < 0.01


def test_grain_soft_stains_and_dust_get_no_notice():
    soft = 0.3 * ndimage.gaussian_filter(writing()[:, ::-1], 4.0) + 0.3 * spot(200, 150, 10, blur=5)
    assert not notices_of(scan(writing() + soft + 0.5 * spot(180, 40, 1.5), noise=4))
