"""One outline for several copies of a letter: the most typical copy, moved to their robust mean. Font units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vectorize.font.design.placing import Placed
from vectorize.font.design.silhouettes import Array, Silhouette, mapped_contours
from vectorize.font.tidy.pieces import Loop, Points, basis, contour_off_grid, is_line, is_smooth, loop_of, unit

STEP = 2.0  # between the points of a copy's outline
PROBES = 12  # places on each segment at which the copies are measured
ALIGNMENTS = 4
# Two edges are the same edge only if they face the same way, to within this cosine.
LEAST_FACING = 0.7
# A copy's edge that is this many times the usual scatter from the others' is a blot or a nick.
OUTLIER_SCATTERS = 4.0
# The weight, in units of outline, that holds a control point where the copies say nothing: along the curve.
STIFFNESS = 0.5

_T = (np.arange(PROBES) + 0.5) / PROBES
_CUBIC, _LINE = basis(_T), np.column_stack([1 - _T, _T])
_CUBIC_SLOPE = (basis(_T + 1e-4) - basis(_T - 1e-4)) / 2e-4


def merged(typical: Placed, others: Sequence[Placed]) -> Placed:
    """Return `typical` with its control points moved to the mean of itself and `others`. It keeps its segments."""
    loops = [loop_of(contour) for contour in mapped_contours(typical.letter.contours, typical.affine)]
    loops = [loop for loop in loops if loop]
    points, tangents = (np.concatenate(parts) for parts in zip(*map(_probes, loops), strict=True))
    normals, lengths = 1j * tangents / np.maximum(np.abs(tangents), 1e-9), np.abs(tangents) / PROBES
    measures = [_offsets(points, normals, lengths, other.shape) for other in others]
    offsets = _robust_mean(np.array([np.zeros(len(points)), *(offset for offset, _ in measures)]))
    ends = np.cumsum([PROBES * len(loop) for loop in loops])[:-1]
    pieces = zip(loops, *(np.split(values, ends) for values in (normals, lengths, offsets)), strict=True)
    contours = tuple(contour_off_grid(_moved(*piece)) for piece in pieces)
    # The copies also vote on its height above the baseline.
    lift = float(np.median([0.0, *(shift.imag for _, shift in measures)]))
    scale, rise = typical.affine[0], typical.affine[5]
    in_px = mapped_contours(contours, (1 / scale, 0, 0, -1 / scale, 0, rise / scale))
    affine = (scale, 0.0, 0.0, -scale, 0.0, rise + lift)
    shape = Silhouette.of(in_px).mapped(affine)
    return replace(typical, letter=replace(typical.letter, contours=in_px), affine=affine, shape=shape)


def _probes(loop: Loop) -> tuple[Points, Points]:
    """Return points along each piece, and the derivative at each."""
    points = [(_LINE if is_line(piece) else _CUBIC) @ piece for piece in loop]
    slopes = [np.full(PROBES, piece[1] - piece[0]) if is_line(piece) else _CUBIC_SLOPE @ piece for piece in loop]
    return np.concatenate(points), np.concatenate(slopes)


def _offsets(points: Points, normals: Points, lengths: Array, shape: Silhouette) -> tuple[Array, complex]:
    """Lay `points` over `shape`. Return how far its edge is along each normal, NaN if it has none, and the shift."""
    from scipy.spatial import cKDTree

    dense = shape.subdivided(STEP)
    middles, chords = (dense.starts + dense.ends) @ [0.5, 0.5j], (dense.ends - dense.starts) @ [1, 1j]
    tree = cKDTree(np.column_stack([middles.real, middles.imag]))
    shift = np.average(middles, weights=np.abs(chords)) - np.average(points, weights=lengths)
    across = np.column_stack([normals.real, normals.imag])
    for remaining in reversed(range(ALIGNMENTS + 1)):
        moved = points + shift
        nearest = tree.query(np.column_stack([moved.real, moved.imag]))[1]
        offsets = ((middles[nearest] - moved) * normals.conj()).real
        facing = (1j * chords[nearest] * normals.conj()).real > LEAST_FACING * np.abs(chords[nearest])
        if remaining:
            roots = np.sqrt(facing * lengths / (np.abs(offsets) + STEP / 4))
            shift += complex(*np.linalg.lstsq(across * roots[:, None], offsets * roots, rcond=None)[0])
    return np.where(facing, offsets, np.nan), complex(shift)


def _robust_mean(offsets: Array) -> Array:
    """Return the mean of each column, without the values that are far from its median."""
    middle = np.nanmedian(offsets, 0)
    deviations = np.abs(offsets - middle)
    # The median is itself one of the values, or between two, so the larger deviations tell the scatter.
    near = deviations <= OUTLIER_SCATTERS * np.nanquantile(deviations, 0.75)
    return middle + np.where(near, offsets - middle, 0).sum(0) / np.maximum(near.sum(0), 1)


def _moved(loop: Loop, normals: Points, lengths: Array, offsets: Array) -> Loop:
    """Return the loop whose probes have moved by `offsets` along their normals, by least squares."""
    firsts = np.cumsum([0, *(len(piece) - 1 for piece in loop)])
    count = firsts[-1]
    columns = [(first + np.arange(len(piece))) % count for first, piece in zip(firsts, loop, strict=False)]
    shares = np.zeros((len(normals), count))
    for index, (piece, own) in enumerate(zip(loop, columns, strict=True)):
        np.add.at(shares[index * PROBES : (index + 1) * PROBES].T, own, (_LINE if is_line(piece) else _CUBIC).T)
    design = np.hstack([shares * normals.real[:, None], shares * normals.imag[:, None]])
    moves = np.linalg.solve(design.T * lengths @ design + STIFFNESS * np.eye(2 * count), design.T * lengths @ offsets)
    controls = np.array([point for piece in loop for point in piece[:-1]]) + moves[:count] + 1j * moves[count:]
    for index, piece in enumerate(loop):
        if is_smooth(loop[index - 1], piece):
            _straighten(controls, firsts[index], (not is_line(loop[index - 1]), not is_line(piece)))
    return [tuple(controls[own].tolist()) for own in columns]


def _straighten(controls: Points, node: int, are_handles: tuple[bool, bool]) -> None:
    """Turn the handles at a node into one line again."""
    sides = node - 1, (node + 1) % len(controls)
    arms = controls[node] - controls[sides[0]], controls[sides[1]] - controls[node]
    lines = [arm for arm, is_handle in zip(arms, are_handles, strict=True) if not is_handle]
    direction = unit(sum(lines or arms))
    for side, arm, sign, is_handle in zip(sides, arms, (-1, 1), are_handles, strict=True):
        if is_handle:
            controls[side] = controls[node] + sign * abs(arm) * direction
