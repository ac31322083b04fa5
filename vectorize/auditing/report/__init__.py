"""Audits as one HTML file that works offline."""
