import cv2
import numpy as np
import pytest

from tests.font.sources.sheets.typesetting import grid, typeset
from vectorize.font.sources.sheets.cutting import cut_sheet
from vectorize.font.sources.sheets.transcript import text_rows

SPECIMEN = "ABCDEFGHIJKLM\nabcdefghijklm\n0123456789&@%\n.,:;!?\"'()-=/"
LETTERS = "ABCDEFGHIJ\nabcdefghij\nklmnopqrsy"
RUNNING = 'The quick brown fox, "jumps" over it.\nWaltz, bad nymph; for quick jigs vex!'


def cut_well(sheet, text, least=0.9):
    cut = cut_sheet(sheet.mask, text_rows(text), sheet.grey)
    assert cut.faults == []
    assert sheet.agreement(cut).min() > least
    return cut


@pytest.mark.parametrize(("degrees", "slant"), [(0, 0), (2, 0.25), (-17, 0)])
def test_a_turned_or_slanted_specimen_is_cut_into_its_characters(degrees, slant):
    cut = cut_well(typeset(SPECIMEN).warped(degrees, slant), SPECIMEN)
    assert np.degrees(cut.rows[0].glyphs[0][0].angle) == pytest.approx(degrees, abs=0.1)
    assert cut.notices == []


def test_running_text_in_italics_is_cut():
    cut_well(typeset(RUNNING, tracking=0, leading=1.2).warped(1, 0.2), RUNNING)


@pytest.mark.parametrize("text", ["A", "i", "Hi", "ABC\n.,-'\"\nabc"])
def test_short_rows_and_rows_of_punctuation_are_cut(text):
    cut_well(typeset(text), text)


def test_touching_letters_are_parted_with_a_notice():
    text = "without the north"
    sheet = typeset(text, tracking=0)
    y = sheet.baselines[0] - 29
    left, right = (np.flatnonzero(sheet.owners[y] == number) for number in (8, 9))
    sheet.grey[y : y + 2, left[-2] : right[2]] = 0
    assert cut_well(sheet, text, 0.8).notices == ["row 1: parted touching letters: t h"]


def test_a_broken_letter_is_one_glyph():
    sheet = typeset(LETTERS)
    x = int(np.nonzero(sheet.owners == 8)[1].mean())
    sheet.grey[: sheet.baselines[0], x : x + 2] = 255
    assert len(cut_well(sheet, LETTERS).rows[0].glyphs[7]) == 2


@pytest.mark.parametrize(("text", "tracking"), [(SPECIMEN, 0.25), (RUNNING, 0)])
def test_a_text_with_a_character_missing_or_added_is_refused(text, tracking):
    mask, random = typeset(text, 44, tracking).mask, np.random.default_rng(1)
    for row, chars in enumerate(text_rows(text)):
        for place in random.choice(len(chars), 3, replace=False):
            for middle in ([], [str(random.choice(list("aeilI.,'"))), chars[place]]):
                rows = text_rows(text)
                rows[row][place : place + 1] = middle
                (fault,) = cut_sheet(mask, rows).faults
                assert fault.startswith(f"row {row + 1} has ")


def test_a_title_captions_and_a_blotch_are_left_out():
    sheet = typeset(LETTERS, leading=2.4)
    cv2.putText(sheet.grey, "Specimen", (150, 90), cv2.FONT_HERSHEY_SIMPLEX, 2.5, 0, 5)
    cv2.putText(sheet.grey, "twelve point roman", (130, sheet.baselines[0] + 55), cv2.FONT_HERSHEY_SIMPLEX, 0.6, 0)
    sheet.grey[200:500, :60] = 0
    assert any("left out" in notice for notice in cut_well(sheet, LETTERS).notices)


@pytest.mark.parametrize("below", [0, 8])
def test_rules_go_and_the_letters_on_them_stay(below):
    sheet = typeset(LETTERS)
    for y in sheet.baselines:
        sheet.grey[y + below : y + below + 2, 20:-20] = 0
    sheet.grey[10:-10, 60:62] = 0
    cut_well(sheet.warped(2), LETTERS, 0.8)


@pytest.mark.parametrize(("inset", "drop"), [(0, 0), (8, 0), (0, 24), (8, 18)])
def test_cells_give_their_letters_even_across_a_wall(inset, drop):
    cut_well(grid(LETTERS, inset=inset, drop=drop).warped(-4), LETTERS, 0.8)


def test_empty_cells_captions_and_stray_marks_are_no_letters():
    text = 'AB DE\nij."z\nxy'
    sheet = grid(text, pitch=120)
    for y in (118, 238, 358):
        for x in range(108, 700, 120):
            cv2.putText(sheet.grey, "a", (x, y), cv2.FONT_HERSHEY_SIMPLEX, 0.6, 0, 2)
    sheet.grey[200:204, 195:208] = 0
    assert cut_well(sheet, text).notices == ["left out stray marks in the cells of A"]


def test_a_grid_row_with_another_count_is_refused():
    cut = cut_sheet(grid(LETTERS).mask, text_rows(LETTERS.replace("c", "")))
    assert cut.faults == ["row 2 has 10 glyphs but its text has 9 characters"]


@pytest.mark.parametrize(("inset", "degrees"), [(8, 0), (8, 3), (0, 0)])
def test_black_guides_in_the_cells_are_no_part_of_the_letters(inset, degrees):
    sheet = grid(LETTERS, pitch=120, size=64, inset=inset)
    for y in sheet.baselines:
        for x in range(128, 128 + 1200, 120):
            sheet.grey[[y, y - 30], x + inset : x + 120 - inset] = 0
    cut_well(sheet.warped(degrees), LETTERS, 0.8)


@pytest.mark.parametrize(("char", "dx", "dy"), [("0", 32, -3), ("0", 0, -52), ("i", 22, -5)])
def test_a_speck_is_not_taken_for_the_second_part_of_a_character(char, dx, dy):
    text = f"{char}BCDE\n12345"
    sheet = grid(text, pitch=120)
    x, y = 160 + dx, sheet.baselines[0] + dy
    sheet.grey[y : y + 3, x : x + 4] = 0
    assert cut_well(sheet, text, 0.99).notices == [f"left out stray marks in the cells of {char}"]


@pytest.mark.parametrize("quoted", ['we are "He was" our man', '"He was" a man we saw', 'we saw "a" man or so'])
def test_quotes_among_small_letters_start_no_row(quoted):
    text = f"a man was seen near us\n{quoted}\nno one saw us come"
    sheet = typeset(text, tracking=0.1, leading=1.3)
    for number, char in enumerate("".join(text.split()), 1):
        if char == '"':  # as long as a book face's
            y, x = np.nonzero((sheet.owners == number) & (sheet.mask > 0))
            sheet.grey[y - 6, x], sheet.owners[y - 6, x] = 0, number
    assert cut_well(sheet, text).notices == []


def test_the_grain_of_a_table_is_left_out_with_a_notice():
    sheet = typeset(LETTERS)
    sheet.grey[:, :100] = 135
    for y in sheet.baselines:
        cv2.line(sheet.grey, (10, y + 20), (85, y - 20), 0, 4)
    assert cut_well(sheet, LETTERS).notices == ["left out 3 marks beside the page"]
