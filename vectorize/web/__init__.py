"""The local page. It calls the library, and decides nothing about shapes.

Start at `serving`. `routes` answers requests that `guard` admits, and `worker` has another process do the `jobs`.
"""
