import numpy as np
import pytest

from vectorize.fitting import project

T = np.linspace(-4, 4, 200_001)
CONICS = {
    "ellipse": ((1, 0, 4, 0, 0, -4), 2 * np.cos(T) + 1j * np.sin(T)),
    "circle": ((1, 0, 1, 0, 0, -1), np.exp(1j * T)),
    "parabola": ((1, 0, 0, 0, -1, 0), T + 1j * T**2),
    "near parabola": ((1, 0, 1e-15, 0, -1, 0), T + 1j * T**2),
    "hyperbola": (
        (1, 0, -1, 0, 0, -1),
        np.concatenate([np.cosh(T / 2), -np.cosh(T / 2)]) + 1j * np.tile(np.sinh(T / 2), 2),
    ),
    "tilted hyperbola": (
        (0, 1, 0, 0, 0, -1),
        np.concatenate([s * (np.exp(T / 2) + 1j * np.exp(-T / 2)) for s in (1, -1)]),
    ),
    "line": ((0, 0, 0, 1, -1, 0), T * (1 + 1j)),
}
AWKWARD = [(0, 0), (1, 0), (1, 1e-15), (1.75, 0), (0, 0.25), (0, 2), (1e-10, 1e-10)]


@pytest.mark.parametrize("name", CONICS)
def test_foot_is_on_the_conic_and_no_other_point_is_nearer(name):
    conic, dense = CONICS[name]
    points = np.vstack([AWKWARD, np.random.default_rng(0).uniform(-2, 2, (30, 2))])
    feet = project(conic, points)
    x, y = feet.T
    assert np.abs(np.dot(conic, [x * x, x * y, y * y, x, y, x**0])).max() < 1e-13
    nearest = [np.abs(dense - complex(*point)).min() for point in points]
    assert np.linalg.norm(feet - points, axis=1) == pytest.approx(nearest, abs=1e-4)


@pytest.mark.parametrize(
    ("conic", "points", "cause"),
    [
        ((1, 0, 1, 0, 0, 1), [(1, 2)], "no real point"),
        ((1, 0, 1, 0, 0, -1), [(1, np.nan)], "not finite"),
        ((1, 0, 1, 0, 0, -1), [1, 2, 3], "shape"),
        ((0, 0, 0, 0, 0, 1), [(1, 2)], "not all zero"),
    ],
)
def test_unusable_input_is_named(conic, points, cause):
    with pytest.raises(ValueError, match=cause):
        project(conic, points)


@pytest.mark.parametrize(("options", "cause"), [({"method": "newton"}, "choose from"), ({"polish": -1}, "steps")])
def test_unusable_option_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        project((1, 0, 1, 0, 0, -1), [(1, 2)], **options)


@pytest.mark.parametrize("conic", [(1, 2, 1, 0, 0, 1), (-1, 0, 0, 0, 0, -1e-30), (1, 0, 1, -2e6, 0, 1e12 + 1)])
def test_empty_conic_is_refused(conic):
    with pytest.raises(ValueError, match="no real point"):
        project(conic, [(0, 0)])


@pytest.mark.parametrize("method", ["modified-eberly", "wep", "eberly", "quartic"])
def test_no_points_have_no_feet(method):
    assert project((1, 0, 1, 0, 0, -1), np.empty((0, 2)), method=method).shape == (0, 2)
