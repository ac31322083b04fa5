"""Letters from a folder of glyph images. Start at `reading`."""
