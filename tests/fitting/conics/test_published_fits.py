"""Figures from the papers, to every printed digit, and independent recomputations where they print none.

GGS: Gander, Golub and Strebel (1994), Least-squares fitting of circles and ellipses.
Pratt (1987), Direct least-squares fitting of algebraic surfaces.
Agin (1981), Fitting ellipses and general second-order curves.
"""

import math

import numpy as np
import pytest

from vectorize import VectorizeWarning
from vectorize.fitting import WrongShapeError, fit
from vectorize.fitting.conics.algebraic import null_vector
from vectorize.fitting.conics.circles import distance_step, parametric_step

SIX = np.array([(1, 7), (2, 6), (5, 8), (7, 7), (9, 5), (3, 7)], float)  # GGS (2.3)
EIGHT = np.vstack([SIX, [(6, 2), (8, 4)]])  # GGS (6.1)
SWAPPED = np.array([(1, 7), (2, 6), (5, 8), (7, 7), (9, 5), (6, 7), (3, 2), (8, 4)], float)  # GGS (5.6)
TABLE = np.array([
    (2.0143, 10.5575), (17.3465, 3.269), (-8.5257, -7.2959), (-7.9109, -7.6447),
    (16.3705, -3.8815), (-15.3434, 5.0513), (-21.584, -0.6013), (9.4111, -9.0697),
])  # fmt: skip
GEOMETRIC = ["geometric", "gauss-newton", "newton", "marquardt", "varpro", "odr"]


def printed(*values, places=4):
    return " ".join(f"{value:.{places}f}" for value in values)


def test_algebraic_circle_of_ggs_section_2():
    circle = fit(SIX, "circle", "algebraic")
    assert printed(*circle.center, circle.radius) == "5.3794 7.2532 3.0370"


@pytest.mark.parametrize("method", ["geometric", "gauss-newton", "parametric"])
def test_geometric_circle_of_ggs_sections_3_and_4(method):
    circle = fit(SIX, "circle", method)
    assert printed(*circle.center, circle.radius) == "4.7398 2.9835 4.7142"
    assert circle.converged


@pytest.mark.parametrize(
    ("correct", "steps", "norm"), [(distance_step, 11, "2.05e-06"), (parametric_step, 20, "3.43e-06")]
)
def test_last_corrections_of_ggs_sections_3_and_4(correct, steps, norm):
    # The paper counts the parametric form's twentieth step as its 21st.
    start = fit(SIX, "circle", "algebraic")
    unknowns = np.array([*start.center, start.radius])
    if correct is parametric_step:
        unknowns = np.append(unknowns, np.angle((SIX - start.center) @ (1, 1j)))
    for _ in range(steps):
        step = correct(SIX, unknowns)[0]
        unknowns = unknowns + step
    assert f"{np.linalg.norm(step):.2e}" == norm


def test_algebraic_ellipse_of_ggs_section_6():
    ellipse = fit(EIGHT, "ellipse", "algebraic")
    assert printed(*ellipse.center, ellipse.a, ellipse.b) == "13.8251 -2.1099 29.6437 1.8806"
    assert printed(ellipse.residual_norm, places=2) == "1.80"


@pytest.mark.parametrize(
    ("method", "options"), [(name, {}) for name in GEOMETRIC] + [(name, {"start": "circle"}) for name in GEOMETRIC[1:5]]
)
def test_geometric_ellipse_of_ggs_section_6(method, options):
    ellipse = fit(EIGHT, "ellipse", method, **options)
    assert printed(*ellipse.center, ellipse.a, ellipse.b) == "2.6996 3.8160 6.5187 3.0319"
    assert printed(ellipse.residual_norm, places=2) == "1.17"
    assert ellipse.converged


@pytest.mark.parametrize("method", GEOMETRIC)
def test_least_residual_of_ggs_table_7_1(method):
    assert printed(fit(TABLE, "ellipse", method).residual_norm, places=3) == "2.766"


def test_one_curvature_weighted_step_gives_the_hyperbola_of_ggs_section_7_1():
    with pytest.raises(WrongShapeError, match="a hyperbola, not an ellipse") as caught:
        fit(EIGHT, "ellipse", "curvature-weights", constraint="unit-norm", keep="last")
    assert caught.value.found.residual_norm == pytest.approx(2.790338901)
    with pytest.warns(VectorizeWarning, match="reweighting 1 gave a hyperbola"):
        best = fit(EIGHT, "ellipse", "curvature-weights", constraint="unit-norm")
    assert printed(best.residual_norm, places=2) == "1.80"


def test_a_fixed_point_is_not_the_minimum_in_ggs_equations_7_3_and_7_4():
    def matrix(y):
        return np.array([[2, 0], [-4 * y, 4]])

    assert np.abs(null_vector(matrix(0.0))) == pytest.approx([1, 0])
    angles = np.linspace(0, math.pi / 2, 1_000_001)
    x, y = np.cos(angles), np.sin(angles)
    least = np.hypot(2 * x, 4 * y - 4 * x * y).argmin()
    assert printed(x[least], y[least]) == "0.7278 0.6858"


