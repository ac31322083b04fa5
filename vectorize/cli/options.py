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


class Box(click.ParamType):
    """X,Y,W,H in whole pixels."""

    name = "box"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, ...]:
        numbers = [part.strip() for part in str(value).split(",")]
        if len(numbers) != 4 or not all(number.isdecimal() for number in numbers):
            self.fail(f"{value!r} is not X,Y,W,H in whole pixels.", param, ctx)
        return tuple(map(int, numbers))


tolerance_option = click.option(
    "--tolerance",
    type=Amount(min=0, min_open=True),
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
        "--despeckle",
        type=Amount(min=0),
        metavar="PX2",
        help="Drop specks under this area; 0 keeps all. By default it is chosen from the image.",
    ),
    click.option("--crop", type=Box(), metavar="X,Y,W,H", help="Use only this part of the upright image."),
)


def image_options(command: Callable[..., int]) -> Callable[..., int]:
    """Give a command the options that decide what is ink."""
    for option in reversed(_IMAGE_OPTIONS):
        command = option(command)
    return command
