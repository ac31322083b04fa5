"""The Inkscape extension. Inkscape runs the script in `extension` on its own Python, and that runs `job` on ours."""
