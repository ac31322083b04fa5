"""Tell solid areas and dots from pen lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vectorize.tracing.centerlines.axis import Branch, degrees_on
from vectorize.tracing.centerlines.mesh import Floats, Mask, Mesh, components

# In radii of the pen: an area is solid if somewhere it is this thick, and as far as it stays that thick.
# Two strokes that cross at 30° make a disc of 2.1 radii.
SOLID_CORE, SOLID_RIM = 2.25, 1.45
# A dot on a line, whose axis stays within this share of its radius, is told from a crossing at a smaller size.
DOT_CORE, DOT_EXTENT = 1.9, 0.75
# Three lines or more that run together for up to this many radii of their disc are solid only from a greater size.
# So are two, where the disc is under this radius (px): blur fills a hairline's tight turns.
MERGED_CORE, MERGING_RADII, HAIRLINE_DISC = 3.3, 5.0, 6.0
# Nor is it solid unless it is this much (px) thicker than the pen, since blur fills the gaps among hairlines.
LEAST_EXCESS = 2.5
# A branch is a pen's own line, whatever its width, if it is this many radii long and its radius varies by this share.
LINE_RADII, LINE_VARIATION = 9.0, 0.15
# The variation is read between the outer two of these quantiles, since forks swell both ends of a branch.
EVEN_QUANTILES = np.array([0.15, 0.5, 0.75])
# No pen is this many times as broad as the drawing's usual one.
BROADEST_PEN = 6.0
# A piece of ink whose axis is shorter than this many of its greatest radius is a dot or a blot,
# unless it is as thin as the pen and the axis is this long: then it is a dash.
BLOT_RADII, DASH_RADII = 2.5, 0.5
# A piece may be a silhouette if this share of it is solid.
SILHOUETTE_SHARE = 0.7
# A dead end that leaves a solid for less than this many of the solid's radii is one of its corners.
CORNER_RADII = 1.5


def find_solids(mesh: Mesh, axis: Mask, branches: Sequence[Branch]) -> Mask:
    """Mark the triangles of the axis that lie in solid areas."""
    lengths, widest = np.zeros((2, mesh.pieces.max(initial=0) + 1))
    for branch in branches:
        lengths[mesh.pieces[branch.path[0]]] += branch.length
    np.maximum.at(widest, mesh.pieces, mesh.radii)
    stubby = lengths < BLOT_RADII * widest
    lines = [branch for branch in branches if not stubby[mesh.pieces[branch.path[0]]]]
    if not lines:
        return axis
    usual = _usual_radius(lines)
    blots = stubby & ((widest > SOLID_RIM * usual) | (lengths < DASH_RADII * widest))
    solid = _thick_areas(mesh, axis, lines, _pen_radii(mesh, lines, usual))
    blots |= _silhouettes(mesh, axis, lines, solid)
    return np.asarray(solid | (axis & blots[mesh.pieces]))


def _silhouettes(mesh: Mesh, axis: Mask, branches: Sequence[Branch], solid: Mask) -> Mask:
    """Mark the pieces that are mostly solid, and whose thin parts are too uneven for a pen's: legs, tails, twigs."""
    # A triangle's area goes with its radius.
    mostly = np.bincount(mesh.pieces, mesh.radii * solid) > SILHOUETTE_SHARE * np.bincount(
        mesh.pieces, mesh.radii * axis
    )
    votes = np.zeros(len(mostly))
    for branch in branches:
        piece = mesh.pieces[branch.path[0]]
        if mostly[piece] and len(radii := mesh.radii[branch.path[~solid[branch.path]]]):
            votes[piece] += len(radii) if _is_even(radii) else -len(radii)
    return np.asarray(votes < 0)


def _is_even(radii: Floats) -> bool:
    low, middle, high = np.interp(EVEN_QUANTILES * (len(radii) - 1), np.arange(len(radii)), np.sort(radii))
    return bool(high - low < 2 * LINE_VARIATION * middle)


def _thick_areas(mesh: Mesh, axis: Mask, branches: Sequence[Branch], pens: Floats) -> Mask:
    thick = axis & (mesh.radii > SOLID_RIM * pens)
    labels, degrees = components(mesh, thick), degrees_on(mesh, axis)
    hubs = np.arange(len(axis))  # the largest disc of each area
    by_size = np.flatnonzero(thick)[np.argsort(-mesh.radii[thick], kind="stable")]
    areas, firsts = np.unique(labels[by_size], return_index=True)
    hubs[areas] = by_size[firsts]
    radii, extents = mesh.radii[hubs], np.zeros(len(axis))
    np.maximum.at(extents, labels, np.abs(mesh.centres - mesh.centres[hubs[labels]]))
    corners = labels.copy()  # as `labels`, with each area's corners added to it
    for branch in branches:
        for path in (branch.path, branch.path[::-1]):
            if degrees[path[0]] == 1 and thick[path].any():
                first = int(thick[path].argmax())
                if abs(mesh.centres[path[0]] - mesh.centres[path[first]]) < CORNER_RADII * radii[labels[path[first]]]:
                    corners[path[:first]] = labels[path[first]]
    leaving = np.append(axis, False)[mesh.neighbours[thick]] & (corners[mesh.neighbours[thick]] != corners[thick, None])
    exits = np.bincount(corners[thick], leaving.sum(1), len(axis))
    merging = (exits > 1) & (extents < MERGING_RADII * radii) & ((exits > 2) | (radii < HAIRLINE_DISC))
    cores = np.select([extents < DOT_EXTENT * radii, merging], [DOT_CORE, MERGED_CORE], SOLID_CORE)
    solid = thick[hubs] & (radii > np.maximum(cores * pens[hubs], pens[hubs] + LEAST_EXCESS))
    return np.asarray(axis & solid[corners])


def _usual_radius(branches: Sequence[Branch]) -> float:
    radii = np.sort(np.concatenate([branch.radii for branch in branches]))
    # Length is counted in radii, or one large blot would outweigh the lines around it.
    shares = np.cumsum(1 / np.maximum(radii, 1.0))
    return float(radii[np.searchsorted(shares, shares[-1] / 2)])


def _pen_radii(mesh: Mesh, branches: Sequence[Branch], usual: float) -> Floats:
    """Return for each triangle the radius of the usual pen, or of a broader one whose line comes there."""
    pens = np.full(len(mesh.radii), usual)
    for branch in branches:
        if usual < branch.radius < min(BROADEST_PEN * usual, branch.length / LINE_RADII) and _is_even(branch.radii):
            pens[branch.path] = np.maximum(pens[branch.path], branch.radius)
    paths, counts = np.concatenate([branch.path for branch in branches]), [len(branch.path) for branch in branches]
    at_forks, lengths = pens.copy(), np.repeat([branch.length for branch in branches], counts)
    for end in (0, -1):
        forks = np.repeat([branch.path[end] for branch in branches], counts)
        # A thinner line swells to the broad pen's radius where it joins it.
        pen, apart = at_forks[forks], np.abs(mesh.centres[paths] - mesh.centres[forks])
        np.maximum.at(pens, paths, pen * ((apart < SOLID_CORE * pen) | (lengths < LINE_RADII * pen)))
    return pens
