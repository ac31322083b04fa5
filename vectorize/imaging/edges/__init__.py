"""The ink's boundary as sub-pixel points.

Start at `finding`. It takes the half-way `contours`, or has `correcting` move `polygons` until they give the pixels,
by `settling`, and measures their `noise`.
"""
