"""Where ink is found: which marks on a grey page were drawn, and how much of each pixel they cover.

Start at `finding`. It paints out `margins`, takes a `survey`, and applies a named `threshold` or the `automatic` one,
which flattens the `paper` and tries `even` ink before `strokes` of varying darkness. Where the page's `capture`
is explained by one ink, its `detail` is restored. `leftovers` are the marks that were not taken.
"""

from vectorize.imaging.ink.finding import Ink, InkOptions, find_ink

__all__ = ["Ink", "InkOptions", "find_ink"]
