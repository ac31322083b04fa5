"""Have vectorize trace the selected images, and lay the paths over them.

This runs on Inkscape's Python, which may be older than vectorize's and has only inkex. It reads and edits the document;
all else is left to the installation that vectorize_trace.json names. Inkscape shows standard error in a dialog.
"""

from __future__ import annotations

import json
import os
import subprocess
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import inkex

REINSTALL = "run 'vectorize inkscape --install' again"
# Inkscape points these at its own Python and libraries, which would break another interpreter.
FOREIGN_VARIABLES = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_")


class Vectorize(inkex.EffectExtension):
    """Trace the selected images."""

    def add_arguments(self, pars: ArgumentParser) -> None:
        pars.add_argument("--kind", default="outline")
        pars.add_argument("--closeness", type=int, default=0)
        pars.add_argument("--colors", default="auto")
        pars.add_argument("--drop_ground", type=inkex.Boolean, default=False)
        pars.add_argument("--keep_image", type=inkex.Boolean, default=True)

    def effect(self) -> None:
        images = list(dict.fromkeys(images_in(self.svg.selection.values())))
        if not images:
            raise inkex.AbortExtension("Select an image to trace.")
        choices = {name: getattr(self.options, name) for name in ("kind", "closeness", "colors", "drop_ground")}
        answers = ask({"choices": choices, "images": [self.describe(image) for image in images]})
        for index, answer in enumerate(answers):
            for message in answer["messages"]:
                inkex.errormsg(message)
            if answer["svg"]:
                self.lay_over(images[index], answer)

    def describe(self, image: inkex.Image) -> dict[str, Any]:
        # Inkscape hands over a temporary copy of the document, and rewrites xlink:href to start from there.
        files = [self.options.input_file, os.environ.get("DOCUMENT_PATH")]
        if not image.get("xlink:href"):
            files.reverse()
        return {
            "id": image.get("id", "image"),
            "link": image.get("xlink:href") or image.get("href", ""),
            "last_seen": image.get("sodipodi:absref"),
            "folders": [str(Path(file).absolute().parent) for file in files if file and isinstance(file, str)],
            "frame": {name: image.get(name) for name in ("x", "y", "width", "height", "preserveAspectRatio")},
            "viewport": dict(next(image.iterancestors(inkex.addNS("svg", "svg"))).attrib),
        }

    def lay_over(self, image: inkex.Image, answer: dict[str, Any]) -> None:
        """Put the paths next above the image, so that they share its ancestors' transforms and units."""
        group = inkex.load_svg(answer["svg"].encode()).getroot()[0]
        if answer["clip"]:
            clip = self.svg.defs.add(inkex.ClipPath(inkex.Rectangle(**answer["clip"])))
            group.set("clip-path", clip.get_id(as_url=2))
        # Through `attrib`, because inkex would round a transform to six digits.
        if cuts := {name: image.get(name) for name in ("clip-path", "mask") if image.get(name, "none") != "none"}:
            group = inkex.Group(group)  # These are in the image's coordinates, not its pixels.
            group.attrib.update(cuts)
        group.attrib["transform"] = f"{image.attrib.get('transform', '')} {group.attrib.get('transform', '')}".strip()
        group.set("inkscape:label", f"Trace of {answer['name']}")
        image.addnext(group)
        if not self.options.keep_image:
            image.getparent().remove(image)
            group.attrib["id"] = image.get("id", "trace")  # The image's clones now show the paths.


def images_in(elements: Iterable[inkex.BaseElement]) -> Iterator[inkex.Image]:
    for element in elements:
        if isinstance(element, inkex.Image):
            yield element
        elif isinstance(element, (inkex.Group, inkex.Anchor)):
            yield from images_in(element)


def ask(request: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the installation's answer for each image of the request."""
    try:
        settings = json.loads(Path(__file__).with_suffix(".json").read_bytes())
    except (OSError, ValueError):
        raise inkex.AbortExtension(f"The extension's settings cannot be read: {REINSTALL}.") from None
    environment = {name: value for name, value in os.environ.items() if not name.startswith(FOREIGN_VARIABLES)}
    try:
        done = subprocess.run(
            settings["command"],
            input=json.dumps(request).encode(),
            capture_output=True,
            env={**environment, **settings["environment"]},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        raise inkex.AbortExtension(f"Vectorize cannot be started as {settings['command'][0]}: {REINSTALL}.") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        advice = f": {REINSTALL}" if "No module named" in cause else ""
        raise inkex.AbortExtension(f"Vectorize failed ({cause}){advice}.")
    return json.loads(done.stdout.splitlines()[-1])


if __name__ == "__main__":
    Vectorize().run()
