import pytest

from vectorize.errors import InputError
from vectorize.font.sources.forms.pages import plan_pages


def test_the_default_form_is_two_pages_that_hold_all_of_ascii_once():
    first, second = plan_pages()
    chars = first.chars + second.chars
    assert set(chars) >= set(map(chr, range(33, 127)))
    assert len(set(chars)) == len(chars)


@pytest.mark.parametrize(
    ("typed", "boxes"),
    [("a a\nb", "aab"), ("e\u0301", "é"), ("e \u0301", "e\u0301"), ("\u2126", "\u2126"), ("\ufeff❤\ufe0f", "❤")],
)
def test_each_visible_character_gets_a_box(typed, boxes):
    assert plan_pages(typed)[0].chars == boxes


@pytest.mark.parametrize(
    ("chars", "paper"), [("", "a4"), (" \n", "a4"), ("a\x07", "a4"), ("\udc80", "a4"), ("a", "a3")]
)
def test_a_form_that_cannot_be_written_is_refused(chars, paper):
    with pytest.raises(InputError):
        plan_pages(chars, paper)
