"""The files that are copied into Inkscape's folder. Nothing here is imported by the package."""
