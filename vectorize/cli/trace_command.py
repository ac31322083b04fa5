"""`vectorize trace`: images to outline files."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING, Any

import click

from vectorize.cli.destinations import DEFAULT_FORMAT, STREAM, Destination, plan_destinations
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
from vectorize.errors import InputError
from vectorize.io.formats import WRITERS, encode_drawing

if TYPE_CHECKING:
    from vectorize.outline import Drawing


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
@image_options
def trace_command(images: tuple[str, ...], output: str, format: str | None, **options: Any) -> int:
    """Trace each IMAGE to an outline of lines, arcs and curves. An IMAGE of - is read from standard input.

    \b
    Examples:
      vectorize trace scan.jpg -o scan.svg
      vectorize trace scans/*.png -o outlines/ --tolerance 0.5
    """
    destinations = plan_destinations(images, output, format)
    started = time.perf_counter()
    announce_compiling()
    failures = 0
    for image, destination in zip(images, destinations, strict=True):
        try:
            drawing = _traced(image, options)
            _write(drawing, destination)
        except InputError as error:
            complain(error)
            failures += 1
        else:
            say(f"{destination.path or image}: {_summary(drawing)}, {time.perf_counter() - started:.2f} s")
        started = time.perf_counter()
    if not failures:
        return EXIT_DONE
    return EXIT_SOME_FAILED if len(images) > 1 else EXIT_UNUSABLE


def _traced(image: str, options: dict[str, Any]) -> Drawing:
    from vectorize.tracing.pipeline import trace

    try:
        return trace(sys.stdin.buffer.read() if image == STREAM else image, **options)
    except MemoryError as error:
        raise InputError(f"{image}: not enough memory to trace it") from error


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
