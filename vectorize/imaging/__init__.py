"""Pixels to edge points.

`ink` decides what was drawn, `device` measures what took the picture, and `edges` places the ink's boundary. `color`
finds flat paints, and `skew` levels a page. `fields`, `pieces` and `ramps` are the array tools that they share.
"""
