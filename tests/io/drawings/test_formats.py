import pytest

from vectorize.errors import InputError
from vectorize.outline import Drawing


@pytest.mark.parametrize(("name", "format"), [("a.svg", None), ("a.SVG", None), ("a.txt", "svg")])
def test_the_suffix_names_the_format_unless_one_is_given(tmp_path, name, format):
    Drawing((3, 2)).save(tmp_path / name, format)
    assert (tmp_path / name).read_bytes().startswith(b"<svg ")


@pytest.mark.parametrize(("name", "format"), [("a.png", None), ("a", None), ("a.svg", "png")])
def test_an_unknown_format_is_refused_with_the_known_ones(tmp_path, name, format):
    with pytest.raises(InputError, match="svg"):
        Drawing((3, 2)).save(tmp_path / name, format)
    assert not list(tmp_path.iterdir())
