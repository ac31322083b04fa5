import numpy as np
import pytest

from scripts.examples import BITMAP_FONT, SHEET_TEXT, sheet
from tests.font.sources.pages.press import TEXT, glyph, printed, shape_error
from vectorize.errors import InputError
from vectorize.font.building import FontOptions, Named, design_reading, read_font
from vectorize.tracing.scanning import ScanOptions

pytestmark = pytest.mark.filterwarnings("ignore::vectorize.VectorizeWarning")


def options(text=None):
    return FontOptions(text, None, None, False, None, "exact", None, ScanOptions(), None)


def index_of(reading, char):
    return next(index for index, label in enumerate(reading.labels) if label.char == char)


def test_a_sheets_labels_lie_on_their_ink_and_can_be_mended():
    text = SHEET_TEXT.replace("B", "E")
    reading = read_font([np.asarray(sheet())], options(text))
    assert "".join(label.char for label in reading.labels) == "".join(text.split())
    first, _, last, _ = reading.labels[0].corners
    assert reading.pictures[0][1][int(first.imag) : int(last.imag), int(first.real) : int(last.real)].min() < 100
    typeface = design_reading(
        reading, options(text), {index_of(reading, "E"): "B", index_of(reading, "9"): None}
    ).typeface
    assert (len(glyph(typeface, "B").contours), glyph(typeface, "9")) == (3, None)


def test_a_pages_copy_can_be_named_or_left_out_and_the_reading_stays():
    text = TEXT.replace("dozen", "doxen")
    reading = read_font([printed()], options(text))
    (slip,) = (index for index, label in enumerate(reading.labels) if label.char == "x" and not label.used)
    mended = design_reading(reading, options(text), {slip: "z", index_of(reading, "j"): None}).typeface
    assert shape_error(mended, "z") < 8
    assert glyph(mended, "j") is None
    plain = design_reading(reading, options(text)).typeface
    assert (glyph(plain, "z"), glyph(plain, "j").name) == (None, "j")


def test_uploads_are_known_by_content_and_called_by_name():
    reading = read_font([Named("Tiny.hex", BITMAP_FONT.encode())], options())
    assert design_reading(reading, options()).typeface.family == "Tiny 16"
    with pytest.raises(InputError, match=r"^notes\.png: not an image"):
        read_font([Named("notes.png", b"hello")], options("a"))
    with pytest.raises(InputError, match="no copy number 3"):
        design_reading(reading, options(), {3: "a"})
