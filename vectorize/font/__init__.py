"""Pictures of letters to a typeface.

Start at `building`. `sources` give traced `letters`, `design` sizes, spaces and kerns them, and `tidy` puts their
outlines on the grid.
"""
