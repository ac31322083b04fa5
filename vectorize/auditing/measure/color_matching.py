"""Pair an outline's colours with the paints that its image really has."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vectorize.auditing.measure.tones import inner_pixels, probes
from vectorize.geometry.chords import Indices, Mask
from vectorize.geometry.filling import Painting
from vectorize.imaging.color.palettes import HALF_OPAQUE, LEAST_FLAT, Paints, local_range
from vectorize.imaging.color.spaces import Colors, from_hex, nearest_color, to_lab
from vectorize.outline import Drawing

# The tone of transparency, and of paper that the outline leaves bare.
GROUND = 0
# Colours further apart than this (CIELAB) are plainly different, and nearer than this the same to a glance.
DIFFERENT, SAME = 15.0, 5.0
# A colour this near to a paint is that paint, wherever it is drawn.
OWN = 1.5
# A colour of less chroma (CIELAB) is a grey, and a grey of less lightness is dark ink.
GREY_CHROMA, DARK = 10.0, 50.0
# As many paints are sought as the outline has colours, within these bounds.
FEWEST_PAINTS, MOST_PAINTS = 32, 255
# A colour that is pure in this share of the pixels under it is a paint of the image.
PURE_SHARE = 0.1
# A colour of more lightness than this is faint.
FAINT = 80.0


@dataclass(frozen=True, eq=False)
class Tones:
    """A tone is what counts as one colour in both the image and the outline."""

    paints: Paints
    of_paint: Indices
    of_shape: Indices
    lacking: Mask  # the paints that the outline has no colour for; each has the tone that is nearest


def may_be_in_color(drawing: Drawing) -> bool:
    """Tell whether the image's colours are needed to audit `drawing`: whether it is more than one dark grey."""
    lab = to_lab(from_hex(sorted({shape.color for shape in drawing.shapes})))
    return bool(drawing.regions) or len(lab) > 1 or bool((_chromatic(lab) | (lab[:, 0] > DARK)).any())


def paints_sought(drawing: Drawing) -> int:
    return int(np.clip(len({shape.color for shape in drawing.shapes}), FEWEST_PAINTS, MOST_PAINTS))


def with_thin_paints(
    paints: Paints, drawing: Drawing, painting: Painting, rgba: NDArray[np.uint8], lab: Colors
) -> Paints:
    """Add the outline's colours that the image has, pure and in the same place, in lines too thin to show as paints.

    By itself a thin grey line cannot be told from the blend at the edge of a black one.
    """
    if paints.continuous or not len(paints.colors):
        return paints
    names, color_of = np.unique([shape.color for shape in drawing.shapes], return_inverse=True)
    colors = from_hex(names.tolist())
    unknown = nearest_color(to_lab(colors), to_lab(paints.colors))[1] > SAME
    if not unknown.any():
        return paints
    rows, columns, layers = inner_pixels(painting, np.append(False, unknown[color_of]))
    own = color_of[layers - 1]
    # A faint line would not be found as ink beside a dark one, so for that a pure pixel need have no pure neighbour.
    faint = np.array([bool(shape.stroke_width) for shape in drawing.shapes]) & (to_lab(colors)[color_of, 0] > FAINT)
    pure = faint[layers - 1] | (local_range(lab, 2)[rows, columns] <= paints.flat_range)
    pure &= rgba[rows, columns, 3] == 255
    pure &= np.linalg.norm(lab[rows, columns] - to_lab(colors)[own], axis=1) < OWN
    counts = np.bincount(own, pure, len(names))
    for found in np.flatnonzero(counts > np.maximum(PURE_SHARE * np.bincount(own, minlength=len(names)), LEAST_FLAT)):
        color = colors[found : found + 1]
        if len(paints.colors) < MOST_PAINTS and nearest_color(to_lab(color), to_lab(paints.colors))[1][0] > SAME:
            weights = np.append(paints.weights, counts[found])
            paints = replace(paints, colors=np.vstack([paints.colors, color]), weights=weights)
    return paints


