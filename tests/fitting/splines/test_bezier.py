import json
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial import KDTree

from vectorize.fitting import fit, fit_bezier
from vectorize.fitting.splines.spans import Ends, as_samples, handle_lengths
from vectorize.outline import Conic, Cubic

CUBIC = Cubic((0, 0), (1, 2), (4, 3), (5, 0))
METHODS = pytest.mark.parametrize("method", ["schneider", "blend"])


def sampled(result, count):
    t = np.linspace(0, 1, count)
    if result.weights is None:
        return np.concatenate([Cubic(*s).at(t) for s in result.segments])
    return np.concatenate([Conic(*s, w).at(t) for s, w in zip(result.segments, result.weights, strict=True)])


def kinks(result):
    """Return the joins that are not G1, after checking that all are joined."""
    chain = [np.array(s) @ (1, 1j) for s in result.segments]
    joins = list(pairwise(chain + chain[:1] * result.closed))
    assert all(a[-1] == b[0] for a, b in joins)
    return [b[0] for a, b in joins if abs(np.angle((b[1] - b[0]) / (a[-1] - a[-2]))) > 1e-7]


def flower(seed, noise, count=400):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radii = 100 + sum(rng.uniform(3, 9) * np.cos(k * angles + rng.uniform(0, 6)) for k in (2, 3, 5))
    return np.c_[radii * np.cos(angles), radii * np.sin(angles)] + rng.normal(0, noise, (count, 2))


@pytest.mark.parametrize(
    ("rounds", "expected"),
    [
        (0, (2.485938615, 2.76052625, 0.1267804706)),
        (1, (2.527527439, 2.863645376, 0.04835459965)),
        (4, (2.512104873, 2.928516899, 0.02292126186)),
        (20, (2.381071484, 3.041645352, 0.01212800373)),
        (100, (2.241950588, 3.15744551, 0.0004881549701)),
    ],
)
def test_handles_after_each_reparameterisation(rounds, expected):
    """Schneider (1990), equations 2 to 9. The paper prints no data; these come from a separate implementation."""
    samples = as_samples(CUBIC.at(np.linspace(0, 1, 11)[1:-1]) @ (1, 1j))
    leave, arrive = np.array([1, 2]) / 5**0.5, np.array([1, -3]) / 10**0.5
    lead, trail = handle_lengths(Ends(0j, complex(*leave), 5 + 0j, complex(*arrive)), samples, rounds)
    places = Cubic((0, 0), lead * leave, (5, 0) - trail * arrive, (5, 0)).at(samples["t"]) @ (1, 1j)
    assert tuple(float(f"{v:.10g}") for v in (lead, trail, np.abs(places - samples["point"]).max())) == expected


def test_one_cubic_and_one_conic_come_back_as_one():
    t = np.linspace(0, 1, 200)
    (controls,) = fit_bezier(CUBIC.at(t), 0.04).segments
    assert np.array(controls) == pytest.approx(np.array([(0, 0), (1, 2), (4, 3), (5, 0)]), abs=0.3)
    result = fit_bezier(Conic((0, 0), (2, 3), (5, 0), 0.7).at(t), 1e-4, method="blend")
    assert result.weights == pytest.approx([0.7], abs=1e-3)


@METHODS
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(("seed", "noise", "tolerance"), [(0, 0, 0.02), (1, 0.1, 0.5), (2, 0.3, None), (3, 0, 3)])
def test_tolerance_holds_and_joins_are_smooth(method, closed, seed, noise, tolerance):
    points = flower(seed, noise)
    result = fit_bezier(points, tolerance, closed=closed, method=method)
    curve = sampled(result, 20_000)
    distances = KDTree(curve).query(points)[0]
    assert distances.max() <= result.tolerance + 1e-3
    assert np.abs(result.residuals) == pytest.approx(distances, abs=0.01)
    assert KDTree(points).query(curve[::50])[0].max() < result.tolerance + 2
    assert not kinks(result)
    assert len(result.segments) < 40


