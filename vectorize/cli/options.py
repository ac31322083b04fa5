"""Kinds of option value, and the options of every command that reads an image."""

import math
from collections.abc import Callable
from typing import Any

import click

THRESHOLD_METHODS = ("auto", "otsu", "sauvola")


class Amount(click.FloatRange):
    """A finite number in a range. Click's own range lets "nan" and "inf" through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        amount = super().convert(value, param, ctx)
        if not math.isfinite(amount):
            self.fail(f"{value!r} is not a finite number.", param, ctx)
        return amount


class Threshold(click.ParamType):
    """The name of a thresholding method, or a grey level."""

    name = "threshold"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str | int:
        text = str(value)
        if text in THRESHOLD_METHODS:
            return text
        if not (text.isdecimal() and int(text) <= 255):
            self.fail(f"{text!r} is not {', '.join(THRESHOLD_METHODS)} or a level from 0 to 255.", param, ctx)
        return int(text)


class Tone(click.ParamType):
    """The name of a tone curve, or a gamma. The library says which ones it takes."""

    name = "tone"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str | float:
        try:
            return float(value)
        except ValueError:
            return str(value).lower()


class Box(click.ParamType):
    """X,Y,W,H in whole pixels."""

    name = "box"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, ...]:
        numbers = [part.strip() for part in str(value).split(",")]
        if len(numbers) != 4 or not all(number.isdecimal() for number in numbers):
            self.fail(f"{value!r} is not X,Y,W,H in whole pixels.", param, ctx)
        return tuple(map(int, numbers))


class Resolution(click.ParamType):
    """Dots per inch, both ways or across and down."""

    name = "resolution"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, float]:
        parts = str(value).lower().replace("x", ",").split(",")
        if len(parts) > 2:
            self.fail(f"{value!r} is not X or X,Y.", param, ctx)
        across, down = (Amount(min=0, min_open=True).convert(part, param, ctx) for part in (parts[0], parts[-1]))
        return across, down


class ColorCount(click.ParamType):
    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int | str:
        if value != "auto" and not str(value).isdecimal():
            self.fail(f"{value!r} is not a number or auto.", param, ctx)
        return "auto" if value == "auto" else int(value)


class PngName(click.ParamType):
    name = "file"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not str(value).lower().endswith(".png"):
            self.fail(f"{value!r} does not end in .png.", param, ctx)
        return str(value)


max_bytes_option = click.option(
    "--max-bytes", type=click.IntRange(1), metavar="N", help="Raise the limit on the size of an SVG or a bitmap font."
)
tolerance_option = click.option(
    "--tolerance",
    type=Amount(min=0.01),
    metavar="PX",
    help="How far the outline may be from the edge. By default it follows the edge's measured noise.",
)

_IMAGE_OPTIONS = (
    click.option(
        "--threshold",
        type=Threshold(),
        default="auto",
        show_default=True,
        metavar=f"[{'|'.join(THRESHOLD_METHODS)}|0..255]",
        help="How ink is told from paper.",
    ),
    click.option(
        "--ink",
        type=click.Choice(["auto", "dark", "light"]),
        default="auto",
        show_default=True,
        help="Whether the ink is darker or lighter than the paper.",
    ),
    click.option(
        "--tone",
        type=Tone(),
        default="auto",
        show_default=True,
        metavar="[auto|linear|srgb|GAMMA]",
        help="How the file's greys relate to light, which sets the weight of strokes. auto measures it.",
    ),
    click.option(
        "--despeckle",
        type=Amount(min=0),
        metavar="PX2",
        help="Drop specks under this area; 0 keeps all. By default it is chosen from the image.",
    ),
    click.option("--crop", type=Box(), metavar="X,Y,W,H", help="Use only this part of the upright image."),
    click.option(
        "--keep-margins", is_flag=True, help="Keep the dark bands that a scanner's lid leaves along the sides."
    ),
    click.option("--deskew", is_flag=True, help="Turn the page so that its rows and rules are level."),
    click.option("--dpi", type=Resolution(), metavar="X[,Y]", help="The resolution, instead of what the file states."),
    click.option("--pages", metavar="1,3-5", help="Which pages of a TIFF or PDF to read.  [default: all]"),
    click.option("--save-ink", type=PngName(), metavar="F.png", help="Also write what was taken for ink."),
    *(
        click.option(f"--max-{things}", type=click.IntRange(1), metavar="N", help=f"Raise the limit on {things}.")
        for things in ("pixels", "pages", "contours")
    ),
)


def image_options(command: Callable[..., int]) -> Callable[..., int]:
    """Give a command the options that decide what is read, and what is ink."""
    for option in reversed(_IMAGE_OPTIONS):
        command = option(command)
    return command
