"""Each of the page's jobs in a browser, from a file to a download."""

import shlex
import shutil
from io import BytesIO
from pathlib import Path

import pypdfium2
import pytest
from fontTools.ttLib import TTFont
from PIL import Image

from scripts import examples
from scripts.local_page import ROOT, TRACED
from vectorize.cli.program import main
from vectorize.web.orders import MAX_UPLOAD_BYTES

SAMPLE = ROOT / "fixtures" / "sample.jpg"
HAND_OVER = """([type, bytes, name]) => {
  const files = new DataTransfer();
  files.items.add(new File([new Uint8Array(bytes)], name));
  const init = { dataTransfer: files, clipboardData: files, bubbles: true, cancelable: true };
  document.body.dispatchEvent(type === "drop" ? new DragEvent(type, init) : new ClipboardEvent(type, init));
}"""


def give(page, job, *names):
    page.click(f"nav [href='#{job}']")
    with page.expect_file_chooser() as chooser:
        page.locator(f"#{job}-job [data-choose]:visible").first.click()
    chooser.value.set_files(names)


def ready(page, job):
    page.wait_for_selector(f"#{job}-job[data-busy=false] .export .primary:enabled")


def download(page, job, format):
    ready(page, job)
    if job != "audit":
        page.check(f"#{job}-job .export [value={format}]")
    with page.expect_download() as saved:
        page.click(f"#{job}-job .export .primary")
    return saved.value.suggested_filename, Path(saved.value.path()).read_bytes()


def assert_as_command(page, job, format):
    """Download a file, run the command that the page gives to copy, and compare. Return the command."""
    name, content = download(page, job, format)
    page.click(f"#{job}-job .command button")
    page.wait_for_selector(f"#{job}-job .command >> text=Copied")
    command = page.evaluate("navigator.clipboard.readText()")
    assert main(shlex.split(command)[1:]) == 0
    assert Path(name).read_bytes() == content
    return command


def enter(page, selector, text):
    page.fill(selector, text)
    page.press(selector, "Enter")


def shade_at(page, across, down):
    """Return the grey on the screen at these shares of the trace's stage."""
    image = Image.open(BytesIO(page.locator("#trace-stage").screenshot())).convert("L")
    return image.getpixel((int(across * image.width), int(down * image.height)))


def test_the_sample_goes_by_keyboard_to_the_commands_files(page):
    shutil.copy(SAMPLE, ".")
    for _ in range(5):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_selector(TRACED)
    assert page.inner_text("#verdict h1").startswith("The outline fits within")
    assert assert_as_command(page, "trace", "svg") == "vectorize trace sample.jpg -o sample.svg"
    # These reuse the scan.
    page.press("#detail", "Home")
    enter(page, "[name=width]", "50")
    for format in "svg", "pdf", "eps", "dxf", "html":
        command = assert_as_command(page, "trace", format)
    assert "--tolerance 3.2 --width 50mm" in command
    assert page.get_attribute("[name=height]", "placeholder") == "35.71"


def test_the_divider_uncovers_the_trace(page):
    flat = Image.new("L", (200, 200), 200)
    flat.paste(90, (60, 60, 140, 140))
    flat.save("grey.png")
    give(page, "trace", "grey.png")
    page.wait_for_selector(TRACED)
    page.press("#divider", "End")
    assert (shade_at(page, 0.5, 0.5), shade_at(page, 0.5, 0.2)) == (90, 200)
    page.press("#divider", "Home")
    assert shade_at(page, 0.5, 0.5) < 40
    assert shade_at(page, 0.5, 0.2) == 255


@pytest.mark.parametrize(
    ("mode", "draw", "flag"),
    [
        ("centerline", examples.sketch, "--centerline"),
        ("technical", examples.plan, "--technical"),
        ("pixels", lambda: examples.glyph("R"), "--pixels exact"),
    ],
)
def test_each_mode_gives_the_commands_trace(page, mode, draw, flag):
    draw().save("-a b.png")
    give(page, "trace", "-a b.png")
    page.check(f"[name=mode][value={mode}]")
    if mode != "pixels":
        ready(page, "trace")
        page.press("#detail", "ArrowLeft")
    assert flag in assert_as_command(page, "trace", "svg")


def test_a_colour_is_dropped_and_put_back(page):
    examples.logo().save("logo.png")
    give(page, "trace", "logo.png")
    page.check("[name=mode][value=colors]")
    page.get_by_label("Keep #d62828").uncheck()
    assert "--background '#d62828'" in assert_as_command(page, "trace", "svg")
    assert "#d62828" not in Path("logo.svg").read_text()
    page.get_by_label("Keep #d62828").check()
    assert b"#d62828" in download(page, "trace", "svg")[1]


def test_a_page_of_a_pdf_is_chosen_and_cropped_by_dragging(page):
    examples.glyph("R").save("two.pdf", save_all=True, append_images=[examples.sketch()])
    give(page, "trace", "two.pdf")
    enter(page, "#trace-job [name=pages]", "2")
    ready(page, "trace")
    page.click("#crop-start")
    page.wait_for_selector("#crop-surface")
    box = page.locator("#crop-surface").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 1, box["y"] + box["height"] - 1)
    page.mouse.up()
    page.click("#crop-apply")
    assert "--pages 2 --crop 150,110,150,110" in assert_as_command(page, "trace", "pdf")
    assert_as_command(page, "trace", "html")


