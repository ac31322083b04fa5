"""Make the README's pictures from the sample scan: `python -m scripts.pictures`. Needs Chromium on PATH."""

import shutil
import sys
import tempfile
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from vectorize.cli.program import main as vectorize

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "fixtures" / "sample.jpg"
WINDOW = {"width": 1280, "height": 900}
DENSITY = 1.5  # picture px to a CSS px
# X, Y, W, H of the sample: a detail with lines, curves and corners.
DETAIL = (140, 84, 200, 160)
ENLARGEMENT = 4
GAP_PX = 16
INK, TINT, ACCENT = "#17191f", "#dfe5fb", "#2848c8"


def trace_picture(outline: Path) -> Image.Image:
    """Return a detail of the scan beside the same detail of its outline, with nodes and handles."""
    import resvg_py
    import svgelements

    left, top, width, height = DETAIL
    size = (width * ENLARGEMENT, height * ENLARGEMENT)
    paths = [e for e in svgelements.SVG.parse(str(outline), reify=False).elements() if isinstance(e, svgelements.Path)]
    fills, handles, nodes = [], [], []
    for path in paths:
        fills.append(f'<path d="{path.d(transformed=False)}" fill="{TINT}" stroke="{ACCENT}" stroke-width=".5"/>')
        for segment in path.segments(transformed=False):
            if isinstance(segment, svgelements.CubicBezier):
                for node, tip in ((segment.start, segment.control1), (segment.end, segment.control2)):
                    handles.append(f'<path d="M{node.x} {node.y}L{tip.x} {tip.y}"/>')
                    handles.append(f'<circle cx="{tip.x}" cy="{tip.y}" r=".6"/>')
            nodes.append(f'<rect x="{segment.end.x - 1.1}" y="{segment.end.y - 1.1}" width="2.2" height="2.2"/>')
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left} {top} {width} {height}" width="{size[0]}" '
        f'height="{size[1]}">{"".join(fills)}<g stroke="{INK}" stroke-width=".2">{"".join(handles)}</g>'
        f'<g fill="#fff" stroke="{INK}" stroke-width=".4">{"".join(nodes)}</g></svg>'
    )
    traced = Image.open(BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg, background="#fff"))))
    scan = Image.open(SAMPLE).crop((left, top, left + width, top + height)).resize(size, Image.Resampling.NEAREST)
    picture = Image.new("RGB", (2 * size[0] + GAP_PX, size[1]), "white")
    picture.paste(scan)
    picture.paste(traced, (size[0] + GAP_PX, 0))
    return picture


def report_picture(page: Page, report: Path) -> bytes:
    """Return a screenshot of the report."""
    page.goto(report.as_uri())
    page.wait_for_selector("#viewer[aria-busy=false]")
    page.check("#show-nodes")
    page.mouse.move(0, 0)
    return page.screenshot(full_page=True)


def main() -> None:
    program = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        outline, report = Path(folder, "sample.svg"), Path(folder, "sample.html")
        if vectorize(["trace", str(SAMPLE), "-o", str(outline), "--report", str(report)]):
            sys.exit(1)
        trace_picture(outline).save(ROOT / "docs" / "trace.png", optimize=True)
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport=WINDOW, device_scale_factor=DENSITY, offline=True)
        (ROOT / "docs" / "report.png").write_bytes(report_picture(page, report))


if __name__ == "__main__":
    main()
