"""The ink's boundary as sub-pixel points. Start at `finding`, which joins `contours` with their `noise`."""
