from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import vectorize
from tests.artwork import exported, qr_code, repeated, shown, sprite
from tests.drawing_board import disc, photograph, render
from vectorize.errors import InputError, VectorizeWarning
from vectorize.imaging.pixel_art import find_pixel_art

TEXT = "https://example.org/a/drawing"
pytestmark = pytest.mark.filterwarnings("ignore:.*whole pixels")


def from_rows(*rows):
    return np.pad(np.array([[255 * (c == ".") for c in row] for row in rows], np.uint8), 2, constant_values=255)


INVADER = from_rows(
    "..#.....#..", "...#...#...", "..#######..", ".##.###.##.", "###########", "#.#######.#", "#.#.....#.#",
    "...##.##...",
)  # fmt: skip


def one_bit(grey):
    return (grey > 127).astype(np.uint8) * 255


def small_print():
    page = Image.new("L", (300, 60), 255)
    for row in (5, 30):
        ImageDraw.Draw(page).text((5, row), "Sphinx of black quartz, judge", 0, ImageFont.load_default(20))
    return np.array(page)


@pytest.mark.parametrize("factor", [1, 2, 3, 4, 5.5])
def test_a_code_renders_pixel_for_pixel_and_decodes(factor):
    code = repeated(qr_code(TEXT), factor)
    with pytest.warns(VectorizeWarning, match="whole pixels.*--pixels smooth"):
        drawing = vectorize.trace(code)
    assert (255 - shown(drawing)[..., 3] == code).all()
    page = np.pad(255 - shown(drawing, 8 / factor)[..., 3], 32, constant_values=255)
    assert cv2.QRCodeDetector().detectAndDecode(page)[0] == TEXT


@pytest.mark.parametrize("layers", ["stacked", "cut"])
@pytest.mark.parametrize("factor", [1, 7])
def test_a_sprite_keeps_every_colour(factor, layers):
    pixels = repeated(sprite(), factor)
    assert (shown(vectorize.trace(pixels, colors="auto", layers=layers)) == pixels).all()


def test_stacked_squares_show_no_seam_at_any_zoom():
    seen = shown(vectorize.trace(sprite(), colors="auto"), 7.25)
    assert seen[22:60, 22:65, 3].min() == 255


def test_squares_are_merged_and_holes_run_the_other_way():
    (shape,) = vectorize.trace(from_rows("####", "#..#", "####"), pixels="exact").shapes
    areas = [cv2.contourArea(np.float32(contour.nodes), oriented=True) for contour in shape.contours]
    assert (areas, [len(contour.segments) for contour in shape.contours]) == ([12, -2], [4, 4])


@pytest.mark.parametrize(
    "pixels",
    [
        qr_code(12 * TEXT),
        qr_code(TEXT)[2:-2, 2:-2],
        255 - qr_code(TEXT),
        repeated(qr_code(TEXT), 6)[3:, 5:],
        np.tile(np.repeat(np.arange(40) % 2 * 255, np.random.default_rng(0).integers(1, 5, 40)), (30, 1)).astype("u1"),
        INVADER,
        np.array(Image.fromarray(sprite()).convert("L")),
        repeated(INVADER, 10),
        np.tile(sprite(), (8, 8, 1)),
        np.random.default_rng(0).choice(np.uint8([0, 85, 170, 255]), (16, 16)),
    ],
    ids=[
        "large code",
        "no quiet zone",
        "light",
        "cropped",
        "bars",
        "icon",
        "grey",
        "enlarged icon",
        "sheet",
        "four greys",
    ],
)
def test_whole_pixels_are_noticed(pixels):
    assert find_pixel_art(pixels) is not None


@pytest.mark.parametrize(
    "pixels",
    [
        render([disc(5, (8.2, 8.1))], (16, 16)),
        repeated(render([disc(5, (8.2, 8.1)), disc(4, (8.2, 8.1))[::-1]], (16, 16)), 4),
        exported('<path d="M2.5 2.5H13.5V8.5H7.5V13.5H2.5ZM10.5 10.5H14.5V14.5H10.5Z" fill="#c00"/>', (17, 17), None),
        photograph([disc(5, (8.2, 8.1))], (16, 16)),
        one_bit(render([disc(12, (16, 16))], (32, 32))),
        repeated(one_bit(render([disc(12, (16, 16))], (32, 32))), 4),
        cv2.circle(np.full((50, 50), 255, np.uint8), (25, 25), 20, 0),
        cv2.circle(np.full((50, 50, 4), (0, 9, 200, 255), np.uint8), (25, 25), 20, (255, 200, 0, 255), -1),
        small_print(),
        one_bit(small_print()),
    ],
    ids=["dot", "enlarged", "half pixels", "scan", "disc", "enlarged disc", "thin ring", "paint", "print", "fax"],
)
def test_samples_of_something_smooth_stay_smooth(pixels):
    assert find_pixel_art(pixels) is None


def test_the_flag_decides_otherwise():
    dot = one_bit(render([disc(12, (16, 16))], (32, 32)))
    assert (255 - shown(vectorize.trace(dot, pixels="exact"))[..., 3] == dot).all()
    assert {segment.kind for segment in vectorize.trace(INVADER, pixels="smooth").segments} != {"line"}


def test_a_light_code_is_its_light_modules():
    assert (shown(vectorize.trace(255 - qr_code(TEXT)))[..., 3] == 255 - qr_code(TEXT)).all()


def test_boxes_beside_a_curve_are_four_lines_each():
    page = one_bit(render([disc(25, (100, 35))], (130, 70)))
    boxes = [(5, 5, 4, 4), (15, 5, 6, 6), (25, 5, 5, 2), (5, 20, 30, 9)]
    for x, y, width, height in boxes:
        page[y : y + height, x : x + width] = 0
    contours = vectorize.trace(page).contours
    found = [frozenset(own.nodes) for own in contours if [line.kind for line in own.segments] == ["line"] * 4]
    assert set(found) == {frozenset((x + u, y + v) for u in (0, w) for v in (0, h)) for x, y, w, h in boxes}
    assert len(contours) == 5


def test_colours_are_counted_named_despeckled_and_dropped():
    def colors(**options):
        return {shape.color for shape in vectorize.trace(sprite(), **{"colors": "auto"} | options).shapes}

    assert len(colors(colors=3)) == 3
    assert colors(palette="#000,#0f0") == {"#000000", "#00ff00"}
    assert colors() - colors(despeckle=2) == {"#ffffff", "#e63c46"}
    assert colors() - colors(background="#fff") == {"#ffffff"}


def test_too_many_squares_are_refused():
    with pytest.raises(InputError, match="--max-contours"):
        vectorize.trace(qr_code(TEXT), max_contours=10)


@pytest.mark.filterwarnings("ignore::vectorize.VectorizeWarning")
@pytest.mark.parametrize(("pixels", "options"), [(qr_code("audit"), {}), (repeated(sprite(), 3), {"colors": "auto"})])
def test_an_exact_trace_passes_its_audit_and_one_that_lacks_a_piece_fails(pixels, options):
    drawing = vectorize.trace(pixels, **options)
    audit = vectorize.audit(pixels, drawing)
    assert audit.passed
    assert audit.overlap > 0.98
    assert audit.figures.max < 0.05
    assert not vectorize.audit(pixels, replace(drawing, shapes=drawing.shapes[:1] + drawing.shapes[2:])).passed
