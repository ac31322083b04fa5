"""The options of `find_ink`, degenerate pages, and pages of one even ink."""

import numpy as np
import pytest
from scipy import ndimage
from skimage.filters import threshold_otsu, threshold_sauvola

from tests.drawing_board import disc, rectangle, render
from tests.imaging.pages import SHAPE, X, Y, from_disc, offsets, outlines, scan, spot, stroke, writing
from vectorize.errors import InputError
from vectorize.imaging import fields
from vectorize.imaging.ink import InkOptions, find_ink
from vectorize.imaging.ink.survey import survey_page


def ink_of(grey, **options):
    return find_ink(grey, InkOptions(**options)).coverage >= 128


@pytest.mark.parametrize(
    "options",
    [
        *({"threshold": value} for value in ("best", "128", -1, 256, 1.5, True)),
        {"ink": "blue"},
        *({"despeckle": value} for value in (-1, float("nan"), float("inf"), "4")),
    ],
)
def test_wrong_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        InkOptions(**options)


@pytest.mark.parametrize("array", [np.zeros((4, 4)), np.zeros((4, 4, 3), np.uint8), np.zeros((0, 4), np.uint8)])
def test_only_grey_bytes_are_accepted(array):
    with pytest.raises(InputError):
        find_ink(array)


def test_exact_antialiasing_is_kept_exactly():
    grey = render([disc(20, (40, 50)), rectangle(1.1, 80, 7, (90, 50)), rectangle(6, 70, 40, (140, 50))], (190, 100))
    ink = find_ink(grey)
    assert np.array_equal(ink.coverage, 255 - grey)
    assert not ink.bilevel


def test_two_levels_are_bilevel_whatever_their_greys():
    shape = from_disc(200, 150, 40) < 0
    ink = find_ink(np.where(shape, 90, 170).astype(np.uint8))
    assert np.array_equal(ink.coverage, 255 * shape)
    assert (ink.bilevel, ink.blur) == (True, 0.29)


@pytest.mark.parametrize("light_ink", [False, True])
@pytest.mark.parametrize("blur", [0.7, 1.5])
def test_edges_are_unbiased_in_every_corner_of_an_unevenly_lit_page(blur, light_ink):
    centres = [(60, 60), (340, 60), (60, 240), (340, 240)]
    grey = scan(sum(spot(x, y, 35, blur) for x, y in centres), uneven=0.4)
    coverage = find_ink(255 - grey if light_ink else grey).coverage
    assert len(outlines(coverage)) == 4
    for x, y in centres:
        assert abs(offsets(coverage, from_disc(x, y, 35)).mean()) < 0.02 * blur


@pytest.mark.parametrize(
    "cover",
    [spot(200, 150, 140), spot(0, 150, 130), spot(-900, 150, 1190), spot(200, 150, 205) - spot(200, 150, 20)],
    ids=["inside", "on the border", "most of the page", "all but the corners"],
)
@pytest.mark.parametrize("with_strokes", [False, True])
def test_large_areas_stay_solid(cover, with_strokes):
    if with_strokes:
        cover = np.maximum(cover, sum(stroke((x, 5), (x + 3, 295), 3) for x in (372, 382, 392)))
    ink = ink_of(scan(cover))
    assert ink[cover > 0.9].all()
    assert not ink[cover < 0.1].any()


def test_soft_shadow_is_not_ink():
    cover = writing() + writing()[:, ::-1]
    shadow = 1 - 0.55 * spot(400, 150, 170, blur=15)
    ink = ink_of((scan(cover) * shadow).astype(np.uint8))
    assert ink[cover > 0.8].all()
    assert not ink[cover < 0.2].any()


@pytest.mark.parametrize(("noise", "uneven"), [(0, 0.3), (0.5, 0), (3, 0), (3, 0.6), (12, 0.3)])
def test_blank_paper_has_no_ink(noise, uneven):
    assert not ink_of(scan(0 * X, noise, uneven)).any()


def test_two_nearly_equal_whites_are_blank_but_a_mask_of_ones_is_not():
    shape = from_disc(200, 150, 40) < 0
    assert not ink_of((255 - shape).astype(np.uint8)).any()
    assert np.array_equal(ink_of(shape.astype(np.uint8)), shape)


def test_mottled_paper_has_no_ink():
    mottle = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=SHAPE), 2)
    assert not ink_of(np.rint(220 + 4 * mottle / mottle.std()).astype(np.uint8)).any()


def test_small_mark_on_a_noisy_page_is_found():
    assert len(outlines(find_ink(scan(spot(200, 150, 4), noise=6)).coverage)) == 1


