"""Where a glyph is sized, placed, spaced and kerned.

Start at `designing`, which calls `placing`, `repeats`, `spacing`, `evening` and `adjusting` for the glyphs that were
drawn, `punctuation`, `marks` and `accents` for those that are made, and then `kerning`, `ligatures` and `coverage`.
"""

from vectorize.font.design.designing import design_typeface

__all__ = ["design_typeface"]
