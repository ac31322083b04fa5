"""Where a glyph is sized, placed, spaced and kerned.

Start at `designing`, which calls `placing`, `repeats`, `spacing`, `accents` and `kerning`.
"""

from vectorize.font.design.designing import design_typeface

__all__ = ["design_typeface"]
