"""Small jobs that between them call every kernel, as real jobs do, and so fill the cache."""

import numpy as np

from vectorize import fitting
from vectorize.auditing.measuring import audit
from vectorize.imaging.fields import Bytes, blur_by
from vectorize.tracing.pipeline import trace

SIDE = 160


def _inked() -> np.ndarray:
    """Return an elliptic ring and a round one, with a hairline across them and a disc on it."""
    y, x = np.mgrid[:SIDE, :SIDE] - SIDE / 2
    oval, round_ = np.hypot(x, 1.6 * y) - 66, np.hypot(x, y) - 22
    outside = np.minimum.reduce(
        [np.abs(oval) - 3, np.abs(round_) - 2, np.abs(y - x / 9) - 0.6, np.hypot(x - 45, y - 5) - 8]
    )
    return np.asarray(np.clip(0.5 - outside, 0, 1), np.float32)


def _drawn() -> Bytes:
    return np.rint(255 * (1 - _inked())).astype(np.uint8)


def _scanned(ink: float = 0.04) -> Bytes:
    light = 0.8 + (ink - 0.8) * blur_by(_inked(), 0.9) + np.random.default_rng(0).normal(0, 0.005, (SIDE, SIDE))
    return np.rint(255 * light.clip(0, 1) ** (1 / 2.2)).astype(np.uint8)


def _outlines() -> None:
    for page in (_drawn(), _drawn() > 127):
        trace(page, pixels="smooth")


def _scans() -> None:
    audit(_scanned(), trace(_scanned()))


def _strokes() -> None:
    for page in (_drawn(), _scanned()):
        audit(page, trace(page, centerline=True))
        trace(page, technical=True)


def _colors() -> None:
    page = np.dstack([_scanned(ink) for ink in (0.03, 0.1, 0.3)])
    audit(page, trace(page, colors=2, tone="srgb"))


def _fits() -> None:
    angles = np.linspace(0, 5, 700)
    points = np.c_[30 * np.cos(angles), 20 * np.sin(angles)] + np.random.default_rng(0).normal(0, 0.1, (700, 2))
    for shape in ("line", "circle", "ellipse", "conic"):
        fitting.fit(points, shape)
    for method in fitting.methods("bezier"):
        for closed in (False, True):
            fitting.fit(points, "bezier", method, closed=closed)


def _projections() -> None:
    points = np.mgrid[-2:3, -2:3].reshape(2, -1).T
    for method in ("modified-eberly", "wep", "eberly", "quartic"):
        fitting.project((1, 0, 4, 0, 0, -4), points, method=method)
    fitting.project_quadric((1, 2, 3, 0, 0, 0, 0, 0, 0, -1), np.c_[points, points[:, 0]])


REHEARSALS = (_outlines, _scans, _strokes, _colors, _fits, _projections)
