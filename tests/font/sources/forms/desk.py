"""Print a form, fill it in with a known font, and photograph it."""

import warnings
from functools import cache
from unittest.mock import patch

import cv2
import numpy as np
import pypdfium2
from fontTools.pens.basePen import BasePen
from scipy.spatial import KDTree

from vectorize.font.sources.forms.lettering import Lettering
from vectorize.font.sources.forms.pages import plan_pages
from vectorize.font.sources.forms.printing import print_form
from vectorize.io.drawings.pdf_writing import PdfPage, encode_pdf
from vectorize.io.image import Picture

# Format 1 as docs/reference/form.md states it, in mm.
STEP = 1.25
EM = 13 * STEP
INDENT = 0.2  # ems from the box's side to the letter's origin


def render(pdf, dpi, page=0):
    return np.array(pypdfium2.PdfDocument(pdf)[page].render(dpi / 72, grayscale=True).to_pil().convert("L"))


@cache
def printed(chars, paper="a4"):
    """Return the form's PDF, the same whatever fonts this machine has."""
    with (
        patch("vectorize.font.sources.forms.lettering.installed_fonts", list),
        warnings.catch_warnings(action="ignore"),
    ):
        return print_form(plan_pages(chars, paper))


@cache
def known_font():
    return Lettering("").sorts


def fill(pdf, text, page=0, dpi=200, black_guides=False, ink="#202020", drop=0.0):
    """Return a flat scan with `text` written in the boxes, `drop` ems too low; a space leaves one empty."""
    width, height = size = pypdfium2.PdfDocument(pdf)[page].get_size()
    mm = 72 / 25.4
    hand = PdfPage(size, (mm, 0, 0, -mm, width / 2 - 76 * STEP * mm, height / 2 + 102 * STEP * mm))
    for index, char in enumerate(text):
        x, y = (1 + 19 * (index % 8)) * STEP, (30 + 25 * (index // 8)) * STEP
        known_font()[char].draw(hand, x + INDENT * EM, y + drop * EM, EM)
    hand.fill(ink)
    form = render(pdf, dpi, page)
    if black_guides:
        form = np.where(form < 235, 0, 255)
    return (form * (render(encode_pdf([hand]), dpi) / 255)).astype(np.uint8)


def photograph(scan, turns=0, tilt=0.06, curl=0.008, shade=0.5, zoom=1.0, seed=0):
    """Return `scan` lying on a dark desk: bent, in perspective, unevenly lit, blurred, noisy and compressed."""
    rng = np.random.default_rng(seed)
    height, width = scan.shape
    y, x = np.mgrid[:height, :width].astype(np.float32)
    lift = curl * width * np.sin(np.pi * x / width) * (0.4 + y / height)
    bent = cv2.remap(scan, x + lift * np.sin(3 * y / height) / 2, y + lift, cv2.INTER_CUBIC, borderValue=60)
    corners = np.float32([(0, 0), (width, 0), (width, height), (0, height)])
    moved = corners + np.float32((rng.uniform(-tilt, tilt, (4, 2)) + tilt) * (width, height))
    size = int(width * (1 + 2 * tilt)), int(height * (1 + 2 * tilt))
    view = cv2.getPerspectiveTransform(corners, moved)
    photo = cv2.warpPerspective(bent, view, size, flags=cv2.INTER_CUBIC, borderValue=60)
    photo = cv2.GaussianBlur(cv2.resize(photo, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA), (0, 0), 0.7)
    v, u = np.meshgrid(*(np.linspace(0, 1, n) for n in photo.shape), indexing="ij")
    # Light that falls off to one side, and the soft edge of the phone's own shadow.
    light = 0.92 * (1 - shade * u * 0.7) * (1 - shade * 0.3 * (1 + np.tanh(40 * (v + 0.4 * u - 0.55))))
    photo = np.clip(photo * light + rng.normal(0, 2.5, photo.shape), 0, 255).astype(np.uint8)
    jpeg = cv2.imencode(".jpg", np.rot90(photo, turns), [cv2.IMWRITE_JPEG_QUALITY, 85])[1]
    return cv2.imdecode(jpeg, cv2.IMREAD_GRAYSCALE)


def picture(grey, name="photo.jpg"):
    return Picture(np.ascontiguousarray(grey), None, name)


class _Sampler(BasePen):
    """Collects points all along what is drawn."""

    T = np.linspace(0, 1, 300)[:, None]

    def __init__(self):
        super().__init__()
        self.points, self.contours = [], 0

    def _moveTo(self, point):
        self.start = point
        self.contours += 1

    def _lineTo(self, point):
        self.points.append((1 - self.T) * self._getCurrentPoint() + self.T * point)

    def _curveToOne(self, b, c, d):
        s, t = 1 - self.T, self.T
        self.points.append(s**3 * self._getCurrentPoint() + 3 * s * t * (s * b + t * c) + t**3 * d)

    def _closePath(self):
        self._lineTo(self.start)


def compare(letter, drop=0.0):
    """Return a letter's mean and greatest distance from the known font's, in ems, and its surplus of contours."""
    true, traced = _Sampler(), _Sampler()
    known_font()[letter.char].draw(true, INDENT, drop, 1)
    for contour in letter.contours:
        contour.draw(traced)
    origin, em = letter.guide
    a, b = np.vstack(true.points), (np.vstack(traced.points) - origin) / em
    distances = np.concatenate([KDTree(a).query(b)[0], KDTree(b).query(a)[0]])
    return distances.mean(), distances.max(), traced.contours - true.contours
