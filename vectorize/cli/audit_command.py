"""`vectorize audit`: measure outlines against their image."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vectorize.cli.destinations import STREAM, protect_inputs, refuse_read_only
from vectorize.cli.messages import EXIT_DONE, EXIT_SOME_FAILED, announce_compiling, counted, say, show, writing
from vectorize.cli.options import Amount, image_options, max_bytes_option
from vectorize.errors import InputError
from vectorize.io.atomic import write_atomically

if TYPE_CHECKING:
    from vectorize.auditing.results import Audit


@click.command("audit", short_help="Measure how well outlines fit an image.")
@click.argument("image")
@click.argument("outlines", nargs=-1, required=True, metavar="OUTLINE.svg...")
@click.option("-o", "--output", type=Path, metavar="R.html", help="Write a page that shows where the outline is wrong.")
@click.option("--json", "json_path", metavar="R.json", help="Write every figure and finding; - for standard output.")
@click.option(
    "--max-error",
    type=Amount(min=0),
    metavar="PX",
    help="Exit 1 if an outline is further than this from the edge, or has a missed or spurious shape.",
)
@max_bytes_option
@image_options
def audit_command(
    image: str, outlines: tuple[str, ...], output: Path | None, json_path: str | None, **options: Any
) -> int:
    """Measure each OUTLINE, from any tracer, against IMAGE. With neither -o nor --json, print a short table.

    One of the inputs may be -, for standard input.

    \b
    Examples:
      vectorize audit scan.png scan.svg -o report.html
      vectorize audit scan.png ours.svg potrace.svg
      vectorize audit scan.png scan.svg --max-error 0.5 --json -
    """
    _check_names([image, *outlines], output, json_path)
    protect_inputs([image, *outlines], [output, json_path, options["save_ink"]])
    refuse_read_only([output, json_path, options["save_ink"]])
    announce_compiling()
    try:
        audits = _audited(image, outlines, **options)
    except MemoryError as error:
        raise InputError(f"{image}: not enough memory to audit it") from error
    if output:
        from vectorize.auditing.report.page import write_report

        with writing(output):
            write_report(audits, output)
    if json_path:
        _write_json(audits, json_path)
    if not output and not json_path:
        from vectorize.auditing.report.table import format_table

        show(format_table(audits))
    for audit in audits:
        if output or json_path or (audit.max_error is not None and not audit.passed):
            say(f"{audit.outline_name}: {_summary(audit)}")
    failed = options["max_error"] is not None and not all(audit.passed for audit in audits)
    return EXIT_SOME_FAILED if failed else EXIT_DONE


def _check_names(inputs: list[str], output: Path | None, json_path: str | None) -> None:
    if inputs.count(STREAM) > 1:
        raise InputError("only one input can be read from standard input")
    if output and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: the report's name must end in .html")
    if json_path == "":
        raise InputError("--json is empty: give a file or -")
    results = [Path(name) for name in (output, json_path) if name and name != STREAM]
    if len({path.resolve() for path in results}) < len(results):
        raise InputError(f"{output}: the report and the JSON need a file each")


def _audited(
    image: str, outlines: Sequence[str], max_error: float | None, max_bytes: int | None, **options: Any
) -> list[Audit]:
    from vectorize.auditing.measuring import audit_outlines
    from vectorize.tracing.scanning import scan_options

    source, *others = (sys.stdin.buffer.read() if name == STREAM else name for name in (image, *outlines))
    return audit_outlines(source, others, scan_options(**options), max_error, max_bytes)


def _write_json(audits: Sequence[Audit], path: str) -> None:
    records = [audit.to_json() for audit in audits]
    text = json.dumps(records if len(records) > 1 else records[0], allow_nan=False)
    if path == STREAM:
        show(text)
        return
    with writing(path):
        write_atomically(path, f"{text}\n".encode())


def _summary(audit: Audit) -> str:
    from vectorize.auditing.report.verdicts import reservations

    figures = audit.figures
    parts = [f"mean {figures.mean:.3f} px", f"max {figures.max:.3f} px"]
    parts += [f"over the limit of {audit.limit:g} px"] if figures.max > audit.limit else []
    parts += [counted(len(audit.missed), "missed shape")] if audit.missed else []
    parts += [counted(len(audit.spurious), "spurious shape")] if audit.spurious else []
    return ", ".join([*parts, *reservations(audit), counted(len(audit.findings), "finding")])
