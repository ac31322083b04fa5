"""What the lens and sensor did to the drawing, measured from the picture. Start at `blur`."""
