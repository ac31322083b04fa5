import json

import numpy as np
import pytest
from scipy.optimize import brentq

from vectorize.fitting import BASES, RunningFit, fit_blend, fit_implicit
from vectorize.fitting.implicit.bases import Basis

# Pratt (1987), section 7, figure 1: the second point's y, then centre and radius with A = 1 and with pivoting.
# The paper prints the held coefficient, E, and draws the circles; their digits come from a separate recomputation.
FIGURE_1 = [
    (0.1, (0.0, -4.5, 4.609772229), (0.0, -4.5, 4.609772229)),
    (0.02, (0.04608646828, -4.126187535, 4.221696198), (0.08421623299, -7.589641163, 7.655894711)),
    (-0.02, (0.03654740608, -2.173148479, 2.314829576), (0.1902084311, -11.47817722, 11.52351763)),
    (-0.06, (0.01639165911, -0.724454518, 1.04306861), (0.5108997923, -23.18336557, 23.21080621)),
]


def circle_of(shape):
    f, d, e, a = shape.coefficients
    return -d / a / 2, -e / a / 2, np.sqrt((d * d + e * e) / (4 * a * a) - f / a)


def noisy_sphere(dimensions, count=60, noise=0.05):
    rng = np.random.default_rng(dimensions)
    directions = rng.normal(size=(count, dimensions))
    return 1 + directions / np.linalg.norm(directions, axis=1, keepdims=True) * rng.normal(3, noise, (count, 1))


@pytest.mark.parametrize(("y", "simple", "pivoted"), FIGURE_1)
def test_pratt_figure_1(y, simple, pivoted):
    points = [(-1, 0), (-0.3, y), (0.3, 0.1), (1, 0)]
    for method, expected, held in (("simple", simple, "x^2+y^2"), ("pivoted", pivoted, "y")):
        running = RunningFit("circle", pivoted=method == "pivoted")
        for point in points:
            running.add(point)
        for shape in (fit_implicit(points, "circle", method), running.solve()):
            assert [float(f"{round(value, 12):.10g}") for value in circle_of(shape)] == list(expected)
            assert shape.held == held


def test_holding_the_constant_is_agins_fit():
    """The points are (6.1) of Gander, Golub and Strebel (1994); the values are recomputed."""
    points = [(1, 7), (2, 6), (5, 8), (7, 7), (9, 5), (3, 7), (6, 2), (8, 4)]
    result = fit_implicit(points, "x², xy, y², x, y, 1")
    expected = [0.007667406164, 0.016962105, 0.009259852852, -0.1778296934, -0.1931295911, 0.9646995979]
    assert result.coefficients / np.linalg.norm(result.coefficients) == pytest.approx(expected, abs=5e-11)
    assert result.residual_norm == pytest.approx(1.800530051, abs=5e-10)


@pytest.mark.parametrize("method", ["exact", "simple", "pivoted"])
@pytest.mark.parametrize("name", BASES)
def test_every_named_shape_is_recovered(name, method):
    rng = np.random.default_rng(1)
    basis = Basis(name, BASES[name][0])
    truth = np.r_[-1, rng.uniform(0.5, 1.5, len(basis) - 1)]
    points = []
    while len(points) < 30:
        a, b = rng.normal(size=(2, 1, basis.dimensions))

        def along(t, a=a, b=b):
            return (basis.design(a + t * (b - a)) @ truth)[0]

        if along(0) * along(1) < 0:
            points.append((a + brentq(along, 0, 1, xtol=1e-16) * (b - a))[0])
    result = fit_implicit(points, name, method)
    assert np.array(result.coefficients) / -result.coefficients[0] == pytest.approx(truth, abs=1e-9)
    assert result.residual_norm < 1e-9
    assert json.loads(json.dumps(result.to_json()))["shape"] == name


@pytest.mark.parametrize("as_function", [False, True])
@pytest.mark.parametrize("dimensions", [2, 3, 5])
def test_residuals_are_true_distances(dimensions, as_function):
    points, axes = noisy_sphere(dimensions, noise=0.3), [f"x{k + 1}" for k in range(dimensions)]
    square = (lambda p: (p**2).sum(axis=1)) if as_function else "+".join(f"{x}^2" for x in axes)
    result = fit_implicit(points, ["1", *axes, square])
    center = -np.array(result.coefficients[1:-1]) / 2
    radius = np.sqrt(center @ center - result.coefficients[0])
    assert result.residuals == pytest.approx(np.linalg.norm(points - center, axis=1) - radius, abs=1e-10)


def test_distances_from_a_cubic_match_a_dense_sampling():
    rng = np.random.default_rng(2)
    x = np.linspace(-1.5, 1.5, 50)
    points = np.c_[x, x**3 - x] + rng.normal(0, 0.05, (50, 2))
    result = fit_implicit(points, "x^3, x^2, x, 1, y")
    x = np.linspace(-2, 2, 200_001)
    dense = x - 1j * np.polyval(result.coefficients[:4], x)
    assert np.abs(result.residuals) == pytest.approx([np.abs(dense - complex(*p)).min() for p in points], abs=2e-5)


