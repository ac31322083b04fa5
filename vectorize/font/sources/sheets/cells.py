"""Sheets of boxes or of a ruled grid, with one character to a cell."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from vectorize.font.sources.sheets.blots import Blot, Mask, find_blots, indices, typical_letter
from vectorize.font.sources.sheets.expectation import expect
from vectorize.font.sources.sheets.ruling import erase_rules

# Share of its enclosing rectangle that a cell fills, even in perspective. The counter of an O fills 0.79.
SQUARENESS = 0.88
SMALLEST_CELL_PX = 16
# Cells of one sheet differ in area by less than this factor from their median.
AREA_SPREAD = 1.9
# Fewer cells than this share of the characters are frames or counters.
FEWEST_CELLS = 0.6
# A gap in a printed line is closed up to this share of the picture's side.
GAP_SHARE = 1 / 400
# A wall is thinner than this share of its cell's side.
WALL_SHARE = 0.12
# Ink that nowhere leaves a wall by this share of the side is part of it.
SLIVER_SHARE = 0.03
# A caption inside a cell lies wholly within this share of the side from a corner, in nearly all cells.
CAPTION_REACH, CAPTIONED_SHARE = 0.33, 0.8
# Pen lifts leave gaps of up to this many letter heights; a part such as a dot lies within the second figure.
LIFT_GAP, PART_GAP = 0.16, 1.2


@dataclass(frozen=True)
class Cell:
    centre: complex  # on the straightened sheet
    size: complex  # width + i height
    blots: list[Blot]

    def offset(self, point: complex) -> complex:
        """Return where `point` lies, from -0.5 to 0.5 on each axis."""
        return complex((point - self.centre).real / self.size.real, (point - self.centre).imag / self.size.imag)


def find_cells(mask: Mask, count: int) -> list[list[Cell]]:
    """Return the rows of cells on a sheet of `count` characters, or nothing if it is not a sheet of cells."""
    hulls = _find_hulls(mask, count)
    if not hulls:
        return []
    angle = float(np.median([(math.radians(cv2.minAreaRect(h)[2]) + math.pi / 4) % (math.pi / 2) for h in hulls]))
    angle -= math.pi / 4
    owners = np.zeros(mask.shape, np.uint16)
    cells = []
    for number, hull in enumerate(hulls, 1):
        cv2.fillConvexPoly(owners, hull, (number,))
        corners = (hull[:, 0, 0] + 1j * hull[:, 0, 1]) * cmath.exp(-1j * angle)
        low, high = complex(corners.real.min(), corners.imag.min()), complex(corners.real.max(), corners.imag.max())
        cells.append(Cell((low + high) / 2, high - low, []))
    side = float(np.median([cell.size.imag for cell in cells]))
    inside = (owners > 0).view(np.uint8)
    # A hull runs along its wall's innermost pixels.
    cv2.polylines(inside, hulls, True, (0,))
    # A hull cuts across a wall that bows inward, which leaves slivers along it.
    core = cv2.erode(inside, np.ones((2 * math.ceil(SLIVER_SHARE * side) + 3,) * 2, np.uint8))
    for blot in find_blots(erase_rules(mask, _walls(mask, inside, side)), angle):
        votes = np.bincount(owners[indices(blot.pixels)], minlength=2)
        owner = int(votes[1:].argmax())
        if votes[owner + 1] > blot.area / 3 and core[indices(blot.pixels)].any():
            cells[owner].blots.append(blot)
    if not any(cell.blots for cell in cells):
        return []
    _drop_captions(cells)
    _drop_dirt(cells, count)
    return _in_rows(cells)


def _find_hulls(mask: Mask, count: int) -> list[np.ndarray]:
    """Return the convex hulls of the many holes of one size that are four-sided. A hull ignores a letter's notch."""
    best: list[np.ndarray] = []
    gap = max(round(GAP_SHARE * min(mask.shape)), 1)
    for reach in (0, gap):
        ink = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((2 * reach + 1,) * 2, np.uint8))
        contours, tree = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
        holes = [cv2.convexHull(contour) for index, contour in enumerate(contours) if tree[0, index, 3] >= 0]
        hulls = [hull for hull in holes if _is_four_sided(hull)]
        if hulls:
            areas = np.array([cv2.contourArea(hull) for hull in hulls])
            usual = np.median(np.sort(areas)[-count:])
            hulls = [h for h, area in zip(hulls, areas, strict=True) if 1 / AREA_SPREAD < area / usual < AREA_SPREAD]
        best = max(best, hulls, key=len)
    return best if FEWEST_CELLS * count <= len(best) < np.iinfo(np.uint16).max else []


