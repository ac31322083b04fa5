import numpy as np
from PIL import Image

from tests.font.sources.pages.press import TEXT, printed
from vectorize.cli.program import main

# The furthest that a word's ink, as the browser sets it, ends from its box on the scan.
WORST_END = """async () => {
    await document.fonts.ready;
    const boxes = [...document.querySelectorAll("#page .used, #page .left-out")];
    return [...document.querySelectorAll("#page text")].map((text, i) => {
        const [set, box] = [text, boxes[i]].map((one) => one.getBoundingClientRect());
        return Math.abs(set.right - box.right) / set.height;
    });
}"""


def test_the_report_shows_the_words_the_copies_and_the_text_in_the_font(tmp_path, open_page):
    lines = TEXT.splitlines()
    for name, own in (("1", lines[:5]), ("2", lines[5:])):
        Image.fromarray(printed("\n".join(own))).save(tmp_path / f"page{name}.png")
    pages, text = [str(tmp_path / f"page{name}.png") for name in "12"], TEXT.replace("keeper", "<b>per")
    assert (
        main(["font", *pages, "--text", text, "-o", str(tmp_path / "a.ttf"), "--report", str(tmp_path / "a.html")]) == 0
    )
    page = open_page(tmp_path / "a.html")
    assert f"of {len(TEXT.split())} words" in page.inner_text("#page-summary")
    assert page.locator("#page .left-out title").all_text_contents()[0].startswith("<b>per: left out")
    assert not page.is_visible("#page-font-layer")
    page.check("#page-font")
    assert np.quantile(page.evaluate(WORST_END), 0.9) < 0.12
    page.select_option("#page-number", index=1)
    assert page.locator("#page text").all_text_contents() == " ".join(lines[5:]).split()
    row = page.locator("#copies tr", has=page.locator("th", has_text="e"))
    assert int(row.locator(".number").first.inner_text()) > 30
    assert row.locator("img").first.evaluate("image => image.naturalWidth") > 20
