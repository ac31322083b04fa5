"""Pixels to edge points: ink, contours and the noise of their edges."""
