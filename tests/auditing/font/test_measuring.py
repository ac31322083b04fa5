from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont, ImageOps
from scipy import ndimage

from tests.font.sources.forms.desk import fill
from vectorize.auditing.font import glyph_page
from vectorize.auditing.font.glyph_faults import is_extreme_node, missing_extremes, off_baseline
from vectorize.auditing.font.measuring import audit_font
from vectorize.cli.program import main
from vectorize.font.building import FontOptions, design_font
from vectorize.font.design.silhouettes import mapped_contours
from vectorize.font.sources.forms.pages import plan_pages
from vectorize.font.sources.forms.printing import print_form
from vectorize.imaging.ink import InkOptions
from vectorize.outline import Contour, Cubic, Line
from vectorize.tracing.scanning import ScanOptions
from vectorize.typeface import Glyph

TEXT = "H A V T O\nn o x p i <"
HEX = "0041:0000183C6666667E6666666600000000\n004C:00006060606060606060607E00000000\n"


def sheet(text=TEXT, width=680):
    rows = text.splitlines()
    page = Image.new("L", (width, 60 + 130 * len(rows)), 255)
    for number, row in enumerate(rows):
        ImageDraw.Draw(page).text((30, 120 + 130 * number), row, 0, ImageFont.load_default(100), "ls")
    return page


def designed(source, text=None, pixels="exact"):
    return design_font([source], FontOptions(text, None, None, False, None, pixels, None, ScanOptions(), None))


def audited(design):
    return audit_font(design, "source", "font", InkOptions())


def kinds(result, name):
    return {finding.kind for fit in result.glyphs if fit.cell.glyph.name == name for finding in fit.findings}


def changed(design, name, change):
    glyphs = tuple(replace(g, contours=change(g.contours)) if g.name == name else g for g in design.typeface.glyphs)
    return replace(design, typeface=replace(design.typeface, glyphs=glyphs))


def assert_fits(result, count):
    assert len(result.glyphs) == count
    assert not result.audit.missed
    assert not result.audit.spurious
    assert all(fit.residuals.length > 0 and fit.residuals.mean < 0.15 for fit in result.glyphs)


@pytest.fixture(scope="module")
def design():
    return designed(sheet(), TEXT)


@pytest.mark.parametrize("degrees", [0, 3])
def test_glyphs_of_a_sheet_lie_on_their_bitmaps(degrees):
    assert_fits(audited(designed(sheet().rotate(degrees, Image.BICUBIC, True, fillcolor=255), TEXT)), 11)


@pytest.mark.parametrize("light", [False, True])
def test_glyphs_cropped_to_their_ink_lie_on_their_bitmaps(tmp_path, light):
    for char in "Hno":
        picture = sheet(char)
        picture = picture.crop(ImageOps.invert(picture).getbbox()) if char == "H" else picture.crop((20, 30, 110, 140))
        (ImageOps.invert(picture) if light else picture).save(tmp_path / f"uni{ord(char):04X}.png")
    assert_fits(audited(designed(tmp_path)), 3)


def test_exact_pixels_lie_on_their_bitmaps_and_the_rest_are_counted(tmp_path, monkeypatch):
    (tmp_path / "a.hex").write_text(HEX)
    assert_fits(audited(designed(tmp_path / "a.hex")), 2)
    monkeypatch.setattr(glyph_page, "MAX_GLYPHS", 1)
    assert audited(designed(tmp_path / "a.hex")).page.left_out == 1


def test_final_outline_is_measured_and_not_the_trace(design):
    result = audited(changed(design, "O", lambda contours: mapped_contours(contours, (1, 0, 0, 1, 0, 25))))
    worst = max(result.glyphs, key=lambda fit: fit.residuals.max)
    assert worst.cell.glyph.name == "O"
    assert worst.residuals.max == pytest.approx(25 / design.placements["O"].affine[0], abs=0.3)
    assert "over_limit" in kinds(result, "O")


def test_lost_dot_is_missed_and_a_raised_letter_is_off_the_baseline(design):
    dotless = changed(design, "i", lambda contours: (min(contours, key=lambda c: c.nodes[0][1]),))
    result = audited(changed(dotless, "H", lambda contours: mapped_contours(contours, (1, 0, 0, 1, 0, 30))))
    assert "missed" in kinds(result, "i")
    assert [fit.cell.character for fit in result.glyphs if "off_baseline" in kinds(result, fit.cell.glyph.name)] == [
        "H"
    ]


