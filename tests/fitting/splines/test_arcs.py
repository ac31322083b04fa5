import numpy as np
import pytest

from vectorize.fitting import SpanMoments, fit_arc
from vectorize.outline import Conic

TRIANGLE = np.array([(0.0, 0.0), (40.0, 60.0), (100.0, 10.0)])
LEAVE, ARRIVE = np.diff(TRIANGLE, axis=0)


def arc(weight, count=41):
    return Conic(*map(tuple, TRIANGLE), weight).at(np.linspace(0, 1, count))


@pytest.mark.parametrize("offset", [0, 1e6])
@pytest.mark.parametrize("free", [None, "start", "end", "both"])
@pytest.mark.parametrize("weight", [0.6, 1, 3])
def test_exact_arc_is_recovered_with_its_free_ends(weight, free, offset):
    start = TRIANGLE[0] + 0.3 * LEAVE * (free in ("start", "both")) + offset
    end = TRIANGLE[2] + 0.2 * ARRIVE * (free in ("end", "both")) + offset
    result = fit_arc(arc(weight)[5:-5] + offset, start, LEAVE, end, ARRIVE, free)
    assert result.weights == pytest.approx([weight], abs=1e-8)
    assert np.array(result.segments[0]) == pytest.approx(TRIANGLE + offset, abs=1e-7, rel=0)
    assert result.residual_norm < 1e-7


@pytest.mark.parametrize("free", [None, "both"])
@pytest.mark.parametrize("degrees", [150, 180, 270, -300])
def test_any_pair_of_tangents_holds_an_ellipse(degrees, free):
    angles = np.radians(np.linspace(0, degrees, 30))
    points = np.c_[5 * np.cos(angles), 2 * np.sin(angles)]
    tangents = np.sign(degrees) * np.c_[-5 * np.sin(angles), 2 * np.cos(angles)]
    result = fit_arc(points[1:-1], points[0], tangents[0], points[-1], tangents[-1], free)
    curve = np.concatenate(
        [Conic(*s, w).at(np.linspace(0, 1, 9)) for s, w in zip(result.segments, result.weights, strict=True)]
    )
    assert np.hypot(*(curve / (5, 2)).T) == pytest.approx(1, abs=1e-10)
    assert curve[[0, -1]] == pytest.approx(points[[0, -1]], abs=1e-10)
    assert result.residual_norm < 1e-10


@pytest.mark.parametrize(
    ("points", "free", "cause"),
    [
        (arc(1) * (1, -1), None, "wrong side"),
        (arc(1)[4:6], "both", "too few"),
        ([(50, 30)] * 4, "both", "coincident"),
        ([(10, 1), (50, 5)], None, "collinear"),
        ([(10, np.inf)], None, "non-finite"),
    ],
)
def test_unusable_points_are_named(points, free, cause):
    with pytest.raises(ValueError, match=cause):
        fit_arc(points, TRIANGLE[0], LEAVE, TRIANGLE[2], ARRIVE, free)


@pytest.mark.parametrize("away", [0, 1e6])
@pytest.mark.parametrize("weight", [0.7, 1, 2])
def test_moments_cost_a_span_like_true_distances(weight, away):
    points = arc(weight, 200)
    points[1:-1] += np.random.default_rng(5).normal(0, 0.1, (198, 2))
    cost, found = SpanMoments(np.r_[[(-away, away)], points]).cost(1, 200, LEAVE, ARRIVE)
    dense = Conic(*map(tuple, TRIANGLE), float(found)).at(np.linspace(0, 1, 20_001)) @ (1, 1j)
    assert found == pytest.approx(weight, rel=0.01)
    assert cost == pytest.approx(sum(np.abs(dense - complex(*p)).min() ** 2 for p in points), rel=0.2)


def test_a_span_without_a_triangle_costs_infinity():
    assert SpanMoments(arc(1)).cost(0, 40, LEAVE, LEAVE) == (np.inf, 0)
    with pytest.raises(ValueError, match="first < last"):
        SpanMoments(arc(1)).cost(5, 41, LEAVE, ARRIVE)