def test_heavy_noise_is_smoothed_and_the_blur_says_so():
    ink = find_ink(scan(writing(8, blur=1.0), noise=14, ink=0.4))
    assert len(outlines(ink.coverage)) == 5
    assert ink.blur > 1.1


@pytest.mark.parametrize("noise", [0, 2])
def test_specks_and_pinholes_go_but_dots_stay_and_edges_do_not_move(noise):
    cover = writing(7) + spot(200, 50, 3) + spot(300, 200, 50)
    dirty = cover.copy()
    dirty[20:120:9, 230:390:9] = 1
    dirty[180:220:9, 280:320:9] = 0
    clean, cleaned = (find_ink(scan(page, noise)).coverage for page in (cover, dirty))
    assert len(outlines(cleaned)) == 7
    assert np.abs(cleaned.astype(int) - clean)[(cover > 0.1) & (cover < 0.9)].max() <= 3
    assert len(outlines(find_ink(scan(dirty, noise), InkOptions(despeckle=0)).coverage)) == 7 + 12 * 18 + 5 * 5


def test_despeckle_is_an_area():
    grey = np.full((40, 60), 255, np.uint8)
    grey[5:8, 5:8] = grey[5:9, 20:24] = 0
    assert [ink_of(grey, despeckle=area).sum() for area in (9, 10, 17)] == [25, 16, 0]


@pytest.mark.parametrize("level", [0, 1, 100, 254, 255])
def test_a_level_means_that_grey_exactly(level):
    grey = np.random.default_rng(0).integers(0, 256, (64, 64), np.uint8)
    assert np.array_equal(ink_of(grey, threshold=level, ink="dark", despeckle=0), grey <= level)
    assert np.array_equal(ink_of(grey, threshold=level, ink="light", despeckle=0), grey >= level)


def test_otsu_and_sauvola_agree_with_scikit_image():
    grey = scan(writing(4), noise=6)
    assert np.array_equal(ink_of(grey, threshold="otsu", despeckle=0), grey <= threshold_otsu(grey))
    expected = grey < threshold_sauvola(grey, 31, k=0.2, r=128)
    assert (ink_of(grey, threshold="sauvola", despeckle=0) != expected).sum() <= 2


def test_named_ink_overrides_the_guess():
    shape = from_disc(200, 150, 40) < 0
    grey = (255 * shape).astype(np.uint8)
    assert np.array_equal(ink_of(grey), shape)
    assert np.array_equal(ink_of(grey, ink="dark"), ~shape)
    assert np.array_equal(ink_of(255 - grey, ink="light"), ~shape)


@pytest.mark.parametrize("threshold", ["auto", "otsu", "sauvola"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (50, 70)])
def test_black_page_is_ink_and_white_page_is_not(shape, threshold):
    assert ink_of(np.zeros(shape, np.uint8), threshold=threshold).all()
    assert not ink_of(np.full(shape, 255, np.uint8), threshold=threshold).any()


def test_checkerboard_is_kept():
    board = (X + Y) % 2 == 0
    assert np.array_equal(ink_of(np.where(board, 0, 255).astype(np.uint8)), board)


@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (1, 300), (300, 1), (2, 2), (3, 5), (7, 40_000), (90, 90)])
@pytest.mark.parametrize("power", [1, 12])
def test_any_bytes_give_a_coverage_and_are_left_unchanged(shape, power):
    grey = (255 - 255 * np.random.default_rng(2).random(shape) ** power).astype(np.uint8)[::-1]
    before = grey.copy()
    ink = find_ink(grey)
    assert (ink.coverage.shape, ink.coverage.dtype, ink.coverage.flags.c_contiguous) == (shape, np.uint8, True)
    assert 0.29 <= ink.blur < 10
    assert np.array_equal(grey, before)


@pytest.mark.parametrize("faint", [0, 0.3])
def test_strips_leave_no_seam(monkeypatch, faint):
    grey = np.tile(scan(writing() + faint * stroke((200, 10), (380, 290), 2), uneven=0), (4, 1))
    whole = find_ink(grey).coverage
    monkeypatch.setattr(fields, "STRIP_PIXELS", 5000)
    assert np.abs(find_ink(grey).coverage.astype(int) - whole).max() <= 2


def test_hatching_is_not_surveyed_as_one_soft_edge():
    y, x = np.indices((200, 200))
    shading = np.clip((x - 40) / 16, 0, 1) * np.clip((160 - x) / 16, 0, 1)
    grey = (230 - shading * (150 + 45 * np.sin(2.2 * (x + 0.3 * y)))).astype(np.uint8)
    assert survey_page(grey).stroke < 3
