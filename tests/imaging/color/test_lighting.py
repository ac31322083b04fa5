import numpy as np

import vectorize
from tests.drawing_board import disc, render
from vectorize.imaging.color.lighting import evenly_lit

SIZE = (320, 240)
DOWN, ACROSS = np.mgrid[0 : 1 : SIZE[1] * 1j, 0 : 1 : SIZE[0] * 1j]
LIGHT = 1 - 0.3 * (1 - ACROSS) ** 2 - 0.1 * DOWN


def poster(light, noise):
    pixels = np.zeros((*SIZE[::-1], 3)) + np.array([235, 230, 220])
    for paint, x in ((200, 40, 40), 60), ((30, 50, 120), 160), ((200, 40, 40), 260):
        pixels += (paint - pixels) * (1 - render([disc(36, (x, 120))], SIZE, 0.8)[..., None] / 255)
    pixels = pixels * light[..., None] + np.random.default_rng(0).normal(0, noise, (*SIZE[::-1], 1))
    return np.dstack([np.rint(pixels), np.full(SIZE[::-1], 255)]).astype(np.uint8)


def test_a_print_in_uneven_light_has_its_three_paints():
    drawing = vectorize.trace(poster(LIGHT, 2), colors="auto")
    assert len({shape.color for shape in drawing.shapes}) == 3
    assert len(drawing.shapes) == 4


def test_a_drawn_gradient_and_an_evenly_lit_print_stay_as_they_are():
    for picture in poster(LIGHT, 0), poster(np.ones_like(LIGHT), 2):
        assert evenly_lit(picture) is picture
