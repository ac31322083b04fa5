import numpy as np
import pytest
from fontTools.misc.transform import Transform
from PIL import Image

from tests.font.sources.sheets.typesetting import typeset
from vectorize.errors import InputError
from vectorize.font.sources.sheets.reading import read_sheet
from vectorize.imaging.ink import InkOptions
from vectorize.io.image import read_image

TEXT = "HELIOTB\nij%=nox"


def read(grey, text, picture=None):
    return read_sheet(read_image(grey), text, InkOptions(), None, picture)


def nodes(letter):
    return np.array([node for contour in letter.contours for node in contour.nodes])


def test_letters_come_straight_and_know_their_place_in_the_picture():
    sheet = typeset(TEXT).warped(6)
    letters = read(sheet.grey, TEXT)
    assert [(letter.char, letter.row) for letter in letters] == [
        (char, row) for row, line in enumerate(TEXT.split()) for char in line
    ]
    assert [len(letter.contours) for letter in letters[:9]] == [1, 1, 1, 1, 2, 1, 3, 2, 2]
    assert np.ptp([nodes(letter)[:, 1].max() for letter in letters if letter.char in "HELIT"]) < 0.7
    for number, letter in enumerate(letters, 1):
        placed = np.array(Transform(*letter.origin.to_picture).transformPoints(nodes(letter)))
        true = np.argwhere(sheet.owners == number)[:, ::-1] + 0.5
        assert np.linalg.norm(placed[:, None] - true, axis=2).min(1).max() < 2.5


def test_a_replacement_character_skips_a_glyph():
    assert [letter.char for letter in read(typeset("ABC").grey, "A\ufffdC")] == ["A", "C"]


def test_a_right_to_left_text_starts_at_the_right():
    letters = {letter.char: nodes(letter)[:, 0].mean() for letter in read(typeset("nox").grey, "אבג")}
    assert letters["א"] > letters["ב"] > letters["ג"]


def test_a_mismatch_names_the_row_both_counts_and_the_picture(tmp_path):
    path = tmp_path / "boxes.png"
    with pytest.raises(InputError, match=r"row 2 has 7 glyphs but its text has 6 characters; .*boxes\.png$"):
        read(typeset(TEXT).grey, TEXT[:-1], path)
    colours = np.asarray(Image.open(path)).astype(int)
    red, blue = (np.nonzero(sign * (colours[..., 0] - colours[..., 2]) > 100)[0] for sign in (1, -1))
    assert blue.max() < red.min()


@pytest.mark.parametrize(
    ("text", "cause"), [(" \n", "no characters"), (TEXT + "\nabc", "has 2 rows but the text has 3 lines")]
)
def test_an_unusable_text_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(typeset(TEXT).grey, text)


def test_a_blank_sheet_is_refused():
    with pytest.raises(InputError, match="no ink"):
        read(np.full((50, 50), 255, np.uint8), "A")


def test_every_bad_row_is_named():
    with pytest.raises(InputError, match="".join(f"row {row} has 6 glyphs.*" for row in range(1, 6))):
        read(typeset("\n".join(["HELOTB"] * 5)).grey, "\n".join(["HELOT"] * 5))


def test_a_letter_under_a_mark_that_unicode_does_not_precompose_is_one_glyph():
    sheet = typeset("nxoHE")
    y, x = (int(side.mean()) for side in np.nonzero(sheet.owners == 2))
    sheet.grey[y - 30 : y - 25, x - 10 : x + 10] = 0
    assert [(one.char, len(one.contours)) for one in read(sheet.grey, "nx\u0304oHE")[:2]] == [("n", 1), ("x\u0304", 2)]
