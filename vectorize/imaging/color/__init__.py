"""Flat paints in a colour picture. Start at `palettes`; `unmixing` then gives each pixel its paint."""
