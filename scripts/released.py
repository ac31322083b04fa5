"""Record the public surface and the stored formats of a release: `python -m scripts.released fixtures/released/1.2.0`.

`tests/test_released.py` holds every later version to each such record.
"""

import dataclasses
import inspect
import io
import json
import shutil
import sys
from contextlib import chdir, redirect_stdout
from importlib import import_module
from pathlib import Path

import click
import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from vectorize.cli.program import commands, main

# Everything in these modules' `__all__` is public.
PUBLIC_MODULES = (
    "vectorize",
    "vectorize.fitting",
    "vectorize.font.sheets.reading",
    "vectorize.io.image",
    "vectorize.io.points",
    "vectorize.io.svg_reading.reading",
    "vectorize.tracing.colors.regions",
)
# So is what the manual offers.
PUBLIC_NAMES = (
    "vectorize.font.design.design_typeface",
    "vectorize.font.letters.Letter",
    "vectorize.imaging.ink.Ink",
    "vectorize.imaging.ink.InkOptions",
    "vectorize.imaging.ink.find_ink",
    "vectorize.imaging.skew.measure_skew",
    "vectorize.imaging.skew.straightened",
)
FIT_SHAPES = ("line", "circle", "ellipse", "conic", "bezier")
INPUTS = ("marks.png", "marks.svg", "points.csv")
# Two sides of the square, a speck that the picture lacks, and no disc: every list of an audit gets an entry.
FLAWED_OUTLINE = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 96 64">'
    '<path d="M8 12H40V52H8Z"/><path d="M88 2h6v6h-6z"/><text>A</text></svg>\n'
)


def resolve(name: str) -> object:
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(module), attribute)


def parameters(function: object) -> list[dict[str, str | None]]:
    """Return each parameter's name, kind and default; None where it has no default."""
    return [
        {"name": own.name, "kind": own.kind.name, "default": None if own.default is own.empty else repr(own.default)}
        for own in inspect.signature(function).parameters.values()
    ]


def describe(thing: object) -> dict:
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing) or not thing.__module__.startswith("vectorize"):
        return {}
    if issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__[1:]]}
    members = {name: describe(own) for name, own in inspect.getmembers(thing) if not name.startswith("_")}
    fields = {own.name: {} for own in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else {}
    return {"parameters": parameters(thing), "members": members | fields}


def flags() -> dict[str, dict[str, dict]]:
    """Return every spelling of every command's options, with whether it takes a value and its choices."""
    return {
        name: {
            flag: {"switch": own.is_flag, "choices": list(getattr(own.type, "choices", ()))}
            for own in command.params
            if isinstance(own, click.Option)
            for flag in own.opts
        }
        for name, command in commands.commands.items()
    }


def image_keywords() -> list[str]:
    """Return the names that `trace`, `audit` and `build_font` accept through their `**image`."""
    return list(resolve("vectorize.tracing.scanning.ImageKeywords").__annotations__)


def surface() -> dict:
    names = [f"{module}.{name}" for module in PUBLIC_MODULES for name in import_module(module).__all__]
    return {
        "names": {name: describe(resolve(name)) for name in sorted([*names, *PUBLIC_NAMES])},
        "flags": flags(),
        "image keywords": image_keywords(),
        "fit methods": {shape: resolve("vectorize.fitting.methods")(shape) for shape in (*FIT_SHAPES, "sphere")},
    }


def draw_inputs(folder: Path) -> None:
    large = Image.new("L", (768, 512), 255)
    ImageDraw.Draw(large).rectangle((64, 96, 319, 415), 0)
    ImageDraw.Draw(large).ellipse((400, 130, 660, 390), 0)
    large.reduce(8).filter(ImageFilter.GaussianBlur(1)).save(folder / "marks.png", dpi=(300, 300))
    (folder / "marks.svg").write_text(FLAWED_OUTLINE)
    angles = np.linspace(0, 5, 12)
    np.savetxt(folder / "points.csv", np.c_[5 * np.cos(angles), 3 * np.sin(angles)], "%.2f", ",")


def write_stored(inputs: Path, folder: Path) -> None:
    """Run each command that stores something, in `folder`, on copies of the files in `inputs`."""
    for name in INPUTS if inputs != folder else ():
        shutil.copy(inputs / name, folder)
    with chdir(folder):
        main(["audit", "marks.png", "marks.svg", "--json", "audit.json"])
        main(["trace", "marks.png", "-o", "batch/", "--summary", "summary.json"])
        for shape in FIT_SHAPES:
            with redirect_stdout(io.StringIO()) as printed:
                main(["fit", "points.csv", "--shape", shape, "--json"])
            Path(f"fit-{shape}.json").write_text(printed.getvalue())


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    target.mkdir(parents=True)
    (target / "surface.json").write_text(json.dumps(surface()) + "\n")
    draw_inputs(target)
    write_stored(target, target)
