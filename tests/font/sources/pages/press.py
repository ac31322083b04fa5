"""Print pages in Aileron, the typeface that Pillow carries, and compare a font with it."""

import cmath
import warnings
from functools import cache

import cv2
import numpy as np

import vectorize
from tests.font.type_case import letter, true_advance
from vectorize.font.design.silhouettes import Silhouette, mapped_contours

TEXT = """When the ferry had gone, the keeper walked back along
the quay and lit the lamp. Nobody came that night, or
the next. He mended his nets, and read the same page of
an old journal over and over, until the words lost their
sense. A dozen gulls kept watch on the roof. To them he
spoke of the weather, and of the price of wax and oil.
Then one morning a boat came round the point, very
low in the water, with a boy asleep at the helm."""
EM, FINE, LEADING, MARGIN = 44, 4, 1.45, 2
KERNING = {("T", "o"): -110, ("a", "t"): -30}


def sort(char, **options):
    """Return the outline of a character in ems, y down, and its advance."""
    contours = letter(char, em=1, **options).contours
    return [Silhouette.of([contour]).starts @ [1, 1j] for contour in contours], true_advance(char) / 1000


def tied_fi():
    """An f whose bar runs into an i without a dot."""
    (f, wide), (i, narrow) = sort("f"), sort("i")
    stem = max(i, key=lambda part: np.ptp(part.imag)) + wide
    top = stem.imag.min()
    bar = np.array(
        [0.15 + 1j * top, stem.real.max() + 1j * top, stem.real.max() + 1j * (top + 0.07), 0.15 + 1j * (top + 0.07)]
    )
    return [f, [stem], [bar]], wide + narrow


def printed(text=TEXT, *, em=EM, degrees=0.6, curl=0.0, tracking=0.0, sorts=None, styles=None, seed=0, blur=0.7):
    """Return a scan of `text`.

    `sorts` has other outlines for some letters or runs of them. `styles` maps a word, or a word and a letter's place in
    it, to a function that changes each outline.
    """
    lines, sorts, styles, rng = text.splitlines(), sorts or {}, styles or {}, np.random.default_rng(seed)
    glyphs = []
    for number, line in enumerate(lines):
        x = 0.0
        for word in line.split(" "):
            place = 0
            while place < len(word):
                run = next((run for run in sorts if word.startswith(run, place)), word[place])
                parts, advance = sorts[run] if run in sorts else ([sort(run)[0]], sort(run)[1])
                style = styles.get((word, place)) or styles.get(word) or styles.get(None)
                for part in parts:
                    own = [style(points) if style else points for points in part]
                    glyphs.append([points + x + 1j * LEADING * number for points in own])
                place += len(run)
                x += advance + tracking + KERNING.get((run, word[place : place + 1]), 0) / 1000
            x += true_advance(" ") / 1000
    turn = cmath.exp(1j * np.radians(degrees))
    glyphs = [[em * turn * (p + 1j * curl * (p.real / 12 - 1) ** 2) for p in glyph] for glyph in glyphs]
    everything = np.concatenate([points for glyph in glyphs for points in glyph])
    corner = complex(everything.real.min(), everything.imag.min()) - MARGIN * em * (1 + 1j)
    size = [round(np.ptp(axis) + 2 * MARGIN * em) for axis in (everything.real, everything.imag)]
    fine = np.zeros((FINE * size[1], FINE * size[0]), np.uint8)
    for glyph in glyphs:
        _fill(fine, [FINE * (points - corner) for points in glyph])
    light = 0.85 - 0.8 * cv2.resize(
        cv2.GaussianBlur(fine / np.float32(255), (0, 0), FINE * blur), size, interpolation=cv2.INTER_AREA
    )
    return np.rint(255 * (light + rng.normal(0, 0.01, light.shape))).clip(0, 255).astype(np.uint8)


def _fill(canvas, polygons):
    cv2.fillPoly(canvas, [np.rint(16 * np.c_[p.real, p.imag]).astype(np.int32) for p in polygons], 255, shift=4)


def built(pages, text=TEXT, **options):
    """Return the typeface, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return vectorize.build_font(pages, text, **options), "\n".join(str(one.message) for one in caught)


@cache
def plain():
    return built(printed())


def glyph(typeface, char):
    return next((one for one in typeface.glyphs if char in one.characters), None)


def scale_of(typeface):
    """Return thousandths of Aileron's em to a unit of `typeface`."""
    true, own = (Silhouette.of(one.contours).box for one in (letter("h", em=1000), glyph(typeface, "h")))
    return (true[3] - true[1]) / (own[3] - own[1])


def shape_error(typeface, char):
    """Return the mean distance from the true outline, in thousandths of an em, with middle and baseline matched."""
    from scipy.spatial import cKDTree

    scale = scale_of(typeface)
    own = Silhouette.of(mapped_contours(glyph(typeface, char).contours, (scale, 0, 0, -scale, 0, 0))).points(2)
    true = Silhouette.of(letter(char, em=1000).contours).points(2)
    own[:, 0] += np.ptp(true[:, 0]) / 2 + true[:, 0].min() - np.ptp(own[:, 0]) / 2 - own[:, 0].min()
    return (cKDTree(true).query(own)[0].mean() + cKDTree(own).query(true)[0].mean()) / 2


def letters_of(text):
    return sorted(set(filter(str.isalpha, text)))


def wrong_or_lacking(typeface, text=TEXT):
    return [char for char in letters_of(text) if not glyph(typeface, char) or shape_error(typeface, char) > 8]
