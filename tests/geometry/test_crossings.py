import numpy as np
import pytest

from vectorize.geometry.chords import Chords, successors
from vectorize.geometry.crossings import polygons_meet, true_crossings
from vectorize.geometry.neighbours import near_pairs

SQUARE = np.array([0, 4, 4 + 4j, 4j])


@pytest.mark.parametrize("size", [(60, 60), (0, 200), (200, 0), (2, 2)])
def test_near_pairs_are_those_that_comparing_all_finds_once_each(size):
    random = np.random.default_rng(0)
    start = random.random((300, 2)) * size
    end = start + random.normal(size=(300, 2)) * np.sign(size)
    near = (np.minimum(start, end)[:, None] <= np.maximum(start, end) + 0.1).all(2)
    found = np.column_stack(near_pairs(start @ (1, 1j), end @ (1, 1j), 0.1))
    assert sorted(found.tolist()) == np.argwhere(np.triu(near & near.T, 1)).tolist()


@pytest.mark.parametrize(
    ("other", "meets", "places"),
    [
        (SQUARE + 2 + 1j, True, [2 + 4j, 4 + 1j]),
        (np.array([4 + 2j, 7, 7 + 4j]), True, []),
        (SQUARE + 4.001, False, []),
        (SQUARE / 2 + 1 + 1j, False, []),
    ],
    ids=["overlapping", "touching", "beside", "inside"],
)
def test_polygons_that_touch_meet_but_do_not_cross(other, meets, places):
    assert polygons_meet([SQUARE, other]) is meets
    corners, ring = np.append(SQUARE, other), np.repeat([0, 1], [4, len(other)])
    sides = np.arange(len(corners))
    found, _ = true_crossings(Chords.between(corners, corners[successors(ring)], sides, ring, 0 * ring), sides)
    assert np.sort(found) == pytest.approx(places, abs=1e-6)
