"""The corrected edge: the polygons that, seen through the device, give the page's pixels."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vectorize.effort import on_all_cores
from vectorize.imaging.device.lens import Indices, Points, lens_of
from vectorize.imaging.device.restoring import FINENESS
from vectorize.imaging.edges.contours import RAMP_BLUR, Contours, find_contours, on_border
from vectorize.imaging.edges.polygons import evenly_spaced, free_discs, neighbours, outward_normals, without_specks
from vectorize.imaging.edges.settling import Manner, Track, settle
from vectorize.imaging.fields import Bytes, Floats, Mask, Strip, strips

Size = tuple[int, int]
# Gives the coverage of some rows, and how far each of their pixels is to be believed.
Evidence = Callable[[slice], tuple[Floats, Floats]]

SMOOTH = Manner(steps=5, stiffness=0.8, corner=0.05)
# px for each unit of misfit: a noisy edge's bends are smoothed up to this size, and only larger ones are corners.
CORNER_MISFITS = 7.5
# Each round spaces the points anew and turns their lines to the edge as it now lies.
ROUNDS = 2
# Through a lens under this (px), the first edge is further from the detail that can be seen, and gets one more.
SHARP_LENS = 0.3
# px²: a smaller contour cannot be written.
LEAST_AREA = 0.15
# A piece under this many px² for each unit of misfit is noise.
DUST_MISFITS = 25.0
# px between points under no blur; the second term, in sigmas of the lens, adds in quadrature.
SPACING, SPACING_SIGMAS = 0.6, 0.5
# In one round a point moves by at most this share of its free disc, which is at most this many spacings.
DISC_SHARE, DISC_SPACINGS = 0.8, 1.4
# px: half the least width of a stroke or a gap.
THINNEST = 0.09
# px of blank around the pixels. Ink that touches the page's border is carried this far beyond it.
BORDER, BEYOND = 9, 4.0
# px: no other point comes nearer to the border.
INSIDE = 0.02
# A strip sees this many px, and sigmas of the lens, of its neighbours.
CONTEXT, CONTEXT_SIGMAS = 6, 5


class Correction(NamedTuple):
    """What an outline is matched to."""

    evidence: Evidence
    size: Size
    blur: float  # px: the sigma of the lens
    aliasing: float
    misfit: float  # the RMS error of the evidence near ink


def correct_edge(fine: Bytes, correction: Correction, speck: float) -> Contours:
    """Return the edge of restored ink, without the pieces and holes that prove to be under `speck` px²."""
    contours = first_edge(fine)
    manner = SMOOTH._replace(corner=max(SMOOTH.corner, CORNER_MISFITS * correction.misfit))
    pinhole = max(speck, LEAST_AREA)
    for _ in range(ROUNDS + (correction.blur < SHARP_LENS)):
        if len(contours):
            contours, track = track_of(contours, correction.size, correction.blur)
            contours = replace(contours, points=settle_page(track, correction, manner))
            contours = without_specks(contours, max(pinhole, DUST_MISFITS * correction.misfit), pinhole)
    return contours


def first_edge(fine: Bytes) -> Contours:
    """Return the contours of restored ink, in px."""
    contours = find_contours(fine, RAMP_BLUR)
    return replace(contours, points=contours.points / FINENESS)


def track_of(contours: Contours, size: Size, blur: float) -> tuple[Contours, Track]:
    """Return `contours` evenly spaced, and the lines along which their points may move, on a page with its BORDER."""
    spacing = math.hypot(SPACING, SPACING_SIGMAS * blur)

    def spaced(part: Contours) -> tuple[Points, Indices, Points, Points, Mask]:
        (before, after), fixed = neighbours(part.starts), on_border(part.points, size)
        part = evenly_spaced(part, spacing, fixed | fixed[before] | fixed[after] if fixed.any() else fixed)
        normals, free = outward_normals(part.points, *neighbours(part.starts)), ~on_border(part.points, size)
        return part.points, np.diff(part.starts), normals, off_page(part.points, size), free

    parts = on_all_cores(spaced, [part for _, part in contours.batches()])
    points, counts, normals, places, free = map(np.concatenate, zip(*parts, strict=True))
    contours = Contours(points, np.append(0, np.cumsum(counts)), contours.shapes)
    room = free_discs(points, normals, spacing, DISC_SPACINGS * spacing)
    room -= THINNEST
    room *= (room > 0) & free
    room *= [[-DISC_SHARE], [DISC_SHARE]]
    return contours, Track(places, normals, *neighbours(contours.starts), room[0], room[1])


def off_page(points: Points, size: Size) -> Points:
    """Return points on a page with its BORDER. The lens must not see paper where ink runs off the page."""
    moved = points + complex(BORDER, BORDER)
    for old, new, side in zip((points.real, points.imag), (moved.real, moved.imag), size, strict=True):
        new[old == 0] -= BEYOND
        new[old == side] += BEYOND
    return moved


def back_on_page(points: Points, size: Size) -> Points:
    """Undo `off_page`."""
    points = points - complex(BORDER, BORDER)
    for axis, side in zip((points.real, points.imag), size, strict=True):
        outer = np.flatnonzero((axis < INSIDE) | (axis > side - INSIDE))
        margin = np.where(np.abs(axis[outer] - side / 2) > (side + BEYOND) / 2, 0, INSIDE)
        axis[outer] = axis[outer].clip(margin, side - margin)
    return points


def settle_page(track: Track, correction: Correction, manner: Manner) -> Points:
    """Settle a page's points strip by strip. Each starts from the same track, so their order does not matter."""
    evidence, size, blur, aliasing, _ = correction
    lens, settled, heights = lens_of(blur, aliasing), track.points.copy(), track.points.imag - BORDER
    row_of = heights.clip(0, size[1] - 1).astype(np.int32)

    def settle_strip(strip: Strip) -> None:
        top = strip.padded.start
        chosen = np.flatnonzero((row_of >= top - int(BEYOND)) & (row_of < strip.padded.stop + int(BEYOND)))
        own = (row_of[chosen] >= strip.rows.start) & (row_of[chosen] < strip.rows.stop)
        if own.any():
            seen, trust = (np.pad(image, BORDER) for image in evidence(strip.padded))
            settled[chosen[own]] = settle(_part(track, chosen, top), seen, trust, lens, manner)[own] + 1j * top

    list(on_all_cores(settle_strip, strips(size[::-1], CONTEXT + math.ceil(CONTEXT_SIGMAS * blur))))
    return back_on_page(settled, size)


def _part(track: Track, chosen: Indices, top: int) -> Track:
    """Return the `chosen` points, measured from the row `top`. One whose neighbour is left out becomes its own."""
    links, own = [], np.arange(len(chosen))
    for neighbour in (track.before[chosen], track.after[chosen]):
        # Nearly all are the next or the last.
        place = (own + (neighbour - chosen)).clip(0, len(chosen) - 1)
        far = np.flatnonzero(chosen[place] != neighbour)
        found = np.searchsorted(chosen, neighbour[far]).clip(max=len(chosen) - 1)
        place[far] = np.where(chosen[found] == neighbour[far], found, far)
        links.append(place)
    points, normals = track.points.take(chosen) - 1j * top, track.normals.take(chosen)
    return Track(points, normals, links[0], links[1], track.least[chosen], track.most[chosen])
