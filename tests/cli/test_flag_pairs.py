"""Each flag of `trace`, in each mode and format, has its effect, or one line says why not."""

import re
from functools import cache

import numpy as np
import pytest
from PIL import Image

import vectorize
from tests.artwork import entities, exported, repeated, shown, sprite
from tests.drawing_board import photograph
from vectorize.cli.program import main
from vectorize.cli.trace_command import trace_command
from vectorize.errors import InputError, VectorizeWarning

MODES = {
    "outline": [],
    "centerline": ["--centerline"],
    "technical": ["--technical"],
    "colors": ["--colors", "auto"],
    "pixels": [],
    "pixels in colour": ["--colors", "auto", "--pixels", "exact"],
}
FLAGS = [
    "--tolerance 0.03", "--curves quadratic", "--arcs", "--centerline", "--colors 2", "--palette #f00,#00f",
    "--width 5cm", "--height 2in", "--background drop", "--background #fff", "--layers cut", "--unfilled",
    "--threshold 25", "--ink light", "--tone 2.5", "--despeckle 70", "--crop 10,10,60,50", "--keep-margins",
    "--deskew", "--dpi 200", "--max-contours 1", "--max-pixels 100", "--pages 2", "--pixels exact", "--pixels smooth",
    "--technical",
]  # fmt: skip
# These say where results go and who does the work, or cannot act on a file of one page.
OTHERS = {"--output", "--format", "--report", "--summary", "--jobs", "--scheduler", "--save-ink", "--max-pages"}
# Under these the picture is traced as the mode asks anyway.
ALREADY_SO = {
    *((mode, "--pixels smooth") for mode in ("outline", "centerline", "technical", "colors")),
    ("technical", "--technical"),
    ("centerline", "--centerline"),
    ("pixels", "--pixels exact"),
    ("pixels in colour", "--pixels exact"),
    ("pixels", "--keep-margins"),
    ("pixels", "--deskew"),
}
LOGO = '<circle cx="40" cy="40" r="30" fill="#e71"/><circle cx="40" cy="40" r="12" fill="#fff"/>'
LOGO += '<path d="M84 20H130V66H84ZM96 32V54H118V32Z" fill="#148"/><path d="M20 76H120V79H20Z" fill="#148"/>'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairs")
    wave = '<path d="M30 30C60 5 70 70 110 25" fill="none" stroke="#000" stroke-width="4"/>'
    rules = "".join(f'<path d="M25 {y}h100v3h-100Z"/>' for y in (70, 80, 90))
    marks = f'{wave}{rules}<circle cx="110" cy="52" r="3.5"/><circle cx="45" cy="52" r="10" fill="#800"/>'
    page = exported(f'<g transform="rotate(3 70 50)">{marks}</g><path d="M0 0H13L10 110H0Z"/>', (140, 110))
    Image.fromarray(page).save(folder / "smooth.png")
    squares = Image.new("RGBA", (16, 15), "white")
    squares.alpha_composite(Image.fromarray(sprite()), (2, 2))
    Image.fromarray(repeated(np.array(squares), 6)).save(folder / "squares.png")
    return folder


@cache
def plain(folder, mode, format):
    return written(folder, mode, format, [])


def written(folder, mode, format, flags):
    out = folder / f"out.{format}"
    out.unlink(missing_ok=True)
    image = folder / ("squares.png" if "pixels" in mode else "smooth.png")
    return out.read_bytes() if main(["trace", str(image), "-o", str(out), *MODES[mode], *flags]) == 0 else None


def test_every_flag_is_tried():
    names = {option.opts[-1] for option in trace_command.params if option.opts[-1].startswith("--")}
    assert names == {flag.split()[0] for flag in FLAGS} | OTHERS


@pytest.mark.parametrize("format", ["svg", "pdf", "eps", "dxf"])
@pytest.mark.parametrize("mode", MODES)
def test_a_flag_acts_or_is_answered(folder, mode, format, capsys):
    idle, before = set(), plain(folder, mode, format)
    assert before
    for flag in FLAGS:
        capsys.readouterr()
        after, said = written(folder, mode, format, flag.split()), capsys.readouterr().err
        if after is None:
            assert len([line for line in said.splitlines() if "warning" not in line]) == 1, said
        elif after == before and not re.search(f"{flag.split()[0]}.* no effect", said):
            idle.add((mode, flag))
    always_cut = {(mode, "--layers cut")} if format == "dxf" else set()
    assert idle <= ALREADY_SO | always_cut