def _is_four_sided(hull: np.ndarray) -> bool:
    short, long = sorted(cv2.minAreaRect(hull)[1])
    return short >= max(SMALLEST_CELL_PX, long / 3) and cv2.contourArea(hull) >= SQUARENESS * short * long


def _walls(mask: Mask, inside: Mask, side: float) -> Mask:
    """Return the band around the cells that their walls fill: out to where most of it is paper again."""
    step = np.ones((3, 3), np.uint8)
    grown = inside
    for _ in range(math.ceil(WALL_SHARE * side)):
        wider = cv2.dilate(grown, step)
        ring, grown = wider - grown, wider
        if cv2.countNonZero(ring & mask) <= cv2.countNonZero(ring) / 10:
            break
    return grown - inside


def _drop_captions(cells: Sequence[Cell]) -> None:
    for across, down in ((-1, -1), (1, -1), (-1, 1), (1, 1), (0, -1), (0, 1)):
        found = [[blot for blot in cell.blots if _is_at_edge(cell, blot, across, down)] for cell in cells]
        if sum(map(bool, found)) >= CAPTIONED_SHARE * len(cells) and any(
            0 < len(captions) < len(cell.blots) for cell, captions in zip(cells, found, strict=True)
        ):
            for cell, captions in zip(cells, found, strict=True):
                cell.blots[:] = [blot for blot in cell.blots if blot not in captions]
            return


def _is_at_edge(cell: Cell, blot: Blot, across: int, down: int) -> bool:
    inner = cell.offset(complex(blot.right if across < 0 else blot.left, blot.bottom if down < 0 else blot.top))
    return down * inner.imag > 0.5 - CAPTION_REACH and (not across or across * inner.real > 0.5 - CAPTION_REACH)


def _drop_dirt(cells: Sequence[Cell], count: int) -> None:
    blots = [blot for cell in cells for blot in cell.blots]
    _, stroke = typical_letter(blots, min(count, sum(bool(cell.blots) for cell in cells)))
    for cell in cells:
        cell.blots[:] = [blot for blot in cell.blots if not blot.is_speck(stroke)]


def _in_rows(cells: Sequence[Cell]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for cell in sorted(cells, key=lambda cell: cell.centre.real):
        row = min(rows, key=lambda row: abs((row[-1].centre - cell.centre).imag), default=None)
        if row and abs((row[-1].centre - cell.centre).imag) < cell.size.imag / 2:
            row.append(cell)
        else:
            rows.append([cell])
    return sorted(rows, key=lambda row: row[0].centre.imag)


def choose_parts(cell: Cell, char: str, height: float) -> list[Blot]:
    """Return the blots of a cell that make `char`, among letters of that height; the others are stray marks."""
    expected = expect(char)
    if expected.is_open or len(cell.blots) < 2:
        return cell.blots
    rest = sorted(cell.blots, key=lambda blot: blot.area * (0.75 - abs(cell.offset(blot.centre))) ** 2)
    chosen = [rest.pop()]
    gaps = {blot: blot.distance(chosen[0]) for blot in rest}
    parts = 1
    while gaps:
        blot = min(gaps, key=gaps.__getitem__)
        gap = gaps.pop(blot)
        within = min(b.left for b in chosen) < blot.centre.real < max(b.right for b in chosen)
        large = blot.height > chosen[0].height / 2
        if gap > LIFT_GAP * height * (2 if within or large else 1):
            if parts >= expected.parts[1] or gap > PART_GAP * height:
                continue
            parts += 1
        chosen.append(blot)
        gaps = {other: min(old, other.distance(blot)) for other, old in gaps.items()}
    return chosen
