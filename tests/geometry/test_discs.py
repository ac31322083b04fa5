import numpy as np
import pytest

from vectorize.compiling import kernel
from vectorize.geometry.discs import ABSENT, index_discs, nearest_discs, set_radius


@kernel
def resize(discs, radii):
    for disc in range(len(radii)):
        set_radius(discs, disc, radii[disc])


@pytest.mark.parametrize("count", [1, 2, 8, 9, 64, 65, 1000])
def test_the_nearest_disc_is_that_of_a_full_search_also_after_changes(count):
    random = np.random.default_rng(count)
    centres, places = (random.normal(0, 30, (n, 2)) @ (1, 1j) for n in (count, 300))
    radii = random.exponential(3, count)
    discs = index_discs(centres, radii)
    for _ in range(2):
        gaps, found = nearest_discs(discs, places)
        every = np.abs(places[:, None] - centres) - radii
        assert (gaps, found.tolist()) == (pytest.approx(every.min(1)), every.argmin(1).tolist())
        radii = np.where(np.arange(count) % 3, ABSENT, random.exponential(9, count))
        resize(discs, radii)


@pytest.mark.parametrize("count", [0, 20])
def test_where_there_is_no_disc_none_is_found(count):
    gaps, found = nearest_discs(index_discs(np.arange(count) + 0j, ABSENT), np.array([1j]))
    assert (gaps.tolist(), found.tolist()) == ([np.inf], [-1])
