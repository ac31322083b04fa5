"""Audits as one HTML file that works offline, or as a plain `table`. Start at `page`."""
