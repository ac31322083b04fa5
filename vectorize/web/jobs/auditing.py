"""The Audit job: outlines from any tracer against their image."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath

from vectorize.auditing.measuring import audit_outlines
from vectorize.auditing.report.page import render_report
from vectorize.auditing.results import Audit
from vectorize.io.svg_reading.reading import read_outline
from vectorize.tracing.scanning import read_picture, scan_options
from vectorize.web.jobs.commands import command_line
from vectorize.web.jobs.reporting import Reporter
from vectorize.web.orders import Order

# The last order's files and options, audits and warnings, for its download.
_kept: list[tuple[object, list[Audit], list[str]]] = []


def compare(order: Order, reporter: Reporter) -> None:
    """The first file is the image, and the others are outlines."""
    if not _kept or _kept[0][0] != (order.files, order.options):
        _kept.clear()
        _kept.append(((order.files, order.options), *_audits(order, reporter)))
    _, audits, notes = _kept[0]
    name = f"{PurePath(order.files[0].name).stem}-audit.html"
    if order.download:
        reporter.give(name, render_report(audits))
        return
    command = command_line("audit", [file.name for file in order.files], name, order.options)
    reporter.tell(commands={"html": command}, warnings=notes)
    reporter.show_report(render_report(audits, framed=True))


def _audits(order: Order, reporter: Reporter) -> tuple[list[Audit], list[str]]:
    (image, *outlines), options = order.files, scan_options(**order.options)
    # Each is first read alone, so that an error can name its file.
    reporter.tell(stage="Reading the files")
    reporter.subject = image.name
    with reporter.noting():
        picture = read_picture(image.content, options)
        for outline in outlines:
            reporter.subject = outline.name
            read_outline(outline.content, picture.grey.shape[::-1], picture.dpi)  # type: ignore[arg-type]
    reporter.tell(stage="Measuring")
    reporter.subject = image.name
    with reporter.noting() as notes:
        audits = audit_outlines(image.content, [outline.content for outline in outlines], options)
    # The report itself says what it did not understand in an outline.
    ignored = tuple(f"{sentence.rstrip('.')}." for audit in audits for sentence in audit.ignored)
    image_name = image.name + f", page {picture.page}" * (picture.pages > 1)
    named = [
        replace(audit, image_name=image_name, outline_name=outline.name)
        for audit, outline in zip(audits, outlines, strict=True)
    ]
    return named, [note for note in notes if not note.endswith(ignored)]
