"""Feet against every stationary point of the distance, found by mpmath from the exact coefficients."""

import math

import mpmath
import numpy as np
import pytest
from numpy.polynomial import polynomial

from vectorize.fitting import project, project_quadric

EPSILON = np.finfo(float).eps
METHODS = ["modified-eberly", "wep", "eberly", "quartic"]
pytestmark = pytest.mark.filterwarnings("ignore::vectorize.errors.VectorizeWarning")


def placed(squares, linear, constant, axes, centre):
    """Return the rounded matrix of Σ squares·w² + linear·w + constant, w = axesᵀ(p - centre)."""
    square, slope = axes * squares @ axes.T, axes @ linear / 2
    last = slope - square @ centre
    matrix = np.block([[square, last[:, None]], [last, constant + centre @ square @ centre - 2 * slope @ centre]])
    return (matrix + matrix.T) / 2


def coefficients(m):
    if len(m) == 3:
        return m[0, 0], 2 * m[0, 1], m[1, 1], 2 * m[0, 2], 2 * m[1, 2], m[2, 2]
    return *m.diagonal()[:3], 2 * m[0, 1], 2 * m[1, 2], 2 * m[0, 2], *(2 * m[3, :3]), m[3, 3]


def real_roots(rising):
    companion = mpmath.matrix(polynomial.polycompanion(rising).tolist())
    return [t.real for t in mpmath.eig(companion, right=False) if abs(t.imag) <= 1e-60 * abs(t)]


def assert_nearest(matrix, point, feet):
    """`feet` pairs each foot with the roundings that it may be off by."""
    # At the centre of a sphere six roots crowd together.
    with mpmath.workdps(160 if len(point) == 2 or any(point) else 300):
        compare(matrix, point, feet)


def compare(matrix, point, feet):
    size, m = len(point), mpmath.matrix(matrix.tolist())
    # Nudges far below rounding part the double roots that axes and circles give.
    for k in range(size):
        m[k, k] += mpmath.mpf(10) ** -40 * (k + 1)
    z = mpmath.matrix([*(x + mpmath.mpf(10) ** -25 * mpmath.sqrt(k + 2) for k, x in enumerate(point)), 1])
    eigenvalues, axes = mpmath.eigsy(m[:size, :size])
    slopes, value = axes.T * (m * z)[:size, 0], (z.T * m * z)[0]
    top, bottom = np.array([value]), np.array([mpmath.mpf(1)])
    for eigenvalue, slope in zip(eigenvalues, slopes, strict=True):
        pole, term = np.array([1, 2 * eigenvalue, eigenvalue**2]), np.array([0, 2, eigenvalue]) * slope**2
        top, bottom = polynomial.polysub(np.convolve(top, pole), np.convolve(bottom, term)), np.convolve(bottom, pole)
    roots = real_roots(top)
    distance = min(mpmath.norm([t * g / (1 + e * t) for e, g in zip(eigenvalues, slopes, strict=True)]) for t in roots)
    for foot, roundings in feet:
        w = mpmath.matrix([*foot, 1])
        allowed = roundings * EPSILON * (1 + np.abs(foot).max())
        assert abs(mpmath.norm(w - z) - distance) <= allowed + roundings * EPSILON * distance
        assert abs((w.T * m * w)[0]) <= 2 * allowed * mpmath.norm((m * w)[:size, 0]) + allowed**2


def turn(angle):
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


CONICS = {
    "ellipse": ((1, 4), (0, 0), -4),
    "circle": ((1, 1), (0, 0), -1),
    "near circle": ((1, 1 + 1e-12), (0, 0), -1),
    "needle": ((1e-8, 1), (0, 0), -1e-2),
    "hyperbola": ((1, -2), (0, 0), -1),
    "parabola": ((0, 1), (-1, 0), 0),
    "parabolic ellipse": ((1e-13, 1), (-1, 0), 0),
    "parabolic hyperbola": ((-1e-13, 1), (-1, 0), 0),
    "crossing lines": ((1, -4), (0, 0), 0),
    "parallel lines": ((0, 1), (0, 0), -1),
}
# The centre, both axes, just off them, and the ellipse's cusp of the evolute.
AWKWARD = [(0, 0), (1, 0), (1, 1e-15), (1.5, 0), (3, 0), (0, 0.25), (1e-300, 2), (1e-10, 1e-10)]


