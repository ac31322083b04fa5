"""Write a Drawing as SVG, PDF, EPS or DXF. Start at `formats`, the table of writers."""
