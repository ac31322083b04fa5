"""A bitmap font as outlines, with its steps or with curves. Start at `typeface`."""
