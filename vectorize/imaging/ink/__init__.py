"""Where ink is found: which marks on a grey page were drawn, and how much of each pixel they cover.

Start at `finding`. It paints out `margins`, takes a `survey`, and applies a named `threshold` or the `automatic` one,
which flattens the `paper` and tries `even` ink before `strokes` of varying darkness.
"""

from vectorize.imaging.ink.finding import Ink, InkOptions, find_ink

__all__ = ["Ink", "InkOptions", "find_ink"]
