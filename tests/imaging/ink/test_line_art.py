import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from tests.imaging.pages import SHAPE, X, Y, scan, spot, writing
from vectorize.imaging.ink import InkOptions, find_ink

RANDOM = np.random.default_rng(0)
CLOUDS = sum(sigma * ndimage.gaussian_filter(RANDOM.normal(size=SHAPE), sigma) for sigma in (2, 4, 8, 16, 32))
PHOTOGRAPH = np.clip(128 + 50 * CLOUDS / CLOUDS.std(), 0, 255).astype(np.uint8)
TONES = {
    "photograph": PHOTOGRAPH,
    "dither": np.asarray(Image.fromarray(PHOTOGRAPH).convert("1").convert("L")),
    "noise": RANDOM.integers(0, 256, SHAPE, np.uint8),
    "bilevel noise": 255 * RANDOM.integers(0, 2, SHAPE, np.uint8),
    "gaussian noise": RANDOM.normal(128, 30, SHAPE).clip(0, 255).astype(np.uint8),
}
ART = {
    "writing": scan(writing()),
    "noisy writing": scan(writing(), noise=20),
    "blank": scan(0 * X, noise=5),
    "two fills": scan(spot(110, 150, 90) + 0.5 * spot(300, 150, 80)),
    "engraving": scan((1 - PHOTOGRAPH / 255) * (1 + np.sin(0.7 * (X + Y)))),
}


@pytest.mark.parametrize("name", TONES)
@pytest.mark.parametrize("threshold", ["auto", "otsu"])
def test_photograph_or_noise_gives_a_notice(name, threshold):
    (notice,) = find_ink(TONES[name], InkOptions(threshold)).notices
    assert "line art" in notice


@pytest.mark.parametrize("name", ART)
def test_line_art_gives_none(name):
    assert not find_ink(ART[name]).notices


def test_large_page_of_close_lines_gives_none():
    y, x = np.mgrid[-1210:1210, -1210:1210].astype(np.float32)
    phase = (np.hypot(x, y) - 6 * np.arctan2(y, x) / np.pi) % 12
    assert not find_ink((255 - 255 * np.clip(3.5 - abs(phase - 6), 0, 1)).astype(np.uint8)).notices
