"""A font's glyphs against the bitmaps that they came from. Start at `measuring`."""
