from pathlib import Path

import pytest
from PIL import Image

from tests.drawing_board import disc, render
from vectorize.cli.program import main


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scan():
    """Save an image with a page for each radius, showing a disc."""

    def save(name, *radii):
        first, *rest = (Image.fromarray(render([disc(radius, (32, 32))], (64, 64))) for radius in radii or (20,))
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        first.save(name, **({"save_all": True, "append_images": rest} if rest else {}))

    return save


@pytest.fixture
def run(capsys):
    """Call `vectorize trace`; return its exit code, and its messages but for the one on compiling."""

    def call(arguments):
        code = main(["trace", *arguments.split()])
        return code, [line for line in capsys.readouterr().err.splitlines() if "compiling" not in line]

    return call


@pytest.fixture
def contents():
    """Read every file below a folder but the record."""
    return lambda folder: {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file() and path.suffix != ".jsonl"
    }