@pytest.mark.parametrize(("name", "dimensions"), [("circle", 2), ("conic", 2), ("sphere", 3), ("quadric", 3)])
def test_simple_fit_is_the_same_a_million_units_out(name, dimensions):
    points = noisy_sphere(dimensions)
    near, running = fit_implicit(points, name), RunningFit(name)
    running.add(points + 1e6)
    assert fit_implicit(points + 1e6, name).residuals == pytest.approx(near.residuals, abs=1e-8)
    assert running.solve().measure(points + 1e6)[1] == pytest.approx(near.residuals, abs=1e-8)


def test_running_fit_forgets_and_weighs():
    points, running = noisy_sphere(2), RunningFit("conic")
    running.add(points)
    running.add(points[-5:], weight=2)
    for point in points[:20]:
        running.remove(point)
    expected = fit_implicit(np.r_[points[20:], points[-5:], points[-5:]], "conic")
    assert running.solve().coefficients == pytest.approx(expected.coefficients, abs=1e-10)


@pytest.mark.parametrize("method", ["exact", "simple", "pivoted"])
def test_collinear_points_in_the_circle_basis_give_their_line(method):
    result = fit_implicit([(0, 1), (1, 3), (3, 7)], "circle", method)
    assert np.array(result.coefficients) / result.coefficients[0] == pytest.approx([1, 2, -1, 0], abs=1e-12)


@pytest.mark.parametrize(
    ("points", "basis", "cause"),
    [
        ([], "circle", "too few"),
        ([(0, 0), (1, 1)], "circle", "too few"),
        ([(1, 2)] * 5, "circle", "coincident"),
        ([(k, 2 * k) for k in range(9)], "conic", "collinear"),
        ([(1e6 + k / 10, 1e6 + k / 7) for k in range(9)], "conic", "collinear"),
        ([(0, 0), (1, 0), (2, 0), (3, 0), (1, 1)], "conic", "underdetermined"),
        ([(0, 0), (1, np.nan), (2, 1)], "circle", "non-finite"),
        ([(0, 0), (1, 0), (2, 1)], "sphere", r"\(n, 3\)"),
        ([(0, 0), (1, 0), (2, 1)], "blob", "unknown basis"),
        ([(0, 0), (1, 0), (2, 1)], "1, x, (y)", "cannot read"),
        ([(0, 0), (1, 0), (2, 1)], "1, x, z", "2 coordinates"),
    ],
)
def test_unusable_input_is_named(points, basis, cause):
    with pytest.raises(ValueError, match=cause):
        fit_implicit(points, basis)


def test_exact_fit_refuses_noise_and_running_fit_a_line():
    with pytest.raises(ValueError, match="passes exactly"):
        fit_implicit(noisy_sphere(2), "circle", "exact")
    running = RunningFit("conic")
    with pytest.raises(ValueError, match="too few"):
        running.solve()
    running.add([(k, k / 3) for k in range(9)])
    with pytest.raises(ValueError, match="collinear"):
        running.solve()


def fillet(count=80):
    """Return points where a·c = t², with a and c the cylinders' values and t = 0.3(1 - z²) - a - c."""
    rng = np.random.default_rng(3)
    u, z = rng.uniform(0.1, 0.9, count), rng.uniform(-0.8, 0.8, count)
    size = 0.3 * (1 - z * z) / (u * u + (1 - u) ** 2 + u * (1 - u))
    return np.c_[np.sqrt(size * u * u + 1 - z * z), np.sqrt(size * (1 - u) ** 2 + 1 - z * z), z]


@pytest.mark.parametrize("touching", [None, [(1, 1.3**0.5, 0)]])
def test_fillet_between_two_cylinders_is_recovered(touching):
    """Pratt (1987), section 8."""
    result = fit_blend(fillet(), "x^2+z^2-1, 1-y^2-z^2", "x^2, y^2, z^2-1", touching=touching)
    assert result.coefficients == pytest.approx([-1, -1, -2.3], abs=1e-10)
    assert result.residual_norm < 1e-10


def test_noisy_fillet_touches_where_told_and_reports_the_noise():
    points = fillet(400) + np.random.default_rng(4).normal(0, 1e-4, (400, 3))
    result = fit_blend(points, "x^2+z^2-1, y^2+z^2-1", "x^2, y^2, z^2-1", touching=[(1, 1.3**0.5, 0)])
    assert np.dot(result.coefficients, (1, 1.3, -1)) == pytest.approx(0, abs=1e-12)
    assert result.residuals.std() == pytest.approx(1e-4, rel=0.15)
    with pytest.raises(ValueError, match="too few"):
        fit_blend(points[:2], "x^2+z^2-1, y^2+z^2-1", "x^2, y^2, z^2-1")
