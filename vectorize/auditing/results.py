"""What an audit found. Distances are in px of the image, and a signed one is positive where the outline is too bold."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from vectorize.geometry.chords import Box
from vectorize.imaging.device.model import Device

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from vectorize.outline import Drawing, Point

JSON_VERSION = 1
DEVICE_KEYS = ("tone", "blur", "sharpening")
MM_PER_INCH = 25.4
# A ten-thousandth of a pixel is far below any edge's noise, and a millionth of a mm below that at any resolution.
PX_DECIMALS, MM_DECIMALS = 4, 6
# Tone, sharpening and darkness are not measured more finely than this.
SHARE_DECIMALS = 3
# The level of `Audit.difference` at which picture and outline agree.
NO_DIFFERENCE = 128


# Each kind of finding and its title, the gravest first. The first three fail an audit.
FINDING_TITLES = {
    "missed": "Missed shape",
    "spurious": "Spurious shape",
    "over_limit": "Over the limit",
    "unexplained": "Unexplained mark",
    "crossing": "Crossing",
    "rounded_corner": "Rounded-off corner",
    "kink": "Kink",
    "tiny_segment": "Tiny segment",
    "needless_node": "Needless node",
}


@dataclass(frozen=True, slots=True)
class Figures:
    """Distances both ways between outline and edge, weighted by length, over `length` px of outline."""

    mean: float = 0.0
    rms: float = 0.0
    p99: float = 0.0
    max: float = 0.0
    bias: float = 0.0
    length: float = 0.0


@dataclass(frozen=True, slots=True)
class SegmentFit:
    """One of `Drawing.segments`. A hidden one, or one within a restored corner, has figures of length 0."""

    kind: str
    shape: int  # index into `Drawing.shapes`
    figures: Figures
    at: Point  # where it is furthest from the edge
    box: Box
    mm: Figures | None = None


@dataclass(frozen=True, slots=True)
class ShapeFit:
    """One of `Drawing.shapes`."""

    figures: Figures
    box: Box
    mm: Figures | None = None


@dataclass(frozen=True, slots=True)
class Corner:
    """A corner restored beyond the blurred edge. Distances within `reach` px of it count toward no figure."""

    at: Point
    reach: float
    angle: float  # degrees between its sides


@dataclass(frozen=True, slots=True)
class Mark:
    """A clear dark mark in the picture that the outline does not account for."""

    box: Box
    darkness: float  # the share of the paper's grey that it takes away


@dataclass(frozen=True, slots=True)
class Finding:
    """Something to look at: one of `FINDING_TITLES`, its place, and a plain sentence."""

    kind: str
    at: Point
    box: Box  # what to zoom to
    message: str
    shape: int | None = None
    segment: int | None = None  # index into `Drawing.segments`


@dataclass(frozen=True, slots=True, eq=False)
class EdgePoints:
    """The image's edge, about a point a pixel, in order along each contour."""

    points: NDArray[np.float64]  # (n, 2)
    feet: NDArray[np.float64]  # (n, 2): the nearest point of the outline; the point itself if there is no outline
    distances: NDArray[np.float64]  # (n,), signed
    segments: NDArray[np.int64]  # (n,): the foot's index into `Drawing.segments`, or -1
    counted: NDArray[np.bool_]  # (n,): False within a restored corner, on wear, and on a missed shape
    starts: NDArray[np.int64]  # (contours + 1,): each contour's first point


@dataclass(frozen=True, slots=True, eq=False)
class Distances:
    """Every distance that counts toward the figures, both ways: the stuff of a histogram."""

    signed: NDArray[np.float64]
    weights: NDArray[np.float64]  # px of length


