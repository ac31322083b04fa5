import pytest

from vectorize.errors import InputError
from vectorize.inkscape.links import read_link


@pytest.mark.parametrize("name", ["a.png", "my scan é.png", "100% #1?.png", "a%20b.png", "-a; $b.png"])
def test_a_file_is_found_by_every_form_of_link(tmp_path, name):
    file = tmp_path / name
    file.write_bytes(b"pixels")
    url = file.as_uri()
    escaped = url.rpartition("/")[2]
    urls = [url, url.replace("file://", "file://localhost"), url.replace("file://", "file:")]
    for link in [f"../{name}", f"../{escaped}", str(file), *urls]:
        assert read_link(link, [str(tmp_path / "a" / "b"), str(tmp_path / "work")]) == b"pixels", link


def test_a_moved_document_finds_the_file_where_it_was_last_seen(tmp_path):
    (tmp_path / "old.png").write_bytes(b"pixels")
    assert read_link("new.png", [str(tmp_path)], str(tmp_path / "old.png")) == b"pixels"


@pytest.mark.parametrize(
    "link", ["data:image/png;base64,cGl4\n ZWw=", "data:;base64,cGl4ZWw", "data:image/png,p%69xel"]
)
def test_embedded_data_is_decoded(link):
    assert read_link(link, []) == b"pixel"


@pytest.mark.parametrize("start", ["https://", "//", "file://", "file:////", "\\\\"])
def test_a_remote_link_is_refused(start):
    with pytest.raises(InputError, match="not fetched"):
        read_link(f"{start}example.invalid/a.png", [])


@pytest.mark.parametrize(
    ("link", "cause"), [("a.png", "not found"), ("", "not found"), ("a%00", "not found"), ("data:;base64,c", "damaged")]
)
def test_a_broken_link_says_why(tmp_path, link, cause):
    with pytest.raises(InputError, match=cause):
        read_link(link, [str(tmp_path)])
