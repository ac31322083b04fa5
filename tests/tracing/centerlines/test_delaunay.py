import numpy as np
import pytest
from scipy.spatial import Delaunay

from vectorize.tracing.centerlines.delaunay import delaunay

RANDOM = np.random.default_rng(3)
SETS = {
    "scattered": RANDOM.uniform(0, 100, (2000, 2)),
    "grid": np.indices((40, 30)).reshape(2, -1).T + RANDOM.uniform(-1e-3, 1e-3, (1200, 2)) + 20_000,
    "two rails": np.indices((2, 3000)).reshape(2, -1).T * (3, 1) + RANDOM.uniform(-1e-3, 1e-3, (6000, 2)),
    "three": np.array([(0.0, 0.0), (4.0, 1.0), (1.0, 3.0)]),
}


def stout(points, corners):
    """Return the triangles that are no slivers, each as a set."""
    a, b, c = points[corners].T
    area = np.abs(((b - a).conj() * (c - a)).imag) / 2
    return set(map(frozenset, corners[np.abs((a - b) * (b - c) * (c - a)) < 4 * 100 * area].tolist()))


@pytest.mark.parametrize("name", SETS)
def test_the_triangles_are_qhulls(name):
    pairs = SETS[name]
    points = pairs @ (1, 1j)
    corners, neighbours = delaunay(points)
    assert stout(points, corners) == stout(points, Delaunay(pairs - pairs.mean(0)).simplices) != set()
    a, b, c = points[corners].T
    assert (((b - a).conj() * (c - a)).imag > 0).all()
    for triangle, side in np.argwhere(neighbours >= 0):
        assert set(corners[triangle]) - set(corners[neighbours[triangle, side]]) == {corners[triangle, side]}
