"""Lines, circles, ellipses and conics fitted to points, by each of the papers' methods.

Start at `orthogonal`, which holds the defaults, found by `searching`. `algebraic`, `circles`, `climbing`, `parametric`
and `reweighting` hold the other methods; `shapes` and `general` describe what they find.
"""
