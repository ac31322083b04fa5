import warnings
from pathlib import Path

import cv2
import numpy as np
import pytest

from tests.font.sources.forms.desk import EM, STEP, compare, fill, photograph, picture, printed, render
from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.sources.forms.reading import read_forms, shows_form
from vectorize.imaging.ink import InkOptions
from vectorize.io.image import read_image

TEXT = "AHOWagijpx.,-_%8eRs"
FIXTURES = Path(__file__).parents[4] / "fixtures" / "forms"
pytestmark = pytest.mark.filterwarnings("error::vectorize.errors.VectorizeWarning")


def read(*greys):
    return read_forms([picture(grey, f"{i}.jpg") for i, grey in enumerate(greys)], InkOptions(), None)


def read_with_warnings(*greys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", VectorizeWarning)
        return read(*greys), [str(warning.message) for warning in caught]


def chars(letters):
    return "".join(letter.char for letter in letters)


def assert_is_known_font(letters, text, mean=0.003, worst=0.04, drop=0.0):
    assert chars(letters) == text
    means, worsts, surplus = np.array([compare(letter, drop) for letter in letters]).T
    assert means.mean() < mean
    assert worsts.max() < worst
    assert not surplus.any()


def pixel(x, y, dpi=200):
    """Return where a point in steps is on a scan of A4."""
    return round((10 + x * STEP) * dpi / 25.4), round((21 + y * STEP) * dpi / 25.4)


@pytest.mark.parametrize(
    "how",
    [
        {"turns": 2},
        {"turns": 1, "tilt": 0.14, "seed": 1},
        {"turns": 3, "curl": 0.03, "seed": 2},
        {"zoom": 0.45, "shade": 0.7, "seed": 3},
    ],
    ids=["upside down", "steep", "curled", "90 dpi in deep shade"],
)
def test_a_photo_gives_back_the_font_that_filled_the_form(how):
    assert_is_known_font(read(photograph(fill(printed(TEXT), TEXT), **how)), TEXT)


def test_letter_paper_reads_alike():
    assert_is_known_font(read(photograph(fill(printed(TEXT, "letter"), TEXT))), TEXT)


@pytest.mark.parametrize("drop", [0.0, 0.02, 0.3])
def test_guides_turned_black_leave_no_trace(drop):
    scan = fill(printed(TEXT), TEXT, black_guides=True, drop=drop)
    assert_is_known_font(read(np.where(scan < 140, 0, 255).astype(np.uint8)), TEXT, drop=drop)


@pytest.mark.parametrize("black_guides", [False, True])
def test_fine_pen_strokes_stay_whole_across_and_along_the_guides(black_guides):
    scan = fill(printed("abcdefgh"), "", dpi=300, black_guides=black_guides)
    for box, degrees in enumerate([0, 4, 15, 30, 45, 70, 90, 135]):
        dx, dy = 7.3 * np.cos(np.radians(degrees)), 7.3 * np.sin(np.radians(degrees))
        x, y = 9 + 19 * box, 30 if degrees < 30 else 26
        cv2.line(scan, pixel(x - dx, y - dy, 300), pixel(x + dx, y + dy, 300), 30, 3, cv2.LINE_AA)
    letters = read(photograph(scan))
    assert [len(letter.contours) for letter in letters] == [1] * 8
    for letter in letters:
        points = np.vstack([segment.at(np.linspace(0, 1, 20)) for segment in letter.contours[0].segments])
        width, length = sorted(cv2.minAreaRect(points.astype(np.float32))[1])
        assert length * EM / letter.guide[1] == pytest.approx(14.6 * STEP + 0.4, abs=0.4)
        assert width * EM / letter.guide[1] < 0.65


def test_empty_boxes_are_listed_in_one_warning():
    letters, notices = read_with_warnings(photograph(fill(printed("AБC𐐀E"), "A C E", black_guides=True)))
    assert_is_known_font(letters, "ACE")
    assert notices == ["empty boxes are skipped: Б 𐐀"]


def test_pages_come_in_any_order_twice_or_not_at_all():
    pdf = printed("A" * 56 + "B" * 56 + "C")
    first, third = fill(pdf, "A", dpi=100), fill(pdf, "C", page=2, dpi=100)
    letters, (notice,) = read_with_warnings(third, first, third)
    assert chars(letters) == "ACC"
    assert len({letter.row for letter in letters}) == 3
    assert notice.startswith("page 2 of 3 is missing")


def test_two_pages_side_by_side_in_one_picture_are_both_read():
    assert sorted(chars(read(np.hstack([fill(printed(char), char, dpi=120) for char in "AB"])))) == ["A", "B"]


def test_a_blot_on_the_code_is_mended():
    scan = fill(printed("AB"), "AB")
    cv2.rectangle(scan, pixel(50, 194), pixel(60, 204), 0, -1)
    assert chars(read(scan)) == "AB"


def test_a_stroke_into_the_captions_is_warned_of():
    scan = fill(printed("AB"), "AB")
    cv2.line(scan, pixel(28, 30), pixel(28, 39), 0, 6)
    assert read_with_warnings(scan)[1] == ["0.jpg: cut off where they run far out of their boxes: B"]


def test_other_pictures_are_no_forms():
    noise = np.random.default_rng(0).integers(0, 2, (60, 60), np.uint8).repeat(8, 0).repeat(8, 1) * 255
    letters_alone = fill(printed(TEXT), TEXT)[pixel(0, 12)[1] : pixel(0, 100)[1]]
    assert read(noise, letters_alone, np.zeros((1, 1), np.uint8)) is None
    assert not shows_form(picture(noise))
    assert shows_form(picture(render(printed("AB"), 100)))


def test_unusable_forms_are_named_with_the_cause():
    scan = fill(printed("AB"), "AB")
    covered = cv2.rectangle(scan.copy(), pixel(30, 194), pixel(100, 204), 255, -1)
    for greys, message in [
        ([scan[: pixel(0, 198)[1]]], "0.jpg: .* corner square at its bottom right and bottom left"),
        ([covered], "0.jpg: cannot read the code"),
        ([scan, np.full((400, 400), 255, np.uint8)], "1.jpg: shows no corner squares of a form, though 0.jpg does"),
        ([photograph(render(printed("AB"), 150))], "0.jpg: every box of the form is empty"),
    ]:
        with pytest.raises(InputError, match=message):
            read(*greys)


def test_a_form_printed_in_format_1_is_still_read():
    letters, notices = read_with_warnings(read_image(FIXTURES / "format-1.png").grey)
    assert_is_known_font(letters, "Ag8R", mean=0.006)
    assert notices == ["empty boxes are skipped: я 𐐀 x"]
