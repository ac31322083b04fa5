"""Every glyph's bitmap on one page with its final outline, so that a font is audited as any drawing is.

A bitmap is moved by whole pixels and never resampled: the outline is mapped to it.

Only ink that a letter's trace touches is its bitmap, so a mark that was dropped in cutting the sheet is not missed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

import cv2
import numpy as np
from fontTools.misc.transform import Transform
from numpy.typing import NDArray

from vectorize.auditing.font.glyph_edges import Claim, glyph_edges
from vectorize.font.building import PixelDesign
from vectorize.font.design.designing import Design, Placement
from vectorize.font.design.silhouettes import Affine, Silhouette, mapped_contours
from vectorize.font.naming import glyph_name
from vectorize.font.sources.folders.reading import MARGIN
from vectorize.font.sources.folders.tones import measure_tones
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.edges.finding import Edges, find_edges
from vectorize.imaging.fields import INK_LEVEL
from vectorize.imaging.ink import Ink, InkOptions, find_ink
from vectorize.imaging.ink.capture import Capture
from vectorize.imaging.ink.paper import plain_paper
from vectorize.io.image.grey import Grey
from vectorize.outline import Contour, Cubic, Drawing, Line, Shape
from vectorize.typeface import Glyph

# Px of the page to a bitmap font's pixel. At 1 its corners would be read as the stairs of a slope.
PIXEL_ZOOM = 8
# Px of the page: a smoothed bitmap font cuts across its stairs, by up to half a pixel's diagonal.
SMOOTH_LIMIT_PX = PIXEL_ZOOM * math.sqrt(0.5)
# A browser shows this many glyphs at once without delay; a bitmap font may have 65,000.
MAX_GLYPHS = 1024
# Px of paper around a bitmap: more than the grey slope of a blurred edge.
PAPER_PX = 10
# Px from a letter's trace within which ink that it shares with a neighbour or a ruled line is still its own.
OWN_REACH_PX = 1.5
# The page is about this many times as wide as high, as a screen is.
PAGE_ASPECT = 1.7


@dataclass(frozen=True)
class Cell:
    """A glyph's place on the page."""

    glyph: Glyph
    character: str  # also of an alternate, which the font maps none to
    box: tuple[int, int, int, int]  # x, y, width and height in px
    to_page: Affine  # from font units
    shapes: range  # its shapes in the page's drawing


@dataclass(frozen=True, eq=False)
class GlyphPage:
    """The bitmaps as they look, their ink and its edge, and the font's outlines over them."""

    grey: Grey
    ink: Ink
    edges: Edges
    drawing: Drawing
    cells: tuple[Cell, ...]
    left_out: int  # glyphs that have a bitmap, beyond MAX_GLYPHS
    zoom: int  # px of the page to a pixel of the source


class _Cutting(NamedTuple):
    glyph: Glyph
    character: str
    grey: Grey
    ink: Ink
    to_cutting: Transform  # from font units
    claim: Claim | None = None  # None for a bitmap font, which has no picture


def lay_out_glyphs(design: Design, options: InkOptions) -> GlyphPage:
    """Return the page of the glyphs that have a bitmap. `options` are those that the letters were traced with."""
    if isinstance(design, PixelDesign):
        inked = sum(bool(bitmap.pixels.any()) for bitmap in design.bitmaps.glyphs)
        limit = SMOOTH_LIMIT_PX if design.smooth else None
        return _page(list(_pixel_cuttings(design)), inked, limit, PIXEL_ZOOM)
    traced = [design.unadjusted.get(g.name, g) for g in design.typeface.glyphs if g.name in design.placements]
    placements = [design.placements[glyph.name] for glyph in traced[:MAX_GLYPHS]]
    inks = _inks(placements, options)
    cuttings = [_cut(g, p, *inks[id(p.letter.origin.grey)]) for g, p in zip(traced, placements, strict=False)]
    # Tidying may move an outline as far again as the trace did, and then to the nearest point of the grid.
    limit = median(2 * p.letter.tolerance + math.sqrt(0.5) / abs(p.affine[3]) for p in placements)
    return _page(cuttings, len(traced), limit, 1)


