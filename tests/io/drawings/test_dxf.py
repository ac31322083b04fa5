import math
import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from io import StringIO
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from scipy.spatial import KDTree

import vectorize
from tests.drawing_board import disc, hausdorff, render
from tests.io.drawings.sampler import arcs, polygon, polylines, sampler
from vectorize.io.drawings.dxf import encode
from vectorize.io.drawings.formats import WRITERS
from vectorize.outline import Contour, Drawing, Line, Shape, writing_reserve

MM = (25.4, 25.4)  # a pixel is a millimetre


def read(drawing):
    document = ezdxf.read(StringIO(encode(drawing).decode()))
    auditor = document.audit()
    assert not auditor.has_errors
    assert not auditor.has_fixes
    assert document.units == ezdxf.units.MM
    return document.modelspace()


def flattened(entity):
    if entity.dxftype() == "LWPOLYLINE":
        return [line for part in entity.virtual_entities() for line in flattened(part)]
    points = [entity.dxf.start, entity.dxf.end] if entity.dxftype() == "LINE" else entity.flattening(2e-6)
    return [np.array([(point.x, point.y) for point in points])]


def error(drawing):
    """Return how far, in px, the file is from the drawing."""
    scale = np.array(drawing.dpi or (96, 96)) / 25.4 * (1, -1)
    lines = [line * scale + (0, drawing.size[1]) for entity in read(drawing) for line in flattened(entity)]
    return hausdorff(lines, polylines(drawing))


def kinds(drawing):
    return Counter(entity.dxftype() for entity in read(drawing))


def of(*segments, dpi=MM):
    return Drawing((100, 100), (Shape((Contour(segments),)),), dpi)


@pytest.mark.parametrize(("dpi", "tolerance"), [(None, 0.05), ((300, 300), 1.0), ((204, 98), 0.2)])
def test_the_outline_is_at_true_size_within_the_reserve(dpi, tolerance):
    assert error(sampler(dpi, tolerance)) <= writing_reserve(tolerance)


def test_each_curve_is_the_entity_that_cad_expects():
    assert kinds(sampler()) == {"LWPOLYLINE": 2, "CIRCLE": 1, "ELLIPSE": 2, "ARC": 2, "LINE": 1, "SPLINE": 3}


@pytest.mark.parametrize("dpi", [None, (204, 98)])
def test_a_contour_of_several_entities_closes(dpi):
    lines = [line for entity in read(sampler(dpi)).query('*[layer=="COLOR_CC2200"]') for line in flattened(entity)]
    ends = np.concatenate([line[[0, -1]] for line in lines])
    assert KDTree(ends).query(ends, 2)[0].max() < 1e-9


def test_a_50_mm_disc_scanned_at_300_dpi_is_one_circle():
    image = render([disc(25 * 300 / 25.4, (320.3, 310.6))], (640, 640), blur=1.0, noise=4)
    (circle,) = read(vectorize.trace(image, dpi=300))
    assert circle.dxftype() == "CIRCLE"
    assert 2 * circle.dxf.radius == pytest.approx(50, abs=0.02)
    assert circle.dxf.center.xyz == pytest.approx((320.3 * 25.4 / 300, 329.4 * 25.4 / 300, 0), abs=0.01)


def test_a_scanned_ellipse_is_one_ellipse():
    image = render([disc(60, (0, 0)) * (1, 0.5) @ [[0.8, 0.6], [-0.6, 0.8]] + 70], (140, 140), blur=0.8, noise=3)
    (ellipse,) = read(vectorize.trace(image, dpi=25.4))
    assert (ellipse.dxf.start_param, ellipse.dxf.end_param) == (0, math.tau)
    assert (ellipse.dxf.major_axis.magnitude, ellipse.dxf.ratio) == pytest.approx((60, 0.5), rel=0.003)


def test_a_circle_in_pixels_that_are_not_square_is_a_circle():
    (circle,) = read(of(*arcs((50, 50), 40, 20), dpi=(50.8, 25.4)))
    assert circle.dxf.radius == pytest.approx(20)


@pytest.mark.parametrize("sweep", [3.0, -5.0, 6.28])
def test_arcs_of_one_circle_are_one_bulge_wherever_the_contour_starts(sweep):
    rim = arcs((50, 50), 30, first=1, sweep=sweep, count=3)
    drawing = of(*rim[1:], Line(rim[-1].end, rim[0].start), rim[0])
    (polyline,) = read(drawing)
    assert polyline.closed
    assert [bulge for (bulge,) in polyline.get_points("b")] == pytest.approx([math.tan(-sweep / 4), 0])
    assert error(drawing) < 1e-3


@pytest.mark.parametrize("dpi", [(300, 300), (204, 98)])
def test_a_trace_of_arcs_gives_only_lines_and_arcs(dpi):
    blob = disc(40, (0, 0))
    blob *= 1 + 0.25 * np.sin(3 * np.arctan2(*blob.T))[:, None]
    drawing = vectorize.trace(render([blob + 60, disc(12, (60, 60))], (120, 120), 0.8, 3), curves="arcs", dpi=dpi)
    assert set(kinds(drawing)) <= {"LWPOLYLINE", "CIRCLE"}
    assert error(drawing) <= writing_reserve(drawing.tolerance)


def test_each_colour_has_a_layer_and_a_stroke_keeps_its_width():
    space = read(sampler((254, 254)))
    (stroke,) = space.query('*[layer=="COLOR_008800"]')
    assert space.doc.layers.get("COLOR_008800").rgb == (0, 0x88, 0)
    assert len({entity.dxf.layer for entity in space}) == 5
    assert (stroke.closed, stroke.dxf.lineweight) == (False, 50)
    assert stroke.get_xdata("VECTORIZE")[0].value == pytest.approx(0.5)


def test_regions_are_written_in_place_of_stacked_shapes():
    stacked, abutting = (Shape((polygon((0, 0), (x, 0), (x, 9), (0, 9)),)) for x in (7, 5))
    (polyline,) = read(replace(Drawing((9, 9), (stacked,), MM), regions=(abutting,)))
    assert max(x for x, _ in polyline.vertices()) == pytest.approx(5)


def test_a_dot_is_a_point():
    assert kinds(Drawing((9, 9), (Shape((polygon((4, 4), (4, 4), closed=False),), stroke_width=2),))) == {"POINT": 1}


def test_every_run_gives_the_same_bytes_in_every_format():
    code = (
        "import sys; from tests.io.drawings.sampler import sampler; from vectorize.io.drawings.formats import *\n"
        "for format in WRITERS: sys.stdout.buffer.write(encode_drawing(sampler(), format))"
    )
    root, command = Path(__file__).parents[3], [sys.executable, "-c", code]
    files = {subprocess.check_output(command, cwd=root, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}
    assert len(files) == 1
    assert {"pdf", "eps", "dxf"} <= set(WRITERS)
