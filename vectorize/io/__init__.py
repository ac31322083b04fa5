"""Files in and out, a package for each kind. Nothing here makes a fitting decision.

In: `image`, `svg_reading`, `bitmap_fonts`, `points` and `text`. Out: `drawings` and `fonts`, all through `atomic`.
"""
