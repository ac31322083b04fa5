"""What kind of outline is wanted: the arguments of `trace`, checked alone and against each other."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.drawings.true_size import MM_PER_INCH
from vectorize.tracing.scanning import ScanOptions

CURVES = ("mixed", "cubic", "conic", "quadratic", "arcs")
PIXELS = ("auto", "exact", "smooth")
LAYERS = ("stacked", "cut")
# Grey levels place an edge no better than this (px).
FINEST_TOLERANCE = 0.01
MOST_COLORS = 255
UNITS_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": MM_PER_INCH, "pt": MM_PER_INCH / 72}
SIDES_MM = (0.1, 1e6)


@dataclass(frozen=True)
class TraceOptions:
    tolerance: float | None = None
    curves: str = "mixed"
    centerline: bool = False
    colors: int | str | None = None
    palette: tuple[str, ...] | None = None  # each as #rrggbb
    pixels: str = "auto"
    width: float | None = None  # mm
    height: float | None = None
    background: str | tuple[str, ...] = "keep"  # or "drop", or the colours to leave out
    layers: str | None = None  # None leaves it to `unfilled`, and to the format
    unfilled: bool = False
    technical: bool = False

    @property
    def in_color(self) -> bool:
        return self.colors is not None or self.palette is not None


def trace_options(
    tolerance: float | None = None,
    curves: str = "mixed",
    arcs: bool = False,
    centerline: bool = False,
    colors: int | str | None = None,
    palette: str | Sequence[str] | None = None,
    pixels: str = "auto",
    width: str | None = None,
    height: str | None = None,
    background: str | Sequence[str] = "keep",
    layers: str | None = None,
    unfilled: bool = False,
    technical: bool = False,
) -> TraceOptions:
    """Check the arguments of `trace`, and bring them to one form."""
    check_tolerance(tolerance)
    for name, value, choices in (("curves", curves, CURVES), ("pixels", pixels, PIXELS), ("layers", layers, LAYERS)):
        if value not in choices and (name, value) != ("layers", None):
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    if arcs and curves not in ("mixed", "arcs"):
        raise InputError(f"arcs and {curves} curves exclude each other")
    if colors not in (None, "auto", *range(2, MOST_COLORS + 1)):
        raise InputError(f"colors must be auto or a number from 2 to {MOST_COLORS}, not {colors!r}")
    entries = None if palette is None else _colors("palette", palette)
    if entries and colors not in (None, "auto", len(entries)):
        raise InputError(f"the palette has {len(entries)} colors, not {colors}")
    if width is not None and height is not None:
        raise InputError("width and height exclude each other: the picture's shape gives the second")
    ground = str(background) if background in ("keep", "drop") else _colors("background", background)
    sides = _millimetres("width", width), _millimetres("height", height)
    kinds = "arcs" if arcs else curves
    options = TraceOptions(
        tolerance, kinds, centerline, colors, entries, pixels, *sides, ground, layers, unfilled, technical
    )
    if (centerline or technical) and options.in_color:
        raise InputError(
            f"{'technical' if technical else 'centerline'} traces one ink, so it excludes colors and palette"
        )
    if centerline and technical:
        raise InputError("centerline and technical exclude each other: technical finds centre lines itself")
    if not options.in_color and (layers == "cut" or ground != "keep"):
        flag = "layers" if layers == "cut" else "background"
        raise InputError(f"{flag} needs colors or a palette: a trace of one ink has one layer and no ground")
    return options


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not FINEST_TOLERANCE <= tolerance < math.inf:
        raise InputError(f"tolerance must be at least {FINEST_TOLERANCE} px and finite, not {tolerance}")


def check_format(tracing: TraceOptions, format: str) -> None:
    if format == "dxf" and tracing.in_color and tracing.layers == "stacked":
        raise InputError("the layers of a DXF are always cut, so they cannot be stacked")


def reading_for(tracing: TraceOptions, reading: ScanOptions) -> ScanOptions:
    """Return `reading`, keeping the picture's colours if `tracing` needs them. Refuse, or warn of, what cannot act."""
    if tracing.in_color and reading.save_ink is not None:
        raise InputError("save-ink shows one ink, so it excludes colors and palette")
    if reading.read.dpi is not None and (tracing.width or tracing.height):
        raise InputError(f"dpi and {'width' if tracing.width else 'height'} exclude each other: both set the size")
    if tracing.pixels == "exact" and (idle := idle_on_squares(tracing, reading)):
        raise InputError(f"--pixels exact keeps every pixel's square, so it excludes {' and '.join(idle)}")
    if tracing.in_color:
        ink = reading.ink
        given = {"--threshold": ink.threshold != "auto", "--ink": ink.ink != "auto", "--keep-margins": ink.keep_margins}
        for flag in filter(given.get, given):
            warnings.warn(f"{flag} has no effect on a trace in colour", VectorizeWarning, stacklevel=3)
    return replace(reading, read=replace(reading.read, color=tracing.in_color))


def idle_on_squares(tracing: TraceOptions, reading: ScanOptions) -> list[str]:
    """Return the flags that were given and can have no effect where pixels are kept as squares."""
    given = {
        "--centerline": tracing.centerline,
        "--technical": tracing.technical,
        "--tolerance": tracing.tolerance is not None,
        "--arcs" if tracing.curves == "arcs" else "--curves": tracing.curves != "mixed",
        "--tone": reading.ink.tone != "auto",
        "--threshold sauvola": reading.ink.threshold == "sauvola" and not tracing.in_color,
        "--deskew": reading.deskew,
    }
    return list(filter(given.get, given))


def _colors(name: str, given: str | Sequence[str]) -> tuple[str, ...]:
    entries: dict[str, None] = {}
    for entry in re.findall(r"[^\s,;]+", given) if isinstance(given, str) else given:
        digits = str(entry).lower().removeprefix("#")
        if not re.fullmatch("([0-9a-f]{3}){1,2}", digits):
            words = "keep, drop or " * (name == "background")
            raise InputError(f"{name}: {entry!r} is not {words}a color such as #11aa33")
        entries["#" + (digits if len(digits) == 6 else "".join(2 * digit for digit in digits))] = None
    if not 1 <= len(entries) <= MOST_COLORS:
        raise InputError(f"a {name} has 1 to {MOST_COLORS} colors, not {len(entries)}")
    return tuple(entries)


def _millimetres(name: str, length: str | None) -> float | None:
    if length is None:
        return None
    parts = re.fullmatch(rf"\s*(\d+\.?\d*|\d*\.\d+|\d+,\d\d?)\s*({'|'.join(UNITS_MM)})\s*", str(length).lower())
    if not parts:
        raise InputError(f"{name} must be a length with its unit, such as 50mm, 5cm or 2in, not {length!r}")
    side = float(parts[1].replace(",", ".")) * UNITS_MM[parts[2]]
    if not SIDES_MM[0] <= side <= SIDES_MM[1]:
        raise InputError(f"{name} must be from {SIDES_MM[0]} mm to {SIDES_MM[1] / 1000:g} m, not {length}")
    return side
