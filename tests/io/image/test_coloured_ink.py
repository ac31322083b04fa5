import numpy as np
import pytest
from PIL import Image

from tests.drawing_board import disc, render
from tests.io.image.pictures import GREY, encoded
from vectorize import trace
from vectorize.errors import VectorizeWarning
from vectorize.io.image import read_image

WHITE, BLACK, YELLOW = (255, 255, 255), (0, 0, 0), (255, 240, 0)
COVERAGE = 1 - GREY / 255


def painted(paper, *layers):
    pixels = np.zeros((*layers[0][1].shape, 3)) + paper
    for colour, coverage in layers:
        pixels += (colour - pixels) * coverage[..., None]
    return Image.fromarray(np.rint(pixels).astype(np.uint8))


@pytest.mark.parametrize(
    ("ink", "paper", "contrast"),
    [
        (YELLOW, WHITE, 255),
        ((255, 255, 190), WHITE, 65),
        ((200, 230, 255), WHITE, 55),
        ((255, 0, 0), (0, 130, 0), 130),
        ((0, 0, 255), BLACK, -255),
    ],
)
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "CMYK"])
def test_ink_of_another_hue_has_its_best_channels_contrast_and_the_same_edges(ink, paper, contrast, mode):
    grey = read_image(painted(paper, (ink, COVERAGE)).convert(mode)).grey.astype(int)
    assert np.abs(grey[-1, -1] - grey - contrast * COVERAGE).max() <= 1


@pytest.mark.parametrize("format", ["JPEG", "GIF"])
def test_yellow_survives_in_a_file(format):
    grey = read_image(encoded(painted(WHITE, (YELLOW, COVERAGE)), format)).grey
    assert np.mean((grey < 128) != (GREY < 128)) < 0.01


def test_yellow_beside_black_is_ink_too():
    left, right = np.hstack([COVERAGE, 0 * COVERAGE]), np.hstack([0 * COVERAGE, COVERAGE])
    grey = read_image(painted(WHITE, (BLACK, left), (YELLOW, right))).grey
    assert np.array_equal(grey, np.hstack([GREY, GREY]))


def test_a_highlight_does_not_swallow_its_text():
    highlight, text = np.zeros((2, 80, 120))
    highlight[20:40, 10:110] = text[24:36, 14:106:6] = 1
    image = painted(WHITE, (YELLOW, highlight), (BLACK, text))
    assert np.array_equal(read_image(image).grey, image.convert("L"))


@pytest.mark.parametrize("ink", [(60, 40, 20), (20, 30, 140), (190, 180, 160)], ids=["sepia", "blue", "pencil"])
def test_ordinary_ink_on_stained_noisy_paper_is_luma(ink):
    coverage = np.tile(COVERAGE, (4, 3))
    stain = np.exp(-(((np.indices(coverage.shape) - 80) / 40) ** 2).sum(axis=0))
    page = np.asarray(painted((235, 220, 190), (ink, coverage))) * (1 - stain[..., None] * (0.1, 0.2, 0.5))
    image = Image.fromarray(np.clip(np.random.default_rng(0).normal(page, 4), 0, 255).astype(np.uint8))
    assert np.array_equal(read_image(image).grey, image.convert("L"))


@pytest.mark.parametrize("as_array", [False, True])
def test_several_colours_traced_as_one_ink_get_a_notice(as_array):
    discs = [1 - render([disc(25, (x, 40))], (200, 80)) / 255 for x in (40, 100, 160)]
    art = painted(WHITE, *zip([BLACK, (60, 190, 80), (230, 60, 50)], discs, strict=True))
    with pytest.warns(VectorizeWarning, match="--colors auto keeps them"):
        trace(np.asarray(art) if as_array else art)
    assert not read_image(painted((0, 80, 190), *((WHITE, own) for own in discs))).colorful
