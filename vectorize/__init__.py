"""Trace a scan to the lines, arcs and curves that it was drawn from.

Names load on first use, so importing the package costs nothing and compiles nothing.
"""

from importlib import import_module

# Importing `typing` would lengthen the moment before the command looks after Ctrl-C.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from vectorize.auditing.measuring import audit
    from vectorize.auditing.results import Audit
    from vectorize.errors import InputError, VectorizeWarning
    from vectorize.font.building import build_font
    from vectorize.outline import Conic, Contour, Cubic, Drawing, Line, Residuals, Shape
    from vectorize.tracing.pipeline import trace
    from vectorize.typeface import Typeface

__all__ = [
    "Audit",
    "Conic",
    "Contour",
    "Cubic",
    "Drawing",
    "InputError",
    "Line",
    "Residuals",
    "Shape",
    "Typeface",
    "VectorizeWarning",
    "audit",
    "build_font",
    "trace",
]

_HOMES = {
    "trace": "tracing.pipeline",
    "audit": "auditing.measuring",
    "Audit": "auditing.results",
    "build_font": "font.building",
    "Typeface": "typeface",
    **dict.fromkeys(("InputError", "VectorizeWarning"), "errors"),
    **dict.fromkeys(("Conic", "Contour", "Cubic", "Drawing", "Line", "Residuals", "Shape"), "outline"),
}


def __getattr__(name: str) -> "Any":
    if name == "fitting":
        return import_module(f"{__name__}.fitting")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "fitting"])
