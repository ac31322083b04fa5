"""Curve fitting and projection on arrays of points. Knows no image, file or font.

Names load on first use, so the tracer can import this package's kernels without the rest of the library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vectorize.fitting.arcs import fit_arc
    from vectorize.fitting.bases import BASES
    from vectorize.fitting.bezier import fit_bezier
    from vectorize.fitting.blend_surfaces import fit_blend
    from vectorize.fitting.dispatch import fit, methods
    from vectorize.fitting.implicit import RunningFit, fit_implicit
    from vectorize.fitting.moments import SpanMoments
    from vectorize.fitting.projection import project, project_quadric
    from vectorize.fitting.results import Fit, WrongShapeError

__all__ = [
    "BASES",
    "Fit",
    "RunningFit",
    "SpanMoments",
    "WrongShapeError",
    "fit",
    "fit_arc",
    "fit_bezier",
    "fit_blend",
    "fit_implicit",
    "methods",
    "project",
    "project_quadric",
]

_HOMES = {
    "BASES": "bases",
    "RunningFit": "implicit",
    "SpanMoments": "moments",
    "fit_arc": "arcs",
    "fit_bezier": "bezier",
    "fit_blend": "blend_surfaces",
    "fit_implicit": "implicit",
    "Fit": "results",
    "WrongShapeError": "results",
    "fit": "dispatch",
    "methods": "dispatch",
    "project": "projection",
    "project_quadric": "projection",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
