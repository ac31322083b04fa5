"""`vectorize inkscape`: add the extension to Inkscape, or remove it."""

from __future__ import annotations

from pathlib import Path

import click

from vectorize.cli.messages import EXIT_DONE, say, writing
from vectorize.errors import InputError


@click.command("inkscape", short_help="Add an extension to Inkscape that traces the selected image.")
@click.option("--install", is_flag=True, help="Add the extension, or point it at this installation.")
@click.option("--uninstall", is_flag=True, help="Remove the extension's files.")
@click.option("--to", metavar="FOLDER", help="The folder of extensions.  [default: Inkscape's, for this user]")
def inkscape_command(install: bool, uninstall: bool, to: str | None) -> int:
    """Add Extensions > Images > Vectorize to Inkscape. It lays editable paths over the selected images.

    \b
    Examples:
      vectorize inkscape --install
      vectorize inkscape --uninstall
    """
    if install == uninstall:
        raise InputError("give either --install or --uninstall")
    if to == "":
        raise InputError("--to needs the name of a folder")

    from vectorize.inkscape import installing, profile

    folder = profile.extensions_folder() if to is None else Path(to)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    with writing(folder):
        if uninstall:
            say(f"{folder}: {'extension removed' if installing.uninstall(folder) else 'the extension is not there'}")
            return EXIT_DONE
        installing.install(folder)
    limit = "; a Flatpak or Snap of Inkscape is sandboxed, so it may not work there" * profile.is_sandboxed(folder)
    say(f"{folder}: extension installed; restart Inkscape and choose Extensions > Images > Vectorize{limit}")
    return EXIT_DONE
