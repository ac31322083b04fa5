"""Make the manual's pictures from its examples: `python -m scripts.pictures`. Needs Chromium on PATH."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import chdir
from io import BytesIO
from pathlib import Path

import resvg_py
import svgelements
from PIL import Image, ImageDraw, ImageFont
from playwright.sync_api import Browser, Page, sync_playwright

from scripts.examples import SIZE, write_examples
from scripts.local_page import COMPILING_MS, TRACED, served
from vectorize.cli.program import main as vectorize

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "pictures"
COMMANDS = (
    "trace scan.jpg -o scan.svg --report scan.html",
    "trace sketch.png -o sketch.svg --centerline",
    "trace logo.png -o logo.svg --colors auto",
    "font sheet.jpg --text-file sheet.txt -o Revival.otf",
    "trace scans/ -o out/ --report out/ --summary out/index.html",
    "fit fixtures/rim.csv --shape ellipse --plot rim.svg",
)
WINDOW = {"width": 1320, "height": 895}
PAGE_WINDOW = {"width": 1320, "height": 780}
# X, Y, W, H of the sample: a detail with lines, curves and corners.
DETAIL = (140, 84, 200, 160)
SPECIMEN = ("Mute foxes", "Rivet Gnus", "Hoist 1962")
GAP_PX = 16
PALETTE_COLORS = 256
REFINEMENT = 100  # Without k-means on the palette, pale greys come out tinted.
INK, TINT, ACCENT = "#17191f", "#dfe5fb", "#2848c8"


def rendered(svg: str, **size: int) -> Image.Image:
    return Image.open(BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg, background="#fff", **size))))


def side_by_side(pictures: Sequence[Image.Image]) -> Image.Image:
    width = sum(picture.width + GAP_PX for picture in pictures) - GAP_PX
    row, left = Image.new("RGB", (width, max(picture.height for picture in pictures)), "white"), 0
    for picture in pictures:
        row.paste(picture, (left, 0))
        left += picture.width + GAP_PX
    return row


def before_and_after(image: str, box: tuple[int, int, int, int], zoom: int, fill: str | None = None) -> Image.Image:
    """Return a `box` of an image beside that of its outline, with nodes and handles. `fill` replaces the colours."""
    left, top, width, height = box
    size = (width * zoom, height * zoom)
    document = svgelements.SVG.parse(str(Path(image).with_suffix(".svg")), reify=False)
    shapes, handles, nodes, half = [], [], [], 3.5 / zoom
    for path in (element for element in document.elements() if isinstance(element, svgelements.Path)):
        paint = "none" if path.fill.value is None else fill or path.fill.hex
        shapes.append(f'<path d="{path.d(transformed=False)}" fill="{paint}"/>')
        for segment in path.segments(transformed=False):
            if isinstance(segment, svgelements.CubicBezier):
                for node, tip in ((segment.start, segment.control1), (segment.end, segment.control2)):
                    handles.append(f'<path d="M{node.x} {node.y}L{tip.x} {tip.y}"/>')
                    handles.append(f'<circle cx="{tip.x}" cy="{tip.y}" r="{half / 2}"/>')
            nodes.append(
                f'<path d="M{segment.end.x - half} {segment.end.y - half}h{2 * half}v{2 * half}h{-2 * half}z"/>'
            )
    traced = rendered(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left} {top} {width} {height}" width="{size[0]}" '
        f'height="{size[1]}" stroke="{INK}"><g stroke="{ACCENT if fill else "none"}" stroke-width="{1.5 / zoom}">'
        f'{"".join(shapes)}</g><g stroke-width="{0.7 / zoom}">{"".join(handles)}</g>'
        f'<g fill="#fff" stroke-width="{1.2 / zoom}">{"".join(nodes)}</g></svg>'
    )
    scan = Image.open(image).crop((left, top, left + width, top + height)).resize(size, Image.Resampling.NEAREST)
    return side_by_side([scan, traced])


def font_picture() -> Image.Image:
    """Return the sheet beside other words, set in the font that was built from it."""
    sheet = Image.open("sheet.jpg")
    words, face = Image.new("L", sheet.size, 255), ImageFont.truetype("Revival.otf", 96)
    for row, text in enumerate(SPECIMEN, 1):
        ImageDraw.Draw(words).text((40, 120 * row), text, 0, face, anchor="ls")
    return side_by_side([sheet, words]).convert("L").point(lambda grey: grey | 7)  # Fewer greys: grain packs badly.


def screenshot_down_to(page: Page, selector: str) -> Image.Image:
    last = page.locator(selector).first.bounding_box()
    clip = {"x": 0, "y": 0, "width": WINDOW["width"], "height": last["y"] + last["height"] + GAP_PX / 2}
    return Image.open(BytesIO(page.screenshot(clip=clip, full_page=True)))


def report_picture(page: Page) -> Image.Image:
    page.goto(Path("scan.html").resolve().as_uri())
    page.wait_for_selector("#viewer[aria-busy=false]")
    page.check("#show-nodes")
    page.mouse.move(0, 0)
    return screenshot_down_to(page, "#viewer")


def summary_picture(page: Page) -> Image.Image:
    page.goto(Path("out/index.html").resolve().as_uri())
    return screenshot_down_to(page, "section.card")


def page_picture(browser: Browser) -> Image.Image:
    with served() as server:
        page = browser.new_page(viewport=PAGE_WINDOW)
        page.goto(server.address)
        page.click("#try-sample")
        page.wait_for_selector(TRACED, timeout=COMPILING_MS)
        page.check("#show-nodes")
        page.mouse.move(0, 0)
        return Image.open(BytesIO(page.screenshot()))


def main() -> None:
    program = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        write_examples(Path(folder))
        if any(vectorize(command.split()) for command in COMMANDS):
            sys.exit(1)
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport=WINDOW, offline=True)
        pictures = {
            "trace": before_and_after("scan.jpg", DETAIL, 3, TINT),
            "centerline": before_and_after("sketch.png", (0, 0, *SIZE), 2, TINT),
            "colors": before_and_after("logo.png", (0, 0, *SIZE), 2),
            "font": font_picture(),
            "report": report_picture(page),
            "summary": summary_picture(page),
            "page": page_picture(browser),
            "fit": rendered(Path("rim.svg").read_text(encoding="utf-8"), width=720),
        }
    FOLDER.mkdir(exist_ok=True)
    for name, picture in pictures.items():
        few = picture.convert("RGB").quantize(PALETTE_COLORS, Image.Quantize.MAXCOVERAGE, kmeans=REFINEMENT)
        few.save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
