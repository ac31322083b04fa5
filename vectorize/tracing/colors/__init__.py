"""Flat colours: regions that share their boundaries, stacked so that no hairline shows. Start at `regions`."""
