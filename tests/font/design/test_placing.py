from dataclasses import replace

import numpy as np
import pytest

from tests.font.type_case import EM_PX, ROWS, bounds, letter, sheet
from vectorize.font.design.metrics import measure_metrics
from vectorize.font.design.placing import place_letters


def errors(letters, baselines):
    """Return, by character, the height in font units at which its true baseline was put."""
    placed, _ = place_letters(letters)
    return {p.letter.char: abs(p.affine[3] * y + p.affine[5]) for p, y in zip(placed, baselines, strict=True)}


@pytest.mark.parametrize(
    ("drop", "limit"),
    [(lambda x: 0.0, 2), (lambda x: 0.02 * x, 2), (lambda x: 8 * np.sin(x / 600), 5)],
    ids=["level", "sloping", "wandering"],
)
def test_print_stands_on_its_true_baseline(drop, limit):
    assert np.mean(list(errors(*sheet(drop=drop)).values())) < limit


def test_print_keeps_the_height_of_an_unusual_hyphen():
    letters, baselines = sheet()
    letters.append(letter("-", 13 * EM_PX, -0.3 * EM_PX))
    assert errors(letters, [*baselines, 0.0])["-"] < 2


def test_floating_handwriting_is_set_down_on_the_line():
    random = np.random.default_rng(1)
    found = errors(*sheet(drop=lambda x: random.normal(0, 0.1 * EM_PX)))
    assert max(found[char] for char in "AHOaeobdxgpqy0.") < 20


def test_cropped_letters_are_placed_by_what_they_are():
    random = np.random.default_rng(2)
    found = errors(*sheet(drop=lambda x: random.uniform(0, 1000), row=None))
    assert max(found[char] for char in "AHOaobgpqy0.") < 15
    assert max(found.values()) < 70


@pytest.mark.parametrize("row", [9, None])
def test_letters_pictured_at_another_scale_are_brought_to_size(row):
    placed, _ = place_letters([*sheet()[0], letter("H", row=row, em=3 * EM_PX)])
    first, second = (p.shape.box[3] for p in placed if p.letter.char == "H")
    assert second == pytest.approx(first, rel=0.02)


def test_a_form_gives_the_em_and_the_baseline():
    chars = "Hxog-,'"
    letters = [letter(c, 300 * i, 70 * i, em=90, guide=((300 * i, 70 * i), 90)) for i, c in enumerate(chars)]
    for placed, char in zip(place_letters(letters)[0], chars, strict=True):
        _, top, _, bottom = bounds(letter(char, em=1000).contours)
        assert placed.shape.box[1::2] == pytest.approx((-bottom, -top), abs=1)


def test_an_unlisted_script_keeps_its_descenders():
    letters, baselines = sheet(["apenqmgsuyrc"])
    thai = [replace(one, char=chr(0xE01 + i)) for i, one in enumerate(letters)]
    assert max(errors(thai, baselines).values()) < 5


@pytest.mark.parametrize("degrees", [0, 12, -8])
def test_metrics_are_measured(degrees):
    metrics = measure_metrics(*place_letters(sheet(ROWS, lean=np.tan(np.radians(degrees)))[0]))
    x_height, cap_height = (-bounds(letter(char).contours)[1] for char in "xH")
    assert metrics.italic_angle == pytest.approx(-degrees, abs=0.5)
    assert metrics.cap_height == pytest.approx(700, abs=6)
    assert metrics.x_height / metrics.cap_height == pytest.approx(x_height / cap_height, abs=0.005)
