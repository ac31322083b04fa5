"""Edge points to a Drawing.

Start at `pipeline`; `scanning` is every command's way to an image. `segments` chooses and fits the segments of one
run of points, and `topology` makes a page's outlines of them. `centerlines` and `colors` are the other two modes.
"""
