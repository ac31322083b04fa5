"""Read any tracer's SVG into a Drawing. `reading.read_outline` is the entry."""
