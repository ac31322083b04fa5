import pytest

from vectorize.font.sources.sheets.transcript import text_rows


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("\ufeffA B\r\n\n c\u00a0d\n", ["AB", "cd"]),
        ("e\u0301 \u0301", ["é\u0301"]),
        ("\u2126\U00010400\ufffd", ["\u2126\U00010400\ufffd"]),
        ("אבג\nabc", ["גבא", "abc"]),
        ("אב 12 ג", ["ג12בא"]),
        ("א 1 2", ["21א"]),
        ("א(ב)", ["(ב)א"]),
        ("ab אב cd", ["abבאcd"]),
    ],
)
def test_rows_hold_the_inked_characters_from_left_to_right(text, rows):
    assert text_rows(text) == [list(row) for row in rows]
