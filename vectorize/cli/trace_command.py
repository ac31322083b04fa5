"""`vectorize trace`: images to outline files."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vectorize.batch.inputs import STREAM, find_inputs
from vectorize.cli.destinations import DEFAULT_FORMAT, is_folder, plan_destinations, plan_reports, plan_summaries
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
from vectorize.cli.progress_bar import progress_bar
from vectorize.errors import InputError
from vectorize.io.drawings.formats import WRITERS

if TYPE_CHECKING:
    from vectorize.batch.outcomes import Outcome
    from vectorize.batch.tasks import Settings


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
@click.option("--technical", is_flag=True, help="Give lines, circles, arcs and dashes as a draughtsman drew them.")
@click.option("--colors", type=ColorCount(), metavar="N|auto", help="Trace flat colours, and how many.")
@click.option("--palette", metavar="'#112233,#ffeecc'", help="Trace flat colours, using these.")
@click.option(
    "--pixels",
    type=click.Choice(["auto", "exact", "smooth"]),
    default="auto",
    show_default=True,
    help="exact keeps every pixel's square. auto does so for codes and sprites.",
)
@click.option("--width", metavar="LEN", help="The true width of the page: 50mm, 5cm, 2in.")
@click.option("--height", metavar="LEN", help="Or its true height.")
@click.option(
    "--background",
    default="keep",
    show_default=True,
    metavar="keep|drop|'#fff,…'",
    help="With colours: leave out the ground, or these colours.",
)
@click.option(
    "--layers",
    type=click.Choice(["stacked", "cut"]),
    help="With colours: cut paints no area twice.  [default: stacked; cut for DXF and --unfilled]",
)
@click.option("--unfilled", is_flag=True, help="Write every path as a hairline stroke, for a cutter.")
@click.option(
    "--report",
    metavar="R.html",
    help="Also write a page that shows how well the outline fits; a folder when there are many images.",
)
@click.option(
    "--summary",
    "summaries",
    multiple=True,
    metavar="S.json|.csv|.html",
    help="Also write a table of all pages, worst fit first. May be repeated.",
)
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="How many cores to use.  [default: all]")
@click.option("--scheduler", metavar="ADDRESS", help="Trace on this Dask cluster, such as tcp://host:8786.")
@image_options
def trace_command(
    images: tuple[str, ...],
    output: str,
    format: str | None,
    report: str | None,
    summaries: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    **options: Any,
) -> int:
    """Trace each IMAGE to an outline of lines, arcs and curves.

    An IMAGE is a file, a folder, a pattern, or - for standard input. Run again into the same folder, the command
    traces only what is missing or changed.

    \b
    Examples:
      vectorize trace scan.jpg -o scan.svg --report scan.html
      vectorize trace scans/*.png -o outlines/ --tolerance 0.5
      vectorize trace scans/ -o out/ --report out/ --summary out/index.html
    """
    from vectorize.batch.outcomes import Outcome
    from vectorize.batch.record import Record

    record = Record(Path(output)) if is_folder(output) else None
    ours = [path for path in (output, report, options["save_ink"], *summaries) if path]
    inputs = find_inputs(images, [*ours, *(record.outputs() if record else ())])
    destinations = plan_destinations(inputs.images, output, format, inputs.names)
    outlines = [path for path, _ in destinations]
    reports: Sequence[Path | None] = [None] * len(outlines)
    if report is not None:
        reports = plan_reports(inputs.images, report, destinations, inputs.names)
    tables = plan_summaries(inputs.images, summaries, [*outlines, *reports])
    if options["save_ink"] and len(outlines) > 1:
        raise InputError("--save-ink takes one image at a time")
    alone = len(outlines) == 1 and not inputs.searched

    from vectorize.batch.running import Batch, Job, Listener
    from vectorize.tracing.warming import warming_up

    settings = _settings(options, destinations[0].format, record is not None, report is not None)
    announce_compiling()
    if alone and not scheduler and jobs != 1:
        click.get_current_context().with_resource(warming_up(settings.tracing.technical))
    work = [Job(*paths) for paths in zip(inputs.images, outlines, reports, strict=True)]
    with progress_bar(len(work), wanted=not (output == STREAM and sys.stdout.isatty())) as progress:
        outcomes = Batch(work, settings, Listener(_tell, progress, _stream), record).run(alone, jobs, scheduler)
    outcomes += [Outcome(file, "skipped") for file in inputs.skipped]
    counts = Counter[str](outcome.status for outcome in outcomes)
    if inputs.searched or counts["unchanged"]:
        say(_tally(counts))
    _write_summaries(outcomes, tables)
    if not counts["failed"]:
        return EXIT_DONE
    return EXIT_UNUSABLE if alone else EXIT_SOME_FAILED


def _settings(options: dict[str, Any], format: str, in_folder: bool, with_report: bool) -> Settings:
    from vectorize.batch.tasks import Settings
    from vectorize.tracing.options import check_format, reading_for, trace_options
    from vectorize.tracing.scanning import ImageKeywords, scan_options

    reading = scan_options(**{name: options.pop(name) for name in ImageKeywords.__annotations__})
    tracing = trace_options(**options)
    check_format(tracing, format)
    return Settings(reading_for(tracing, reading), tracing, format, in_folder, with_report)


def _tell(outcome: Outcome) -> None:
    if outcome.status == "unchanged":
        return
    for warning in outcome.warnings:
        say(f"vectorize: warning: {warning}")
    if (fit := outcome.fit) is None:
        complain(outcome.error)
        return
    counts = f"{counted(fit.shapes, 'shape')}, {counted(fit.segments, 'segment')}"
    residuals = f"residual mean {fit.mean:.3f} px, max {fit.max:.3f} px"
    say(f"{outcome.outline or outcome.image}: {counts}, {residuals}, {fit.seconds:.2f} s")
    if outcome.report:
        say(f"{outcome.report}: {fit.verdict}, {counted(fit.findings or 0, 'finding')}")


def _stream(content: bytes) -> None:
    with writing("standard output"):
        click.echo(content, nl=False)


def _tally(counts: Counter[str]) -> str:
    parts = [f"{counted(counts['traced'], 'page')} traced"]
    parts += [f"{counts[status]} {status}" for status in ("unchanged", "failed") if counts[status]]
    if counts["skipped"]:
        parts.append(f"{counted(counts['skipped'], 'non-image file')} skipped")
    return f"vectorize: {', '.join(parts)}"


def _write_summaries(outcomes: Sequence[Outcome], paths: Sequence[Path]) -> None:
    for path in paths:
        from vectorize.batch.summary import write_summary

        with writing(path):
            write_summary(outcomes, path)
