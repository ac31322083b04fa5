import shutil

import pytest
from PIL import Image

from tests.font.sources.pages.press import built, printed, wrong_or_lacking
from vectorize.cli.program import main
from vectorize.errors import InputError

needs_tesseract = pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not installed")


@needs_tesseract
def test_tesseract_gives_the_text_of_a_pdf(tmp_path):
    Image.fromarray(printed()).save(book := tmp_path / "book.pdf", resolution=300, quality=95)
    assert wrong_or_lacking(built(book, None, ocr="eng")[0]) == []


@needs_tesseract
@pytest.mark.parametrize(
    ("text", "language", "cause"),
    [(None, "xyz", "no language xyz"), (None, "--psm 0", "must be a Tesseract language"), ("a", "eng", "not both")],
)
def test_a_wrong_call_is_refused_before_the_work(text, language, cause):
    with pytest.raises(InputError, match=cause):
        built("missing.png", text, ocr=language)


def test_without_the_program_one_line_says_how_to_get_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["font", "book.png", "--ocr", "eng", "-o", str(tmp_path / "a.otf")]) == 2
    assert "apt install tesseract-ocr" in capsys.readouterr().err.splitlines()[-1]
