"""CSS colours as sRGB."""

import math
import re
from functools import lru_cache

from vectorize.io.svg_reading.values import parse_length

# No colour takes more characters than this.
MAX_COLOR_CHARACTERS = 100
# These can name colours that sRGB lacks, and many viewers cannot read them.
WIDE_FUNCTIONS = ("color(", "lab(", "lch(", "oklab(", "oklch(")


def parse_color(text: str) -> tuple[str, float] | None:
    """Return a CSS colour as #rrggbb and its opacity, or None if it cannot be read."""
    # Inkscape may add a colour of a profile after the sRGB one.
    text = text.lower().partition("icc-color")[0].strip()
    return _color(text) if len(text) <= MAX_COLOR_CHARACTERS else None


@lru_cache(maxsize=1024)
def _color(text: str) -> tuple[str, float] | None:
    read = _rgb if text.startswith(("rgb(", "rgba(")) else _converted if "(" in text else _named
    shares = read(text)
    if shares is None or not all(map(math.isfinite, shares)):
        return None
    *rgb, opacity = (min(1.0, max(0.0, share)) for share in shares)
    return "#" + bytes(round(255 * share) for share in rgb).hex(), opacity


def _named(text: str) -> list[float] | None:
    from PIL import ImageColor

    try:
        levels = ImageColor.getrgb("#0000" if text == "transparent" else text)
    except ValueError:
        return None
    return [level / 255 for level in (*levels, 255)[:4]]


def _rgb(text: str) -> list[float] | None:
    """Tracers write one of these a shape, and the library takes many times as long over each."""
    words = re.split(r"[\s,/]+", text.removesuffix(")").partition("(")[2].strip().replace("none", "0"))
    if len(words) not in (3, 4):
        return None
    shares = []
    for word, whole in zip([*words, "1"], (255, 255, 255, 1), strict=False):
        if word[-1:].isalpha() or (level := parse_length(word, whole)) is None:
            return None
        shares.append(level / whole)
    return shares


def _converted(text: str) -> list[float] | None:
    from coloraide import Color

    try:
        color = Color(text).convert("srgb")
    except (ValueError, ArithmeticError):
        return None
    return [*color.coords(nans=False), color.alpha(nans=False)]
