"""What an audit compares: the image's and the outline's region of one ink, or of each colour."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from vectorize.auditing.measure.color_matching import (
    GROUND,
    match_tones,
    may_be_in_color,
    paints_sought,
    with_thin_paints,
)
from vectorize.auditing.measure.glazing import Glazing
from vectorize.auditing.measure.image_region import image_region
from vectorize.auditing.measure.likeness import Likeness, likeness_in_color, likeness_in_ink
from vectorize.auditing.measure.outline_region import outline_regions
from vectorize.auditing.measure.region import Region
from vectorize.auditing.measure.tones import ink_shades, probes
from vectorize.auditing.results import Box
from vectorize.errors import VectorizeWarning
from vectorize.geometry.chords import Chords, Indices, Mask
from vectorize.geometry.filling import Painting
from vectorize.imaging.edges.finding import Edges
from vectorize.io.image import Picture
from vectorize.outline import Drawing, Shape
from vectorize.tracing.scanning import Scan


@dataclass(frozen=True, eq=False)
class Subject:
    edges: Edges
    regions: list[tuple[Region, Region]]  # the image's and the outline's; each side's regions share one painting
    names: list[str]  # what a finding calls the paint of each
    image_tones: Indices | Mask  # of each layer of the image's painting; 0 is the ground
    outline_tones: Indices | Mask
    likeness: Likeness
    in_color: bool = False
    lacking: Sequence[tuple[Box, str]] = ()  # the pieces of colours that the outline does not have at all


def flattened(picture: Picture, drawing: Drawing, painting: Painting) -> tuple[Picture, Drawing]:
    """Return both as opaque paints, if the outline is translucent. The drawing then has a shape for each blend too."""
    if not isinstance(painting, Glazing) or picture.rgba is None:
        return picture, drawing
    rgba = picture.rgba
    if rgba[..., 3].min() < 255:
        rgba = np.asarray(Image.alpha_composite(Image.new("RGBA", drawing.size, "white"), Image.fromarray(rgba)))
        picture = replace(picture, rgba=rgba, grey=np.asarray(Image.fromarray(rgba).convert("L")))
    rows, columns = probes(drawing.size)
    bare = rgba[rows, columns, :3][painting.top(columns + 0.5 + 1j * (rows + 0.5)) == 0]
    paper = np.median(bare, axis=0) if len(bare) else np.full(3, 255.0)
    colors = painting.blended([shape.color for shape in drawing.shapes], paper)
    return picture, replace(drawing, shapes=tuple(Shape((), color) for color in colors))


def one_ink_of(scan: Scan, drawing: Drawing, polygons: Chords, painting: Painting) -> Subject:
    shades = ink_shades(drawing, polygons, painting, scan.picture.grey, scan.ink.coverage)
    inked = shades > 0
    image, (outline,) = image_region(scan.edges), outline_regions(painting, [inked])
    pieces = np.ones(image.boundary.layer.max(initial=-1) + 1, np.bool_)
    likeness = likeness_in_ink(scan.picture.grey, scan.ink, painting, shades)
    return Subject(scan.edges, [(image, outline)], ["ink"], pieces, inked, likeness)


def colors_of(picture: Picture, drawing: Drawing, painting: Painting, gamma: float | None = None) -> Subject | None:
    """Return the regions of each colour, or None unless the outline paints colours that the picture really has."""
    if picture.rgba is None or not drawing.shapes or not may_be_in_color(drawing):
        return None
    from vectorize.auditing.measure.color_regions import color_image
    from vectorize.tracing.colors.true_pixels import true_pixels

    pixels = true_pixels(picture, gamma, paints_sought(drawing))
    rgba, lab = pixels.enlarged()
    tones = match_tones(drawing, painting, rgba, lab, with_thin_paints(pixels.paints, drawing, painting, rgba, lab))
    if tones is None or (tones.of_shape == GROUND).all():
        return None
    if tones.paints.continuous:
        notice = "it has shades, not flat colours, so the edges that the audit measures are uncertain"
        warnings.warn(f"{picture.name}: {notice}", VectorizeWarning, stacklevel=5)
    image, layers = color_image(pixels, tones), np.append(GROUND, tones.of_shape)
    names = {tone: shape.color for tone, shape in zip(tones.of_shape.tolist(), drawing.shapes, strict=True)}
    names.pop(GROUND, None)
    outlines = outline_regions(painting, (layers == tone for tone in names))
    regions = list(zip(map(image.region, names), outlines, strict=True))
    likeness = likeness_in_color(picture.grey, painting, layers, image.edges.blur, not tones.paints.continuous)
    if undone := pixels.device:
        likeness = likeness._replace(device=replace(likeness.device, tone=undone.tone, sharpening=undone.sharpening))
    return Subject(image.edges, regions, list(names.values()), image.tones, layers, likeness, True, image.lacking)
