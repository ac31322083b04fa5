"""Plane geometry that several parts need, each thing once. It knows no image, file or font.

A point is the complex number x + iy. Start at `plane` for vectors and `rational` for the one form of all segments;
`flattening` turns a drawing into `chords`, on which `nearest` and `filling` work. `crossings` and `touching`
find where outlines meet, among the pairs of `neighbours`. `extremes` and `corners` are of one cubic and one corner.
`dashing` cuts chords into dashes, and `stroking` gives the polygons that a pen paints along them.
"""
