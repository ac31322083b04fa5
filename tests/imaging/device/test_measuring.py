import numpy as np
import pytest

from scripts.raster import coverage
from scripts.scanner import FINENESS, PHONE
from tests.drawing_board import disc, photograph, rectangle, render
from tests.imaging.pages import scan, writing
from tests.imaging.scenes import BAND, BOLD, PAGE, bar
from vectorize.imaging.ink import InkOptions, find_ink


def device_of(grey, **options):
    return find_ink(grey, InkOptions(**options)).capture.device


@pytest.mark.parametrize("blur", [0.5, 0.8, 1.3, 3.0])
@pytest.mark.parametrize(("srgb", "tone", "ink"), [(True, 2.2, 0.25), (False, 1, 0.053)])
def test_tone_blur_and_ink_are_measured(blur, srgb, tone, ink):
    device = device_of(photograph(BOLD, BAND, blur, srgb=srgb))
    assert (device.tone, device.blur, device.ink) == (tone, pytest.approx(blur, rel=0.08), pytest.approx(ink, abs=0.02))


@pytest.mark.parametrize("amount", [0, 0.5, 1.0])
def test_sharpening_is_measured(amount):
    assert device_of(photograph(BOLD, BAND, 1.1, sharpening=amount)).sharpening == pytest.approx(amount, abs=0.2)


def test_light_ink_has_its_tone_too():
    assert device_of(photograph(BOLD, BAND, ink=0.8, paper=0.05)).tone == 2.2


def test_noisy_darks_do_not_hide_the_tone():
    assert device_of(photograph(BOLD, BAND, 1.2, noise=0.02)).tone == 2.2


@pytest.mark.parametrize("width", [2.4, 3.2])
def test_thin_strokes_of_one_width_do_not_pass_for_a_tone_curve(width):
    assert device_of(scan(writing(width))).tone == 1


def test_a_paler_ink_does_not_pass_for_blur():
    pencil = photograph([bar((10, 80), (190, 100), 3), bar((10, 110), (190, 125), 7)], PAGE) / 225
    device = device_of((photograph(BOLD, PAGE) * (0.6 + 0.4 * pencil)).astype(np.uint8))
    assert (device.tone, device.blur) == (2.2, pytest.approx(0.8, abs=0.07))


def test_blur_of_pixels_is_told_from_blur_of_light():
    optical, digital = photograph(BOLD, BAND, 0.7, srgb=False), render(BOLD, BAND, 0.7) * 0.7 + 30
    noise = np.random.default_rng(0).normal(0, 1, digital.shape)
    assert device_of(optical).aliasing < 0.3 < 0.7 < device_of((digital + noise).round().astype(np.uint8)).aliasing


def test_a_given_tone_is_kept():
    assert device_of(photograph(BOLD, BAND), tone=1.8).tone == 1.8


def test_broad_shapes_through_a_phone_are_mostly_read_as_srgb():
    shapes = [disc(45, (60, 60)), rectangle(70, 80, 20, (170, 60))]
    fine = coverage([FINENESS * shape for shape in shapes], (FINENESS * 240, FINENESS * 120))
    tones = [device_of(PHONE.photograph(fine, np.random.default_rng(seed))).tone for seed in range(5)]
    assert tones.count(2.2) >= 4
