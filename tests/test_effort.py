import numpy as np

import vectorize
from tests.drawing_board import disc, render
from vectorize.effort import core_count, supervised


def test_progress_rises_to_one_and_fewer_cores_give_the_same_drawing():
    page = np.tile(render([disc(20, (25, 25))], (50, 50)), (12, 12))
    shares, cores = [], core_count()
    with supervised(1, shares.append):
        assert core_count() == 1
        drawing = vectorize.trace(page)
    assert (core_count(), drawing) == (cores, vectorize.trace(page))
    assert len(shares) > 1
    assert (shares, shares[-1]) == (sorted(set(shares)), 1)
