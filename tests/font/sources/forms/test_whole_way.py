import cv2
import numpy as np
from fontTools.pens.boundsPen import BoundsPen
from fontTools.ttLib import TTFont

import vectorize
from tests.font.sources.forms.desk import fill, known_font, photograph, printed

TEXT = "HOAVTxonegpi.,-'18"


def test_a_photo_of_a_form_becomes_the_font_that_filled_it(tmp_path):
    cv2.imwrite(str(tmp_path / "photo.png"), photograph(fill(printed(TEXT), TEXT), turns=2))
    vectorize.build_font([tmp_path / "photo.png"]).save(tmp_path / "hand.ttf")
    font = TTFont(tmp_path / "hand.ttf")
    glyphs, names = font.getGlyphSet(), font.getBestCmap()

    def measures(left, bottom, right, top):
        return right - left, bottom, top

    built = []
    for char in TEXT:
        pen = BoundsPen(glyphs)
        glyphs[names[ord(char)]].draw(pen)
        built.append(measures(*pen.bounds))
    known = np.array([measures(*known_font()[char].bounds) for char in TEXT])
    # The em is the form's own, so even the size comes back.
    np.testing.assert_allclose(np.array(built) / font["head"].unitsPerEm, known, atol=0.015)
