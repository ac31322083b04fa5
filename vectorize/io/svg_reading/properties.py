"""The properties that are read, and which values each takes. CSS drops a declaration with any other value."""

import re
from collections.abc import Callable

from vectorize.io.svg_reading.colors import parse_color
from vectorize.io.svg_reading.values import parse_length, parse_numbers, parse_transform

MARKERS = ("marker", "marker-start", "marker-mid", "marker-end")
# The inherited properties, with their initial values.
INHERITED = {
    "color": "black",
    "fill": "black",
    "fill-opacity": "1",
    "fill-rule": "nonzero",
    "paint-order": "normal",
    "stroke": "none",
    "stroke-dasharray": "none",
    "stroke-dashoffset": "0",
    "stroke-linecap": "butt",
    "stroke-linejoin": "miter",
    "stroke-miterlimit": "4",
    "stroke-opacity": "1",
    "stroke-width": "1",
    "visibility": "visible",
    **dict.fromkeys(MARKERS, "none"),
}
PROPERTIES = frozenset(INHERITED) | {
    *("clip-path", "display", "filter", "mask", "mix-blend-mode", "opacity", "stop-color"),
    *("transform", "transform-box", "transform-origin", "vector-effect"),
}
COLORS = frozenset({"color", "fill", "stop-color", "stroke"})
# Any property takes these. With no style sheet of a viewer's own, all but `initial` leave it to the parent.
UNSET = frozenset({"inherit", "unset", "revert", "revert-layer"})

_DISPLAY = re.compile(
    r"none|contents|run-in|list-item|compact|marker|(?:(?:inline|block)[ -])?"
    r"(?:inline|block|flex|grid|flow|flow-root|(?:table|ruby)[a-z-]*+)"
)


def understood(name: str, text: str) -> str | None:
    """Return a property's value, with its keywords in lower case, or None if it takes no such value."""
    if text[:4].lower() == "url(":
        address, _, fallback = text[4:].partition(")")
        fallback = fallback.strip().lower()
        usable = name not in _TESTS or (name in ("fill", "stroke") and (not fallback or _is_paint(fallback)))
        return f"url({address}){fallback}" if usable else None
    value = text if name == "transform" else text.lower()
    return value if value in UNSET or value == "initial" or _TESTS.get(name, bool)(value) else None


def parse_dashes(text: str, whole: float) -> list[float] | None:
    """Return the lengths of a dash array, or None if it is not one. A percentage is of `whole`."""
    lengths = []
    for word in [] if text == "none" else re.split(r"\s*+,\s*+|\s++", text):
        if (length := parse_length(word, whole)) is None or length < 0:
            return None
        lengths.append(length)
    return lengths


def _is_color(text: str) -> bool:
    return text == "currentcolor" or parse_color(text) is not None


def _is_paint(text: str) -> bool:
    return text in ("none", "context-fill", "context-stroke") or _is_color(text)


def _is_length(text: str) -> bool:
    return parse_length(text, 1.0) is not None


def _is_width(text: str) -> bool:
    return (width := parse_length(text, 1.0)) is not None and width >= 0


def _is_opacity(text: str) -> bool:
    return _is_length(text) and not text[-1].isalpha()


def _is_miter_limit(text: str) -> bool:
    return len(numbers := parse_numbers(text) or ()) == 1 and min(numbers) >= 1


def _is_paint_order(text: str) -> bool:
    words = text.split()
    return text == "normal" or len(words) == len({"fill", "stroke", "markers"}.intersection(words))


def _one_of(*words: str) -> Callable[[str], bool]:
    return words.__contains__


_TESTS: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("fill", "stroke"), _is_paint),
    **dict.fromkeys(("color", "stop-color"), _is_color),
    **dict.fromkeys(("opacity", "fill-opacity", "stroke-opacity"), _is_opacity),
    "display": lambda text: _DISPLAY.fullmatch(text) is not None,
    "fill-rule": _one_of("nonzero", "evenodd"),
    "paint-order": _is_paint_order,
    "stroke-dasharray": lambda text: parse_dashes(text, 1.0) is not None,
    "stroke-dashoffset": _is_length,
    "stroke-linecap": _one_of("butt", "round", "square"),
    "stroke-linejoin": _one_of("miter", "round", "bevel"),
    "stroke-miterlimit": _is_miter_limit,
    "stroke-width": _is_width,
    "transform": lambda text: parse_transform(text) is not None,
    "vector-effect": _one_of("none", "non-scaling-stroke"),
    "visibility": _one_of("visible", "hidden", "collapse"),
}