@pytest.mark.parametrize(("angle", "centre"), [(0, (0, 0)), (0.7, (0.3, -0.2)), (2.1, (1e6, -1e6))])
@pytest.mark.parametrize("name", CONICS)
def test_foot_is_the_nearest_point(name, angle, centre):
    matrix = placed(*CONICS[name], turn(angle), np.array(centre))
    points = np.vstack([AWKWARD, np.random.default_rng(0).uniform(-3, 3, (2, 2))]) @ turn(angle).T + centre
    # Turned, the later awkward points are no longer exactly on an axis and add little.
    points = points[[0, 1, 3, 5, 8]] if angle else points
    default, *others = (project(coefficients(matrix), points, method=method) for method in METHODS)
    for i, point in enumerate(points):
        assert_nearest(matrix, point, [(default[i], 16), *((feet[i], 1e8) for feet in others)])


@pytest.mark.parametrize("name", ["ellipse", "hyperbola", "parabola"])
def test_remote_point_finds_its_foot(name):
    matrix = placed(*CONICS[name], turn(0.7), np.array([0.3, -0.2]))
    points = np.random.default_rng(2).normal(size=(6, 2)) * np.logspace(2, 12, 6)[:, None]
    for point, foot in zip(points, project(coefficients(matrix), points), strict=True):
        assert_nearest(matrix, point, [(foot, 16)])


QUADRICS = {
    "ellipsoid": ((1, 2, 4), (0, 0, 0), -4),
    "sphere": ((1, 1, 1), (0, 0, 0), -1),
    "one sheet": ((1, 2, -1), (0, 0, 0), -1),
    "two sheets": ((1, 2, -1), (0, 0, 0), 1),
    "cone": ((1, 1, -1), (0, 0, 0), 0),
    "cylinder": ((1, 1, 0), (0, 0, 0), -1),
    "near paraboloid": ((1, 2, 1e-13), (0, 0, -1), 0),
    "saddle": ((1, -1, 0), (0, 0, -1), 0),
}


@pytest.mark.parametrize("offset", [0, 1, 1e6])
@pytest.mark.parametrize("name", QUADRICS)
def test_foot_on_a_quadric_is_the_nearest_point(name, offset):
    random = np.random.default_rng(3)
    axes = np.linalg.qr(random.normal(size=(3, 3)))[0] if offset else np.eye(3)
    matrix = placed(*QUADRICS[name], axes, np.full(3, offset))
    points = np.array([(0, 0, 0), (0, 0, 2), (0.5, 0.1, 0), random.uniform(-3, 3, 3)]) @ axes.T + offset
    for point, foot in zip(points, project_quadric(coefficients(matrix), points), strict=True):
        assert_nearest(matrix, point, [(foot, 32)])


@pytest.mark.parametrize("method", METHODS)
def test_rounded_point_and_double_line_are_still_found(method):
    random = np.random.default_rng(4)
    for _ in range(30):
        axes, centre, points = turn(random.uniform(0, 7)), random.normal(size=2), random.normal(size=(5, 2))
        equation = [*axes[:, 1], -centre @ axes[:, 1]]
        line = project(coefficients(np.outer(equation, equation)), points, method=method)
        assert line == pytest.approx(centre + np.outer((points - centre) @ axes[:, 0], axes[:, 0]), abs=1e-12)
        point = project(coefficients(placed((1, 3), (0, 0), 0, axes, centre)), points, method=method)
        assert np.abs(point - centre).max() < 1e-7


@pytest.mark.parametrize(
    ("quadric", "foot"),
    [
        ((0, 0, 0, 0, 0, 0, 0, 0, 2, -2), (3, 4, 1)),
        ((0, 0, 1, 0, 0, 0, 0, 0, -2, 1), (3, 4, 1)),
        ((1, 1, *[0] * 8), (0, 0, 5)),
    ],
)
def test_plane_double_plane_and_line(quadric, foot):
    assert project_quadric(quadric, [(3, 4, 5)])[0] == pytest.approx(foot, abs=1e-14)