def dome(foot, handle):
    arch = Cubic((400, foot), (400, foot + handle), (0, foot + handle), (0, foot))
    return Glyph("n", "n", (Contour((Line((0, foot), (400, foot)), arch)),), 500)


def test_node_is_an_extreme_only_with_a_level_or_upright_handle():
    curve = Cubic((0, 0), (0, 50), (40, 80), (100, 100))
    glyph = Glyph("r", "r", (Contour((curve, Line((100, 100), (0, 0)))),), 100)
    assert [is_extreme_node(glyph, node) for node in glyph.contours[0].nodes] == [True, False]


def test_arch_of_one_curve_misses_its_top():
    (fault,) = missing_extremes(dome(0, 400), 1000)
    assert fault.at == pytest.approx((200, 300))
    assert "highest" in fault.message
    assert not list(missing_extremes(dome(0, 2), 1000))


@pytest.mark.parametrize(
    ("char", "foot", "off"),
    [
        ("n", 0, False),
        ("o", -20, False),
        ("n", 30, True),
        ("n", -60, True),
        ("p", -200, False),
        ("Ŋ", -200, False),
        ("-", 250, False),
    ],
)
def test_only_standing_letters_can_be_off_the_baseline(char, foot, off):
    assert bool(list(off_baseline(dome(foot, 400), char, 1000))) == off


@pytest.mark.parametrize("report", ["a.ttf", "text.html"])
def test_report_overwrites_neither_the_font_nor_an_input(tmp_path, monkeypatch, report):
    monkeypatch.chdir(tmp_path)
    sheet().save("sheet.png")
    Path("text.html").write_text(TEXT)
    assert main(["font", "sheet.png", "--text-file", "text.html", "-o", "a.ttf", "--report", report]) == 2
    assert Path("text.html").read_text() == TEXT
    assert not Path("a.ttf").exists()


def test_report_in_a_browser(tmp_path, open_page):
    family = "</script><i>Ink & Co"
    sheet().save(tmp_path / "sheet.png")
    arguments = ["--text", TEXT, "--family", family, "-o", tmp_path / "a.otf", "--report", tmp_path / "r.html"]
    assert main(["font", *map(str, [tmp_path / "sheet.png", *arguments])]) == 0
    page = open_page(tmp_path / "r.html")
    assert family in page.inner_text(".subject")
    assert set(page.locator(".glyph b").all_inner_texts()) == set(TEXT.split())

    page.locator(".glyph").first.focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    assert "U+0041" in page.inner_text("#enlarged-name")
    assert page.locator("#enlarged .node").count() == page.locator("#enlarged .fitted").count() >= 11
    page.keyboard.press("Escape")
    assert page.locator("#enlarged").is_hidden()

    page.click("#glyph-rows th >> text=Advance")
    advances = np.array(page.locator("#glyph-rows td:nth-child(6)").all_inner_texts(), int)
    assert (np.diff(advances) <= 0).all()
    widest = page.inner_text("#glyph-rows td")
    page.click("#glyph-rows td")
    assert page.inner_text("#enlarged-name").startswith(widest)
    page.click("#enlarged-close")

    page.fill("#sample", f"{widest}Z")
    assert page.inner_text("#sample-note").endswith(": Z")
    page.fill("#sample", widest)
    width = page.evaluate(
        """async () => {
            await document.fonts.ready;
            const range = new Range();
            range.selectNodeContents(document.getElementById("sample"));
            return range.getBoundingClientRect().width;
        }"""
    )
    assert width == pytest.approx(56 * advances[0] / 1000, abs=0.6)

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")


def test_a_filled_template_is_measured_without_its_guides():
    scan = fill(print_form(plan_pages("HOnop", "a4")), "HOnop")
    assert abs(audited(designed(scan)).audit.figures.bias) < 0.03


def test_photographed_glyphs_are_held_against_the_edge_that_they_were_traced_from(tmp_path):
    light = ndimage.gaussian_filter(np.asarray(sheet("H A V T O", 600)) / 255, 1.0)
    noise = np.random.default_rng(0).normal(0, 1, light.shape)
    Image.fromarray((255 * (0.04 + 0.7 * light) ** (1 / 2.2) + noise).astype(np.uint8)).save(tmp_path / "photo.png")
    result = audited(designed(tmp_path / "photo.png", "H A V T O"))
    assert_fits(result, 5)
    assert abs(result.audit.figures.bias) < 0.05
    assert result.audit.device.tone == pytest.approx(2.2, abs=0.3)
