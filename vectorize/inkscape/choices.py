"""The dialog's few choices, and the trace that they ask for."""

import warnings
from dataclasses import dataclass, replace

from vectorize.inkscape.pictures import read_as_shown
from vectorize.outline import Drawing
from vectorize.tracing.options import FINEST_TOLERANCE, TraceOptions, reading_for, trace_options
from vectorize.tracing.pipeline import trace_picture, trace_scan
from vectorize.tracing.scanning import ScanOptions

# The slider's steps on each side, and its ends in multiples of the default tolerance: those of the local page.
STEPS = 6
LOOSEST, CLOSEST = 8.0, 0.5


@dataclass(frozen=True)
class Choices:
    kind: str = "outline"  # or centerline, technical, colors or pixels
    closeness: int = 0  # steps from the default tolerance; more is closer
    colors: str = "auto"  # or a number
    drop_ground: bool = False


def trace_as_chosen(content: bytes, choices: Choices) -> Drawing:
    tracing = _options(choices)
    reading = reading_for(tracing, ScanOptions())
    picture = read_as_shown(content, reading)
    # Each kind of trace has its own default tolerance, which only its drawing tells.
    drawing, scan = trace_picture(picture, reading, tracing)
    if not choices.closeness or not drawing.tolerance or choices.kind == "pixels":
        return drawing
    factor = (CLOSEST if choices.closeness > 0 else LOOSEST) ** (abs(choices.closeness) / STEPS)
    tracing = replace(tracing, tolerance=max(FINEST_TOLERANCE, factor * drawing.tolerance))
    with warnings.catch_warnings(action="ignore"):  # The first trace has said it all.
        return trace_scan(scan, tracing) if scan else trace_picture(picture, reading, tracing)[0]


def _options(choices: Choices) -> TraceOptions:
    if choices.kind not in ("colors", "pixels"):
        return trace_options(centerline=choices.kind == "centerline", technical=choices.kind == "technical")
    return trace_options(
        colors=int(choices.colors) if choices.colors.isdecimal() else choices.colors,
        pixels="exact" if choices.kind == "pixels" else "auto",
        background="drop" if choices.drop_ground else "keep",
    )
