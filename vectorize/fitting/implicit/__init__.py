"""Algebraic shapes of any basis and dimension (Pratt 1987). Start at `fits`; `blend_surfaces` makes fillets."""
