from pathlib import Path

import pytest
from fontTools.agl import toUnicode
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

import vectorize
from vectorize.cli.program import main

ROWS = ["H A V T O", "n o x p i"]
TEXT = "\n".join(ROWS)


def sheet(rows):
    page = Image.new("L", (620, 60 + 130 * len(rows)), 255)
    for number, row in enumerate(rows):
        ImageDraw.Draw(page).text((30, 120 + 130 * number), row, 0, ImageFont.load_default(100), "ls")
    return page


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sheet(ROWS).save("sheet.png")


def characters(path):
    """Return those that have a glyph of their own: the other case stands in for a letter that has none."""
    return {toUnicode(name) for name in TTFont(path).getBestCmap().values()} - {" ", "\xa0"}


def test_sheet_and_text_file_give_a_font_named_after_the_output():
    Path("sheet.txt").write_text(TEXT, "utf-16")
    assert main(["font", "sheet.png", "--text-file", "sheet.txt", "--style", "Bold", "-o", "Revival-Bold.otf"]) == 0
    names = TTFont("Revival-Bold.otf")["name"]
    assert (names.getBestFamilyName(), names.getBestSubFamilyName()) == ("Revival", "Bold")
    assert characters("Revival-Bold.otf") == set("HAVTOnoxpi")


def test_blank_line_parts_the_texts_of_several_sheets():
    vectorize.build_font([sheet(ROWS[:1]), sheet(ROWS[1:])], "\n\n".join(ROWS)).save("two.ttf")
    assert characters("two.ttf") == set("HAVTOnoxpi")


def test_crop_leaves_out_a_row():
    assert main(["font", "sheet.png", "--text", ROWS[0], "--crop", "0,0,620,150", "-o", "a.ttf"]) == 0
    assert characters("a.ttf") == set("HAVTO")


def test_folder_is_read_by_its_file_names():
    Path("glyphs").mkdir()
    for name, char in {"H_": "H", "n": "n", "ampersand": "&"}.items():
        sheet([char]).save(f"glyphs/{name}.png")
    Path("glyphs/.DS_Store").write_bytes(b"\0")
    assert main(["font", "glyphs", "-o", "a.woff2"]) == 0
    assert characters("a.woff2") == set("Hn&")


def test_mismatch_names_the_row_and_draws_the_boxes(capsys):
    assert main(["font", "sheet.png", "--text", TEXT + "q", "-o", "a.ttf"]) == 2
    assert "row 2" in capsys.readouterr().err
    assert Path("a.boxes.png").exists()
    assert not Path("a.ttf").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["sheet.png", "-o", "a.ttf"], "needs its text"),
        (["sheet.png", "--text", TEXT, "-o", "a.svg"], "must end in"),
        (["sheet.png", "--text", " ", "-o", "a.ttf"], "no characters"),
        (["sheet.png", "--text", "a", "--text-file", "b", "-o", "a.ttf"], "not both"),
        (["sheet.png", "sheet.png", "--text", TEXT, "-o", "a.ttf"], "2 sheets need 2 texts"),
        (["sheet.png", "--text", TEXT, "--crop", "900,0,5,5", "-o", "a.ttf"], "not within"),
        (["absent.png", "--text", TEXT, "-o", "a.ttf"], "no such file"),
    ],
)
def test_wrong_call_gets_one_line(arguments, cause, capsys):
    assert main(["font", *arguments]) == 2
    (line,) = [line for line in capsys.readouterr().err.splitlines() if "compiling" not in line]
    assert cause in line


def test_a_file_given_as_text_and_a_folder_of_folders_are_told_what_to_give(capsys):
    Path("sheet.txt").write_text(TEXT)
    Path("scans/first").mkdir(parents=True)
    assert main(["font", "sheet.png", "--text", "sheet.txt", "-o", "a.ttf"]) == 2
    assert "give --text-file sheet.txt" in capsys.readouterr().err
    assert main(["font", "scans", "-o", "a.ttf"]) == 2
    assert "name its subfolders" in capsys.readouterr().err
