import cmath
import math
from contextlib import suppress

import numpy as np
import pytest

from vectorize.fitting import WrongShapeError, fit, methods
from vectorize.fitting.conics.climbing import derivatives

PAIRS = [(shape, method) for shape in ("line", "circle", "ellipse", "conic") for method in methods(shape)]
INVARIANT = [pair for pair in PAIRS if pair[1] not in ("algebraic", "agin-f1")]
RATIOS = {"line": 0.0, "circle": 1.0, "ellipse": 0.6, "conic": 0.6}


def as_rows(points):
    return np.column_stack([points.real, points.imag])


def arc(seed, ratio, count=30, sweep=5.0, noise=0.0):
    """Return points of the ellipse about 7 − 4i with half axes 3 and 3·ratio, turned by 0.5."""
    random = np.random.default_rng(seed)
    angles = random.uniform(0, math.tau) + random.uniform(0, sweep, count)
    exact = 7 - 4j + cmath.rect(3, 0.5) * (np.cos(angles) + 1j * ratio * np.sin(angles))
    return exact + random.normal(0, noise, (count, 2)) @ (1, 1j)


@pytest.mark.parametrize("count", [5, 30, 700])
@pytest.mark.parametrize(("shape", "method"), PAIRS)
def test_exact_points_give_their_shape(shape, method, count):
    result = fit(as_rows(arc(count, RATIOS[shape], count)), shape, method)
    assert result.converged
    assert np.abs(result.residuals).max() < 1e-9
    if shape == "line":
        assert np.abs(result.direction) == pytest.approx((math.cos(0.5), math.sin(0.5)))
    elif shape == "circle":
        assert (*result.center, result.radius) == pytest.approx((7, -4, 3), abs=1e-9)
    else:
        ellipse = result.geometry.ellipse() if shape == "conic" else result
        assert (*ellipse.center, ellipse.a, ellipse.b, ellipse.alpha) == pytest.approx((7, -4, 3, 1.8, 0.5), abs=1e-8)


@pytest.mark.parametrize("method", methods("ellipse"))
def test_a_circle_is_an_ellipse_with_equal_axes(method):
    result = fit(as_rows(arc(1, 1.0)), "ellipse", method)
    assert (*result.center, result.a, result.b) == pytest.approx((7, -4, 3, 3), abs=1e-8)


@pytest.mark.parametrize("method", ["agin", "pratt", "sampson", "bookstein", "algebraic"])
@pytest.mark.parametrize("kind", ["hyperbola", "parabola", "crossing lines", "parallel lines"])
def test_exact_conics_are_named(kind, method):
    t = np.random.default_rng(2).uniform(0.3, 2, 12) * (sign := np.resize([1, -1], 12))
    y = {"hyperbola": 1 / t, "parabola": t * t, "crossing lines": t * np.repeat([2, -1], 6), "parallel lines": sign}
    result = fit(as_rows((t + 1j * y[kind]) * cmath.rect(1, 0.4) + 2), "conic", method)
    assert (result.type, result.converged) == (kind, True)
    assert result.residual_norm < 1e-9


def test_exact_points_give_their_sphere():
    directions = np.random.default_rng(3).normal(size=(20, 3))
    center = np.array([1e6, 2, -3])
    result = fit(center + 5 * directions / np.linalg.norm(directions, axis=1, keepdims=True), "sphere")
    assert (*result.center, result.radius) == pytest.approx((*center, 5), abs=1e-8)


@pytest.mark.parametrize(("factor", "shift"), [(cmath.rect(1, 2), 1e6 - 1e6j), (1e-9j, 0), (-1e120, 0)])
@pytest.mark.parametrize(("shape", "method"), INVARIANT)
def test_invariant_methods_move_with_the_points(shape, method, factor, shift):
    points = arc(4, RATIOS[shape], noise=0.03)
    here, there = fit(as_rows(points), shape, method), fit(as_rows(points * factor + shift), shape, method)
    assert here.converged
    assert there.converged
    assert (there.feet @ (1, 1j) - shift) / factor == pytest.approx(here.feet @ (1, 1j), abs=1e-7)
    assert there.residuals / abs(factor) == pytest.approx(here.residuals, abs=1e-7)


@pytest.mark.filterwarnings("ignore::vectorize.VectorizeWarning")
@pytest.mark.parametrize("shape", ["circle", "ellipse"])
@pytest.mark.parametrize(
    ("count", "sweep", "noise"), [(6, 6, 0.1), (8, 3, 0.3), (15, 1.5, 0.01), (40, 6, 0.5), (40, 3, 0.05), (800, 4, 0.1)]
)
def test_no_fit_beats_the_geometric_one(shape, count, sweep, noise):
    points = as_rows(arc(count, RATIOS[shape], count, sweep, noise))
    least = fit(points, shape).residual_norm
    for method in methods(shape):
        with suppress(WrongShapeError):
            assert fit(points, shape, method).residual_norm >= least * (1 - 1e-9), method


def test_a_point_at_the_centre_does_not_trap_the_circle():
    # By symmetry the concentric circle, of norm √0.8, is stationary; the best ones are off centre.
    assert fit([(1, 0), (0, 1), (-1, 0), (0, -1), (0, 0)], "circle").residual_norm < 0.77


def test_a_very_flat_arc_keeps_its_radius():
    angles = np.linspace(-1e-3, 1e-3, 50)
    assert fit(as_rows(1000j * np.exp(1j * angles) - 1000j), "circle").radius == pytest.approx(1000, rel=1e-6)


@pytest.mark.parametrize("shape", ["circle", "ellipse", "conic"])
def test_residuals_are_signed_distances_to_the_curve(shape):
    points = arc(5, RATIOS[shape], noise=0.2)
    result = fit(as_rows(points), shape)
    oval = result.geometry.ellipse() if shape == "conic" else result
    a, b, alpha = (oval.radius, oval.radius, 0) if shape == "circle" else (oval.a, oval.b, oval.alpha)
    local, angles = (points - complex(*oval.center)) / cmath.rect(1, alpha), np.linspace(0, math.tau, 50_000)
    nearest = np.abs(local[:, None] - (a * np.cos(angles) + 1j * b * np.sin(angles))).min(axis=1)
    assert result.residuals == pytest.approx(nearest * np.sign(np.hypot(local.real / a, local.imag / b) - 1), abs=1e-4)
    assert np.abs(result.feet @ (1, 1j) - points) == pytest.approx(nearest, abs=1e-4)


def test_circle_weights_round_an_ellipse_by_degrees():
    points = as_rows(arc(6, 0.5, noise=0.02))
    fits = [fit(points, "ellipse", "circle-weights", epsilon=epsilon) for epsilon in (0, 1, 10, 1e9)]
    ratios = [result.b / result.a for result in fits]
    assert ratios[0] < ratios[1] < ratios[2] < ratios[3] == pytest.approx(1, abs=1e-2)
    assert fits[0].a == pytest.approx(fit(points, "ellipse", "bookstein").a)


def test_hill_climbings_hessian_is_the_gradients_slope():
    points, unknowns = as_rows(arc(7, 0.6, noise=0.1)), np.array([0.15, -0.1, 0.25, 7.2, -3.9])
    slopes = [derivatives(points, unknowns + h)[0] - derivatives(points, unknowns - h)[0] for h in 1e-6 * np.eye(5)]
    assert derivatives(points, unknowns)[1] == pytest.approx(np.array(slopes) / 2e-6, rel=1e-5)
