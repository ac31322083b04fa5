import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PIL.PngImagePlugin import PngInfo

import vectorize
from tests.drawing_board import disc, photograph, svg_polylines
from vectorize.cli.program import main
from vectorize.tracing import scanning

RADIUS, CENTRE = 20, (32, 32)


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_scan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photograph([disc(RADIUS, CENTRE)], (64, 64), 1.2)).save("o.png")


def bias(*flags):
    assert main(["trace", "o.png", "-o", "o.svg", *flags]) == 0
    return np.hypot(*(svg_polylines(Path("o.svg"))[0] - CENTRE).T).mean() - RADIUS


def test_the_right_tone_gives_the_true_edge_and_a_wrong_one_is_obeyed():
    assert abs(bias("--tone", "sRGB")) < 0.06
    assert bias("--tone", "linear") < bias("--tone", "1.6") - 0.1 < -0.15


def test_the_audit_takes_the_tone(capsys):
    drawing = vectorize.trace("o.png", tone="linear")
    drawing.save("o.svg")
    assert main(["audit", "o.png", "o.svg", "--tone", "srgb", "--json", "-"]) == 0
    assert vectorize.audit("o.png", drawing, tone=1).figures.mean < 0.1
    assert json.loads(capsys.readouterr().out)["mean"] > 0.25


@pytest.mark.parametrize("command", ["trace o.png -o o.svg", "audit o.png o.svg", "font o.png --text o -o o.ttf"])
@pytest.mark.parametrize("value", ["bright", "0", "9", "nan", ""])
def test_a_bad_tone_gets_one_line(command, value, capsys):
    assert main([*command.split(), "--tone", value]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "tone must be auto, linear, srgb or a gamma from 0.3 to 4" in line


def test_a_numeric_threshold_overrules_the_tone_with_a_warning(capsys):
    plain = bias("--threshold", "140")
    assert "--tone" not in capsys.readouterr().err
    assert bias("--threshold", "140", "--tone", "srgb") == plain
    assert capsys.readouterr().err.count("warning: --tone has no effect") == 1


def test_what_the_file_states_reaches_the_search(monkeypatch):
    info, stated, find_ink = PngInfo(), [], scanning.find_ink
    info.add(b"sRGB", b"\0")
    Image.open("o.png").save("tagged.png", pnginfo=info)
    monkeypatch.setattr(scanning, "find_ink", lambda *given: stated.append(given[2]) or find_ink(*given))
    vectorize.trace("tagged.png")
    assert stated == [2.2]
