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
from vectorize.font.sources.sheets.ruling import erase_guides, erase_rules, guide_pixels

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
# A box is divided by guides if this many of its holes each have this share of their area; a caption's strip makes two.
GUIDED_HOLES, STRIP_SHARE = 3, 0.08
# The second part of these lies inside the first.
ENCLOSING = "0@Θθ"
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
    hulls, guided = _find_hulls(mask, count)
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
    letters = erase_rules(mask, _walls(mask, inside, side))
    if guided:
        y, x = np.nonzero(mask & inside)
        pixels, holders, guides = x + 0.5 + 1j * (y + 0.5), owners[y, x], np.zeros_like(mask)
        for number in np.unique(holders):
            guides[indices(guide_pixels(pixels[holders == number], angle, cells[number - 1].size.real))] = 1
        letters = erase_guides(letters, guides)
    for blot in find_blots(letters, angle):
        votes = np.bincount(owners[indices(blot.pixels)], minlength=2)
        owner = int(votes[1:].argmax())
        if votes[owner + 1] > blot.area / 3 and core[indices(blot.pixels)].any():
            cells[owner].blots.append(blot)
    if not any(cell.blots for cell in cells):
        return []
    _drop_captions(cells)
    _drop_dirt(cells, count)
    return _in_rows(cells)


def _find_hulls(mask: Mask, count: int) -> tuple[list[np.ndarray], bool]:
    """Return the convex hulls of the many four-sided holes of one size, and whether guides divide them.

    A hull ignores a letter's notch.
    """
    plain: list[np.ndarray] = []
    guided: list[np.ndarray] = []
    gap = max(round(GAP_SHARE * min(mask.shape)), 1)
    for reach in (0, gap):
        ink = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((2 * reach + 1,) * 2, np.uint8))
        contours, tree = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
        frames: dict[int, list[np.ndarray]] = {}
        for index, contour in enumerate(contours):
            if tree[0, index, 3] >= 0:
                frames.setdefault(tree[0, index, 3], []).append(contour)
        plain = max(plain, _alike([hole for holes in frames.values() for hole in holes], count), key=len)
        guided = max(guided, _alike([np.vstack(h) for h in frames.values() if _is_divided(h)], count), key=len)
    hulls = next((h for h in (guided, plain) if FEWEST_CELLS * count <= len(h) < np.iinfo(np.uint16).max), [])
    return hulls, hulls is guided


def _is_divided(holes: Sequence[np.ndarray]) -> bool:
    areas = np.array([cv2.contourArea(hole) for hole in holes])
    return bool(np.count_nonzero(areas > STRIP_SHARE * areas.sum()) >= GUIDED_HOLES)


def _alike(holes: Sequence[np.ndarray], count: int) -> list[np.ndarray]:
    """Return the hulls of the holes that are four-sided and of the usual size."""
    hulls = [hull for hull in map(cv2.convexHull, holes) if _is_four_sided(hull)]
    if not hulls:
        return []
    areas = np.array([cv2.contourArea(hull) for hull in hulls])
    usual = np.median(np.sort(areas)[-count:])
    return [hull for hull, area in zip(hulls, areas, strict=True) if 1 / AREA_SPREAD < area / usual < AREA_SPREAD]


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
        # After the pen's lifts, a dot has a better claim than a speck that is a little nearer.
        blot = min(gaps, key=lambda blot: max(gaps[blot] - LIFT_GAP * height, 0) / blot.area)
        gap = gaps.pop(blot)
        within = min(b.left for b in chosen) < blot.centre.real < max(b.right for b in chosen)
        large = blot.height > chosen[0].height / 2
        if gap > LIFT_GAP * height * (2 if within or large else 1):
            if parts >= expected.parts[1] or gap > PART_GAP * height:
                continue
            optional = len(chosen) >= expected.parts[0] and not expected.side_by_side
            if optional and not _may_belong(blot, chosen, char, gap):
                continue
            parts += 1
        chosen.append(blot)
        gaps = {other: min(old, other.distance(blot)) for other, old in gaps.items()}
    return chosen


def _may_belong(blot: Blot, chosen: Sequence[Blot], char: str, gap: float) -> bool:
    """Tell whether a part that `char` can do without lies where it would: inside, or else over or under the rest."""
    main = chosen[0]
    level = main.top < blot.centre.imag < main.bottom
    within = min(b.left for b in chosen) < blot.centre.real < max(b.right for b in chosen)
    if char in ENCLOSING:
        return within and level
    return within or (not level and gap < main.size / 2)
