"""Tools for developing the project. Run one from the root as `python -m scripts.NAME`."""
