"""The report of a font: that of any outline, with a specimen and the glyphs."""

from __future__ import annotations

from vectorize.auditing.font.measuring import FontAudit
from vectorize.auditing.report.document import render_document
from vectorize.auditing.report.font_data import font_data, sample_text
from vectorize.auditing.report.page import SCRIPTS, STYLES, report_context
from vectorize.auditing.report.proof_data import MOST_PAGES, proof_data
from vectorize.auditing.report.verdicts import Figure, Verdict, reservations
from vectorize.font.building import PageDesign


def render_font_page(result: FontAudit) -> bytes:
    """Return one HTML file that needs no other."""
    typeface = result.typeface
    context = report_context([result.audit])
    context["data"]["font"] = font_data(result)
    printed = result.design if isinstance(result.design, PageDesign) else None
    context["data"]["proof"] = printed and proof_data(printed)
    context["verdict"] = _verdict(result, context["verdict"])
    nodes = f"with {len(result.audit.segments):,} nodes"
    context["figures"][0][-1] = Figure("Glyphs measured", f"{len(result.glyphs):,}", "", nodes)
    return render_document(
        "font.html",
        styles=(*STYLES, "font.css"),
        scripts=(*SCRIPTS, "font.js", "proof.js"),
        proof=printed and printed.proof,
        typeface=typeface,
        sample=sample_text(typeface),
        inventory=f"In the font: glyphs {len(typeface.glyphs):,} · kerning pairs {len(typeface.kerning):,}",
        scope=_scope(result),
        **context,
    )


def _verdict(result: FontAudit, general: Verdict) -> Verdict:
    """Count in glyphs, since those are what a designer mends."""
    audit, count = result.audit, len(result.glyphs)
    if not audit.figures.length:
        return general
    kinds = [{finding.kind for finding in fit.findings} for fit in result.glyphs]
    failing = sum(
        fit.residuals.max > audit.limit or bool(own & {"missed", "spurious"})
        for fit, own in zip(result.glyphs, kinds, strict=True)
    )
    headline = f"{count - failing:,} of {count:,} glyphs fit" if failing else "Every measured glyph fits"
    headline += f" within {audit.limit:.3g} px"
    if off := sum("off_baseline" in own for own in kinds):
        headline += f"; {off:,} {'is' if off == 1 else 'are'} off the baseline"
    headline = "; ".join([headline, *reservations(audit)])
    sentence = general.sentence if audit.passed else f"{general.headline}. {general.sentence}"
    return Verdict("warn" if off and audit.passed else general.tone, headline, sentence)


def _scope(result: FontAudit) -> str:
    page, notes = result.page, []
    if page.zoom > 1:
        notes.append(f"Each pixel of the bitmap font is {page.zoom} px wide here.")
    if page.left_out:
        notes.append(f"Only the first {len(page.cells):,} of {len(page.cells) + page.left_out:,} glyphs are measured.")
    if isinstance(result.design, PageDesign):
        notes.append("Each glyph is measured against the merger of its copies, in px of that finer grid.")
        if len(result.design.proof.pages) > MOST_PAGES:
            notes.append(f"The first {MOST_PAGES} pages are shown.")
    return " ".join(notes)
