"""Letters keep their weight through a device that blurs light and stores sRGB."""

import numpy as np
import pytest
from fontTools.pens.areaPen import AreaPen
from PIL import Image
from scipy import ndimage

from scripts.scanner import FINENESS, Camera
from tests.font.sources.forms import desk
from tests.font.sources.sheets.typesetting import grid, typeset
from vectorize.font.sources.folders.reading import read_glyph_images
from vectorize.font.sources.forms.reading import read_forms
from vectorize.font.sources.sheets.reading import read_sheet
from vectorize.imaging.ink import InkOptions
from vectorize.io.image import read_image
from vectorize.tracing.scanning import scan_options

TEXT, CONTOURS, EM = "HOB\naxe", [1, 2, 3, 2, 1, 2], 50 * FINENESS
# Through it the half-grey edge makes these letters an eighth too light, or more.
CAMERA = Camera(blur=0.8, defocus=1.6, sharpening=0.5, radius=1.6, noise=0.008, falloff=0.05)


def photographed(fine):
    height, width = (side // FINENESS * FINENESS for side in fine.shape)
    return CAMERA.photograph(1 - fine[:height, :width] / np.float32(255), np.random.default_rng(0))


def areas(letters):
    pens = [AreaPen() for _ in letters]
    for letter, pen in zip(letters, pens, strict=True):
        for contour in letter.contours:
            contour.draw(pen)
    return np.abs([pen.value for pen in pens])


def assert_true_weight(letters, zoom=1, slack=0.03):
    sheet = typeset(TEXT, EM)
    true = np.bincount(sheet.owners.ravel(), 1 - sheet.grey.ravel() / 255)[1:] / FINENESS**2
    assert [len(letter.contours) for letter in letters] == CONTOURS
    assert areas(letters) / zoom**2 == pytest.approx(true, rel=slack)


@pytest.mark.parametrize("zoom", [1, 3])
@pytest.mark.parametrize("ruled", [False, True])
def test_a_sheet_keeps_its_weight_ruled_or_enlarged(ruled, zoom):
    sheet = grid(TEXT, 90 * FINENESS, EM) if ruled else typeset(TEXT, EM)
    sheet.grey[ndimage.binary_dilation((sheet.grey == 0) & (sheet.owners == 0))] = 0
    photo = Image.fromarray(photographed(sheet.grey))
    photo = photo.resize((zoom * photo.width, zoom * photo.height), Image.BICUBIC)
    assert_true_weight(read_sheet(read_image(photo), TEXT, InkOptions(), None, None), zoom)


@pytest.mark.parametrize(("margin", "tone", "slack"), [(8, "auto", 0.04), (0, "srgb", 0.07)])
def test_a_folder_keeps_its_weight_however_it_is_cropped(tmp_path, margin, tone, slack):
    sheet, paths = typeset(TEXT, EM), [tmp_path / f"{char}.png" for char in TEXT if char != "\n"]
    photo = photographed(sheet.grey)
    for path, sides in zip(paths, ndimage.find_objects(sheet.owners), strict=True):
        crop = (slice(side.start // FINENESS - margin, side.stop // FINENESS + margin + 1) for side in sides)
        Image.fromarray(photo[tuple(crop)]).save(path)
    assert_true_weight(read_glyph_images(paths, scan_options(tone=tone), None), slack=slack)


def test_a_form_keeps_its_weight():
    text = "HOWax8"
    photo = photographed(desk.fill(desk.printed(text), text, dpi=110 * FINENESS, ink="#000000"))
    letters = read_forms([desk.picture(photo)], InkOptions(), None)
    true = [AreaPen() for _ in text]
    for char, pen in zip(text, true, strict=True):
        desk.known_font()[char].draw(pen, 0, 0, letters[0].guide[1])
    assert areas(letters) == pytest.approx(np.abs([pen.value for pen in true]), rel=0.04)
