"""An outline against an image: distances, findings and the report."""
