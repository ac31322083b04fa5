"""The Trace job: the picture, its outline as soon as there is one, and then the audit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from vectorize.auditing.report.scene import measured_outline, scan_address, unmeasured_outline
from vectorize.auditing.report.verdicts import leading_figures, verdict_of
from vectorize.io.drawings.formats import WRITERS, encode_drawing
from vectorize.io.drawings.true_size import MM_PER_INCH
from vectorize.io.image import Picture
from vectorize.outline import Drawing
from vectorize.tracing.finishing import as_hairlines, at_true_size
from vectorize.tracing.options import TraceOptions, check_format, reading_for, trace_options
from vectorize.tracing.pipeline import trace_picture, trace_scan
from vectorize.tracing.scanning import ImageKeywords, Scan, ScanOptions, read_picture, scan_options, scan_picture
from vectorize.web.jobs.commands import as_argument, command_line
from vectorize.web.jobs.reporting import Reporter
from vectorize.web.orders import Order, Upload

if TYPE_CHECKING:
    from vectorize.auditing.results import Audit

# An audit cannot be interrupted cheaply, so it waits to see whether the slider moves on.
SETTLE_SECONDS = 0.3


class _Settings(NamedTuple):
    file: Upload
    reading: ScanOptions
    tracing: TraceOptions

    @property
    def of_scan(self) -> _Settings:
        """These settings without the ones that act only after the ink's edges are found."""
        late: dict[str, Any] = {"tolerance": None, "curves": "mixed", "width": None, "height": None, "unfilled": False}
        return self._replace(tracing=replace(self.tracing, **late))


@dataclass
class _Trace:
    settings: _Settings
    unsized: Picture
    picture: Picture
    scan: Scan | None  # if the drawing was fitted to the edges of one ink
    drawing: Drawing
    warnings: list[str]
    audit: Audit | None = None


# The last trace. A download needs its drawing, and a move of the slider its scan.
_kept: list[_Trace] = []


def show_picture(order: Order, reporter: Reporter) -> None:
    """Give the page as it is traced: upright, cropped and straightened, but in its own colours."""
    reporter.subject = order.files[0].name
    reporter.tell(stage="Reading the picture")
    options = scan_options(**order.options)
    with reporter.noting():  # The trace gives the same warnings.
        picture = read_picture(order.files[0].content, replace(options, read=replace(options.read, color=True)))
    assert picture.rgba is not None
    is_grey = bool((picture.rgba[..., :3] == picture.grey[..., None]).all())
    address = scan_address(picture.grey if is_grey else picture.rgba)
    reporter.tell(
        picture={"address": address, "size": picture.grey.shape[::-1], "pages": picture.pages, "dpi": picture.dpi}
    )


def trace(order: Order, reporter: Reporter) -> None:
    (file,) = order.files
    reporter.subject, stem = file.name, PurePath(file.name).stem
    options = dict(order.options)
    with reporter.noting() as notes:
        reading = scan_options(**{name: options.pop(name) for name in ImageKeywords.__annotations__ if name in options})
        tracing = trace_options(**options)
        check_format(tracing, order.download or "svg")
        settings = _Settings(file, reading_for(tracing, reading), tracing)
    traced = _traced(settings, reporter)
    # The command will not write over its input.
    names = {kind: f"{stem}{'-traced' * (file.name.lower() == f'{stem}.{kind}'.lower())}.{kind}" for kind in WRITERS}
    if order.download == "html":
        from vectorize.auditing.report.page import render_report

        reporter.give(f"{stem}.html", render_report([_audited(traced, names["svg"], reporter)]))
    elif order.download:
        written = as_hairlines(traced.drawing) if tracing.unfilled else traced.drawing
        reporter.give(names[order.download], encode_drawing(written, order.download))
    else:
        commands = {kind: command_line("trace", [file.name], name, order.options) for kind, name in names.items()}
        with_report = order.options | {"report": as_argument(f"{stem}.html")}
        commands["html"] = command_line("trace", [file.name], names["svg"], with_report)
        reporter.tell(drawing=_summary(traced.drawing, tracing), commands=commands, warnings=notes + traced.warnings)
        reporter.linger(SETTLE_SECONDS)
        audit = _audited(traced, names["svg"], reporter)
        facts = {"verdict": verdict_of(audit), "figures": leading_figures(audit), "limit": audit.limit}
        reporter.tell(audit={**facts, "outline": measured_outline(audit)})


def _traced(settings: _Settings, reporter: Reporter) -> _Trace:
    last = _kept[0] if _kept else None
    if last and last.settings == settings:
        return last
    file, reading, tracing = settings
    if last and last.scan and last.settings.of_scan == settings.of_scan:
        reporter.tell(stage="Fitting curves")
        picture = at_true_size(last.unsized, tracing)
        scan = last.scan._replace(picture=picture)
        with reporter.noting() as notes:
            drawing = trace_scan(scan, tracing)
        traced = _Trace(settings, last.unsized, picture, scan, drawing, list(dict.fromkeys(last.warnings + notes)))
    else:
        del last, _kept[:]
        reporter.tell(stage="Tracing")
        with reporter.noting() as notes:
            unsized = read_picture(file.content, reading)
            unsized = replace(unsized, name=file.name + f", page {unsized.page}" * (unsized.pages > 1))
            picture = at_true_size(unsized, tracing)
            drawing, found = trace_picture(picture, reading, tracing)
        traced = _Trace(settings, unsized, picture, found, drawing, notes)
    _kept[:] = [traced]
    return traced


def _audited(traced: _Trace, name: str, reporter: Reporter) -> Audit:
    from vectorize.auditing.measuring import audit_drawing

    if traced.audit is None:
        reporter.tell(stage="Checking the fit")
        reading = traced.settings.reading
        with reporter.noting():  # A trace in colour has no use for remarks on its one ink.
            scan = traced.scan or scan_picture(traced.picture, reading)
            traced.audit = audit_drawing(*scan, traced.drawing, name=name, gamma=reading.ink.gamma)
    return traced.audit


def _summary(drawing: Drawing, tracing: TraceOptions) -> dict[str, Any]:
    sides = drawing.dpi and [MM_PER_INCH * side / dpi for side, dpi in zip(drawing.size, drawing.dpi, strict=True)]
    return {
        "outline": unmeasured_outline(drawing, tracing.in_color),
        "nodes": sum(len(contour.nodes) for contour in drawing.contours),
        "tolerance": drawing.tolerance,
        "millimetres": sides,
        "palette": list(dict.fromkeys(shape.color for shape in drawing.shapes)) if tracing.in_color else [],
    }
