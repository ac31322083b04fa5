import json
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest

from vectorize import InputError, VectorizeWarning, fitting
from vectorize.fitting import WrongShapeError, fit, methods

POINTS = np.array([(1, 7), (2, 6), (5, 8), (7, 7), (9, 5), (3, 7), (6, 2), (8, 4)], float)
STEPS = np.linspace(-1.5, 1.5, 9)
HYPERBOLA = np.column_stack([np.cosh(STEPS), np.sinh(STEPS)])
LINE = np.column_stack([STEPS, 0.3 * STEPS + 0.1])


@pytest.mark.parametrize(("shape", "method", "keys"), [
    ("line", "geometric", ["point", "direction"]),
    ("circle", "geometric", ["center", "radius"]),
    ("ellipse", "geometric", ["center", "a", "b", "alpha"]),
    ("conic", "agin", ["coefficients", "type"]),
])  # fmt: skip
def test_json_holds_the_default_methods_geometry(shape, method, keys):
    result = pickle.loads(pickle.dumps(fit(POINTS, shape)))
    record = result.to_json()
    assert list(record) == ["version", "shape", "method", "converged", "residual_norm", *keys]
    assert json.loads(json.dumps(record, allow_nan=False)) == record
    assert (record["version"], record["shape"], record["method"], record["converged"]) == (1, shape, method, True)
    assert record["residual_norm"] == pytest.approx(np.linalg.norm(result.feet - POINTS))


@pytest.mark.parametrize(("points", "shape", "cause"), [
    ([], "line", "too few"),
    (POINTS[:2], "circle", "too few points: a circle needs at least 3, not 2"),
    (POINTS[:4], "ellipse", "too few"),
    ([(1, 2)] * 9, "line", "coincident"),
    (np.tile(POINTS[:4], (3, 1)), "conic", "coincident"),
    (LINE, "circle", "collinear"),
    (LINE + 1e6, "ellipse", "collinear"),
    (np.vstack([LINE, (0, 5)]), "conic", "all but one, are collinear"),
    (LINE + np.random.default_rng(0).normal(0, 1e-10, LINE.shape), "ellipse", "collinear"),
    (np.column_stack([POINTS, POINTS.sum(axis=1)]), "sphere", "coplanar"),
    (np.vstack([POINTS, (np.nan, 0)]), "circle", "index 8 is not finite"),
    (np.vstack([POINTS, (0, np.inf)]), "line", "non-finite"),
    (POINTS.T, "circle", r"shape \(n, 2\)"),
    ([("a", "b")], "circle", "real numbers"),
    (POINTS, "square", "unknown shape"),
])  # fmt: skip
def test_unusable_points_are_refused_by_cause(points, shape, cause):
    with pytest.raises(ValueError, match=cause):
        fit(points, shape)


@pytest.mark.parametrize(("method", "options", "cause"), [
    ("best", {}, "its methods are geometric, algebraic"),
    ("trace", {"keep": "last"}, "no option 'keep'"),
    ("sampson", {"keep": "first"}, "keep must be"),
    ("sampson", {"constraint": "none"}, "unknown constraint"),
    ("newton", {"start": "line"}, "start must be"),
    ("geometric", {"max_iterations": 0}, "max_iterations"),
    ("circle-weights", {"epsilon": -1}, "epsilon"),
])  # fmt: skip
def test_wrong_options_are_named(method, options, cause):
    with pytest.raises(InputError, match=cause):
        fit(POINTS, "ellipse", method, **options)


@pytest.mark.parametrize("method", methods("ellipse"))
def test_a_hyperbola_is_never_an_ellipse_in_silence(method):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((WrongShapeError, VectorizeWarning), match=r"hyperbola|did not converge"):
            fit(HYPERBOLA, "ellipse", method)


def test_the_hyperbola_that_was_found_comes_with_the_error():
    with pytest.raises(WrongShapeError) as caught:
        fit(HYPERBOLA, "ellipse", "agin")
    assert np.abs(caught.value.found.coefficients) == pytest.approx(np.array([1, 0, 1, 0, 0, 1]) / 3**0.5, abs=1e-12)


@pytest.mark.parametrize(
    ("shape", "method"),
    [("circle", "geometric"), ("circle", "parametric"), ("ellipse", "geometric"), ("ellipse", "newton"),
     ("ellipse", "hill-climbing"), ("conic", "sampson")],
)  # fmt: skip
def test_running_out_of_iterations_is_reported_with_a_finite_result(shape, method):
    with pytest.warns(VectorizeWarning, match="did not converge"):
        record = fit(POINTS, shape, method, max_iterations=1).to_json()
    assert record["converged"] is False
    assert record["message"] in json.dumps(record, allow_nan=False)


def test_points_whose_best_circle_is_a_line_say_so():
    wave = [(-2, -0.01), (-1, 0.02), (0, 0), (1, -0.02), (2, 0.01)]
    with pytest.warns(VectorizeWarning, match="straight line"):
        assert not fit(wave, "circle").converged
    with pytest.raises(WrongShapeError, match="straight line"):
        fit(wave, "circle", "pratt")


def test_a_radius_too_large_to_measure_from_is_no_circle():
    with pytest.warns(VectorizeWarning, match="straight line"):
        fit(LINE + np.random.default_rng(0).normal(0, 1e-10, LINE.shape), "circle")


def test_the_points_are_left_as_they_were():
    points = POINTS.copy()
    for shape in ("line", "circle", "ellipse", "conic"):
        fit(points, shape)
    assert (points == POINTS).all()


def test_every_public_name_loads_and_only_on_use():
    assert all(getattr(fitting, name) is not None for name in fitting.__all__)
    subprocess.run(
        [sys.executable, "-c", "import sys, vectorize.fitting; sys.exit('numpy' in sys.modules)"], check=True
    )
