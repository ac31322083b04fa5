import pypdfium2
import pytest

from vectorize.cli.program import main


@pytest.mark.parametrize(("paper", "size"), [("a4", (595.28, 841.89)), ("letter", (612, 792))])
def test_the_form_has_as_many_pages_as_its_characters_need(tmp_path, capsys, paper, size):
    path = tmp_path / "sheet.pdf"
    assert main(["template", "-o", str(path), "--chars", "abc" * 19, "--paper", paper]) == 0
    assert [page.get_size() for page in pypdfium2.PdfDocument(path)] == [pytest.approx(size, abs=0.01)] * 2
    assert capsys.readouterr().err == f"{path}: 57 characters on 2 pages\n"


def test_standard_output_gets_the_same_bytes_as_a_file(tmp_path, capsysbinary):
    for output in str(tmp_path / "sheet.pdf"), "-":
        assert main(["template", "-o", output, "--chars", "abc"]) == 0
    assert capsysbinary.readouterr().out == (tmp_path / "sheet.pdf").read_bytes()


@pytest.mark.parametrize(
    ("name", "chars", "cause"),
    [("sheet.png", "a", "must end in .pdf"), ("sheet.pdf", " ", "no character"), ("file/a.pdf", "a", "cannot write")],
)
def test_a_wrong_call_is_one_line(tmp_path, capsys, name, chars, cause):
    (tmp_path / "file").touch()
    assert main(["template", "-o", str(tmp_path / name), "--chars", chars]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
