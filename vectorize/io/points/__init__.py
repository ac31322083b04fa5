"""Read a table of points as people and spreadsheets save it."""

from vectorize.io.points.reading import decode_points, read_points

__all__ = ["decode_points", "read_points"]