@pytest.mark.parametrize(
    ("y", "geometric", "spherical"),
    [(0.1, 4.609772229, 4.609772229), (0.02, 7.602935657, 7.572320749), (-0.02, 11.34344424, 11.2381124),
     (-0.06, 22.56295726, 22.18005531)],
)  # fmt: skip
def test_spherical_fit_is_near_the_geometric_in_pratts_figure_1(y, geometric, spherical):
    points = [(-1, 0), (-0.3, y), (0.3, 0.1), (1, 0)]
    assert fit(points, "circle").radius == pytest.approx(geometric, rel=1e-6)
    assert fit(points, "circle", "pratt").radius == pytest.approx(spherical, rel=1e-9)


@pytest.mark.parametrize("method", ["algebraic", "bookstein", "trace", "agin"])
def test_only_the_unit_norm_moves_with_the_origin_in_ggs_figures_5_1_and_5_2(method):
    turned = (SWAPPED + np.array([-4, 4])) @ np.array([[1, 1], [-1, 1]]) / math.sqrt(2)
    expected = {"algebraic": (5.097105831, 4.034489699, 5.306857585), "bookstein": (4.630642296,) * 3,
                "trace": (4.02173539,) * 3, "agin": (3.986064242,) * 3}  # fmt: skip
    assert [fit(points, "ellipse", method).a for points in (SWAPPED, SWAPPED - 6, turned)] == pytest.approx(
        expected[method]
    )


LAST, UNIT = {"keep": "last"}, {"keep": "last", "constraint": "unit-norm"}


@pytest.mark.parametrize(("points", "method", "options", "expected"), [
    (EIGHT, "bookstein", {}, (5.463100232, 5.121623407, 4.513398021, 2.181027759, 2.521941857, 1.857823774)),
    (EIGHT, "trace", {}, (5.197823479, 5.109362787, 3.917186124, 2.474456132, 2.657009942, 1.515799147)),
    (EIGHT, "agin", {}, (4.720203876, 4.878671939, 3.948957197, 2.818228059, 3.092391036, 1.291423508)),
    (EIGHT, "hill-climbing", {}, (3.641469994, 4.159858736, 5.378565969, 2.882125047, 0.3515116071, 1.217441951)),
    (EIGHT, "sampson", LAST, (5.227375252, 5.574402361, 4.242425231, 1.279584952, 2.790693028, 2.354988103)),
    (EIGHT, "geometric-weights", LAST, (5.130209414, 5.361996664, 4.058234915, 1.766436603, 2.640083202, 1.927239932)),
    (TABLE, "pratt", {"centered": False}, (-0.4080002067, 0.54927033, 19.4856487, 9.6564616, 3.094928315, 3.143716017)),
    (TABLE, "sampson", UNIT, (-0.8152742053, 0.2980392223, 19.72191146, 9.336432373, 3.139037663, 2.78357846)),
    (TABLE, "geometric-weights", UNIT, (-0.87467239, 0.32714806, 19.75525618, 9.48592296, 3.13303208, 2.818284926)),
    (TABLE, "geometric-weights", {**LAST, "constraint": "trace"},
     (-0.9088317566, 0.245509561, 19.87186245, 9.079781619, 3.133165615, 2.774028971)),
    (TABLE, "curvature-weights", UNIT, (-1.47529429, -0.13835100, 20.02766004, 9.26286147, 0.02440275241, 3.122436351)),
    (TABLE, "radial-weights", UNIT, (-0.749939906, 0.2382762, 19.63555559, 9.496797277, 3.133250073, 2.840725936)),
])  # fmt: skip
def test_unpublished_ellipses_match_an_independent_computation(points, method, options, expected):
    result = fit(points, "ellipse", method, **options)
    assert (*result.center, result.a, result.b, result.alpha, result.residual_norm) == pytest.approx(expected, abs=1e-6)


def test_agins_unit_constant_gives_a_hyperbola_on_ggs_points():
    conic = fit(EIGHT, "conic", "agin-f1")
    expected = (0.007667406164, 0.016962105, 0.009259852852, -0.1778296934, -0.1931295911, 0.9646995979)
    assert (conic.type, conic.coefficients) == ("hyperbola", pytest.approx(expected))
    assert conic.residual_norm == pytest.approx(1.800530051)


def test_agins_line_matches_an_independent_computation():
    line = fit(EIGHT, "line")
    assert line.direction == pytest.approx((0.9116557047, -0.4109548347))
    assert np.dot(line.point, (0.4109548347, 0.9116557047)) == pytest.approx(7.34816383)
    assert line.residual_norm**2 == pytest.approx(19.49868078)
