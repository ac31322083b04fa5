"""The refinement's normal equations, against central differences of the errors that it minimises."""

from itertools import product

import numpy as np
import pytest

from vectorize.compiling import kernel
from vectorize.fitting.samples import SAMPLE
from vectorize.geometry.rational import evaluate
from vectorize.tracing.segments.chain import CHAIN, END, NODE, arc_skew, curve_of
from vectorize.tracing.segments.columns import ERROR, OVERSHOOT, SHARE, WAY_X, WAY_Y, lay_columns
from vectorize.tracing.segments.costs import ARC, CONIC, CUBIC, LINE, PARABOLA, Costs
from vectorize.tracing.segments.misfit import HANDLE_STIFFNESS, USUAL_HANDLE, skew_stiffness
from vectorize.tracing.segments.refinement import Job, Window, _adjust, _assemble, _list_unknowns, misfit, workspace

KINDS = {"line": LINE, "arc": ARC, "parabola": PARABOLA, "conic": CONIC, "cubic": CUBIC}
# No blur: the equations take its allowances as constant.
COSTS = Costs(0.05, 0.0, 0.0, 0.0, 1.0, 0.1, 1.0, 5.0, CONIC, CUBIC, 3.0, 1.6, 1.6, 1.5, 2.5, 0.0)
# A foot is found to 0.1 px, so on a figure this large (px) the derivatives are good to two parts in a thousand.
RADIUS, AGREEMENT = 2000, 2e-3
SAMPLES_PER_SEGMENT = 12
STEP = 1e-5


@kernel
def assemble(nodes, samples, columns, saved, work, chains, costs, window):
    lay_columns(samples, len(samples), columns)
    job = Job(nodes, samples, columns, saved, work[0], chains[0], costs)
    size, cost = _list_unknowns(job, window), misfit(job, window)
    _assemble(job, window, size)
    return size, cost


@kernel
def adjust(nodes, k, role, amount):
    _adjust(nodes[k], role, amount)


@kernel
def probe(nodes, k, t):
    return evaluate(curve_of(nodes, k), t)


@kernel
def skew_of(nodes, k, costs):
    return arc_skew(nodes, k), skew_stiffness(nodes, k, costs)


def noisy_chain(kinds, smooth, closed):
    """Return segments of `kinds` round an uneven octagon, and samples scattered about them."""
    rng, order = np.random.default_rng(0), np.arange(len(kinds) + (not closed))
    nodes = np.zeros(len(order), NODE)
    outward = np.exp(1j * (order * np.pi / 4 + rng.normal(0, 0.02, len(order))))
    nodes["kind"], nodes["at"] = [*kinds, END][: len(order)], RADIUS * outward
    nodes["next"], nodes["previous"], nodes["first"] = (
        np.roll(order, -1),
        np.roll(order, 1),
        SAMPLES_PER_SEGMENT * order,
    )
    is_line = nodes["kind"] == LINE
    nodes["smooth"] = smooth & ~(is_line & np.roll(is_line, 1))
    kink = np.exp(0j if smooth else 0.2j)
    nodes["arrive"], nodes["leave"] = 1j * outward / kink, 1j * outward * kink
    nodes["lead"] = np.select([nodes["kind"] == CUBIC, nodes["kind"] == CONIC], [0.3, 0.8], 1.0)
    nodes["trail"] = 0.45
    if not closed:
        nodes["smooth"][[0, -1]], nodes["pinned"][[0, -1]] = 0, 1
    samples = np.zeros((len(kinds), SAMPLES_PER_SEGMENT), SAMPLE)
    for k, row in enumerate(samples):
        for sample, t in zip(row, np.linspace(0.05, 0.95, len(row)), strict=True):
            place, velocity, _ = probe(nodes, k, t)
            sample["point"] = place + 1j * velocity / abs(velocity) * rng.normal(0, 0.5)
        # Beyond a corner a sample has an error along the curve too.
        if not smooth:
            row[-1]["point"] = nodes["at"][nodes["next"][k]] + (2 + 0j) * velocity / abs(velocity)
    samples["weight"] = rng.uniform(0.5, 2, samples.shape)
    return nodes, samples.ravel()


def equations(nodes, samples, window):
    """Return the unknowns, the normal matrix, its right side, the misfit, and the notes on the window's samples."""
    columns, saved, work = workspace(len(samples))
    size, cost = assemble(nodes, samples, columns, saved, work, np.zeros(1, CHAIN), COSTS, window)
    normal, unknowns = work["normal"][0], list(zip(work["owner"][0, :size], work["role"][0, :size], strict=True))
    return unknowns, normal[:size, :size], normal[:size, size], cost, columns[:, columns[SHARE] > 0]


def errors_of(moved, nodes, samples, window):
    """Return the errors of the `moved` nodes, with the directions and stiffnesses that they have at `nodes`."""
    now, before = equations(moved, samples, window)[4], equations(nodes, samples, window)[4]
    turned = np.exp(1j * np.angle((now[WAY_X] + 1j * now[WAY_Y]) * (before[WAY_X] - 1j * before[WAY_Y])))
    offsets = np.sqrt(now[SHARE]) * (now[OVERSHOOT] + 1j * now[ERROR]) * turned
    errors = [offsets.imag, offsets.real[before[OVERSHOOT] != 0]]
    for k in range(window.low, window.high or len(nodes)):
        if nodes["kind"][k] == ARC:
            skew, stiffness = skew_of(moved, k, COSTS)[0], skew_of(nodes, k, COSTS)[1]
            errors.append([np.sqrt(stiffness) * skew])
        elif nodes["kind"][k] == CUBIC:
            handles = np.array([moved["lead"][k], moved["trail"][k]])
            errors.append(np.sqrt(HANDLE_STIFFNESS * COSTS.price) * (handles - USUAL_HANDLE))
    return np.concatenate(errors)


@pytest.mark.parametrize("extent", ["ring", "open", "window"])
@pytest.mark.parametrize("smooth", [True, False], ids=["smooth", "corners"])
@pytest.mark.parametrize(("first", "second"), list(product(KINDS, repeat=2)))
def test_normal_equations_agree_with_finite_differences(first, second, smooth, extent):
    closed = extent != "open"
    nodes, samples = noisy_chain([KINDS[first], KINDS[second]] * (4 if closed else 2), smooth, closed)
    window = Window(1, 4) if extent == "window" else Window(0, 0)
    unknowns, matrix, right, cost = equations(nodes, samples, window)[:4]
    errors = errors_of(nodes, nodes, samples, window)
    assert errors @ errors == pytest.approx(cost)

    def errors_after(unknown, amount):
        moved = nodes.copy()
        adjust(moved, *unknown, amount)
        return errors_of(moved, nodes, samples, window)

    slopes = np.array([(errors_after(own, STEP) - errors_after(own, -STEP)) / (2 * STEP) for own in unknowns])
    # Each unknown in its own unit, so that a tangent's large derivatives do not hide a node's.
    scale = np.linalg.norm(slopes, axis=1)
    assert np.abs((matrix - slopes @ slopes.T) / np.outer(scale, scale)).max() < AGREEMENT
    assert np.abs((right + slopes @ errors) / scale).max() < AGREEMENT * np.linalg.norm(errors)