@dataclass(frozen=True, slots=True, eq=False)
class Audit:
    """One outline measured against one image."""

    image_name: str
    outline_name: str
    grey: NDArray[np.uint8]  # (height, width), 0 black
    dpi: tuple[float, float] | None
    drawing: Drawing  # in painting order
    evenodd: tuple[bool, ...]  # each shape's fill rule
    inked: tuple[bool, ...]  # whether each shape paints ink; the others paint paper over it
    limit: float  # px: `max_error`, or else what the edge's noise allows
    max_error: float | None  # the limit, where the caller set one
    figures: Figures
    mm: Figures | None
    shapes: tuple[ShapeFit, ...]
    segments: tuple[SegmentFit, ...]
    overlap: float  # the area that both fill over the area that either fills
    noise: float  # px, RMS: the edge's own, below which no fit can go
    blur: float  # px, one sigma
    edge: EdgePoints
    distances: Distances
    corners: tuple[Corner, ...]
    missed: tuple[Box, ...]
    spurious: tuple[Box, ...]
    findings: tuple[Finding, ...]  # the gravest first
    ignored: tuple[str, ...]  # what the SVG holds that was not understood
    rgba: NDArray[np.uint8] | None = None  # (height, width, 4), if the edges between colours were measured
    device: Device = field(default_factory=Device)  # what made the picture; the outline is rendered through it
    unexplained: tuple[Mark, ...] = ()  # the largest first; they do not fail an audit
    # (height, width): 128 where the rendered outline is as dark as the picture, 255 where it lacks solid ink, 1 where
    # it has solid ink too many.
    difference: NDArray[np.uint8] | None = None
    # For each shape, where its stroke's x and y axes point, as x + iy: an SVG's transform may stretch the pen.
    pens: tuple[tuple[complex, complex], ...] = ()
    opacities: tuple[float, ...] = ()  # of each shape
    bridged: tuple[Box, ...] = ()  # short breaks in the ink that a stroke runs across; they count toward no figure

    @property
    def passed(self) -> bool:
        """Whether no distance is over the limit and no shape is missed or spurious."""
        return self.figures.max <= self.limit and not self.missed and not self.spurious

    def to_json(self) -> dict[str, Any]:
        """Return the audit as plain lists and dicts, ready for `json.dump`."""
        return {
            "version": JSON_VERSION,
            "image": self.image_name,
            "outline": self.outline_name,
            "size": list(self.drawing.size),
            "dpi": list(self.dpi) if self.dpi else None,
            "colors": self.rgba is not None,
            "passed": self.passed,
            "limit": round(self.limit, PX_DECIMALS),
            **_figures(self.figures, self.mm),
            "overlap": round(self.overlap, MM_DECIMALS),
            "noise": round(self.noise, PX_DECIMALS),
            "blur": round(self.blur, PX_DECIMALS),
            "device": {name: round(getattr(self.device, name), SHARE_DECIMALS) for name in DEVICE_KEYS},
            "shapes": [{"box": _px(fit.box), **_figures(fit.figures, fit.mm)} for fit in self.shapes],
            "segments": [
                {"kind": fit.kind, "shape": fit.shape, "at": _px(fit.at), **_figures(fit.figures, fit.mm)}
                for fit in self.segments
            ],
            "corners": [
                {"at": _px(corner.at), "reach": round(corner.reach, PX_DECIMALS), "angle": round(corner.angle, 1)}
                for corner in self.corners
            ],
            "missed": [{"box": _px(box)} for box in self.missed],
            "spurious": [{"box": _px(box)} for box in self.spurious],
            "bridged": [{"box": _px(box)} for box in self.bridged],
            "unexplained": [
                {"box": _px(mark.box), "darkness": round(mark.darkness, SHARE_DECIMALS)} for mark in self.unexplained
            ],
            "findings": [{**asdict(found), "at": _px(found.at), "box": _px(found.box)} for found in self.findings],
            "ignored": list(self.ignored),
        }


def _px(values: tuple[float, ...]) -> list[float]:
    return [round(value, PX_DECIMALS) for value in values]


def _figures(px: Figures, mm: Figures | None) -> dict[str, Any]:
    return {**_rounded(px, PX_DECIMALS), "mm": _rounded(mm, MM_DECIMALS) if mm else None}


def _rounded(figures: Figures, decimals: int) -> dict[str, float]:
    return {name: round(getattr(figures, name), decimals) for name in Figures.__slots__}
