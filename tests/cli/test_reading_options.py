import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vectorize
from tests.drawing_board import disc, rectangle, render, svg_polylines
from vectorize.cli.program import main


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pages = [Image.fromarray(render([disc(8, (15 + 22 * i, 20)) for i in range(n)], (80, 40))) for n in (1, 2, 3)]
    pages[0].save("book.tif", save_all=True, append_images=pages[1:])
    pages[2].save("page.png", dpi=(300, 300))


def contour_counts(pattern):
    return {path.name: len(svg_polylines(path)) for path in Path().glob(pattern)}


def test_every_page_gets_a_numbered_file():
    assert main(["trace", "book.tif", "-o", "out.svg"]) == 0
    assert contour_counts("*.svg") == {"out-001.svg": 1, "out-002.svg": 2, "out-003.svg": 3}


def test_chosen_pages_keep_their_numbers_unless_one_file_is_named():
    assert main(["trace", "book.tif", "-o", "out/", "--pages", "3"]) == 0
    assert main(["trace", "book.tif", "-o", "out/two.svg", "--pages", "2"]) == 0
    assert contour_counts("out/*.svg") == {"book-003.svg": 3, "two.svg": 2}


def test_dpi_overrides_the_file():
    assert main(["trace", "page.png", "-o", "a.svg", "--dpi", "200,100"]) == 0
    assert re.findall(r'(?:width|height)="([\d.]+)mm"', Path("a.svg").read_text()) == ["10.1600", "10.1600"]


def test_saved_ink_is_black_where_the_shapes_are():
    assert main(["trace", "page.png", "-o", "a.svg", "--save-ink", "ink.png"]) == 0
    assert (np.asarray(Image.open("ink.png")) == (np.asarray(Image.open("page.png")) > 127)).all()


def test_saved_ink_never_replaces_the_input():
    before = Path("page.png").read_bytes()
    assert main(["trace", "page.png", "-o", "a.svg", "--save-ink", "page.png"]) == 2
    assert Path("page.png").read_bytes() == before


def test_audit_takes_the_same_crop_and_deskew():
    bars = [rectangle(300, 8, 3, (200, 40 + 30 * row)) for row in range(6)]
    Image.fromarray(render(bars, (400, 240))).save("bars.png")
    flags = ["--crop", "10,10,380,220", "--deskew"]
    assert main(["trace", "bars.png", "-o", "a.svg", *flags]) == 0
    assert all(np.ptp(line[:, 1]) < 8.8 for line in svg_polylines(Path("a.svg")))
    assert main(["audit", "bars.png", "a.svg", "--max-error", "0.5", *flags]) == 0


def test_limit_on_contours_names_its_flag(capsys):
    assert main(["trace", "page.png", "-o", "a.svg", "--max-contours", "2"]) == 2
    assert "3 contours, over the limit of 2; raise it with --max-contours" in capsys.readouterr().err


def test_noise_is_coarsened_with_a_warning(monkeypatch):
    monkeypatch.setattr("vectorize.imaging.ink.coarsening.MOST_POINTS", 5000)
    with pytest.warns(vectorize.VectorizeWarning) as caught:
        drawing = vectorize.trace(np.random.default_rng(0).random((200, 200)) > 0.5, pixels="smooth")
    assert "line art" in str(caught[0].message)
    assert 0 < len(drawing.segments) < 2500


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"palette": "#12,#ffffff"}, "not a color"),
        ({"colors": 3, "palette": "#000,#fff"}, "has 2 colors"),
        ({"colors": 1}, "from 2"),
        ({"colors": 2, "centerline": True}, "excludes"),
        ({"arcs": True, "curves": "cubic"}, "exclude"),
    ],
)
def test_options_that_make_no_sense_are_named(options, cause):
    with pytest.raises(vectorize.InputError, match=cause):
        vectorize.trace("page.png", **options)
