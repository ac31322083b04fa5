import numpy as np
import pytest

from vectorize.tracing.centerlines.travel import plan_travel


@pytest.mark.parametrize("count", [0, 1, 2, 300])
def test_shuffled_dashes_of_one_line_are_drawn_along_it(count):
    random = np.random.default_rng(count)
    places, flipped = random.permutation(count) * 10.0 + 0j, random.random(count) < 0.5
    order, backwards = plan_travel(places + 6 * flipped, places + 6 * ~flipped)
    assert order.tolist() == np.argsort(places.real).tolist()
    assert backwards.tolist() == flipped[order].tolist()


def test_tour_of_random_dots_is_near_the_shortest():
    dots = np.random.default_rng(0).random((400, 2)) @ np.array([1, 1j])
    order, _ = plan_travel(dots, dots)
    assert sorted(order) == list(range(400))
    # The shortest tour of n random points is about 0.74 √n at this n, and nearest neighbour alone gives 0.9 √n.
    assert np.abs(np.diff(dots[order])).sum() < 0.82 * 20
