from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

import vectorize
from tests.drawing_board import disc, rectangle, render
from vectorize.auditing.report.page import write_report
from vectorize.auditing.report.scale import COLOURS, histogram_bars, steps_of
from vectorize.errors import InputError

SIZE = (240, 120)
BOX = rectangle(80, 60, 0, (60, 60))  # from (20, 30) to (100, 90)
DISC = disc(25, (180, 60))
TRUE_SHAPES = '<path d="M20 30H100V90H20Z"/><circle cx="180" cy="60" r="25"/>'
# The box's right side is 2 px too far out, the disc is missing, and there is a square on bare paper.
WRONG_SHAPES = '<path d="M20 30H102V90H20Z"/><rect x="120" y="95" width="14" height="14"/>'
MARKUP = '</script><img src="x.png"><b id="markup">{{ 7 * 7 }}'


def audited(folder, name, shapes, ink=(BOX, DISC)):
    Image.fromarray(render(list(ink), SIZE)).save(folder / "scan.png", dpi=(254, 254))
    (folder / name).write_text(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 240 120">{shapes}</svg>')
    return vectorize.audit(folder / "scan.png", folder / name)


@pytest.fixture(scope="module")
def true(tmp_path_factory):
    return audited(tmp_path_factory.mktemp("true"), "true.svg", TRUE_SHAPES)


@pytest.fixture(scope="module")
def wrong(tmp_path_factory):
    return audited(tmp_path_factory.mktemp("wrong"), "wrong.svg", WRONG_SHAPES)


@pytest.fixture
def show(open_page, tmp_path):
    def show_report(*audits, **options):
        write_report(audits, tmp_path / "report.html")
        page = open_page(tmp_path / "report.html", **options)
        view(page)
        return page

    return show_report


def view(page):
    """Wait for the viewer to rest, and return the image point at its middle and its scale."""
    viewer = page.locator("#viewer[aria-busy=false]")
    return tuple(float(viewer.get_attribute(f"data-{name}")) for name in ("x", "y", "scale"))


def picture(page, pane=0):
    view(page)
    return np.asarray(Image.open(BytesIO(page.locator("canvas").nth(pane).screenshot())).convert("RGB"), int)


def colours_at(page, *points, pane=0):
    (x, y, scale), pixels = view(page), picture(page, pane)
    height, width, _ = pixels.shape
    return [pixels[int(height / 2 + (b - y) * scale), int(width / 2 + (a - x) * scale)] for a, b in points]


def middle(page):
    box = page.locator("canvas").first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_top_gives_the_verdict_and_the_figures_in_px_and_mm(show, true, wrong):
    page = show(true)
    assert page.inner_text("h1").startswith("The outline fits")
    assert page.locator(".figures > div").count() == 6
    page = show(wrong)
    assert page.inner_text("h1").startswith("1 shape missed, 1 shape spurious")
    largest = page.locator(".figures > div", has_text="Largest").inner_text()
    assert f"{wrong.figures.max:.3f} px" in largest
    assert f"{wrong.figures.max / 10:.4f} mm" in largest


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(show, true):
    page = show(true)
    (x, _, scale), (across, down) = view(page), middle(page)
    page.mouse.move(across + 100, down)
    page.mouse.wheel(0, -300)
    page.wait_for_selector(f"#viewer:not([data-scale='{scale}'])")
    zoomed_x, _, zoomed = view(page)
    assert zoomed == pytest.approx(2 * scale)
    assert zoomed_x + 100 / zoomed == pytest.approx(x + 100 / scale, abs=0.2)
    page.mouse.down()
    page.mouse.move(across + 180, down, steps=3)
    page.mouse.up()
    assert view(page)[0] == pytest.approx(zoomed_x - 80 / zoomed)


def test_buttons_and_keys_zoom_pan_and_fit(show, true):
    page = show(true)
    whole = view(page)
    page.click("#zoom-in")
    assert view(page)[2] == pytest.approx(1.5 * whole[2])
    page.press("canvas", "-")
    page.press("canvas", "ArrowRight")
    assert view(page) == pytest.approx((120 + 60 / whole[2], 60, whole[2]))
    page.click("#zoom-fit")
    assert view(page) == whole


def test_a_phone_fits_the_page_and_pinches_to_zoom(show, wrong):
    page = show(wrong, width=360, height=1400, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    scale, (x, y) = view(page)[2], middle(page)
    touch = page.context.new_cdp_session(page)
    for kind, gap in (("touchStart", 30), ("touchMove", 90), ("touchEnd", 0)):
        points = [{"x": x - gap, "y": y}, {"x": x + gap, "y": y}] if gap else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert view(page)[2] == pytest.approx(3 * scale, rel=0.02)


@pytest.mark.parametrize("layer", ["scan", "outline", "fill", "nodes", "corners", "residuals"])
def test_a_toggle_changes_the_picture_and_changes_it_back(show, wrong, true, layer):
    page = show(true if layer == "corners" else wrong)
    before = picture(page)
    page.click(f"#show-{layer}")
    assert (picture(page) != before).any()
    page.click(f"#show-{layer}")
    assert (picture(page) == before).all()


def test_a_bridged_break_is_counted_listed_and_drawn_in_its_own_colour(show, true, tmp_path):
    assert show(true).locator("#show-bridged, .bridged").count() == 0
    halves = rectangle(90, 8, 0, (70, 60)), rectangle(90, 8, 0, (170, 60))
    page = show(audited(tmp_path, "line.svg", '<path d="M25 60H215" stroke="black" stroke-width="8"/>', halves))
    assert page.inner_text("h1").startswith("The outline fits")
    assert "bridge 1 break " in page.inner_text(".verdict p")
    assert page.is_visible(".key.bridged")
    ((red, green, blue),) = colours_at(page, (120, 63))
    assert min(red, blue) > green + 20
    page.click("#show-bridged")
    assert np.ptp(colours_at(page, (120, 63))[0]) < 5
    page.click("#bridged-0 tbody tr")
    assert view(page)[:2] == pytest.approx((120, 60), abs=1)


def test_a_white_shape_cuts_through_the_fill(show, tmp_path):
    page = show(audited(tmp_path, "cut.svg", TRUE_SHAPES + '<circle cx="60" cy="60" r="15" fill="white"/>'))
    page.click("#show-scan")
    page.click("#show-fill")
    ink, hole = colours_at(page, (30, 60), (60, 60))
    assert ink.max() < 50 < 250 < hole.min()


def test_a_column_sorts_both_ways(show, wrong):
    page = show(wrong)
    for state in ("descending", "ascending"):
        page.click("#segments-0 th:has-text('Mean') button")
        means = [float(text) for text in page.locator("#segments-0 td:nth-child(3)").all_inner_texts()]
        assert means == sorted(means, reverse=state == "descending") != means[::-1]
        assert page.get_attribute("#segments-0 th:has-text('Mean')", "aria-sort") == state


def test_a_click_or_enter_on_a_row_zooms_to_its_place(show, wrong):
    page = show(wrong)
    whole = view(page)[2]
    page.click("#findings-0 tr:has-text('Missed shape')")
    assert view(page)[:2] == pytest.approx((180, 60), abs=1)
    page.press("#segments-0 tbody tr", "Enter")
    x, _, scale = view(page)
    assert x == pytest.approx(102, abs=2.1)
    assert scale > whole


def test_a_long_table_sorts_all_its_rows_and_shows_more_on_request(show, wrong):
    findings = tuple(replace(wrong.findings[0], at=(float(x), 0.0)) for x in range(70))
    page = show(replace(wrong, findings=findings))
    page.click("#findings-0 th:has-text('Place') button")
    page.click("#findings-0 .more")
    assert page.locator("#findings-0 td.number").all_inner_texts() == [f"{x}, 0" for x in range(69, -1, -1)]


def test_restored_corners_are_listed_apart_from_the_findings(show, true):
    page = show(true)
    assert page.locator("#corners-0 td:first-child").all_inner_texts() == ["90°"] * 4
    assert page.locator("#findings-0 tr").count() == 0


def test_outlines_are_compared_side_by_side_and_only_the_wrong_side_is_warm(show, true, wrong):
    page = show(wrong, true)
    assert page.inner_text("h1") == "true0/true.svg fits best"
    left, right = (canvas.bounding_box() for canvas in page.locator("canvas").all())
    assert left["y"] == right["y"]
    page.click("#segments-0 tbody tr")
    page.locator("canvas").first.click(position={"x": 5, "y": 5})  # clears the highlight
    warm = [(np.abs(picture(page, pane) - tuple(bytes.fromhex(COLOURS[-1][1:]))).max(2) < 9).any() for pane in (0, 1)]
    assert warm == [True, False]


def test_names_and_messages_stay_text(show, wrong):
    finding = replace(wrong.findings[0], message=MARKUP)
    page = show(replace(wrong, image_name=MARKUP, outline_name=MARKUP, ignored=(MARKUP,), findings=(finding,)))
    page.click("#findings-0 tbody tr")
    assert page.locator("#markup, img").count() == 0
    assert all(MARKUP in page.inner_text(place) for place in (".subject", ".notice", "#findings-0", "#reading"))
    assert page.get_attribute("meta[http-equiv]", "content").startswith("default-src 'none'")


def test_print_keeps_the_picture_and_drops_the_controls(show, wrong):
    page = show(wrong)
    page.emulate_media(media="print")
    assert not page.is_visible("#zoom-in")
    assert picture(page).std() > 10


def test_a_blank_page_has_a_report(show, tmp_path):
    assert show(audited(tmp_path, "blank.svg", "", ink=())).inner_text("h1") == "Nothing to measure"


def test_audits_of_different_images_are_refused(true, tmp_path):
    with pytest.raises(InputError, match="one image"):
        write_report([true, replace(true, grey=~true.grey)], tmp_path / "report.html")


def test_only_what_exceeds_the_limit_gets_the_last_colour():
    assert steps_of([0, 0.3, -0.6, 1.0, -1.01], 1.0).tolist() == [0, 1, 2, 3, 4]


def test_the_histogram_holds_all_the_length_and_puts_bold_on_the_right(wrong):
    bars = histogram_bars(wrong, 1.0)
    assert sum(bar.share for bar in bars) == pytest.approx(1)
    assert bars[-1].share > 0.1 > bars[0].share
    assert bars[-1].colour == COLOURS[-1]


def test_the_difference_is_a_layer_that_the_keyboard_turns_on(show, wrong):
    page = show(wrong)
    assert page.is_hidden("#difference-keys")
    page.press("#show-difference", "Space")
    assert page.is_visible("#difference-keys")
    lacking, surplus, right = colours_at(page, (180, 60), (127, 102), (60, 60))
    assert lacking[0] > lacking[2] + 50
    assert surplus[2] > surplus[0] + 50
    assert np.ptp(right) < 5
