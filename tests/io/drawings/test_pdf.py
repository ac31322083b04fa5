"""PDF and EPS hold the same page, so they are tested together."""

import ctypes
import shutil
import subprocess
from io import BytesIO

import numpy as np
import pypdfium2
import pytest
import resvg_py
from PIL import Image

from tests.drawing_board import distances, hausdorff
from tests.io.drawings.sampler import polygon, polylines, sampler
from vectorize.io.drawings import eps, pdf, svg
from vectorize.outline import Contour, Cubic, Drawing, Line, Shape, writing_reserve

ZOOM = 8
needs_ghostscript = pytest.mark.skipif(not shutil.which("gs"), reason="Ghostscript is not installed")


def ghostscript(file, *options):
    command = ["gs", "-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-dEPSCrop", "-sOutputFile=-", *options, str(file)]
    return subprocess.run(command, capture_output=True, check=True).stdout


def read_paths(data):
    """Return the page's size and its paths as polylines, in points."""
    raw, page, lines = pypdfium2.raw, pypdfium2.PdfDocument(data)[0], []
    for path in page.get_objects():
        pending = []
        for index in range(raw.FPDFPath_CountSegments(path)):
            segment, x, y = raw.FPDFPath_GetPathSegment(path, index), ctypes.c_float(), ctypes.c_float()
            raw.FPDFPathSegment_GetPoint(segment, x, y)
            kind = raw.FPDFPathSegment_GetType(segment)
            pending.append(path.get_matrix().on_point(x.value, y.value))
            if kind == raw.FPDF_SEGMENT_LINETO:
                lines.append(np.array(pending))
            elif kind == raw.FPDF_SEGMENT_BEZIERTO:
                if len(pending) < 4:
                    continue
                lines.append(Cubic(*pending).at(np.linspace(0, 1, 400)))
            pending = pending[-1:]
    return page.get_size(), lines


def differing_share(image):
    """Return the share of pixels that are not as resvg paints the sampler's SVG."""
    png = resvg_py.svg_to_bytes(svg_string=svg.encode(sampler()).decode(), zoom=ZOOM, background="#ffffff")
    expected = np.asarray(Image.open(BytesIO(bytes(png))).convert("RGB"), int)
    return (np.abs(np.asarray(image.convert("RGB"), int) - expected).max(-1) > 128).mean()


@pytest.mark.parametrize("dpi", [None, (300, 300), (204, 98)])
@pytest.mark.parametrize("tolerance", [0.02, 1.0])
def test_the_pdf_has_the_outline_at_true_size_within_the_reserve(dpi, tolerance):
    drawing = sampler(dpi, tolerance)
    size, lines = read_paths(pdf.encode(drawing))
    scale = np.array(dpi or (96, 96)) / 72
    assert size * scale == pytest.approx((120, 80), abs=1e-3)
    in_px = [line * scale * (1, -1) + (0, 80) for line in lines]
    assert hausdorff(in_px, polylines(drawing)) <= writing_reserve(tolerance)


def test_the_pdf_paints_what_the_svg_does():
    page = pypdfium2.PdfDocument(pdf.encode(sampler((72, 72))))[0]
    image = page.render(scale=ZOOM).to_pil()
    assert differing_share(image) < 1e-4
    assert image.getpixel((90 * ZOOM, 25 * ZOOM))[:3] == (0xCC, 0x22, 0x00)


@needs_ghostscript
@pytest.mark.parametrize("format", ["eps", "pdf"])
def test_ghostscript_paints_what_the_svg_does_though_pixels_are_not_square(tmp_path, format):
    sampler((144, 72)).save(file := tmp_path / f"a.{format}")
    png = ghostscript(file, "-sDEVICE=png16m", "-dGraphicsAlphaBits=4", f"-r{144 * ZOOM}x{72 * ZOOM}")
    assert differing_share(Image.open(BytesIO(png))) < 5e-4


@needs_ghostscript
def test_the_eps_has_the_outline_within_the_reserve(tmp_path):
    drawing = sampler((72, 72), 1.0)
    drawing.save(tmp_path / "a.eps")
    size, lines = read_paths(ghostscript(tmp_path / "a.eps", "-sDEVICE=pdfwrite", "-r7200"))
    assert size == pytest.approx((120, 80))
    # Ghostscript leaves out the line that closes a fill, so this is measured one way.
    points = np.concatenate(lines) * (1, -1) + (0, 80)
    assert distances(points, polylines(drawing)).max() <= writing_reserve(1.0)


def test_the_eps_box_encloses_the_page():
    assert b"%%BoundingBox: 0 0 29 20\n%%HiResBoundingBox: 0 0 28.8000 19.2000\n" in eps.encode(sampler((300, 300)))


@needs_ghostscript
@pytest.mark.parametrize("format", ["eps", "pdf"])
def test_a_page_of_ten_metres_keeps_its_size(tmp_path, format):
    left_half = Shape((polygon((0, 0), (2000, 0), (2000, 1000), (0, 1000)),))
    drawing = Drawing((4000, 1000), (left_half,), (10, 10))
    drawing.save(file := tmp_path / f"a.{format}")
    grey = np.asarray(Image.open(BytesIO(ghostscript(file, "-sDEVICE=pnggray", "-r2"))))
    assert grey.shape == (200, 800)
    assert (grey == 0).mean() == pytest.approx(0.5, abs=0.005)
    assert max(pypdfium2.PdfDocument(pdf.encode(drawing))[0].get_mediabox()) <= 14400


def test_an_empty_drawing_is_an_empty_page():
    assert read_paths(pdf.encode(Drawing((96, 48)))) == ((72, 36), [])


@needs_ghostscript
@pytest.mark.parametrize("format", ["eps", "pdf"])
def test_caps_joins_and_dashes_are_painted_as_in_the_svg(tmp_path, format):
    def zigzag(top):
        return (Contour((Line((10, top), (50, top + 12)), Line((50, top + 12), (20, top + 16))), closed=False),)

    dashed = Shape(zigzag(6), stroke_width=3, cap="butt", dashes=(8, 4), dash_offset=-2)
    mitred = Shape(zigzag(30), stroke_width=4, cap="square", join="miter", miter_limit=8)
    drawing = Drawing((80, 56), (dashed, mitred))
    drawing.save(file := tmp_path / f"a.{format}")
    png = ghostscript(file, "-sDEVICE=pnggray", "-dGraphicsAlphaBits=4", f"-r{96 * ZOOM}")
    expected = resvg_py.svg_to_bytes(svg_string=svg.encode(drawing).decode(), zoom=ZOOM, background="#ffffff")
    ours, theirs = (np.asarray(Image.open(BytesIO(bytes(own))).convert("L"), int) for own in (png, expected))
    assert (np.abs(ours - theirs) > 128).mean() < 1e-3
    assert theirs[43 * ZOOM, 56 * ZOOM] == 0  # the mitre's point
    assert theirs[6 * ZOOM + 2, 11 * ZOOM] == 255  # the gap before the first dash