def test_errors_stand_beside_their_cause_as_text_and_the_last_trace_stays(page):
    examples.glyph("R").save("r.png")
    page.evaluate(HAND_OVER, ["paste", list(Path("r.png").read_bytes()), "r.png"])
    good = download(page, "trace", "svg")
    page.evaluate(HAND_OVER, ["drop", [1, 2, 3], "<img src=x>.png"])
    assert page.inner_text("[data-notes=file] .bad") == "<img src=x>.png: not an image in a known format."
    enter(page, "[name=width]", "wide")
    assert page.inner_text("[data-notes=size] .bad").startswith("Width must be a length")
    assert download(page, "trace", "svg") == good
    assert page.is_visible("#divider")


def test_a_blank_picture_gets_a_warning(page):
    Image.new("L", (60, 60), 255).save("blank.png")
    give(page, "trace", "blank.png")
    page.wait_for_selector(TRACED)
    assert "No ink found" in page.inner_text("[data-notes=file]")
    assert page.inner_text("#node-count") == "0"


def test_an_upload_that_the_server_has_dropped_is_sent_again(page):
    page.route("**/uploads", lambda route: route.fulfill(json={"key": "dropped"}), times=1)
    examples.glyph("R").save("r.png")
    give(page, "trace", "r.png")
    assert_as_command(page, "trace", "svg")


def test_too_large_a_file_is_refused_by_name(page):
    with Path("vast.png").open("wb") as file:
        file.truncate(MAX_UPLOAD_BYTES + 1)
    give(page, "trace", "vast.png")
    assert page.inner_text("[data-notes=welcome] .bad") == "vast.png is over the limit of 256 MiB."


def test_a_stopped_trace_can_be_started_again(page):
    held = []
    page.route("**/jobs/trace", lambda route: held.append(route), times=1)
    page.click("#try-sample")
    page.wait_for_selector("#trace-job .bench")
    page.click("#trace-job .progress button")
    held[0].abort()
    page.click("text=Start again")
    assert b"<path" in download(page, "trace", "svg")[1]


def test_a_sheet_becomes_the_commands_font_and_its_labels_can_be_mended(page):
    examples.sheet().save("sheet.png")
    give(page, "font", "sheet.png")
    page.wait_for_selector("text=type or paste what it says")
    page.fill("#font-text", examples.SHEET_TEXT.replace("BURG", ""))
    assert "row 1" in page.inner_text("[data-notes=text] .bad")
    assert page.is_visible("#mismatch canvas")

    page.fill("#font-text", examples.SHEET_TEXT)
    page.fill("[name=family]", "<b>Mine")
    page.click("#font-choices summary")
    page.fill("#font-choices [name=threshold]", "120")
    page.press("#tracking", "ArrowLeft")
    page.press("#embolden", "ArrowRight")
    assert "--embolden 2 --tracking -5" in assert_as_command(page, "font", "ttf")
    assert page.inner_text("#font-name") == "<b>Mine"
    assert page.evaluate("[...document.fonts].map((face) => face.status)") == ["loaded"]

    page.click("#tiles [value='9']")
    enter(page, "#label", "7")
    page.click("#tiles [value='6']")
    page.click("#leave-out")
    characters = TTFont(BytesIO(download(page, "font", "otf")[1])).getBestCmap()
    assert [digit for digit in "0123456789" if ord(digit) in characters] == ["1", "2", "7"]
    assert not page.is_visible("#font-job .command")


def test_the_template_and_a_bitmap_font_are_downloaded(page):
    page.click("nav [href='#font']")
    page.select_option("#paper", "letter")
    with page.expect_download() as saved:
        page.click("text=Download the template")
    assert pypdfium2.PdfDocument(Path(saved.value.path()).read_bytes())[0].get_size() == pytest.approx((612, 792))
    Path("terminal.hex").write_text(examples.BITMAP_FONT)
    give(page, "font", "terminal.hex")
    assert_as_command(page, "font", "woff2")
    assert not page.is_visible("#embolden")
    assert page.locator("#repertoire span").all_inner_texts() == ["A", "H"]


def test_outlines_are_compared_in_the_page_and_in_the_commands_report(page):
    examples.glyph("R").save("r.png")
    for name, tolerance in ("close.svg", "0.2"), ("loose.svg", "3"):
        assert main(["trace", "r.png", "-o", name, "--tolerance", tolerance]) == 0
    give(page, "audit", "close.svg", "loose.svg")
    page.wait_for_selector("text=Now drop the picture")
    give(page, "audit", "r.png")
    report = page.frame_locator("iframe")
    report.locator("#viewer[aria-busy=false]").wait_for()
    assert report.locator("h1").inner_text().startswith("close.svg fits best")
    page.click("#audit-choices summary")
    page.select_option("#audit-choices [name=ink]", "dark")
    page.select_option("#audit-choices [name=tone]", "linear")
    command = assert_as_command(page, "audit", "html")
    assert command == "vectorize audit r.png close.svg loose.svg -o r-audit.html --ink dark --tone linear"


def test_nothing_is_wider_than_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    examples.sheet().save(name := "a-very-long-name-" * 6 + ".png")
    Path("sheet.txt").write_text(examples.SHEET_TEXT)
    for job, files in ("trace", [name]), ("font", [name, "sheet.txt"]):
        give(page, job, *files)
        ready(page, job)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
