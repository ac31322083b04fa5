"""Draw the files that the manual's examples name: `python -m scripts.examples build/examples`."""

import math
import shutil
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from scripts.scanner import Scanner

FIXTURES = Path(__file__).parents[1] / "fixtures"
COPIES = {
    "scan.jpg": "sample.jpg",
    "other.svg": "sample-truth.svg",
    "form.png": "forms/format-1.png",
    "fixtures/sample.jpg": "sample.jpg",
    "fixtures/rim.csv": "rim.csv",
    "fixtures/sample-truth.svg": "sample-truth.svg",
}
SIZE = (300, 220)
# Pillow draws without anti-aliasing, so figures are drawn this many times larger and reduced.
OVERSAMPLING = 4
PEN_PX = 5
SHEET_TEXT = "HAMBURG\nfonts vex\nquiz 1926\n"
PAGE_TEXT = """When the ferry had gone, the keeper walked back
along the quay and lit the lamp. Nobody came that
night, or the next. He mended his nets, and read
the same page of an old journal over and over.
"""
PX_PER_EM, PAGE_PX_PER_EM = 96, 44
BITMAP_FONT = "0041:0000000018242442427E424242420000\n0048:00000000424242427E42424242420000\n"


def scanned(inked: Image.Image) -> Image.Image:
    """Return a scan of what is white in `inked`."""
    return Image.fromarray(Scanner().scan(np.asarray(inked) / 255, np.random.default_rng(0)))


def sketch() -> Image.Image:
    """Return a scan of pen lines with a crossing, a T, corners and a loop."""
    page = Image.new("L", _enlarged(*SIZE))
    pen, width = ImageDraw.Draw(page), PEN_PX * OVERSAMPLING
    sail = [(150, 150), (150, 25), (235, 125), (110, 125)]
    hull = [(60, 150), (250, 150), (220, 180), (90, 180), (60, 150), (250, 150)]
    wave = [(x, 200 + 6 * math.sin(x / 14)) for x in np.arange(30, 275, 0.5)]
    for line in sail, hull, wave:
        pen.line([_enlarged(*point) for point in line], 255, width, joint="curve")
        for point in line:
            pen.circle(_enlarged(*point), width / 2, 255)
    pen.circle(_enlarged(60, 60), 28 * OVERSAMPLING, outline=255, width=width)
    return scanned(page.reduce(OVERSAMPLING))


def plan() -> Image.Image:
    """Return a scan of a plate with a hole and its centre line."""
    page = Image.new("L", _enlarged(*SIZE))
    pen = ImageDraw.Draw(page)
    pen.rounded_rectangle(_enlarged(40, 40, 260, 180), 24 * OVERSAMPLING, outline=255, width=4 * OVERSAMPLING)
    pen.circle(_enlarged(150, 110), 36 * OVERSAMPLING, outline=255, width=4 * OVERSAMPLING)
    for x in range(20, 270, 24):
        pen.line(_enlarged(x, 110, x + 17, 110), 255, 2 * OVERSAMPLING)
    return scanned(page.reduce(OVERSAMPLING))


def logo() -> Image.Image:
    page = Image.new("RGB", _enlarged(*SIZE), "#fdf0d5")
    brush = ImageDraw.Draw(page)
    brush.circle(_enlarged(185, 90), 62 * OVERSAMPLING, "#d62828")
    brush.polygon(_enlarged(25, 190, 110, 50, 165, 140, 195, 110, 275, 190), "#003049")
    return page.reduce(OVERSAMPLING)


def sheet() -> Image.Image:
    """Return a scan of SHEET_TEXT in the font that Pillow bundles."""
    page, face = Image.new("L", (600, 420)), ImageFont.load_default(PX_PER_EM)
    for row, text in enumerate(SHEET_TEXT.splitlines()):
        x = 30.0
        for character in text:
            ImageDraw.Draw(page).text((x, 120 * (row + 1)), character, 255, face, anchor="ls")
            x += face.getlength(character) + 10
    return scanned(page.rotate(1.5, Image.Resampling.BICUBIC))


def page() -> Image.Image:
    paper, face = Image.new("L", _enlarged(1100, 340)), ImageFont.load_default(PAGE_PX_PER_EM * OVERSAMPLING)
    ImageDraw.Draw(paper).multiline_text(_enlarged(40, 40), PAGE_TEXT, 255, face, spacing=20 * OVERSAMPLING)
    return scanned(paper.rotate(0.7, Image.Resampling.BICUBIC).reduce(OVERSAMPLING))


def glyph(character: str) -> Image.Image:
    page, face = Image.new("L", (120, 140), 255), ImageFont.load_default(PX_PER_EM)
    ImageDraw.Draw(page).text((60, 100), character, 0, face, anchor="ms")
    return page


def write_examples(folder: Path) -> None:
    for name in "fixtures", "glyphs", "scans/1920", "scans/1921":
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, fixture in COPIES.items():
        shutil.copy(FIXTURES / fixture, folder / name)
    for name, draw in {
        "sketch.png": sketch,
        "logo.png": logo,
        "sheet.jpg": sheet,
        "page.jpg": page,
        "plan.png": plan,
    }.items():
        draw().save(folder / name, quality=90)
    (folder / "sheet.txt").write_text(SHEET_TEXT, encoding="utf-8")
    (folder / "page.txt").write_text(PAGE_TEXT, encoding="utf-8")
    (folder / "terminal.hex").write_text(BITMAP_FONT, encoding="ascii")
    for character in "Hno":
        glyph(character).save(folder / "glyphs" / f"{character}.png")
    for name, original in {"1920/emblem.jpg": "scan.jpg", "1920/boat.png": "sketch.png"}.items():
        shutil.copy(folder / original, folder / "scans" / name)
    glyph("R").save(folder / "scans/1921/initials.tif", save_all=True, append_images=[glyph("S")])


def _enlarged(*lengths: float) -> tuple:
    return tuple(length * OVERSAMPLING for length in lengths)


if __name__ == "__main__":
    write_examples(Path(sys.argv[1]))
