"""The released path of `read_sheet`."""

from vectorize.font.sources.sheets.reading import read_sheet

__all__ = ["read_sheet"]
