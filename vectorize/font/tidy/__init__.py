"""Traced outlines as a type designer would keep them: on the grid, with nodes at extremes. Start at `tidying`."""
