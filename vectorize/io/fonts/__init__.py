"""Write a Typeface as TTF, OTF, WOFF2 or UFO. Start at `formats`, the table of writers.

`ttf` and `otf` add their outlines to the tables of `sfnt`, `woff2` compresses the first, and `ufo` writes sources.
They share `names`, `info` and `glyphs`, and the layout rules of `features`, which calls `attachment`, `substitution`
and `rotation`.

The tables are built with fontTools alone. ufo2ft takes about twice as long over a large TrueType font, and replaces
only a fifth of this code, as it makes neither the legal names, the line metrics, the STAT table nor the rotation.
"""
