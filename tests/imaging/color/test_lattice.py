import numpy as np
import pytest
from scipy import ndimage

from vectorize.imaging.color.lattice import FRAME, link_diagonals, number_pieces, walk_loops


def framed(labels):
    return np.pad(np.asarray(labels, np.int16), 1, constant_values=FRAME)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_loops_enclose_exactly_the_pixels_of_their_piece(count):
    labels = framed(np.random.default_rng(count).integers(count, size=(30, 40)))
    links = link_diagonals(labels)
    loops, pieces = walk_loops(labels, links), number_pieces(labels, links).ravel()
    # Green's theorem: the area is the sum of x dy.
    x_dy = loops.corners % loops.width * np.array([0, 1, 0, -1])[loops.sides]
    owners = np.repeat(pieces[loops.inside[loops.starts[:-1]]], np.diff(loops.starts))
    assert np.array_equal(np.bincount(owners, x_dy)[1:], np.bincount(pieces)[1:])


def test_diagonal_line_is_one_piece_that_parts_its_ground():
    labels = framed(np.eye(9))
    pieces = number_pieces(labels, link_diagonals(labels))
    assert len(np.unique(pieces[labels == 1])) == 1
    assert len(np.unique(pieces[labels == 0])) == ndimage.label(labels == 0)[1] == 2
