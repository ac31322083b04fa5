"""WOFF2: the TrueType font, compressed for the web."""

from __future__ import annotations

from io import BytesIO

from fontTools.ttLib import woff2

from vectorize.io.fonts import ttf
from vectorize.typeface import Typeface


def encode(typeface: Typeface) -> bytes:
    """Return a .woff2 file."""
    file = BytesIO()
    woff2.compress(BytesIO(ttf.encode(typeface)), file)
    return file.getvalue()
