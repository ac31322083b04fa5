"""Pen lines as stroked paths along their middles. Start at `strokes`."""
