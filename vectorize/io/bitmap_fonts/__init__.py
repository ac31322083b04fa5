"""Readers of bitmap fonts, one module a format. `reading.py` is the entry."""
