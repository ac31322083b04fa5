"""The installed extension, against what Inkscape itself shows."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
import svgelements
from PIL import Image, ImageDraw

from tests.inkscape.bench import CORNERS, Inkscape, document, embedded, encoded, picture
from vectorize.cli.program import main

LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"


@pytest.fixture
def inkscape(tmp_path):
    (tmp_path / "profile").mkdir()
    inkscape = Inkscape(tmp_path / "profile")
    assert main(["inkscape", "--install", "--to", str(inkscape.extensions)]) == 0
    return inkscape


def turn(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


def centre(darkness):
    return np.array([(darkness * axis).sum() for axis in np.indices(darkness.shape)]) / darkness.sum()


def found(file, tag):
    return ElementTree.parse(file).findall(f".//{{*}}{tag}")


def test_inside_inkscape_paths_land_on_rotated_and_scaled_images(inkscape, tmp_path):
    (tmp_path / "scans").mkdir()
    (tmp_path / "scans" / "my scan é.png").write_bytes(picture())
    frame = 'x="3" y="5" width="36" height="20" preserveAspectRatio="none"'
    body = f"""<g transform="translate(40 5) rotate(10)">
        <image id="a" transform="rotate(23) scale(1.2)" {frame} xlink:href="{embedded(picture())}"/>
        <image id="b" transform="translate(5 25) rotate(-40) scale(-0.9 1.1)" {frame}
            xlink:href="../scans/my%20scan%20%C3%A9.png"/>
    </g>"""
    source = document(tmp_path / "work" / "in.svg", body, 'width="100mm" height="80mm" viewBox="0 0 100 80"')
    traced = inkscape.apply(source, "a,b", source.with_name("out.svg"))

    paths = [one for one in svgelements.SVG.parse(traced).elements() if isinstance(one, svgelements.Path)]
    framed = CORNERS * (36 / 120, 20 / 80) + (3, 5)
    for path, own in zip(paths, [framed * 1.2 @ turn(23), framed * (-0.9, 1.1) @ turn(-40) + (5, 25)], strict=True):
        truth = (own @ turn(10) + (40, 5)) * 96 / 25.4
        nodes = np.array([tuple(segment.end) for segment in path])
        distances = np.linalg.norm(nodes[:, None] - truth, axis=2)
        assert max(distances.min(0).max(), distances.min(1).max()) < 0.1
    shown, drawn = inkscape.render(traced, without="path"), inkscape.render(traced, without="image")
    assert np.linalg.norm(centre(shown) - centre(drawn)) < 0.1


def test_paths_cover_what_inkscape_shows_in_every_frame(inkscape, tmp_path):
    box, link = 'width="130" height="130"', f'xlink:href="{embedded(picture())}"'
    aspects = ["xMinYMax", "xMaxYMin meet", "none", "defer xMinYMin", "xMaxYMid slice", "xMinYMin slice"]
    frames = [f'{box} preserveAspectRatio="{aspect}"' for aspect in aspects]
    frames += [box, "", 'width="90"', 'x="2mm" y="6pt" width="1in" height="3cm"', 'x="1%" width="12%" height="15%"']
    frames += [f'{box} clip-path="url(#half)" transform="rotate(8)"', f'{box} transform="skewX(10)"']
    cells = [f"{frame} {link}" for frame in frames]
    for kind, orientation in [("jpeg", 6), ("jpeg", 2), ("tiff", 8), ("png", 6), ("png", 7), ("png", 4)]:
        cells.append(f'{box} xlink:href="{embedded(picture(kind.upper(), orientation), kind)}"')
    places = [(150 * (index % 5), 150 * (index // 5)) for index in range(len(cells))]
    images = [f'<g transform="translate{at}"><image {cell}/></g>' for at, cell in zip(places, cells, strict=True)]
    clip = '<clipPath id="half"><rect width="60" height="130"/></clipPath>'
    body = f'{clip}<g id="all" style="fill:none;stroke:red;stroke-width:9;fill-opacity:0.2">{"".join(images)}</g>'
    traced, messages = inkscape.script(document(tmp_path / "in.svg", body, 'width="750" height="600"'), "--id=all")
    assert not messages
    shown, drawn = inkscape.render(traced, without="path"), inkscape.render(traced, without="image")
    for (x, y), cell in zip(places, cells, strict=True):
        ink, paths = shown[y : y + 150, x : x + 150], drawn[y : y + 150, x : x + 150]
        assert np.linalg.norm(centre(ink) - centre(paths)) < 0.15, cell[:90]
        assert abs(ink - paths).sum() < 0.06 * ink.sum(), cell[:90]


def test_widths_and_dashes_stretch_with_the_image(inkscape, tmp_path):
    fine = Image.new("L", (1200, 800), 255)
    pen = ImageDraw.Draw(fine)
    pen.rectangle((80, 80, 1120, 720), outline=0, width=20)
    for x in range(180, 1000, 88):
        pen.rectangle((x, 394, x + 55, 403), fill=0)
    frame = 'width="750" height="300" preserveAspectRatio="none"'
    body = f'<image id="a" {frame} xlink:href="{embedded(encoded(fine.reduce(4)))}"/>'
    source = document(tmp_path / "in.svg", body, 'width="750" height="300"')
    traced, _ = inkscape.script(source, "--id=a", "--kind=technical")
    assert sum("stroke-dasharray:none" not in path.get("style") for path in found(traced, "path")) == 1
    assert len([group for group in found(traced, "g") if group.get(LABEL)]) == 3
    shown, drawn = inkscape.render(traced, without="path"), inkscape.render(traced, without="image")
    for part in (np.s_[:], np.s_[130:170, 90:660]):
        assert drawn[part].sum() == pytest.approx(shown[part].sum(), rel=0.05)
        assert np.corrcoef(drawn[part].flat, shown[part].flat)[0, 1] > 0.95


def test_only_images_that_were_traced_are_removed(inkscape, tmp_path):
    links = {"a": embedded(picture()), "b": "gone.png", "c": embedded(encoded(Image.new("L", (40, 40), 255)))}
    body = "".join(f'<image id="{name}" xlink:href="{link}"/>' for name, link in links.items())
    source = document(tmp_path / "in.svg", body + '<use xlink:href="#a" x="200"/>')
    traced, messages = inkscape.script(source, "--id=a", "--id=b", "--id=c", "--keep_image=false")
    assert messages == ["gone.png: the linked file was not found.", "c: no ink found, so the outline is empty."]
    assert [image.get("id") for image in found(traced, "image")] == ["b", "c"]
    drawn = inkscape.render(traced, without="image")
    assert centre(drawn[:, 200:]) == pytest.approx(centre(drawn[:, :200]), abs=0.01)


@pytest.mark.parametrize("selection", [[], ["--id=box"]])
def test_no_image_selected_is_one_sentence(inkscape, tmp_path, selection):
    source = document(tmp_path / "in.svg", '<rect id="box" width="5" height="5"/><image xlink:href="a.png"/>')
    assert inkscape.script(source, *selection)[1] == ["Select an image to trace."]


def test_inkscapes_python_path_does_not_reach_the_installation(inkscape, tmp_path):
    (tmp_path / "vectorize.py").write_text("raise SystemExit('the wrong module')")
    inkscape.environment["PYTHONPATH"] += f":{tmp_path}"
    inkscape.environment["PYTHONHOME"] = inkscape.run("python3", "-c", "import sys; print(sys.prefix)").stdout.strip()
    source = document(tmp_path / "in.svg", f'<image id="a" xlink:href="{embedded(picture())}"/>')
    traced, messages = inkscape.script(source, "--id=a")
    assert not messages
    assert len(found(traced, "path")) == 1


@pytest.mark.parametrize("part", [0, -1], ids=["interpreter", "package"])
def test_an_installation_that_is_gone_is_one_sentence(inkscape, tmp_path, part):
    file = inkscape.extensions / "vectorize_trace.json"
    settings = json.loads(file.read_text())
    settings["command"][part] += "_gone"
    file.write_text(json.dumps(settings))
    _, (message,) = inkscape.script(document(tmp_path / "in.svg", '<image id="a" xlink:href="a.png"/>'), "--id=a")
    assert message.endswith("run 'vectorize inkscape --install' again.")
