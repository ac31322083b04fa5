import json
from io import BytesIO

import cv2
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import vectorize
from tests.auditing.test_measuring import polygon, svg
from tests.drawing_board import disc, photograph, rectangle, render
from vectorize.auditing.report.table import format_table
from vectorize.auditing.report.verdicts import comparison_verdict, verdict_of
from vectorize.cli.program import main
from vectorize.imaging import fields

pytestmark = pytest.mark.filterwarnings("ignore:.*left out")

SIZE = (240, 160)
SHAPES = [disc(30, (50.3, 60.2)), rectangle(20, 90, 7, (120, 70))]
BODY = '<circle cx="50.3" cy="60.2" r="30"/>' + polygon(SHAPES[1])
# It hangs on to the bar, and ends at x = 210.
HAIRLINE = rectangle(80, 0.9, 0, (170, 70))


def audited(grey, body=BODY, size=SIZE, **options):
    return vectorize.audit(grey, svg(body, size), **options)


def assert_finds_hairline(result, scale=1):
    ((x, y, width, height),) = [np.divide(mark.box, scale) for mark in result.unexplained]
    assert 130 < x < 140
    assert (x + width, y + height / 2) == pytest.approx((210, 70), abs=2)


@pytest.fixture(scope="module")
def photo():
    return photograph(SHAPES, SIZE, sharpening=0.3, ink=0.08)


@pytest.fixture(scope="module")
def incomplete():
    """The threshold keeps the line out of the ink, so the outline passes."""
    return audited(render([*SHAPES, HAIRLINE], SIZE, 0.8), threshold=127, max_error=1)


def test_the_true_outline_through_the_device_is_the_photograph(photo):
    result = audited(photo)
    record = result.to_json()
    assert record["device"] == pytest.approx(
        {"tone": 2.2, "blur": 0.8, "sharpening": result.device.sharpening}, abs=0.1
    )
    # An edge shows little more of an unsharp mask than its amount times its radius squared.
    assert result.device.sharpening * result.device.radius**2 == pytest.approx(0.3 * 1.5**2, rel=0.15)
    assert record["unexplained"] == []
    assert np.quantile(np.abs(result.difference - 128.0), 0.99) < 6
    assert verdict_of(result).headline.startswith("The outline fits")


@pytest.mark.parametrize(("swell", "word"), [(-0.25, "too thin"), (0.25, "too bold"), (-1.5, "too thin")])
def test_an_edge_that_is_a_little_off_is_named_and_is_no_mark(photo, swell, word):
    body = polygon(disc(30 + swell, (50.3, 60.2))) + polygon(rectangle(20 + 2 * swell, 90 + 2 * swell, 7, (120, 70)))
    result = audited(photo, body)
    assert word in verdict_of(result).headline
    assert word in format_table([result])
    assert not result.unexplained
    assert np.sign(result.difference.mean() - 128) == -np.sign(swell)


def test_fills_strokes_and_paper_over_ink_are_rendered_as_they_are_painted(monkeypatch):
    monkeypatch.setattr(fields, "STRIP_PIXELS", 5000)
    ink = [rectangle(100, 100, 0, (30, 30)), disc(10, (40, 40)), rectangle(300, 4, 0, (120, 120.3))]
    body = '<path d="M-9-9H60V80H-9Z"/><path d="M50 0H80V80H50Z"/><circle cx="40" cy="40" r="10" fill="#fff"/>'
    body += '<path d="M-20 120.3H300" stroke="#000" stroke-width="4"/>'
    assert np.abs(audited(photograph(ink, SIZE, noise=0.002), body).difference - 128.0).max() < 10


@pytest.mark.parametrize("light", [False, True])
def test_a_line_that_hangs_on_to_a_shape_is_unexplained(light):
    grey = photograph([*SHAPES, HAIRLINE], SIZE) if not light else ~render([*SHAPES, HAIRLINE], SIZE, 0.8)
    assert_finds_hairline(audited(grey))


