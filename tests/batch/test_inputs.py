from pathlib import Path

import pytest

from vectorize.batch.inputs import find_inputs
from vectorize.errors import InputError


@pytest.fixture(autouse=True)
def _archive(_in_an_empty_folder):
    for name in ("a.png", "x/a.png", "x/deep/b.TIF", "y/a.png", "[1]/c.jpg", "notes.txt", "._a.png", "out/a.pdf"):
        Path("s", name).parent.mkdir(parents=True, exist_ok=True)
        Path("s", name).write_text("text")
    Path("s/y/bare").write_bytes(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ("s", "a.png [1]/c.jpg x/a.png x/deep/b.TIF y/a.png y/bare"),
        ("s/**/*.png", "a.png x/a.png y/a.png"),
        ("s/*/*.p??", "x/a.png y/a.png"),
        ("s/[1]/*.jpg", "c.jpg"),
        ("s/[1]/c.jpg", "c.jpg"),
        ("s/x s/y", "x/a.png x/deep/b.TIF y/a.png y/bare"),
        ("s/a.png s/y", "a.png y/a.png y/bare"),
        ("s/x/a.png s/y/a.png", "x/a.png y/a.png"),
        ("s/a.png s/x/deep/b.TIF s/x/../a.png", "a.png b.TIF"),
    ],
)
def test_names_mirror_what_was_searched(arguments, names):
    assert find_inputs(arguments.split(), ["s/out"]).names == names.split()


def test_other_files_are_skipped_unless_named():
    assert find_inputs(["s"]).skipped == [str(Path("s/notes.txt"))]
    assert find_inputs(["s/notes.txt"]).images == ["s/notes.txt"]


def test_a_search_without_images_is_refused():
    with pytest.raises(InputError, match="no images found"):
        find_inputs(["s/*.txt"])


def test_jpeg_2000_is_found_by_any_suffix_and_by_its_first_bytes(scan):
    scan("j/a.jp2"), scan("j/b.j2k")
    for name in ("c.jpf", "d.JPX", "e.j2c"):
        Path("j", name).touch()  # An error, not a file to skip.
    Path("j/a.jp2").rename("j/boxes"), Path("j/b.j2k").rename("j/codestream")
    assert find_inputs(["j"]).names == ["boxes", "c.jpf", "codestream", "d.JPX", "e.j2c"]
