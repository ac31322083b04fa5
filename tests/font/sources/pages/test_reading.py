import re

import cv2
import numpy as np
import pytest

from tests.font.sources.pages.press import (
    EM,
    KERNING,
    LEADING,
    TEXT,
    built,
    glyph,
    letters_of,
    plain,
    printed,
    scale_of,
    shape_error,
    sort,
    tied_fi,
    wrong_or_lacking,
)
from tests.font.type_case import letter, true_advance
from vectorize.errors import InputError
from vectorize.font.design.silhouettes import Silhouette
from vectorize.font.sources.pages.text import is_running, page_text

LINES = TEXT.splitlines()
WORDS = len(TEXT.split())


def used(notices):
    found = re.search(r"used (\d+) of", notices)
    return int(found[1]) if found else WORDS


def box(typeface, char):
    return scale_of(typeface) * np.array(Silhouette.of(glyph(typeface, char).contours).box)


def leaning(points):
    return points - 0.25 * points.imag


def test_a_page_gives_every_letter_on_its_baseline():
    typeface, notices = plain()
    assert (wrong_or_lacking(typeface), used(notices)) == ([], WORDS)
    assert max(abs(box(typeface, char)[1]) for char in "hiklmnrxzAHT") < 6
    assert not typeface.alternates


def test_a_merger_is_truer_than_the_best_copy():
    merged, best = (built(printed(em=34) > 115, repeats=repeats)[0] for repeats in ("merge", "best"))
    assert np.mean([shape_error(merged, char) for char in "aehnot"]) < 0.85 * np.mean(
        [shape_error(best, char) for char in "aehnot"]
    )


def test_alternates_are_copies():
    assert len(built(printed(), repeats="alternates")[0].alternates["e"]) == 3


def test_spacing_kerning_and_the_word_space_are_the_printers():
    typeface = built(printed(tracking=0.04))[0]
    scale = scale_of(typeface)
    assert max(abs(scale * glyph(typeface, c).advance - true_advance(c) - 40) for c in "aehnoedlrst") < 10
    assert scale * glyph(typeface, " ").advance == pytest.approx(true_advance(" "), abs=12)
    assert scale * typeface.kerning["a", "t"] == pytest.approx(KERNING["a", "t"], abs=10)
    assert ("h", "e") not in typeface.kerning


@pytest.mark.parametrize(
    "options",
    [{"degrees": -9}, {"curl": 0.35}, {"tracking": -0.075}, {"em": 28}, {"em": 110, "blur": 1.2}],
    ids=["turned", "curled", "touching", "small", "large"],
)
def test_a_hard_page_loses_hardly_a_letter(options):
    typeface, _ = built(printed(**options))
    assert len(wrong_or_lacking(typeface)) <= 2
    assert max(shape_error(typeface, char) for char in letters_of(TEXT) if glyph(typeface, char)) < 14


@pytest.mark.parametrize(
    "text",
    [
        " ".join(LINES),
        "\n".join(line.replace(" ", "") for line in LINES),
        f"Chapter the last\n\n{TEXT}\nand so it ended at last.",
    ],
    ids=["reflowed", "without spaces", "longer"],
)
def test_the_text_need_not_follow_the_rows(text):
    assert wrong_or_lacking(built(printed(), text)[0]) == []


def test_a_row_that_the_text_lacks_costs_only_itself():
    text = "\n".join(LINES[:2] + LINES[3:])
    assert wrong_or_lacking(built(printed(), text)[0], text) == []


def test_slips_never_give_a_letter_another_shape():
    text = (
        TEXT.replace("keeper", "keBper")
        .replace("mended", "mneded")
        .replace("weather", "wether")
        .replace("boat", "bZat")
    )
    typeface, notices = built(printed(), text)
    assert wrong_or_lacking(typeface) == []
    assert [glyph(typeface, char) for char in "BZ"] == [None, None]
    assert "no sound copy of B Z" in notices
    assert WORDS - 4 <= used(notices) < WORDS


def test_a_blot_a_rule_specks_and_breaks_cost_only_their_words():
    page, rng = printed(degrees=0), np.random.default_rng(1)
    top = 2 * EM + round(0.5 * EM)
    cv2.ellipse(page, (400, top + round(3 * LEADING * EM)), (50, 14), 0, 0, 360, 20, -1)
    cv2.line(page, (60, 40), (page.shape[1] - 60, 40), 20, 3)
    for x, y in rng.uniform(0, page.shape[::-1], (80, 2)).astype(int).tolist():
        cv2.circle(page, (x, y), 1, 40, -1)
    page[top + round(2 * LEADING * EM) - 10 : top + round(2 * LEADING * EM) + 14, 300:700:37] = 215
    typeface, notices = built(page)
    assert len(wrong_or_lacking(typeface)) <= 1
    assert WORDS - 15 < used(notices) < WORDS


def test_other_faces_and_sizes_stay_out():
    def bold(points):
        along = np.roll(points, -1) - np.roll(points, 1)
        stem = sort("l")[0][0]
        return points + 0.022j * along / np.abs(along) * np.sign((stem.conj() @ np.roll(stem, 1)).imag)

    text = f"PROLOGUE\n{TEXT}\nthe Dark and the Calm came to MEET the Yarn"
    styles = {
        "PROLOGUE": leaning,
        "Dark": leaning,
        "Calm": lambda points: 1.25 * points,
        "MEET": lambda points: 0.76 * points,
    }
    typeface, _ = built(printed(text, styles=styles | {"Yarn": bold}), text)
    assert wrong_or_lacking(typeface) == []
    assert [char for char in "PRLGUEDCMY" if glyph(typeface, char)] == []


