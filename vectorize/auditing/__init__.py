"""An outline against an image.

Start at `measuring`, which returns the `results`. `measure` finds the distances, `findings` what to mend, `font` does
both for glyphs, and `report` shows them.
"""
