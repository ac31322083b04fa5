"""`vectorize font`: pictures of letters to a font file."""

from __future__ import annotations

import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vectorize.cli.destinations import STREAM, protect_inputs, refuse_read_only
from vectorize.cli.messages import EXIT_DONE, announce_compiling, counted, say, writing
from vectorize.cli.options import image_options, max_bytes_option, tolerance_option
from vectorize.errors import InputError

if TYPE_CHECKING:
    from vectorize.font.design.designing import Design
    from vectorize.imaging.ink import InkOptions

REPORT_SUFFIXES = (".html", ".htm")


@click.command("font", short_help="Build an outline font from pictures of letters.")
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option("-o", "--output", required=True, type=Path, metavar="OUT", help="A .ttf, .otf, .woff2 or .ufo.")
@click.option("--text", metavar="STRING", help="The characters on a page or a sheet: a line a row, in reading order.")
@click.option("--text-file", metavar="F", help="The same, from a file.")
@click.option("--ocr", metavar="LANG", help="Or take a page's text from Tesseract, in this language: eng.")
@click.option("--family", metavar="NAME", help="By default a bitmap font's own, or else the name of OUT.")
@click.option("--style", metavar="NAME", help="Bold, Italic and so on.  [default: Regular]")
@click.option("--monospace", is_flag=True, help="Give every glyph one width.")
@click.option(
    "--repeats",
    type=click.Choice(["merge", "best", "alternates"]),
    help="What to do with several copies of a character. By default those that agree as print does are merged.",
)
@click.option(
    "--pixels",
    type=click.Choice(["exact", "smooth"]),
    default="exact",
    show_default=True,
    help="Whether a bitmap font keeps its steps or gets curves.",
)
@click.option("--embolden", type=float, default=0, metavar="UNITS", help="Add to every stem, in thousandths of an em.")
@click.option(
    "--tracking", type=float, default=0, metavar="UNITS", help="Add to every advance. Either may be negative."
)
@click.option("--report", type=Path, metavar="R.html", help="Also write a page that shows how well each glyph fits.")
@tolerance_option
@max_bytes_option
@image_options
def font_command(
    sources: tuple[str, ...], output: Path, text: str | None, text_file: str | None, report: Path | None, **options: Any
) -> int:
    """Build a font from printed pages, a sheet of letters, a folder of glyph images, filled templates or a bitmap font.

    \b
    Examples:
      vectorize font sheet.jpg --text-file sheet.txt -o Revival.otf
      vectorize font book.pdf --ocr eng -o Book.otf
      vectorize font page1.jpg page2.jpg --family "My Hand" -o hand.ttf
      vectorize font glyphs/ -o Icons.woff2
      vectorize font terminal.bdf -o Terminal.ttf
    """
    from dataclasses import replace

    from vectorize.io.fonts.formats import FONT_SUFFIXES
    from vectorize.io.text import read_text
    from vectorize.typeface import UNTITLED

    started = time.perf_counter()
    if output.suffix.lower() not in FONT_SUFFIXES:
        raise InputError(f"{output}: the name must end in {' or '.join(FONT_SUFFIXES)}")
    if text is not None and text_file is not None:
        raise InputError("give --text or --text-file, not both")
    if text and text.lower().endswith(".txt") and os.path.isfile(text):  # noqa: PTH113 - Path raises for a long text
        raise InputError(f"--text takes the characters themselves; for the file, give --text-file {text}")
    if report and report.suffix.lower() not in REPORT_SUFFIXES:
        raise InputError(f"{report}: the report's name must end in .html")
    boxes = output.with_suffix(".boxes.png")
    protect_inputs([*sources, text_file], [output, report, boxes, options["save_ink"]])
    refuse_read_only([output, report, options["save_ink"]])
    text = text if text_file is None else read_text(text_file)

    announce_compiling()
    from vectorize.font.building import FontOptions, PageDesign, design_font
    from vectorize.tracing.scanning import ImageKeywords, scan_options

    scan = scan_options(**{name: options.pop(name) for name in ImageKeywords.__annotations__})
    inputs = [sys.stdin.buffer.read() if source == STREAM else source for source in sources]
    design = design_font(inputs, FontOptions(text, scan=scan, mismatch_picture=boxes, **options))
    typeface = design.typeface
    if options["family"] is None and typeface.family == UNTITLED:
        typeface = replace(typeface, family=output.stem.removesuffix(f"-{typeface.style}"))
    with writing(output):
        typeface.save(output)
    counts = f"{counted(len(typeface.glyphs), 'glyph')}, {counted(len(typeface.kerning), 'kerning pair')}"
    if isinstance(design, PageDesign):
        counts += f" from {counted(design.proof.words_used, 'word')}"
    say(f"{output}: {counts}, {time.perf_counter() - started:.2f} s")
    if report:
        _write_report(report, replace(design, typeface=typeface), sources, output, scan.ink)
    return EXIT_DONE


def _write_report(report: Path, design: Design, sources: tuple[str, ...], font: Path, ink: InkOptions) -> None:
    from vectorize.auditing.font.measuring import audit_font
    from vectorize.auditing.report.font_page import render_font_page
    from vectorize.io.atomic import write_atomically

    others = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
    result = audit_font(design, Path(sources[0]).resolve().name + others, font.name, ink)
    page = render_font_page(result)
    with writing(report):
        write_atomically(report, page)
    say(f"{report}: {counted(len(result.glyphs), 'glyph')} measured, {counted(len(result.audit.findings), 'finding')}")
