from pathlib import Path

import numpy as np
import pytest
from fontTools.pens.areaPen import AreaPen
from PIL import Image

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.sources.folders.reading import image_character, read_glyph_images
from vectorize.tracing.scanning import ScanOptions

NAMES = {
    "A.png": "A", "A_.png": "A", "a.PNG": "a", "uni0041.png": "A", "U+0041.Tif": "A", "u1F600.png": "😀",
    "uni00e9.jpg": "é", "ampersand.png": "&", "e\u0301.png": "é", "E\u0301_.png": "É", "A_E_.png": "Æ", "_.png": "_",
    "a.alt.png": "a", "..png": ".", "u.png": "u", "A.txt": None, "scan12.png": None, "._A.png": None, ".png": None,
    "uniD800.png": None, "u110000.png": None, "f_i.png": None, "A_junk.png": None, "A": None,
}  # fmt: skip


def bar(height, width):
    return np.ones((height, width), bool)


def aitch():
    ink = bar(60, 44)
    ink[:26, 12:32] = ink[36:, 12:32] = False
    return ink


def saved(folder, inks, ink=0, paper=255, noise=0):
    rng = np.random.default_rng(0)
    for name, mask in inks.items():
        grey = np.where(mask, ink, paper) + rng.normal(0, noise, mask.shape)
        Image.fromarray(grey.clip(0, 255).astype(np.uint8)).save(folder / f"{name}.png")
    return [folder / f"{name}.png" for name in inks]


def area(letter):
    pen = AreaPen()
    for contour in letter.contours:
        contour.draw(pen)
    return pen.value


def nodes(letter):
    return np.array([node for contour in letter.contours for node in contour.nodes])


@pytest.mark.parametrize(("name", "char"), NAMES.items())
def test_name_gives_the_character(name, char):
    assert image_character(Path(name)) == char


@pytest.mark.parametrize(("ink", "paper", "noise"), [(0, 255, 0), (255, 0, 0), (60, 200, 4), (210, 40, 4)])
def test_cropped_glyphs_may_fill_their_image(tmp_path, ink, paper, noise):
    inks = {"H": aitch(), "I": bar(60, 12), "hyphen": bar(8, 24), "period": bar(10, 10)}
    letters = read_glyph_images(saved(tmp_path, inks, ink, paper, noise), ScanOptions(), None)
    assert [(letter.char, letter.row) for letter in letters] == [(char, None) for char in "HI-."]
    # Clockwise on the page is positive, y being down.
    assert [area(letter) for letter in letters] == pytest.approx([mask.sum() for mask in inks.values()], rel=0.04)
    assert [len(nodes(letter)) for letter in letters] == [12, 4, 4, 4]


@pytest.mark.parametrize("sides", [0, 6])
@pytest.mark.parametrize(("ink", "paper"), [(0, 255), (255, 0)])
def test_images_of_one_height_stand_side_by_side(tmp_path, ink, paper, sides):
    inks = {"H": np.pad(aitch(), ((10, 20), (sides, sides))), "period": np.pad(bar(10, 10), ((60, 20), (sides, sides)))}
    first, second = read_glyph_images(saved(tmp_path, inks, ink, paper), ScanOptions(), None)
    assert first.row == second.row == 0
    assert [nodes(first)[:, 1].max(), nodes(second)[:, 1].max()] == pytest.approx([70, 70], abs=0.2)
    assert nodes(first)[:, 0].max() < nodes(second)[:, 0].min()
    assert nodes(second).min(axis=0) + second.origin.to_picture[4:] == pytest.approx([sides, 60], abs=0.2)


def test_crops_with_an_even_margin_have_no_row(tmp_path):
    inks = {"H": np.pad(aitch(), 5), "I": np.pad(bar(60, 12), 5), "hyphen": np.pad(bar(8, 24), 5)}
    assert [letter.row for letter in read_glyph_images(saved(tmp_path, inks), ScanOptions(), None)] == [None] * 3


def test_unused_files_are_listed_unless_hidden(tmp_path):
    paths = saved(tmp_path, {"H": np.pad(aitch(), 5), "B": ~bar(70, 40), "scan": aitch()})
    paths += [tmp_path / name for name in (".DS_Store", "._H.png", "Thumbs.db", "notes.txt")]
    with pytest.warns(VectorizeWarning) as caught:
        assert [letter.char for letter in read_glyph_images(paths, ScanOptions(), None)] == ["H"]
    assert [str(warning.message).rpartition(": ")[2] for warning in caught] == ["scan.png, notes.txt", "B.png"]


@pytest.mark.parametrize(("name", "cause"), [("scan", "no image is named"), ("A", "no ink")])
def test_folder_without_a_letter_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_glyph_images(saved(tmp_path, {name: ~bar(20, 20)}), ScanOptions(), None)
