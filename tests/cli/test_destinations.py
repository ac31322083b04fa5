from pathlib import Path

import pytest

from vectorize.cli.destinations import plan_destinations
from vectorize.errors import InputError


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def paths(images, output, format=None):
    return [path and path.as_posix() for path, _ in plan_destinations(images, output, format)]


@pytest.mark.parametrize(
    ("output", "expected"), [("b.svg", "b.svg"), ("out", "out/a.1.svg"), ("v1.2/", "v1.2/a.1.svg"), ("-", None)]
)
def test_the_output_is_a_file_a_folder_or_the_stream(output, expected):
    assert paths(["scans/a.1.png"], output) == [expected]


def test_an_existing_folder_is_one_whatever_its_name():
    Path("old.svg").mkdir()
    assert paths(["a.png"], "old.svg") == ["old.svg/a.svg"]


def test_images_of_one_stem_keep_their_suffixes():
    assert paths(["a.png", "A.jpg", "b.png"], "out") == ["out/a.png.svg", "out/A.jpg.svg", "out/b.svg"]


@pytest.mark.parametrize(
    ("images", "output", "cause"),
    [
        (["a.png", "b.png"], "c.svg", "need a folder"),
        (["a.png", "b.png"], "-", "need a folder"),
        (["x/a.png", "y/a.png"], "out", "overwrite that of x/a.png"),
        (["a.png"], "a.docx", r"must end in \.svg"),
        (["a.png"], "", "empty"),
    ],
)
def test_an_impossible_plan_is_refused(images, output, cause):
    with pytest.raises(InputError, match=cause):
        paths(images, output)


@pytest.mark.parametrize("output", ["a.svg", ".", "link.svg"])
def test_no_name_of_an_input_is_overwritten(output):
    Path("a.svg").write_bytes(b"an image, misnamed")
    Path("link.svg").hardlink_to("a.svg")
    with pytest.raises(InputError, match="overwrite an input"):
        paths(["a.svg"], output)
