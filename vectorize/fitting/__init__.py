"""Curve fitting and projection on arrays of points. Knows no image, file or font."""

from vectorize.fitting.projection import project

__all__ = ["project"]
