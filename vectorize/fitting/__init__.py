"""Curve fitting and projection on arrays of points. Knows no image, file or font.

Start at `dispatch`, the table of shapes and methods. The methods are in `conics`, `splines` and `implicit`, and true
distances in `projectors`. Names load on first use, so the tracer can import the kernels without the rest.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vectorize.fitting.dispatch import fit, methods
    from vectorize.fitting.implicit.bases import BASES
    from vectorize.fitting.implicit.blend_surfaces import fit_blend
    from vectorize.fitting.implicit.fits import RunningFit, fit_implicit
    from vectorize.fitting.projectors.projection import project, project_quadric
    from vectorize.fitting.results import Fit, WrongShapeError
    from vectorize.fitting.splines.arcs import fit_arc
    from vectorize.fitting.splines.bezier import fit_bezier
    from vectorize.fitting.splines.moments import SpanMoments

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
    "BASES": "implicit.bases",
    "RunningFit": "implicit.fits",
    "SpanMoments": "splines.moments",
    "fit_arc": "splines.arcs",
    "fit_bezier": "splines.bezier",
    "fit_blend": "implicit.blend_surfaces",
    "fit_implicit": "implicit.fits",
    "Fit": "results",
    "WrongShapeError": "results",
    "fit": "dispatch",
    "methods": "dispatch",
    "project": "projectors.projection",
    "project_quadric": "projectors.projection",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
