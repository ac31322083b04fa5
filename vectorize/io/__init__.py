"""Files in and out, one module a format. Nothing here makes a fitting decision."""