@pytest.mark.parametrize("flag", [flag for flag in FLAGS if re.match("--(threshold|ink|keep|despeckle|tone)", flag)])
def test_a_released_flag_is_never_refused_in_colour(folder, flag):
    assert written(folder, "colors", "svg", flag.split())


@pytest.mark.parametrize("size", [{"height": "50mm"}, {"width": "10 cm"}, {"width": "3.93701IN"}, {"height": "5,0cm"}])
def test_a_page_has_the_size_asked_for_in_every_format(size, tmp_path):
    import ezdxf
    import pypdfium2

    drawing = vectorize.trace(photograph([[(20, 20), (180, 20), (180, 80), (20, 80)]], (200, 100)), **size)
    for format in ("svg", "pdf", "eps", "dxf"):
        drawing.save(tmp_path / f"a.{format}")
    svg = re.search(r'width="(.*?)mm" height="(.*?)mm"', (tmp_path / "a.svg").read_text()).groups()
    eps = re.search(r"HiResBoundingBox: 0 0 (\S+) (\S+)", (tmp_path / "a.eps").read_text()).groups()
    points = [pypdfium2.PdfDocument(tmp_path / "a.pdf")[0].get_size(), np.float64(eps)]
    dxf = ezdxf.readfile(tmp_path / "a.dxf").header["$EXTMAX"][:2]
    assert np.vstack([np.float64(svg), dxf, np.multiply(points, 25.4 / 72)]) == pytest.approx(
        np.tile((100, 50), (4, 1)), abs=0.01
    )


@pytest.mark.parametrize(
    "options",
    [{"width": "50"}, {"width": "0mm"}, {"height": "-5mm"}, {"width": "1,000mm"}, {"width": "5cm", "height": "5cm"},
     {"width": "5cm", "dpi": 300}, {"background": "white", "colors": 2}, {"pixels": "big"}, {"layers": "x"}],
)  # fmt: skip
def test_a_bad_value_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        vectorize.trace(sprite(), **options)


@pytest.mark.parametrize("background", ["drop", "#fefefe"])
def test_without_its_ground_a_logo_has_clear_holes_and_no_frame(background):
    drawing = vectorize.trace(exported(LOGO, (140, 90)), colors="auto", background=background)
    assert [len(shape.contours) for shape in drawing.shapes] == [2, 2, 1]
    assert shown(drawing)[[2, 40, 43, 40], [2, 40, 107, 20], 3].tolist() == [0, 0, 0, 255]
    assert len(entities(drawing)) == 5


def test_a_colour_that_is_left_out_uncovers_nothing():
    drawing = vectorize.trace(exported(LOGO, (140, 90)), colors="auto", background="#148")
    assert shown(drawing)[[2, 25], [2, 90], 3].tolist() == [255, 0]


def test_a_ground_that_is_not_there_is_mentioned():
    with pytest.warns(VectorizeWarning, match="no such colour"):
        vectorize.trace(exported(LOGO, (140, 90)), colors="auto", background="#0f0")
    with pytest.warns(VectorizeWarning, match="clear already"):
        assert len(vectorize.trace(exported(LOGO, (140, 90), None), colors="auto", background="drop").shapes) == 4


@pytest.mark.parametrize(("layers", "twice"), [("cut", False), ("stacked", True)])
def test_cut_layers_paint_no_area_twice(layers, twice):
    drawing = vectorize.trace(exported(LOGO, (140, 90)), colors="auto", layers=layers)
    paint = sum(shown(vectorize.Drawing(drawing.size, (shape,)))[..., 3] / 255 for shape in drawing.shapes)
    assert (paint.max() > 1.3, paint.min() > 0.7) == (twice, True)


@pytest.mark.parametrize("options", [{}, {"colors": "auto", "background": "drop"}])
def test_unfilled_outlines_are_closed_hairlines(options):
    drawing = vectorize.trace(exported(LOGO.replace("#e71", "#148"), (140, 90)), unfilled=True, width="14cm", **options)
    assert [shape.stroke_width for shape in drawing.shapes] == pytest.approx([0.025] * 3)
    assert [contour.closed for contour in drawing.contours] == [True] * 5
    assert 0 < shown(drawing, 8)[..., 3].mean() < 1