def match_tones(
    drawing: Drawing, painting: Painting, rgba: NDArray[np.uint8], lab: Colors, paints: Paints
) -> Tones | None:
    """Return the tones, or None if the outline is one of ink on paper. `lab` is the image in CIELAB."""
    names, color_of = np.unique([shape.color for shape in drawing.shapes], return_inverse=True)
    colors, paper = to_lab(from_hex(names.tolist())), _bare_paper(painting, rgba, lab)
    if not len(paints.colors):
        return None
    found, choices = to_lab(paints.colors), np.vstack([colors, paper])
    tone = np.append(np.arange(len(colors)) + 1, [GROUND] * len(paper)).astype(np.int64)
    tone[nearest_color(choices, paper)[1] < SAME] = GROUND
    chosen = _stand_ins(found, choices, np.concatenate([[len(colors)], color_of, [len(colors)]]), painting, rgba, lab)
    misses = np.linalg.norm(found - choices[chosen], axis=1)
    # Some tracers give every piece of one paint a shade of its own.
    closest, gaps = nearest_color(choices, found)
    spare = ~np.isin(np.arange(len(choices)), chosen) & (gaps < DIFFERENT)
    tone[spare] = tone[chosen[closest[spare]]]

    real, clear = np.unique(chosen[misses < DIFFERENT]), bool((rgba[..., 3] < HALF_OPAQUE).any())
    count, hued = len({*tone[real].tolist(), *[GROUND] * clear}), _chromatic(choices[real]).any()
    # Two greys are ink and paper, and the many greys of a photograph are shaded ink.
    several = len(names) > 1 and (count > 1 if hued else count > 2 and not paints.continuous)
    # Light paint on a transparent ground does not show as ink on white.
    light = clear and (choices[real, 0] > DARK).any() and count > 1
    if not (drawing.regions or several or light):
        return None
    # A colour stands for the paint that is most like it, however unlike: a palette may recolour the picture.
    best = [np.flatnonzero(chosen == own)[misses[chosen == own].argmin()] for own in chosen]
    lacking = (misses > DIFFERENT) & (np.linalg.norm(found - found[best], axis=1) > DIFFERENT)
    return Tones(paints, tone[chosen], tone[color_of], lacking & (not paints.continuous))


def _stand_ins(
    paints: Colors, choices: Colors, layers: Indices, painting: Painting, rgba: NDArray[np.uint8], lab: Colors
) -> Indices:
    """Return the choice for each paint: the one drawn over most of it if the two are alike, or else the nearest.

    The nearest alone will not do: the shading of one area may be nearer to the colour of another. `layers` holds the
    choice of each of the painting's layers, and then that of none.
    """
    rows, columns = probes(painting.size)
    seen = rgba[rows, columns, 3] >= HALF_OPAQUE
    rows, columns = rows[seen], columns[seen]
    votes = np.zeros((len(paints), len(choices) + 1))
    drawn = layers[painting.top(columns + 0.5 + 1j * (rows + 0.5))]
    np.add.at(votes, (nearest_color(lab[rows, columns], paints)[0], drawn), 1)
    most, (nearest, misses) = votes[:, :-1].argmax(1), nearest_color(paints, choices)
    alike = np.linalg.norm(paints - choices[most], axis=1) < DIFFERENT
    return np.where(alike & (misses > OWN) & (2 * votes[:, :-1].max(1) > votes.sum(1)), most, nearest)


def _chromatic(lab: Colors) -> Mask:
    return np.hypot(lab[:, 1], lab[:, 2]) > GREY_CHROMA


def _bare_paper(painting: Painting, rgba: NDArray[np.uint8], lab: Colors) -> Colors:
    """Return the paper's colour if the outline leaves it bare along much of the border, as shape (0 or 1, 3)."""
    height, width = lab.shape[:2]
    down, across = np.arange(height), np.arange(width)
    rows = np.concatenate([down, down, 0 * across, 0 * across + height - 1])
    columns = np.concatenate([0 * down, 0 * down + width - 1, across, across])
    bare = painting.top(columns + 0.5 + 1j * (rows + 0.5)) == 0
    paper = bare & (rgba[rows, columns, 3] >= HALF_OPAQUE)
    if 4 * paper.sum() < len(rows) or 2 * paper.sum() < bare.sum():
        return np.zeros((0, 3), np.float32)
    return np.asarray(np.median(lab[rows[paper], columns[paper]], axis=0, keepdims=True), np.float32)
