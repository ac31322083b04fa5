import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from tests.font.sources.forms.desk import render
from vectorize.errors import VectorizeWarning
from vectorize.font.sources.forms import lettering
from vectorize.font.sources.forms.pages import plan_pages
from vectorize.font.sources.forms.printing import print_form

# At this resolution a step is 10 px, and the frame begins at (80, 168) on A4.
DPI = 203.2
FIRST_CAPTION = np.s_[288:328, 100:250]
LONGEST_NAME = "\ufbf9"


def test_captions_without_a_font_differ_and_stay_out_of_the_boxes(monkeypatch):
    monkeypatch.setattr(lettering, "installed_fonts", list)
    with pytest.warns(VectorizeWarning, match="no installed font has"):
        pages = [render(print_form(plan_pages(char)), DPI) for char in ("\ue000", "字", LONGEST_NAME)]
    assert len({page[FIRST_CAPTION].tobytes() for page in pages}) == 3
    for page in pages:
        assert page[FIRST_CAPTION].min() < 200
        assert page[328:530].min() > 128


@pytest.mark.filterwarnings("error::vectorize.errors.VectorizeWarning")
def test_an_installed_font_draws_the_caption_and_a_damaged_one_is_passed_over(monkeypatch, tmp_path):
    pen = TTGlyphPen(None)
    pen.moveTo((0, -900))
    for corner in (0, 2000), (2900, 2000), (2900, -900):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "block"])
    font.setupCharacterMap({ord("字"): "block"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "block": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (500, 0), "block": (2900, 0)})
    font.setupHorizontalHeader()
    font.setupPost()
    font.save(tmp_path / "block.ttf")
    (tmp_path / "bad.ttf").write_bytes(b"not a font")
    monkeypatch.setattr(lettering, "installed_fonts", lambda: sorted(tmp_path.iterdir()))
    page = render(print_form(plan_pages("字")), DPI)
    assert (page[FIRST_CAPTION] < 80).sum() > 30 * 30
    assert page[328:530].min() > 128
