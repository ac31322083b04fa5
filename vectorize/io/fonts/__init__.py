"""Write a Typeface as TTF, OTF, WOFF2 or UFO. Start at `formats`, the table of writers."""
