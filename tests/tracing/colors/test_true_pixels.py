"""Colours that were scanned, photographed or enlarged are traced and audited at their true edge."""

from io import BytesIO

import numpy as np
import pytest
from PIL import Image

import vectorize
from tests.drawing_board import disc, photograph, render
from vectorize.io.image import Picture
from vectorize.tracing.colors.true_pixels import true_pixels

SIZE, CENTRE, RADIUS = (72, 64), (35.3, 31.6), 22
DISC = [disc(RADIUS, CENTRE)]
# The light of each channel.
CREAM, RED, NAVY, YELLOW = (0.8, 0.77, 0.66), (0.55, 0.03, 0.03), (0.02, 0.03, 0.08), (0.8, 0.6, 0.04)


def captured(paint, ground, **device):
    channels = enumerate(zip(paint, ground, strict=True))
    return np.dstack(
        [
            photograph(DISC, SIZE, 1.1, ink=ink, paper=paper, noise=0.002, seed=i, **device)
            for i, (ink, paper) in channels
        ]
    )


def drawn(blur=0):
    cover = 1 - render(DISC, SIZE, blur)[..., None] / 255
    return np.rint((240, 230, 200) + cover * np.subtract((20, 60, 140), (240, 230, 200))).astype(np.uint8)


def enlarged(pixels, factor, kernel):
    return np.array(Image.fromarray(pixels).resize((factor * pixels.shape[1], factor * len(pixels)), kernel))


def picture(rgb):
    image = Image.fromarray(rgb)
    return Picture(np.array(image.convert("L")), None, "art", rgba=np.array(image.convert("RGBA")))


def bias(drawing, factor=1):
    """Return how far the disc, the only shape above the ground, lies outside its true edge."""
    _, shape = drawing.shapes
    points = np.vstack([segment.at(np.linspace(0, 1, 20)) for segment in shape.contours[0].segments])
    return np.hypot(*(points / factor - CENTRE).T).mean() - RADIUS


@pytest.mark.parametrize("sharpening", [0, 0.8])
@pytest.mark.parametrize(("paint", "ground"), [(RED, CREAM), (YELLOW, NAVY)])
def test_dark_and_light_paints_come_out_at_their_true_size(paint, ground, sharpening):
    jpeg = BytesIO()
    Image.fromarray(captured(paint, ground, sharpening=sharpening)).save(jpeg, "JPEG", quality=92)
    drawing = vectorize.trace(jpeg.getvalue(), colors="auto")
    assert abs(bias(drawing)) < 0.08
    audit = vectorize.audit(jpeg.getvalue(), drawing)
    assert audit.figures.mean < 0.08
    assert audit.device.tone == 2.2


def test_a_linear_scanner_is_told_from_an_srgb_one():
    assert abs(bias(vectorize.trace(captured(NAVY, CREAM, srgb=False), colors=2))) < 0.08


def test_a_given_tone_is_obeyed_by_the_trace_and_by_its_audit():
    scan = captured(NAVY, CREAM)
    thin = vectorize.trace(scan, colors=2, tone="linear")
    assert bias(thin) < -0.4
    assert vectorize.audit(scan, thin, tone="linear").figures.mean < 0.08
    assert vectorize.audit(scan, thin).figures.mean > 0.4


@pytest.mark.parametrize("blur", [0, 1.2])
def test_a_drawn_picture_is_left_as_it_is(blur):
    art = picture(drawn(blur))
    assert (true_pixels(art, None).rgba == art.rgba).all()


@pytest.mark.parametrize("kernel", [Image.NEAREST, Image.BICUBIC])
def test_an_enlarged_picture_is_traced_and_audited_from_its_true_pixels(kernel):
    large = enlarged(drawn(), 5, kernel)
    drawing = vectorize.trace(large, colors="auto", tolerance=1.5)
    assert (drawing.size, drawing.tolerance) == ((360, 320), 1.5)
    assert len(drawing.shapes[1].contours[0].segments) <= 4
    assert abs(bias(drawing, 5)) < 0.03
    assert max(node[0] for region in drawing.regions for node in region.contours[0].nodes) == pytest.approx(
        360, abs=0.1
    )
    audit = vectorize.audit(large, drawing)
    assert audit.passed
    assert audit.figures.mean < 0.2


def test_pixel_art_keeps_its_squares():
    sprite = np.uint8([(250, 250, 250), (200, 30, 30), (20, 20, 90)])[
        np.random.default_rng(0).integers(3, size=(16, 16))
    ]
    assert true_pixels(picture(enlarged(sprite, 6, Image.NEAREST)), None).grid is None
