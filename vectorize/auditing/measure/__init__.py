"""Distances between an outline and an image's edge.

Start at `subjects`, which makes a `region` of each, and `pairs`, which compares them.
"""
