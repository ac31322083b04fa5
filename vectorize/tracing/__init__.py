"""Edge points to a Drawing: corners, tangents, choice of segments, refinement and validation."""
