"""The image's side of an audit in colour: a region for each tone, bounded by the sub-pixel edges between paints."""

from __future__ import annotations

from dataclasses import dataclass, replace

import cv2
import numpy as np

from vectorize.auditing.measure.color_matching import GROUND, Tones
from vectorize.auditing.measure.region import Region
from vectorize.auditing.results import Box
from vectorize.geometry.chords import Chords, Indices, Points, successors
from vectorize.geometry.filling import Painting
from vectorize.imaging.color.lattice import FRAME, Labels
from vectorize.imaging.color.spaces import to_hex
from vectorize.imaging.device.enlargement import Enlargement
from vectorize.imaging.edges.finding import Edges, enlarged_edges
from vectorize.tracing.colors.edge_points import locate_edges
from vectorize.tracing.colors.labelling import label_paints
from vectorize.tracing.colors.network import build_network
from vectorize.tracing.colors.true_pixels import TruePixels

# A piece of a paint that the outline lacks holds a square of this side (px). A thinner one may be a fringe.
SOLID_SIDE = 3


@dataclass(frozen=True, eq=False)
class ColorImage:
    edges: Edges  # for its blur and noise
    painting: Painting  # a layer is one connected piece of one tone
    tones: Indices  # of each layer
    lacking: list[tuple[Box, str]]  # the pieces of paints that the outline has no colour for

    def region(self, tone: int) -> Region:
        own, polygons = self.tones == tone, self.painting.polygons
        chords = polygons[own[polygons.layer]]
        rings = np.unique(chords.ring, return_inverse=True)[1]
        return Region(self.painting, own, Chords.between(chords.start, chords.end, chords.segment, rings, chords.layer))


def color_image(true: TruePixels, tones: Tones) -> ColorImage:
    """Find the edges as the tracer does: between the image's own paints, since those are what its pixels blend."""
    sources, pixels, mixing, _ = label_paints(true.rgba, true.lab, tones.paints)
    network = build_network(np.append(tones.of_paint, [GROUND, FRAME]).astype(np.int16)[sources])
    found = locate_edges(network, sources, pixels, mixing)
    ring = np.repeat(np.arange(len(network.rings)), np.diff(network.loops.starts))
    pieces = np.array([own.piece for own in network.rings])
    piece_tones = np.full(pieces.max() + 1, GROUND)
    piece_tones[pieces] = [own.label for own in network.rings]
    points: Points = found.points
    edges, lacking = found.edges, _lacking(sources[1:-1, 1:-1], tones)
    if grid := true.grid:
        points = enlarged_edges(replace(edges, contours=replace(edges.contours, points=points)), grid).contours.points
        edges, lacking = enlarged_edges(edges, grid), [(_enlarged_box(box, grid), name) for box, name in lacking]
    chords = Chords.between(points, points[successors(ring)], np.full(len(ring), -1), ring, pieces[ring])
    painting = Painting(chords, np.zeros(len(piece_tones), np.bool_), edges.size)
    return ColorImage(edges, painting, piece_tones, lacking)


def _enlarged_box(box: Box, grid: Enlargement) -> Box:
    (x, y, width, height), (down, across, _) = box, grid
    return across.origin + across.factor * x, down.origin + down.factor * y, across.factor * width, down.factor * height


def _lacking(sources: Labels, tones: Tones) -> list[tuple[Box, str]]:
    pieces, names = [], to_hex(tones.paints.colors)
    for paint in np.flatnonzero(tones.lacking):
        own = (sources == paint).view(np.uint8)
        _, numbers, boxes, _ = cv2.connectedComponentsWithStats(own)
        solid = np.unique(numbers[cv2.erode(own, np.ones((SOLID_SIDE, SOLID_SIDE), np.uint8)) > 0])
        pieces += [((x, y, w, h), names[paint]) for x, y, w, h in boxes[solid, :4].astype(float).tolist()]
    return pieces