def test_a_mark_is_whole_across_strips(monkeypatch):
    monkeypatch.setattr(fields, "STRIP_PIXELS", 5000)
    (mark,) = audited(render([*SHAPES, rectangle(2, 140, 0, (200, 80))], SIZE)).unexplained
    assert mark.box == (199, 10, 2, 140)
    assert mark.darkness == pytest.approx(1, abs=0.02)


def test_marks_leave_passed_alone_but_no_verdict_says_that_it_fits(incomplete):
    assert incomplete.passed
    assert_finds_hairline(incomplete)
    assert [finding.kind for finding in incomplete.findings] == ["unexplained"]
    assert verdict_of(incomplete)[:2] == ("warn", "1 unexplained mark")
    assert "1 unexplained mark" in comparison_verdict([incomplete] * 2).headline
    assert "passed, but incomplete" in format_table([incomplete])


def test_the_command_tells_of_marks_and_exits_0(incomplete, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(incomplete.grey).save("scan.png")
    (tmp_path / "a.svg").write_bytes(svg(BODY, SIZE))
    assert main(["audit", "scan.png", "a.svg", "--threshold", "127", "--max-error", "1", "--json", "-"]) == 0
    printed = capsys.readouterr()
    assert "1 unexplained mark" in printed.err
    assert [sorted(mark) for mark in json.loads(printed.out)["unexplained"]] == [["box", "darkness"]]
    assert main(["trace", "scan.png", "-o", "b.svg", "--threshold", "127", "--report", "b.html"]) == 0
    assert "b.html: 1 unexplained mark" in capsys.readouterr().err


def test_a_missed_shape_is_listed_as_a_mark_but_is_one_finding(photo):
    result = audited(photo, polygon(SHAPES[1]))
    assert len(result.unexplained) == 1
    assert [finding.kind for finding in result.findings] == ["missed"]


@pytest.mark.filterwarnings("ignore:.*dropped a dark margin")
def test_grain_ringing_a_stain_a_shadow_dust_and_a_margin_are_no_marks():
    grey = photograph([*SHAPES, disc(6, (200, 30))], SIZE, noise=0.02).astype(float)
    y, x = np.mgrid[: SIZE[1], : SIZE[0]]
    grey *= 1 - 0.35 * np.exp(-((x - 190) ** 2 + (y - 100) ** 2) / 300)
    grey *= 1 - 0.3 * ndimage.gaussian_filter(1.0 * (y > 135), 6)
    grey[:, :8] = 15
    file = BytesIO()
    Image.fromarray(grey.astype(np.uint8)).save(file, "JPEG", quality=40)
    assert not audited(file.getvalue(), despeckle=200).unexplained


def test_a_one_bit_picture_has_a_plain_device_and_its_marks():
    grey = np.where(render([*SHAPES, rectangle(80, 2, 0, (170, 70))], SIZE) < 128, 0, 255).astype(np.uint8)
    result = audited(grey)
    assert result.to_json()["device"] == {"tone": 1, "blur": 0, "sharpening": 0}
    assert_finds_hairline(result)


def test_a_picture_in_colours_has_marks_but_a_near_palette_makes_none():
    rgb = np.full((*SIZE[::-1], 3), 255.0)
    for shape, color in zip([HAIRLINE, *SHAPES], [(0, 0, 0), (200, 30, 30), (30, 90, 200)], strict=True):
        rgb += (1 - render([shape], SIZE)[..., None] / 255) * (color - rgb)
    result = audited(
        rgb.round().astype(np.uint8), polygon(SHAPES[0], 'fill="#d33"') + polygon(SHAPES[1], 'fill="#36d"')
    )
    assert result.to_json()["colors"]
    assert_finds_hairline(result)


def test_an_enlarged_picture_is_judged_by_its_true_pixels():
    def enlarged(polygons):
        return cv2.resize(render(polygons, SIZE), None, fx=3, fy=3, interpolation=cv2.INTER_CUBIC)

    spiked = enlarged([*SHAPES, np.array([(150, 120), (230, 128), (150, 140)])])
    own = vectorize.audit(spiked, vectorize.trace(spiked))
    assert own.passed
    assert not own.findings
    result = audited(enlarged([*SHAPES, HAIRLINE]))
    assert result.difference.shape == result.grey.shape
    assert_finds_hairline(result, 3)
