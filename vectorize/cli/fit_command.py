"""`vectorize fit`: a table of points to a line, circle, ellipse, conic or spline."""

from __future__ import annotations

import json
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vectorize.cli.destinations import refuse_read_only
from vectorize.cli.fit_text import decimal_places, describe, geometry_cells, tabulate
from vectorize.cli.messages import EXIT_DONE, announce_compiling, counted, say, show, writing
from vectorize.cli.options import Amount
from vectorize.errors import InputError, VectorizeWarning

if TYPE_CHECKING:
    from vectorize.fitting.comparison import Attempt
    from vectorize.fitting.results import Array, Fit

SHAPES = ("line", "circle", "ellipse", "conic", "bezier")
EVERY_METHOD = "all"
STANDARD_INPUT = "standard input"


@click.command("fit", short_help="Fit a line, circle, ellipse, conic or spline to points.")
@click.argument("source", metavar="POINTS")
@click.option("--shape", type=click.Choice(SHAPES), default="circle", show_default=True, help="What to fit.")
@click.option("--method", metavar="M|all", help="A method's name, or all to compare them. By default the shape's best.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON: an object, or a list of them for --method all.")
@click.option("--plot", type=Path, metavar="P.svg", help="Also draw the points, the curve and the residuals.")
@click.option(
    "--tolerance",
    type=Amount(min=0, min_open=True),
    metavar="DISTANCE",
    help="For bezier: how far a point may be from the curve. By default it follows the points' noise.",
)
@click.option("--closed", is_flag=True, help="For bezier: join the last point to the first.")
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    help="The file's decimal mark, where a number such as 1,234 leaves it in doubt.",
)
def fit_command(
    source: str, shape: str, method: str | None, as_json: bool, plot: Path | None, decimal: str | None, **spline: Any
) -> int:
    """Fit a shape to the points in a table, or on standard input if POINTS is -.

    The table has two columns of numbers, or a header that names x and y among others.

    \b
    Examples:
      vectorize fit bore.csv --shape circle
      vectorize fit lens.csv --shape ellipse --method all --plot lens.svg
      vectorize fit cam.txt --shape bezier --closed --tolerance 0.05 --json
    """
    options = {key: value for key, value in spline.items() if value}
    if options and shape != "bezier":
        raise InputError(f"--{next(iter(options))} is only for --shape bezier")
    if plot and plot.suffix.lower() != ".svg":
        raise InputError(f"{plot}: the plot's name must end in .svg")
    if plot and plot.exists() and Path(source).exists() and plot.samefile(source):
        raise InputError(f"{plot}: the output would overwrite an input")
    refuse_read_only([plot])
    name = STANDARD_INPUT if source == "-" else source
    points = _read(source, decimal)

    announce_compiling()
    attempts = _attempts(points, name, shape, method, options)
    fits = [one.fit for one in attempts if one.fit]
    places = decimal_places(float((points.max(axis=0) - points.min(axis=0)).max()))
    if plot:
        _write_plot(plot, Path(name).name, points, fits, places)
    if as_json:
        results = [one.to_json() for one in attempts]
        show(json.dumps(results if method == EVERY_METHOD else results[0], allow_nan=False))
    else:
        show(tabulate(attempts, places) if method == EVERY_METHOD else describe(fits[0], places))
    return EXIT_DONE


def _read(source: str, decimal: str | None) -> Array:
    from vectorize.io.points import decode_points, read_points

    if source != "-":
        return read_points(source, decimal)
    if sys.stdin is None:
        raise InputError(f"{STANDARD_INPUT} is closed")
    return decode_points(sys.stdin.buffer.read(), STANDARD_INPUT, decimal)


def _attempts(points: Array, name: str, shape: str, method: str | None, options: dict[str, Any]) -> list[Attempt]:
    """Return what the chosen methods found; raise InputError unless one of them gave a fit."""
    from vectorize.fitting import methods
    from vectorize.fitting.comparison import attempt, compare

    names = methods(shape)
    if method not in (None, EVERY_METHOD, *names):
        raise InputError(f"--method {method}: the methods for {shape} are {', '.join(names)}, or {EVERY_METHOD}")
    if method == EVERY_METHOD:
        try:
            attempts = compare(points, shape, **options)
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
    else:
        attempts = [attempt(points, shape, method or names[0], **options)]
    first = attempts[0]
    if not any(one.fit for one in attempts):
        raise InputError(f"{name}: {'every method failed: ' if len(attempts) > 1 else ''}{first.error}")
    if method != EVERY_METHOD and first.fit and not first.fit.converged:
        notice = f"{name}: the {first.method} {shape} fit did not converge: {first.fit.message}"
        warnings.warn(notice, VectorizeWarning, stacklevel=2)
    return attempts


def _write_plot(path: Path, name: str, points: Array, fits: list[Fit], places: int) -> None:
    from vectorize.fitting.conics.polylines import extent, polylines
    from vectorize.io.atomic import write_atomically
    from vectorize.io.points import plot

    fits = sorted(fits, key=lambda fit: not fit.converged)
    window = plot.window_around(extent(fits[0], points))
    series = []
    for fit in fits:
        label = fit.method if fit.converged else f"{fit.method} *"
        knots = [controls[end] for controls in fit.to_json().get("segments", ()) for end in (0, -1)]
        series.append(plot.Series(label, polylines(fit, window), fit.feet, fit.residuals, knots))
    cells = geometry_cells(fits[0], places)
    values = [f"{key} {value}" for key, value in cells.items() if key not in ("coefficients", "closed")]
    subtitle = f"{fits[0].method}: {', '.join(values)}" + ("" if fits[-1].converged else ". * did not converge")
    title = f"{name}: {fits[0].shape} fitted to {counted(len(points), 'point')}"
    with writing(path):
        write_atomically(path, plot.encode(title, subtitle, points, window, series))
    say(f"{path}: {counted(len(series), 'curve')}")
