import re
from dataclasses import fields
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import vectorize
from tests.inkscape.bench import embedded, encoded, picture
from vectorize.inkscape.choices import Choices, trace_as_chosen
from vectorize.inkscape.job import answer, sentence

SAMPLE = Path(__file__).parents[2] / "fixtures" / "sample.jpg"


def asked(content, **choices):
    image = {"id": "photo", "link": embedded(content), "folders": [], "last_seen": None, "frame": {}, "viewport": {}}
    return answer(image, Choices(**choices))


def test_the_dialog_offers_every_choice():
    dialog = ElementTree.fromstring(files("vectorize.inkscape.extension").joinpath("vectorize_trace.inx").read_bytes())
    names = {param.get("name") for param in dialog.iterfind("{*}param")}
    assert names == {"keep_image", *(field.name for field in fields(Choices))}


def test_the_sliders_middle_is_the_default_and_its_ends_eight_times_and_half_of_it():
    content = SAMPLE.read_bytes()
    loose, middle, close = (trace_as_chosen(content, Choices(closeness=steps)) for steps in (-6, 0, 6))
    assert middle == vectorize.trace(content)
    assert loose == vectorize.trace(content, 8 * middle.tolerance)
    assert close == vectorize.trace(content, middle.tolerance / 2)


def test_a_centre_line_is_a_stroke_of_the_pens_width():
    page = np.full((60, 120), 255, np.uint8)
    page[28:32, 10:110] = 0
    (width,) = re.findall(r"stroke-width:([\d.]+)", asked(encoded(Image.fromarray(page)), kind="centerline")["svg"])
    assert float(width) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("kind", ["colors", "pixels"])
@pytest.mark.parametrize("drop", [False, True])
def test_each_colour_is_a_named_group(kind, drop):
    flag = np.full((60, 90, 3), 255, np.uint8)
    flag[10:50, 10:40], flag[15:45, 50:80] = (255, 0, 0), (0, 0, 255)
    svg = asked(encoded(Image.fromarray(flag)), kind=kind, colors="3", drop_ground=drop, closeness=2)["svg"]
    colors = {"#ff0000", "#0000ff"} | (set() if drop else {"#ffffff"})
    assert set(re.findall('label="(.*?)"', svg)) == set(re.findall("fill:(.*?);", svg)) == colors


def test_choices_for_colours_do_not_touch_an_outline():
    assert asked(picture(), colors="5", drop_ground=True) == asked(picture())


def test_a_file_that_is_no_picture_is_one_sentence():
    result = asked(b"some text")
    assert (result["svg"], result["messages"]) == (None, ["photo: not an image in a known format."])


def test_messages_advise_no_flags():
    assert sentence("a--b.png", "<bytes>: dropped a margin; --keep-margins keeps it") == "a--b.png: dropped a margin."
    assert sentence("a", "<bytes>: they merge; --colors auto parts them") == "a: they merge; 'Colours' parts them."
