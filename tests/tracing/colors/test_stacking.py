import numpy as np

import vectorize


def test_the_ground_is_painted_first_so_that_a_logo_survives_without_it():
    page = np.full((80, 160, 3), 255, np.uint8)
    page[8:72, 8:76], page[8:72, 84:152] = (200, 30, 30), (30, 30, 200)
    ground, *marks = vectorize.trace(page, colors="auto").shapes
    assert ground.color == "#ffffff"
    assert sorted(sorted(np.round(mark.contours[0].nodes).tolist())[0] for mark in marks) == [[8, 8], [84, 8]]
    assert [len(mark.contours[0].segments) for mark in marks] == [4, 4]