@METHODS
@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_polygon_has_its_corners_and_no_others(method, noise):
    corners = np.array([0, 100 + 10j, 90 + 80j, 40 + 30j, -10 + 70j])
    run = np.roll(np.linspace(corners, np.roll(corners, -1), 80, endpoint=False).T.ravel(), 25)
    points = np.c_[run.real, run.imag] + np.random.default_rng(6).normal(0, noise, (400, 2))
    result = fit_bezier(points, closed=True, method=method)
    assert np.sort(kinks(result)) == pytest.approx(np.sort(corners), abs=1e-9 + 15 * noise)
    assert len(result.segments) <= (10 if noise else 5)


@METHODS
def test_fit_moves_with_its_points(method):
    points, turn = flower(7, 0.1), np.array([[0.6, 0.8], [-0.8, 0.6]])
    near = fit_bezier(points, 0.6, closed=True, method=method)
    far = fit_bezier(3 * points @ turn + 1e6, 1.8, closed=True, method=method)
    assert np.array(far.segments) == pytest.approx(3 * np.array(near.segments) @ turn + 1e6, abs=1e-5, rel=0)


@pytest.mark.parametrize(("noise", "count"), [(0.1, 400), (0.5, 400), (0.5, 4000)])
def test_default_tolerance_follows_the_noise(noise, count):
    assert 3.5 * noise < fit(flower(8, noise, count), "bezier").tolerance < 7 * noise


@METHODS
def test_pixel_stairs_are_not_corners(method):
    angles = np.linspace(0, 2 * np.pi, 2000)
    result = fit_bezier(np.round(60 * np.c_[np.cos(angles), np.sin(angles)]), method=method)
    assert result.closed
    assert not kinks(result)
    assert len(result.segments) <= 8


@METHODS
@pytest.mark.parametrize("closed", [False, True])
def test_awkward_runs_hold_the_tolerance(method, closed):
    rng = np.random.default_rng(9)
    runs = [[(0, 0), (1, 1)], [(0, 0), (1, 0), (2, 0), (1, 0), (0, 0)], [(0, 0), (0, 0), (1e-9, 0), (5, 1), (5, 1)]]
    runs += [np.r_[[(9, 9)], rng.integers(0, 3, (rng.integers(1, 14), 2))] for _ in range(40)]
    runs += [(rng.normal(size=(25, 2)) * rng.lognormal(0, 2, (25, 1))).cumsum(axis=0) for _ in range(10)]
    for run in runs:
        for tolerance, angle in ((1e-6, 60), (0.3, 180), (50, 60)):
            result = fit_bezier(run, tolerance, closed=closed, corner_angle=angle, method=method)
            assert np.abs(result.residuals).max() <= tolerance
            assert np.abs(sampled(result, 20) - run[0]).max() < 4 * np.ptp(run) + 3 * tolerance


@METHODS
def test_json_has_segments_and_only_blend_has_weights(method):
    document = json.loads(json.dumps(fit(flower(0, 0), "bezier", method).to_json()))
    assert np.shape(document["segments"])[1:] == (3 if method == "blend" else 4, 2)
    assert ("weights" in document) == (method == "blend")


@pytest.mark.parametrize(
    ("points", "tolerance", "cause"),
    [
        ([(0, 0)], 1, "too few"),
        ([(1, 1)] * 3, 1, "coincident"),
        ([(0, 0), (np.nan, 1)], 1, "non-finite"),
        ([(0, 0), (1, 1)], 0, "tolerance"),
        ([(0, 0), (1, 1)], np.nan, "tolerance"),
    ],
)
def test_unusable_input_is_named(points, tolerance, cause):
    with pytest.raises(ValueError, match=cause):
        fit_bezier(points, tolerance)


@METHODS
def test_more_noisy_points_do_not_mean_more_segments(method):
    assert len(fit_bezier(flower(1, 0.5, 10_000), method=method).segments) <= 14
