"""`vectorize trace`: images to outline files."""

from __future__ import annotations

import sys
import time
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vectorize.cli.destinations import DEFAULT_FORMAT, STREAM, Destination, plan_destinations, plan_reports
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
from vectorize.cli.options import image_options, tolerance_option
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.formats import WRITERS, encode_drawing

if TYPE_CHECKING:
    from vectorize.io.image import Box
    from vectorize.outline import Drawing
    from vectorize.tracing.pipeline import Scan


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
    started = time.perf_counter()
    announce_compiling()
    failures = 0
    for image, destination, page in zip(images, destinations, reports, strict=True):
        try:
            _trace_image(image, destination, page, options, started)
        except InputError as error:
            complain(error)
            failures += 1
        started = time.perf_counter()
    if not failures:
        return EXIT_DONE
    return EXIT_SOME_FAILED if len(images) > 1 else EXIT_UNUSABLE


def _trace_image(
    image: str, destination: Destination, report: Path | None, options: dict[str, Any], started: float
) -> None:
    from vectorize.tracing.pipeline import trace

    try:
        source = sys.stdin.buffer.read() if image == STREAM else image
        scan, drawing = _scanned_and_traced(source, **options) if report else (None, trace(source, **options))
        _write(drawing, destination)
        say(f"{destination.path or image}: {_summary(drawing)}, {time.perf_counter() - started:.2f} s")
        if report and scan:
            _write_report(scan, drawing, str(destination.path or "standard output"), report)
    except MemoryError as error:
        raise InputError(f"{image}: not enough memory to trace it") from error


def _scanned_and_traced(
    source: str | bytes, tolerance: float | None, curves: str, crop: Box | None, **ink: Any
) -> tuple[Scan, Drawing]:
    """Trace, and keep the scan for the audit: finding the ink is slow, and a pipe cannot be read twice."""
    from vectorize.imaging.ink import InkOptions
    from vectorize.tracing.pipeline import check_tolerance, read_scan, trace_edges

    check_tolerance(tolerance)
    scan = read_scan(source, InkOptions(**ink), crop)
    if not len(scan.edges.contours):
        warnings.warn(f"{scan.picture.name}: no ink found, so the outline is empty", VectorizeWarning, stacklevel=1)
    return scan, trace_edges(scan.edges, tolerance, curves, scan.picture.dpi)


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
