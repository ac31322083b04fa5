"""Known figures for Chernov and Wijewickrema (2013), "Algorithms for projecting points onto conics"."""

import math

import numpy as np
import pytest

from scripts import projection_experiment as experiment
from vectorize.errors import VectorizeWarning
from vectorize.fitting import project

# The paper prints no single projection: these come from its quartic (section 2) solved to 150 digits.
# (Ax² + 2Bxy + Cy² + 2Dx + 2Ey + F, point, distance, foot unless it is tied or ill-conditioned)
CASES = {
    "ellipse, outside": ((1, 0, 4, 0, 0, -4), (2, 1.5), 0.9761624511, (1.511896795, 0.6546312093)),
    "ellipse, inside": ((1, 0, 4, 0, 0, -4), (0.5, 0.25), 0.7109088696, (0.6130003755, 0.9518705978)),
    "ellipse, centre": ((1, 0, 4, 0, 0, -4), (0, 0), 1.0, None),
    "ellipse, major axis, inside the evolute": ((1, 0, 4, 0, 0, -4), (1, 0), 0.8164965809, None),
    "ellipse, just off the major axis": ((1, 0, 4, 0, 0, -4), (1, 1e-15), 0.8164965809, None),
    "ellipse, major axis, beyond the evolute": ((1, 0, 4, 0, 0, -4), (1.75, 0), 0.25, (2.0, 0.0)),
    "ellipse, minor axis": ((1, 0, 4, 0, 0, -4), (0, 0.25), 0.75, (0.0, 1.0)),
    "near-circle, near the centre": ((1, 0, 1.000000001, 0, 0, -1), (1e-10, 1e-10), 0.9999999994, None),
    "hyperbola, between the branches": ((1, 0, -1, 0, 0, -1), (0.3, 0.8), 0.8699123674, (1.101994855, 0.4630255507)),
    "hyperbola, inside a branch": ((1, 0, -1, 0, 0, -1), (2, 0.5), 0.7663830399, (1.366748526, 0.9316659985)),
    "hyperbola, centre": ((1, 0, -1, 0, 0, -1), (0, 0), 1.0, None),
    "hyperbola, transverse axis, far inside": ((1, 0, -1, 0, 0, -1), (3, 0), 1.870828693, None),
    "hyperbola, conjugate axis": ((1, 0, -1, 0, 0, -1), (0, 2), 1.732050808, None),
    "parabola, general point": ((1, 0, 0, 0, -0.5, 0), (1, 0.25), 0.3836925803, (0.6893983501, 0.4752700851)),
    "parabola, axis, far inside": ((1, 0, 0, 0, -0.5, 0), (0, 2), 1.322875656, None),
    "near-parabolic, rotated": (
        (1, 0.5, 0.2500000000001, 0.25, -0.5, -0.125),
        (0.3, 0.7),
        0.130007779,
        (0.4292064398, 0.6855875569),
    ),
    "general conic": ((2, 0.5, 1, -0.25, 0.75, -1), (-0.6, 0.9), 0.570363574, (-0.2974849227, 0.4164720954)),
}
TRIALS = 10_000


@pytest.mark.filterwarnings("ignore::vectorize.errors.VectorizeWarning")
@pytest.mark.parametrize("method", ["modified-eberly", "WEP", "eberly", "quartic"])
@pytest.mark.parametrize("name", CASES)
def test_known_projection_to_ten_digits(name, method):
    half, point, distance, expected = CASES[name]
    (foot,) = project(np.multiply(half, (1, 2, 1, 2, 2, 1)), [point], method=method)
    assert float(f"{math.dist(foot, point):.10g}") == distance
    if expected:
        assert tuple(float(f"{x:.10g}") for x in foot.round(15)) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["wep", "eberly", "quartic"])
@pytest.mark.parametrize(
    "conic", [(2, 1, 1, -0.5, 1.5, -1), (1, 1, -1, 0, 1, -1), (1, 0, 0, 0, -1, 0), (1, 0, 1, 1, 0, -2)]
)
def test_each_method_finds_ordinary_feet_unaided(conic, method):
    points = np.random.default_rng(1).uniform(-2, 2, (200, 2))
    assert project(conic, points, method=method) == pytest.approx(project(conic, points), abs=1e-12)


def test_quartic_says_that_it_loses_feet_on_an_axis():
    with pytest.warns(VectorizeWarning, match="quartic method lost 1 of 2"):
        feet = project((1, 0, 4, 0, 0, -4), [(1, 0), (-1, 0.5)], method="quartic")
    assert np.abs(feet[0]) == pytest.approx((4 / 3, math.sqrt(5) / 3))


# Section 8, tables 1 and 2: the quartic has under 14 digits in 5.6% and 4.1% of trials, WEP in 2e-5 or fewer.
@pytest.mark.parametrize(("family", "quartic_share"), [("random", 0.056), ("nearly parabolic", 0.041)])
def test_experiment_agrees_with_the_papers_tables(family, quartic_share):
    counts, beaten = experiment.run(family, TRIALS, seed=0)
    bad = {key: row[:14].sum() / TRIALS for key, row in counts.items()}
    assert bad["modified-eberly", 2] == bad["wep", 2] == bad["quartic", 2] == beaten == 0
    assert bad["quartic", 0] == pytest.approx(quartic_share, abs=0.01)
    assert max(bad["wep", 0], bad["modified-eberly", 0]) < 0.001 < bad["eberly", 0] < 1
    assert (bad["eberly", 0] > 0.9) == (family == "nearly parabolic")