def _pixel_cuttings(design: PixelDesign) -> Iterator[_Cutting]:
    glyphs = {glyph.name: glyph for glyph in design.typeface.glyphs} | dict(design.unadjusted)
    scale = PIXEL_ZOOM * design.bitmaps.size / design.typeface.metrics.units_per_em
    inked = sorted((b for b in design.bitmaps.glyphs if b.pixels.any()), key=lambda b: b.characters[0])
    for bitmap in inked[:MAX_GLYPHS]:
        cover = np.pad(bitmap.pixels.repeat(PIXEL_ZOOM, 0).repeat(PIXEL_ZOOM, 1) * np.uint8(255), PAPER_PX)
        move = Transform(scale, 0, 0, -scale, PAPER_PX - PIXEL_ZOOM * bitmap.left, PAPER_PX + PIXEL_ZOOM * bitmap.top)
        character = bitmap.characters[0]
        yield _Cutting(glyphs[glyph_name(character)], character, ~cover, Ink(cover, PIXEL_BLUR, False), move)


def _inks(placements: Sequence[Placement], options: InkOptions) -> dict[int, tuple[Grey, Ink, int]]:
    """Return each picture, dark on light, its ink and the px of padding around that, by the identity of its pixels."""
    origins = [placement.letter.origin for placement in placements]
    found = {id(origin.grey): (origin.grey, origin.ink, 0) for origin in origins if origin.ink}
    greys = {id(origin.grey): origin.grey for origin in origins if not origin.ink}
    # A picture of one letter may show too little paper to find its own threshold, so all of them decide.
    tones = measure_tones(list(greys.values()), options.ink) if len(greys) == len(placements) else None
    for key, grey in greys.items():
        page, own, margin = grey, options, 0
        if tones:
            own = replace(own, ink="light" if tones.ink > tones.paper else "dark")
            if tones.reaches_border(grey):
                page, margin = np.pad(grey, MARGIN, constant_values=tones.paper), MARGIN
                own = replace(own, threshold=tones.threshold) if isinstance(own.threshold, str) else own
        ink = find_ink(page, replace(own, keep_margins=True))
        inked = ink.coverage >= INK_LEVEL
        is_light = inked.any() and page[inked].mean() > page.mean()
        found[key] = (~grey if is_light else grey), ink, margin
    return found


def _cut(glyph: Glyph, placement: Placement, grey: Grey, ink: Ink, margin: int) -> _Cutting:
    letter = placement.letter
    to_picture = Transform(*letter.origin.to_picture)
    box = Silhouette.of(letter.contours).mapped(letter.origin.to_picture).box
    left, top = (math.floor(side) - PAPER_PX for side in box[:2])
    right, bottom = (math.ceil(side) + PAPER_PX for side in box[2:])
    to_cutting = Transform().translate(-left, -top).transform(to_picture)
    coverage = _window(ink.coverage, left + margin, top + margin, right + margin, bottom + margin, 0)
    own = _own_pixels(coverage, mapped_contours(letter.contours, to_cutting), ink.blur)
    shown = _window(grey, left, top, right, bottom, 255)
    paper = np.uint8(np.median(shown[coverage < INK_LEVEL]))
    faded = np.where(own, np.minimum(shown, paper), paper) * (255 / max(int(paper), 1))
    move = to_cutting.transform(Transform(*placement.affine).inverse())
    cut, claim = Ink(coverage * own, ink.blur, ink.bilevel), Claim(ink, (left + margin, top + margin), own)
    return _Cutting(glyph, letter.char, faded.round().astype(np.uint8), cut, move, claim)


def _window(pixels: Grey, left: int, top: int, right: int, bottom: int, beyond: int) -> Grey:
    move = np.array([[1, 0, -left], [0, 1, -top]], float)
    size = (right - left, bottom - top)
    return np.asarray(cv2.warpAffine(pixels, move, size, flags=cv2.INTER_NEAREST, borderValue=(beyond,)), np.uint8)


def _own_pixels(coverage: Grey, traced: Sequence[Contour], blur: float) -> NDArray[np.bool_]:
    """Tell the letter's ink and the grey slope around it from those of its neighbours."""
    blank = np.ones_like(coverage)
    cv2.fillPoly(blank, [np.floor(_polygon(contour)).astype(np.int32) for contour in traced], (0,))
    inked = (coverage >= INK_LEVEL).view(np.uint8)
    _, labels = cv2.connectedComponents(inked)
    # A piece that runs out of the window is not the letter's alone.
    shared = np.isin(labels, np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]))
    near = cv2.distanceTransform(blank, cv2.DIST_L2, cv2.DIST_MASK_PRECISE) <= OWN_REACH_PX
    kept = (inked > 0) & np.isin(labels, labels[blank == 0]) & (near | ~shared)
    slope = cv2.dilate(kept.view(np.uint8), np.ones((2 * math.ceil(2 * blur) + 3,) * 2, np.uint8)) > inked
    return np.asarray(kept | slope)


