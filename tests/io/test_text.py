import pytest

from vectorize import InputError
from vectorize.io.text import read_text

TEXT = "Zoë ы 𝔄\n1 2\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_is_the_same_however_it_was_saved(encoding, ending, tmp_path):
    (tmp_path / "a.txt").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "a.txt") == TEXT


def test_legacy_code_page_is_refused_by_its_line(tmp_path):
    (tmp_path / "a.txt").write_bytes("abc\nZoë!".encode("cp1252"))
    with pytest.raises(InputError, match=r"a\.txt: line 2 is not UTF-8"):
        read_text(tmp_path / "a.txt")


def test_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.txt: no such file"):
        read_text(tmp_path / "a.txt")
