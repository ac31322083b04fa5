"""The edge that each glyph was traced from, found again in its own picture and moved to the page of glyphs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import Edges, find_edges
from vectorize.imaging.edges.noise import measure_noise
from vectorize.imaging.fields import INK_LEVEL, Mask
from vectorize.imaging.ink import Ink


class Claim(NamedTuple):
    """One glyph's share of a picture."""

    ink: Ink  # of the whole picture
    corner: tuple[int, int]  # x and y there of a window around the glyph, which may reach beyond the picture
    own: Mask  # the window's pixels that are its ink, or the grey slope around that


class _Piece(NamedTuple):
    edges: Edges  # of the whole picture
    contours: NDArray[np.int64]  # those of the glyph


def glyph_edges(claims: Sequence[Claim], corners: Sequence[tuple[int, int]], size: tuple[int, int]) -> Edges:
    """Return the edges of a page of `size`, on which the windows of one or more `claims` lie at `corners`."""
    pictures: dict[int, list[int]] = {}
    for number, claim in enumerate(claims):
        pictures.setdefault(id(claim.ink), []).append(number)
    pieces = dict(found for numbers in pictures.values() for found in _pieces(claims, numbers))
    rings, clearances, shapes, count = [], [], [], 0
    for number, (edges, chosen) in sorted(pieces.items()):
        move, starts = complex(*corners[number]) - complex(*claims[number].corner), edges.contours.starts
        rings += [edges.contours[index] + move for index in chosen]
        clearances += [edges.clearance[starts[index] : starts[index + 1]] for index in chosen]
        own, renumbered = np.unique(edges.contours.shapes[chosen], return_inverse=True)
        shapes.append(renumbered + count)
        count += len(own)
    # The pictures of a folder differ a little. The one of median blur speaks for all.
    usual = sorted((piece.edges for piece in pieces.values()), key=lambda edges: edges.blur)[len(pieces) // 2]
    points, starts = np.concatenate([usual.contours.points[:0], *rings]), np.cumsum([0, *map(len, rings)])
    contours, clearance = (
        Contours(points, starts, np.concatenate(shapes)),
        np.concatenate([usual.clearance[:0], *clearances]),
    )
    noise = measure_noise(contours, usual.blur, usual.bilevel) if rings and not usual.original else usual.noise
    return replace(usual, size=size, contours=contours, clearance=clearance, noise=noise)


def _pieces(claims: Sequence[Claim], numbers: Sequence[int]) -> Iterator[tuple[int, _Piece]]:
    """Yield the contours of each of these claims on one picture. Glyphs that touch take turns, so each is whole."""
    ink = claims[numbers[0]].ink
    while numbers:
        # 0 is paper, and a glyph's ink is its number plus 1.
        owners, kept = np.zeros(ink.coverage.shape, np.uint16), np.zeros(ink.coverage.shape, np.bool_)
        placed, waiting = [], []
        for number in numbers:
            window, own = _on_picture(claims[number])
            inked = own & (ink.coverage[window] >= INK_LEVEL)
            if _spread(owners[window])[inked].any():
                waiting.append(number)
                continue
            owners[window][inked] = number + 1
            kept[window] |= own
            placed.append(number)
        edges = find_edges(ink.without(~kept))
        owner = _owners_of(edges.contours, _spread(owners))
        yield from ((number, _Piece(edges, np.flatnonzero(owner == number + 1))) for number in placed)
        numbers = waiting


def _on_picture(claim: Claim) -> tuple[tuple[slice, slice], Mask]:
    """Return the part of a claim's window that lies on its picture, and its own pixels there."""
    (x, y), (height, width) = claim.corner, claim.ink.coverage.shape
    left, top = max(x, 0), max(y, 0)
    own = claim.own[top - y : height - y, left - x : width - x]
    return (slice(top, top + own.shape[0]), slice(left, left + own.shape[1])), own


def _spread(owners: NDArray[np.uint16]) -> NDArray[np.uint16]:
    """Give each glyph the paper beside its ink, where its edge may run."""
    return np.where(owners > 0, owners, cv2.dilate(owners, np.ones((3, 3), np.uint8))).astype(np.uint16)


def _owners_of(contours: Contours, owners: NDArray[np.uint16]) -> NDArray[np.int64]:
    """Return for each contour the owner of most of the points of its piece of ink; 0 if none of them has one."""
    rows = contours.points.imag.astype(np.int64).clip(max=owners.shape[0] - 1)
    votes = owners[rows, contours.points.real.astype(np.int64).clip(max=owners.shape[1] - 1)]
    pieces, firsts = np.unique(contours.shapes, return_index=True)
    chosen = np.zeros(pieces.max(initial=-1) + 1, np.int64)
    for piece, outer in zip(pieces, firsts, strict=True):
        own = votes[contours.starts[outer] : contours.starts[outer + 1]]
        chosen[piece] = np.bincount(own[own > 0], minlength=1).argmax()
    return chosen[contours.shapes]