def _polygon(contour: Contour) -> NDArray[np.float64]:
    return Silhouette.of([contour]).starts


def _page(cuttings: Sequence[_Cutting], count: int, limit: float | None, zoom: int) -> GlyphPage:
    corners, (width, height) = _typeset(cuttings)
    grey, coverage = np.full((height, width), 255, np.uint8), np.zeros((height, width), np.uint8)
    cells, shapes = [], list[Shape]()
    for cutting, (x, y) in zip(cuttings, corners, strict=True):
        rows, columns = cutting.grey.shape
        grey[y : y + rows, x : x + columns] = cutting.grey
        coverage[y : y + rows, x : x + columns] = cutting.ink.coverage
        to_page = Transform().translate(x, y).transform(cutting.to_cutting)
        first = len(shapes)
        shapes += _shapes(mapped_contours(cutting.glyph.contours, to_page))
        cells.append(Cell(cutting.glyph, cutting.character, (x, y, columns, rows), to_page, range(first, len(shapes))))
    inks = [cutting.ink for cutting in cuttings] or [Ink(coverage, PIXEL_BLUR, False)]
    ink = Ink(coverage, median(ink.blur for ink in inks), all(ink.bilevel for ink in inks))
    claims = [cutting.claim for cutting in cuttings if cutting.claim]
    edges = glyph_edges(claims, corners, (width, height)) if claims else find_edges(ink)
    if captures := [claim.ink.capture for claim in claims if claim.ink.capture]:
        usual = sorted(captures, key=lambda capture: capture.device.blur)[len(captures) // 2]
        ink = replace(ink, capture=Capture(grey, plain_paper(255, grey.shape), usual.device, usual.misfit, usual.lumps))
    drawing = Drawing((width, height), tuple(shapes), tolerance=limit)
    return GlyphPage(grey, ink, edges, drawing, tuple(cells), count - len(cells), zoom)


def _typeset(cuttings: Sequence[_Cutting]) -> tuple[list[tuple[int, int]], tuple[int, int]]:
    """Return the corners of the cuttings, set on baselines as text is, and the page's size."""
    area = sum(cutting.grey.size for cutting in cuttings)
    width = max(PAPER_PX, math.ceil(math.sqrt(PAGE_ASPECT * area)), *(cutting.grey.shape[1] for cutting in cuttings))
    lines: list[list[tuple[int, int, int]]] = []  # each cutting's x, and its px above and below the baseline
    x = width
    for cutting in cuttings:
        rows, columns = cutting.grey.shape
        if x + columns > width:
            x = 0
            lines.append([])
        above = round(cutting.to_cutting.dy)
        lines[-1].append((x, above, rows - above))
        x += columns
    corners, bottom = [], 0
    for line in lines:
        baseline = bottom + max(above for _, above, _ in line)
        corners += [(x, baseline - above) for x, above, _ in line]
        bottom = baseline + max(below for _, _, below in line)
    return corners, (width, max(bottom, PAPER_PX))


def _shapes(contours: Sequence[Contour]) -> list[Shape]:
    """Give each hole to the smallest outer contour around it, and turn all to run as a drawing's do."""
    polygons = [_polygon(contour).astype(np.float32) for contour in contours]
    areas = [cv2.contourArea(polygon, oriented=True) for polygon in polygons]
    outward = math.copysign(1, max(areas, key=abs, default=1))
    groups = {
        i: [contours[i]] for i in sorted(range(len(areas)), key=lambda i: abs(areas[i])) if areas[i] * outward > 0
    }
    for i, contour in enumerate(contours):
        if i not in groups:
            point = tuple(contour.segments[0].at(0.5).tolist())
            around = (j for j in groups if cv2.pointPolygonTest(polygons[j], point, False) >= 0)
            groups[next(around, list(groups)[-1])].append(contour)
    return [Shape(tuple(group if outward > 0 else map(_reversed, group))) for _, group in sorted(groups.items())]


def _reversed(contour: Contour) -> Contour:
    return Contour(
        tuple(
            Cubic(s.end, s.control2, s.control1, s.start) if isinstance(s, Cubic) else Line(s.end, s.start)
            for s in reversed(contour.segments)
        )
    )
