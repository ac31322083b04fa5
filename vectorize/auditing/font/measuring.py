"""A font's final outlines against the bitmaps that they came from, glyph by glyph."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fontTools.misc.transform import Transform

from vectorize.auditing.font.glyph_faults import is_extreme_node, missing_extremes, off_baseline
from vectorize.auditing.font.glyph_page import Cell, GlyphPage, lay_out_glyphs
from vectorize.auditing.measuring import audit_drawing
from vectorize.auditing.results import FINDING_TITLES, Audit, Finding
from vectorize.font.building import PixelDesign
from vectorize.font.design.designing import Design
from vectorize.font.sources.pixels.typeface import LEAST_BULGE
from vectorize.imaging.ink import InkOptions
from vectorize.io.image import Picture
from vectorize.outline import Residuals
from vectorize.typeface import Typeface

# The gravest first: a glyph off the baseline shows in every line of text.
TITLES = {"off_baseline": "Off baseline", **FINDING_TITLES, "missing_extreme": "Missing extreme"}


@dataclass(frozen=True)
class GlyphFit:
    """One glyph's share of an audit."""

    cell: Cell
    residuals: Residuals
    segments: range  # indices into the audit's segments
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class FontAudit:
    """The audit of a page that holds each glyph's bitmap, with the findings that only a font has among its own."""

    typeface: Typeface
    page: GlyphPage
    audit: Audit
    glyphs: tuple[GlyphFit, ...]
    design: Design | None = None


def audit_font(design: Design, source_name: str, font_name: str, options: InkOptions) -> FontAudit:
    """Measure every glyph of `design` that has a bitmap. `options` are those that its letters were traced with."""
    page = lay_out_glyphs(design, options)
    picture = Picture(page.grey, None, source_name)
    audit = audit_drawing(picture, page.ink, page.edges, page.drawing, name=font_name)
    findings = (*audit.findings, *(found for cell in page.cells for found in _font_findings(design, cell)))
    if isinstance(design, PixelDesign) and design.smooth:
        # Rounding the pixels' corners is what was asked for.
        findings = tuple(finding for finding in findings if finding.kind not in ("rounded_corner", "needless_node"))
    cells = [_cell_at(page, finding) for finding in findings]
    by_glyph: dict[str, list[Finding]] = {cell.glyph.name: [] for cell in page.cells}
    named = []
    for finding, cell in zip(findings, cells, strict=True):
        x, y = Transform(*cell.to_page).inverse().transformPoint(finding.at)
        # A font wants a node at each extreme, even where the shape could do without.
        if finding.kind == "needless_node" and is_extreme_node(cell.glyph, (round(x), round(y))):
            continue
        by_glyph[cell.glyph.name].append(finding)
        named.append(replace(finding, message=f"{cell.glyph.name}: {finding.message}"))
    fits, first = [], 0
    for cell in page.cells:
        segments = range(first, first + sum(len(contour.segments) for contour in cell.glyph.contours))
        parts = (audit.shapes[index].figures for index in cell.shapes)
        residuals = Residuals.total(Residuals(part.mean, part.rms, part.max, part.length) for part in parts)
        fits.append(GlyphFit(cell, residuals, segments, tuple(by_glyph[cell.glyph.name])))
        first = segments.stop
    kinds = list(TITLES)
    named.sort(key=lambda finding: kinds.index(finding.kind))
    return FontAudit(design.typeface, page, replace(audit, findings=tuple(named)), tuple(fits), design)


def _font_findings(design: Design, cell: Cell) -> Iterator[Finding]:
    em = design.typeface.metrics.units_per_em
    least_bulge = LEAST_BULGE * em / design.bitmaps.size if isinstance(design, PixelDesign) else 0.0
    for fault in (*off_baseline(cell.glyph, cell.character, em), *missing_extremes(cell.glyph, em, least_bulge)):
        yield Finding(fault.kind, Transform(*cell.to_page).transformPoint(fault.at), cell.box, fault.message)


def _cell_at(page: GlyphPage, finding: Finding) -> Cell:
    x, y = finding.at

    def distance(cell: Cell) -> float:
        left, top, width, height = cell.box
        return max(left - x, x - left - width, top - y, y - top - height)

    return min(page.cells, key=distance)
