import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vectorize.errors import InputError
from vectorize.font.sources.forms import code
from vectorize.font.sources.forms.pages import plan_pages


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.text(st.characters(categories=["Lo", "Lu", "So"]), min_size=1, max_size=150), st.integers(0, 112))
def test_any_characters_survive_sixteen_wrong_columns(text, start):
    pages = plan_pages(text, "letter")
    assert "".join(page.chars for page in pages) == text
    for page in pages:
        strip = code.encode_page(page)
        assert strip.shape == (8, 128)
        strip[:, start : start + 16] ^= True
        assert code.decode_page(strip) == page


def test_characters_are_packed_as_documented():
    assert code.pack_characters("ABA") == bytes([0x82, 0x01, 0x02, 0x01])


def test_a_blank_strip_says_nothing():
    assert code.decode_page(np.zeros((8, 128), bool)) is None


def test_a_later_format_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(code, "VERSION", code.VERSION + 1)
        strip = code.encode_page(plan_pages("A")[0])
    with pytest.raises(InputError, match="upgrade"):
        code.decode_page(strip)
