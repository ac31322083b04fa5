"""Quotes, dashes and the ellipsis, made from the marks that were drawn. Font units."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from vectorize.font.design.silhouettes import Affine, Silhouette, mapped_contours, warped_contours
from vectorize.font.naming import glyph_name
from vectorize.font.tidy.tidying import tidy
from vectorize.outline import Contour
from vectorize.typeface import Glyph, Metrics

# Each single quote with its double.
DOUBLES = {"’": "”", "‘": "“", "'": '"', "‚": "„"}
# The white within a double quote, as a share of one mark's width, and its least.
QUOTE_GAP, LEAST_QUOTE_GAP = 0.35, 35.0
# The slope given to a straight quote that must pass for a curly one.
QUOTE_LEAN = 0.3
# Em: the advance of each dash. In a fixed pitch, its ink's share of the cell.
DASHES = {"-": (0.33, 0.55), "–": (0.5, 0.8), "—": (1.0, 1.0)}
# Of a dash's side bearings, a longer one keeps no more than this; and it is at least this many times as long.
DASH_BEARING, LONGER = 30.0, 1.35
# The ink of a glyph that is pressed into a fixed pitch fills this share of it.
CELL_SHARE = 0.9


class Sign(NamedTuple):
    """An outline stood upright, with the white on its left and its right. Where its ink lies in x does not matter."""

    contours: tuple[Contour, ...]
    left: float
    right: float

    @property
    def box(self) -> tuple[float, float, float, float]:
        """The least x and y, then the greatest."""
        return Silhouette.of(self.contours).box

    @property
    def width(self) -> float:
        """Of the ink."""
        return self.box[2] - self.box[0]

    def mapped(self, affine: Affine) -> Sign:
        """Return it under an affine map."""
        return self._replace(contours=mapped_contours(self.contours, affine))


def make_punctuation(drawn: Mapping[str, Glyph], metrics: Metrics, tolerance: float, pitch: int | None) -> list[Glyph]:
    """Return the marks that `drawn`, by character, lacks but has the makings of. A fixed `pitch` is their advance."""
    lean = math.tan(math.radians(metrics.italic_angle))
    middle = lean * metrics.x_height / 2
    have = {}
    for char in drawn.keys() & {*DOUBLES, *DOUBLES.values(), *DASHES, *",.+"}:
        contours = mapped_contours(drawn[char].contours, (1, 0, lean, 1, -middle, 0))
        left, _, right, _ = Silhouette.of(contours).box
        have[char] = Sign(contours, left, drawn[char].advance - right)
    made = dict(_quotes(have, metrics)) | dict(_dashes(have, metrics.units_per_em, pitch))
    if "." in have:
        stop = have["."]
        made["…"] = _repeated(stop, 3, stop.width / 2 if pitch else max(stop.left + stop.right, stop.width / 2))
    glyphs = []
    for char, sign in made.items():
        if char in drawn:
            continue
        if pitch and char not in DASHES:
            sign = sign.mapped((min(1.0, CELL_SHARE * pitch / sign.width), 0, 0, 1, 0, 0))
        advance = pitch or max(round(sign.left + sign.width + sign.right), 1)
        shift = ((pitch - sign.width) / 2 if pitch else sign.left) - sign.box[0]
        slanted = mapped_contours(sign.contours, (1, 0, -lean, 1, shift + middle, 0))
        if contours := tidy(slanted, tolerance, metrics.italic_angle):
            glyphs.append(Glyph(glyph_name(char), char, contours, advance))
    return glyphs


def _quotes(have: Mapping[str, Sign], metrics: Metrics) -> Iterator[tuple[str, Sign]]:
    singles = {single: half for single, double in DOUBLES.items() if double in have and (half := _half(have[double]))}
    singles |= {single: have[single] for single in DOUBLES if single in have}
    comma, straight = have.get(","), singles.get("'")
    if "’" not in singles:
        if "‘" in singles:
            singles["’"] = _turned(singles["‘"])
        elif comma:
            top = max(straight.box[3] if straight else 0, metrics.cap_height)
            singles["’"] = comma.mapped((1, 0, 0, 1, 0, top - comma.box[3]))
        elif straight:
            singles["’"] = _leaning(straight, QUOTE_LEAN)
    if "’" in singles:
        singles.setdefault("‘", _turned(singles["’"]))
        singles.setdefault("'", _leaning(singles["’"], 0.0))
    if comma:
        singles.setdefault("‚", comma)
    yield from singles.items()
    for single, sign in singles.items():
        partner = {"’": "“", "‘": "”"}.get(single, "")
        if partner in have:
            yield DOUBLES[single], _turned(have[partner])
        else:
            ink = Silhouette.of(_leaning(sign, 0.0).contours).box
            # Leaning marks nest, so it is their thickness that sets them apart.
            thickness = min(ink[2] - ink[0], sign.width)
            yield (
                DOUBLES[single],
                _repeated(sign, 2, thickness + max(QUOTE_GAP * thickness, LEAST_QUOTE_GAP) - sign.width),
            )


def _half(double: Sign) -> Sign | None:
    return double._replace(contours=double.contours[:1]) if len(double.contours) == 2 else None


def _turned(sign: Sign) -> Sign:
    _, bottom, _, top = sign.box
    return Sign(mapped_contours(sign.contours, (-1, 0, 0, -1, 0, bottom + top)), sign.right, sign.left)


def _leaning(sign: Sign, slope: float) -> Sign:
    """Shear a mark until the line that best fits its outline has this slope from the upright."""
    x, y = Silhouette.of(sign.contours).points(5.0).T
    own = np.mean((x - x.mean()) * (y - y.mean())) / max(y.var(), 1.0)
    return sign.mapped((1, 0, slope - float(own), 1, 0, 0))


def _repeated(sign: Sign, count: int, gap: float) -> Sign:
    copies = (sign.mapped((1, 0, 0, 1, i * round(sign.width + gap), 0)) for i in range(count))
    return sign._replace(contours=tuple(contour for copy in copies for contour in copy.contours))


def _dashes(have: Mapping[str, Sign], em: int, pitch: int | None) -> Iterator[tuple[str, Sign]]:
    # The long dashes are made of each other if they can be, since a hyphen is often slanted or thicker.
    model = next((have[char] for char in "–—-" if char in have), None)
    if model is None:
        return
    side = min((model.left + model.right) / 2, DASH_BEARING)
    dashes, shorter = {}, 0.0
    for char, (advance, share) in DASHES.items():
        width = share * pitch if pitch else max(advance * em - 2 * side, LONGER * shorter)
        dashes[char] = have.get(char) or Sign(_stretched(model, width).contours, side, side)
        shorter = dashes[char].width
    yield from dashes.items()
    minus = dashes["–"]
    if plus := have.get("+"):
        rise = (plus.box[1] + plus.box[3] - minus.box[1] - minus.box[3]) / 2
        minus = plus._replace(contours=_stretched(minus, plus.width).mapped((1, 0, 0, 1, 0, round(rise))).contours)
    yield "−", minus


def _stretched(dash: Sign, width: float) -> Sign:
    """Return a dash of this width, with its ends as they were."""
    left, bottom, right, top = dash.box
    end = min(top - bottom, dash.width / 3, width / 3)
    old, new = (left, left + end, right - end, right), (left, left + end, left + width - end, left + width)

    def moved(x: float) -> float:
        inside = min(max(x, left), right)
        return float(np.interp(inside, old, new)) + x - inside

    return dash._replace(contours=warped_contours(dash.contours, lambda point: (moved(point[0]), point[1])))
