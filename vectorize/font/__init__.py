"""Pictures of letters to a typeface: cutting sheets, metrics, spacing, kerning and features."""
