"""Trace a scan to the lines, arcs and curves that it was drawn from.

Names load on first use, so importing the package costs nothing and compiles nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vectorize.errors import InputError, VectorizeWarning
    from vectorize.outline import Conic, Contour, Cubic, Drawing, Line, Residuals, Shape
    from vectorize.tracing.pipeline import trace

__all__ = [
    "Conic",
    "Contour",
    "Cubic",
    "Drawing",
    "InputError",
    "Line",
    "Residuals",
    "Shape",
    "VectorizeWarning",
    "trace",
]

_HOMES = {
    "trace": "tracing.pipeline",
    **dict.fromkeys(("InputError", "VectorizeWarning"), "errors"),
    **dict.fromkeys(("Conic", "Contour", "Cubic", "Drawing", "Line", "Residuals", "Shape"), "outline"),
}


def __getattr__(name: str) -> Any:
    if name == "fitting":
        return import_module(f"{__name__}.fitting")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "fitting"])