def test_of_two_copies_the_one_that_leans_is_dropped():
    text = "Come to the Common in the morning\nand hear the nine horns sound"
    typeface, _ = built(printed(text, em=70, styles={("Come", 0): leaning}), text)
    assert shape_error(typeface, "C") < 5
    assert not typeface.alternates


def test_a_ligature_typed_as_letters_is_a_glyph_and_leaves_them_whole():
    text = "the first fish was quiet in its tin\na fine net finds him there"
    typeface, notices = built(printed(text, em=70, sorts={"fi": tied_fi()}), text)
    assert typeface.ligatures == {("f", "i"): "f_i"}
    assert len(glyph(typeface, "i").contours) == 2
    (left, top, right, _), own = Silhouette.of(letter("f", em=1000).contours).box, box(typeface, "f")
    assert own[3] == pytest.approx(-top, abs=10)
    assert 0.95 < (own[2] - own[0]) / (right - left) < 1.4
    assert "cut f out of fi" in notices


def test_letters_that_descend_hang_as_printed():
    text, (parts, advance) = "the horse ran home\nshe saw the house\ngo up here soon", sort("h")
    tail = np.array([0.08 - 0.1j, 0.16 - 0.1j, 0.16 + 0.2j, 0.08 + 0.2j])
    typeface = built(printed(text, em=70, sorts={"h": ([parts, [tail]], advance)}), text)[0]
    feet = {char: Silhouette.of(glyph(typeface, char).contours).box[1] for char in "hnr"}
    assert feet["h"] < -150
    assert abs(feet["n"]) + abs(feet["r"]) < 10


def test_straight_quotes_in_the_text_name_the_curly_ones_on_the_page():
    (comma,), advance = sort(",")
    closing, opening = leaning(comma) - 0.6j, 0.2 - leaning(comma) - 0.6j
    text = "a man was seen near our canoe\nwe are sure <he was> our man\nno one saw us <come> across"
    sorts = {"<": ([[opening], [opening + 0.17]], 2 * advance), ">": ([[closing], [closing + 0.17]], 2 * advance)}
    typeface, notices = built(printed(text, em=60, sorts=sorts), re.sub("[<>]", '"', text))
    assert [len(glyph(typeface, char).contours) for char in "“”"] == [2, 2]
    assert "no sound copy" not in notices


@pytest.mark.parametrize("joint", ["\n", "\n\n"])
def test_pages_of_two_sizes_give_one_font(joint):
    texts = "\n".join(LINES[:4]), "\n".join(LINES[4:])
    typeface, notices = built([printed(texts[0]), printed(texts[1], em=56, seed=1)], joint.join(texts))
    assert wrong_or_lacking(typeface) == []
    assert used(notices) > WORDS - 3


def test_columns_are_read_one_after_the_other():
    words = TEXT.split()
    rows = [" ".join(words[at : at + 4]) for at in range(0, len(words), 4)]
    left, right = (printed("\n".join(own), degrees=0)[: 11 * 64 + 120] for own in (rows[:11], rows[11:22]))
    typeface, notices = built(np.hstack([left[:, :-EM], right[:, EM:]]), "\n".join(rows[:22]))
    assert "used" not in notices
    assert wrong_or_lacking(typeface, "".join(rows[:22])) == []


def test_handwriting_with_a_bad_row_keeps_its_other_words():
    rng = np.random.default_rng(0)

    def shaky(points):
        phases = rng.uniform(0, 6, 2)
        return points + 0.06 * (np.sin(7 * points.imag + phases[0]) + 0.6j * np.sin(9 * points.real + phases[1]))

    text = "\n".join(LINES[:4])
    page = printed(
        text.replace("o", "c").replace("a", "c").replace("e", "c").replace("d", "l"),
        tracking=0.14,
        styles={None: shaky},
    )
    typed = (
        text.replace("o", "c")
        .replace("a", "c")
        .replace("e", "c")
        .replace("d", "l")
        .replace("nlls", "")
        .replace("thc quy", "thc")
        .replace("Hc mcnlcl", "Hc")
    )
    typeface, notices = built(page, typed)
    assert "used" in notices
    assert len(typeface.alternates["c"]) == 3


def test_the_text_of_another_page_is_refused():
    other = "\n".join(" ".join(word[::-1] for word in reversed(line.split())) for line in reversed(LINES))
    with pytest.raises(InputError):
        built(printed(), other)


def test_a_blank_page_is_refused():
    with pytest.raises(InputError, match="no ink"):
        built(np.full((300, 400), 230, np.uint8))


@pytest.mark.parametrize(
    ("text", "running"),
    [
        (TEXT, True),
        ("the quick brown fox jumps over the lazy dog", False),
        ("abcdefghijklm\nnopqrstuvwxyz\n" * 3, False),
        ("aaa bbb ccc\nddd eee fff", False),
        ("A a B b\nA a B b", False),
    ],
)
def test_running_text_is_told_from_an_alphabet(text, running):
    assert is_running(page_text(text)) == running
