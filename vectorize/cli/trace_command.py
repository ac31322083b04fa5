"""`vectorize trace`: images to outline files."""

from __future__ import annotations

import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vectorize.cli.destinations import (
    DEFAULT_FORMAT,
    STREAM,
    Destination,
    plan_destinations,
    plan_reports,
    protect_inputs,
)
from vectorize.cli.messages import (
    EXIT_DONE,
    EXIT_SOME_FAILED,
    EXIT_UNUSABLE,
    announce_compiling,
    complain,
    counted,
    say,
    writing,
)
from vectorize.cli.options import ColorCount, image_options, tolerance_option
from vectorize.errors import InputError
from vectorize.io.formats import WRITERS, encode_drawing

if TYPE_CHECKING:
    from vectorize.outline import Drawing
    from vectorize.tracing.pipeline import TraceOptions
    from vectorize.tracing.scanning import Scan, ScanOptions


@click.command("trace", short_help="Trace images to outlines.")
@click.argument("images", nargs=-1, required=True, metavar="IMAGE...")
@click.option("-o", "--output", required=True, metavar="OUT", help="A file, a folder, or - for standard output.")
@click.option("--format", type=click.Choice(list(WRITERS)), help=f"For a folder or -.  [default: {DEFAULT_FORMAT}]")
@tolerance_option
@click.option(
    "--curves",
    type=click.Choice(["mixed", "cubic", "conic", "quadratic"]),
    default="mixed",
    show_default=True,
    help="The kinds of curve to use. Lines are always allowed.",
)
@click.option("--arcs", is_flag=True, help="Use lines and circular arcs alone, as cutters want.")
@click.option("--centerline", is_flag=True, help="Give one stroke along the middle of each pen line.")
@click.option("--colors", type=ColorCount(), metavar="N|auto", help="Trace flat colours, and how many.")
@click.option("--palette", metavar="'#112233,#ffeecc'", help="Trace flat colours, using these.")
@click.option(
    "--report",
    metavar="R.html",
    help="Also write a page that shows how well the outline fits; a folder when there are many images.",
)
@image_options
def trace_command(images: tuple[str, ...], output: str, format: str | None, report: str | None, **options: Any) -> int:
    """Trace each IMAGE to an outline of lines, arcs and curves. An IMAGE of - is read from standard input.

    \b
    Examples:
      vectorize trace scan.jpg -o scan.svg --report scan.html
      vectorize trace scans/*.png -o outlines/ --tolerance 0.5
    """
    destinations = plan_destinations(images, output, format)
    reports = [None] * len(images) if report is None else plan_reports(images, report, destinations)
    if options["save_ink"] and len(images) > 1:
        raise InputError("--save-ink takes one image at a time")
    announce_compiling()
    from vectorize.tracing.pipeline import reading_for, trace_options
    from vectorize.tracing.scanning import ImageKeywords, scan_options

    reading = scan_options(**{name: options.pop(name) for name in ImageKeywords.__annotations__})
    tracing, failures = trace_options(**options), 0
    reading = reading_for(tracing, reading)
    for image, destination, page in zip(images, destinations, reports, strict=True):
        try:
            _trace_file(image, destination, page, reading, tracing, images)
        except (InputError, MemoryError) as error:
            complain(error if isinstance(error, InputError) else f"{image}: not enough memory to trace it")
            failures += 1
    if not failures:
        return EXIT_DONE
    return EXIT_SOME_FAILED if len(images) > 1 else EXIT_UNUSABLE


def _trace_file(
    image: str,
    destination: Destination,
    report: Path | None,
    reading: ScanOptions,
    tracing: TraceOptions,
    inputs: tuple[str, ...],
) -> None:
    from vectorize.io.image import page_numbers
    from vectorize.tracing.pipeline import trace_picture
    from vectorize.tracing.scanning import numbered, read_pictures, scan_picture

    started = time.perf_counter()
    source = sys.stdin.buffer.read() if image == STREAM else image
    chosen, total = page_numbers(source, reading.read)
    if len(chosen) > 1 and not destination.path:
        raise InputError(f"{image}: {len(chosen)} pages cannot all go to standard output; choose one with --pages")
    numbering = len(chosen) > 1 or (total > 1 and destination.in_folder)
    for picture in read_pictures(source, reading):
        outline, page, ink = (
            None if path is None else numbered(path, picture.page) if numbering else Path(path)
            for path in (destination.path, report, reading.save_ink)
        )
        protect_inputs(inputs, [outline, page, ink])
        drawing, scan = trace_picture(picture, replace(reading, save_ink=ink), tracing)
        _write(drawing, destination._replace(path=outline))
        say(f"{outline or image}: {_summary(drawing)}, {time.perf_counter() - started:.2f} s")
        if page:
            _write_report(scan or scan_picture(picture, reading), drawing, str(outline or "standard output"), page)
        started = time.perf_counter()


def _write_report(scan: Scan, drawing: Drawing, name: str, report: Path) -> None:
    from vectorize.auditing.measuring import audit_drawing
    from vectorize.auditing.report.page import write_report
    from vectorize.auditing.report.verdicts import verdict_of

    audit = audit_drawing(*scan, drawing, name=name)
    with writing(report):
        write_report([audit], report)
    say(f"{report}: {verdict_of(audit).headline}, {counted(len(audit.findings), 'finding')}")


def _write(drawing: Drawing, destination: Destination) -> None:
    with writing(destination.path or "standard output"):
        if destination.path:
            drawing.save(destination.path, destination.format)
        else:
            click.echo(encode_drawing(drawing, destination.format), nl=False)


def _summary(drawing: Drawing) -> str:
    residuals = drawing.residuals
    counts = f"{counted(len(drawing.shapes), 'shape')}, {counted(len(drawing.segments), 'segment')}"
    return f"{counts}, residual mean {residuals.mean:.3f} px, max {residuals.max:.3f} px"
