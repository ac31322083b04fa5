"""`vectorize template`: a form to print and fill in with one's own letters."""

from __future__ import annotations

from pathlib import Path

import click

from vectorize.cli.destinations import STREAM, refuse_read_only
from vectorize.cli.messages import EXIT_DONE, counted, say, show, writing
from vectorize.errors import InputError
from vectorize.font.sources.forms.layout import PAPERS
from vectorize.io.atomic import descriptor_of, write_atomically


@click.command("template", short_help="Write a form to fill in by hand, for `vectorize font`.")
@click.option("-o", "--output", required=True, metavar="SHEET.pdf", help="A PDF file, or - for standard output.")
@click.option(
    "--chars",
    metavar="STRING",
    help="A box for each of these characters; give one twice for an alternate. Spaces are ignored."
    "  [default: ASCII, accents and typographic punctuation]",
)
@click.option("--paper", type=click.Choice(list(PAPERS), case_sensitive=False), default="a4", show_default=True)
def template_command(output: str, chars: str | None, paper: str) -> int:
    """Write a form with a box for each character. Print it, fill it in, and photograph or scan each page.

    \b
    Examples:
      vectorize template -o sheet.pdf
      vectorize template -o greek.pdf --chars "αβγδε ΑΒΓΔΕ" --paper letter
      vectorize font page1.jpg page2.jpg -o hand.ttf
    """
    if output != STREAM and descriptor_of(output) is None and Path(output).suffix.lower() != ".pdf":
        raise InputError(f"{output}: a form is a PDF, so its name must end in .pdf")
    refuse_read_only([output])

    from vectorize.font.sources.forms.pages import plan_pages
    from vectorize.font.sources.forms.printing import print_form

    pages = plan_pages(chars, paper)
    content = print_form(pages)
    if output == STREAM:
        show(content)
        return EXIT_DONE
    with writing(output):
        write_atomically(output, content)
    say(f"{output}: {counted(sum(len(page.chars) for page in pages), 'character')} on {counted(len(pages), 'page')}")
    return EXIT_DONE
