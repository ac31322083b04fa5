"""Trace flat colours: regions that share their boundaries, stacked so that no hairline shows."""
