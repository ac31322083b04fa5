"""The released path of `read_sheet`. The code is in `font.sources.sheets`."""
