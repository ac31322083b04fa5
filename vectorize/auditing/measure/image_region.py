"""The image's side of an audit: its ink, bounded by the sub-pixel edge."""

from __future__ import annotations

import math

import numpy as np

from vectorize.auditing.measure.region import Region
from vectorize.geometry.chords import Chords, Points, successors
from vectorize.geometry.filling import Painting
from vectorize.imaging.edges.contours import on_border
from vectorize.imaging.edges.finding import Edges
from vectorize.tracing.topology.borders import cut_at_border


def image_region(edges: Edges) -> Region:
    """Return the ink within `edges`. A layer is one connected piece of it."""
    contours = edges.contours
    rings = [contours[index] for index in range(len(contours))]
    touching = np.searchsorted(contours.starts, np.flatnonzero(on_border(contours.points, edges.size)), "right") - 1
    for index in np.unique(touching):
        rings[index] = _closed_along_border(rings[index], edges)
    points = np.concatenate([contours.points[:0], *rings])
    ring = np.repeat(np.arange(len(rings)), [len(points) for points in rings] or 0)
    chords = Chords.between(points, points[successors(ring)], np.full(len(ring), -1), ring, contours.shapes[ring])
    pieces = np.ones(contours.shapes.max(initial=-1) + 1, np.bool_)
    return Region(Painting(chords, pieces, edges.size), pieces, chords)


def _closed_along_border(points: Points, edges: Edges) -> Points:
    """Carry the edge out to the image's border, as the tracer does, keeping about a point a pixel along it."""
    runs = [run for run, _ in cut_at_border(points, edges.size, edges.corrected is not None)]
    return np.concatenate([
        run[:-1] if len(run) > 2 else np.linspace(run[0], run[1], math.ceil(abs(run[1] - run[0])), endpoint=False)
        for run in runs
    ])  # fmt: skip
