"""Work that reaches every kernel. CI runs this file a second time under NUMBA_BOUNDSCHECK=1.

There an index out of bounds raises IndexError, so the inputs favour what is tiny, ragged or cut by the border.
"""

import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import vectorize
from tests.drawing_board import disc, photograph, rectangle, render
from vectorize import audit, fitting, trace
from vectorize.tracing.options import CURVES

pytestmark = pytest.mark.filterwarnings("ignore::vectorize.errors.VectorizeWarning")

PACKAGE = Path(vectorize.__file__).parent
ELLIPSE = (1, 0, 4, 0, 0, -4)


def figures():
    """A rim cut by two spokes, an ellipse, a needle, and boxes over the page's corners."""
    rim = [disc(40, (60, 60)), disc(30, (60, 60))]
    others = [disc(12, (0, 0)) * (2, 1) + (150, 30), [(110, 100), (190, 70), (112, 106)]]
    corners = [rectangle(30, 20, 20, (0, 0)), rectangle(30, 20, 70, (200, 120))]
    spokes = [rectangle(70, 4, degrees, (60, 60)) for degrees in (10, 100)]
    layers = [rim + others + corners, spokes[:1], spokes[1:]]
    return np.minimum.reduce([render(own, (200, 120), 0.7, 3) for own in layers])


def blots(sigma, shape=(64, 64), seed=0):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return np.clip(128 + 200 * field / field.std(), 0, 255).astype(np.uint8)


def pages():
    return [figures(), blots(0), blots(1), blots(3), blots(0, (1, 30)), blots(0, (30, 1)), blots(0, (2, 2))]


def trace_outlines():
    for page in pages():
        for curves in CURVES:
            for tolerance in (None, 0.05, 3):
                trace(page, tolerance, curves, threshold=128, ink="dark", despeckle=0)


def trace_centerlines():
    for page in pages():
        trace(page, centerline=True, threshold=128, ink="dark", despeckle=0)
        trace(page, technical=True, threshold=128, ink="dark", despeckle=0)


def trace_colors():
    for sigma, shape in [(3, (64, 64)), (1, (24, 24)), (0, (1, 30)), (0, (30, 1))]:
        page = np.dstack([blots(sigma, shape, seed) for seed in range(3)])
        audit(page, trace(page, colors=4))
    flat = np.dstack([render([disc(20, (x, 15))], (60, 40)) for x in (5, 30, 55)])
    audit(flat, trace(flat, colors="auto"))


def trace_captures():
    """Hairlines, specks and shapes over every border, through a real device, in grey and in colour."""
    thin = [rectangle(300, 0.6, degrees, (100, 60)) for degrees in (0, 33, 90)]
    corners = [disc(radius, centre) for radius in (1, 22) for centre in ((0, 0), (200, 0), (3, 118), (199, 119))]
    for blur in (0.3, 0.9, 2.0):
        page = np.minimum.reduce([photograph(own, (200, 120), blur) for own in (thin, corners)])
        for curves in CURVES:
            trace(page, curves=curves, keep_margins=True)
        audit(page, trace(page, centerline=True))
    shapes = [disc(30, (50, 60)), disc(30, (190, 10))]
    trace(np.dstack([photograph(shapes, (200, 120), ink=ink) for ink in (0.03, 0.1, 0.3)]), colors=2, tone="srgb")


def audit_outlines():
    for page in pages():
        audit(page, trace(page))
    audit(blots(3, (120, 200)), trace(figures()))


def fit_points():
    for count in (6, 700):
        angles = np.linspace(0, 5, count)
        points = np.c_[30 * np.cos(angles), 20 * np.sin(angles)] + np.random.default_rng(0).normal(0, 0.1, (count, 2))
        for shape in ("line", "circle", "ellipse", "conic"):
            fitting.fit(points, shape)
        for method in fitting.methods("bezier"):
            for closed in (False, True):
                fitting.fit(points, "bezier", method, closed=closed)
            fitting.fit(points[:2], "bezier", method)


def project_points():
    points = np.mgrid[-2:3, -2:3].reshape(2, -1).T
    for conic in (ELLIPSE, (1, 0, -1, 0, 0, -1), (1, 0, 0, 0, -1, 0), (1, 0, -1, 0, 0, 0)):
        for method in ("modified-eberly", "wep", "eberly", "quartic"):
            fitting.project(conic, points, method=method)
    fitting.project_quadric((1, 2, 3, 0, 0, 0, 0, 0, 0, -1), np.c_[points, points[:, 0]])


def kernels():
    for path in sorted(PACKAGE.rglob("*.py")):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE):
            yield f"{module}.{name}", getattr(import_module(module), name)


def test_every_kernel_runs():
    for work in (
        trace_outlines,
        trace_centerlines,
        trace_colors,
        trace_captures,
        audit_outlines,
        fit_points,
        project_points,
    ):
        work()
    # A kernel has a version once it is called, so this tells most when the file is run alone.
    signatures = {name: kernel.versions for name, kernel in kernels()}
    assert signatures
    assert [name for name, own in signatures.items() if not own] == []
