"""Run another tracer on an image, given a good threshold: `python -m scripts.peers PEER IMAGE SVG`.

A peer gets the image with its lighting flattened and cut midway between ink and paper, so that the comparison is of
tracing alone. `potrace-x4` enlarges the grey image first, the usual way to get the most from potrace.
This process needs far more memory than potrace does, so `potrace_command` lets potrace be measured by itself.
"""

import shutil
import subprocess
import sys
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

Page = NDArray[np.uint8]

# The lighting is found on an image this many times smaller, in a window (its px) wider than any shape of the cases.
REDUCTION, PAPER_WINDOW, PAPER_BLUR = 8, 71, 9
# px between the pixels that give the levels of ink and paper; several fall across a stem.
SAMPLE_STEP = 4
# Small print has no solid ink; its level is then this percentile of the dark pixels.
THIN_INK_PERCENTILE = 10
# px²: potrace's default, which has to grow with the enlargement.
POTRACE_SPECK = 2
# px: vtracer then uses about as many segments as the designer, and three times as many without it.
VTRACER_SIMPLIFY = 1.0


class Peer(NamedTuple):
    package: str
    write: Callable[[Page, Path, Path, int], None]  # given the page, the SVG, a scratch folder and the zoom
    zoom: int = 1
    # For a program of its own: given the same, write its input and return the command that traces it.
    command: Callable[[Page, Path, Path, int], list[str]] | None = None


def thresholded(image: Path, zoom: int = 1) -> Page:
    """Return the image in black and white, enlarged `zoom` times. Of the cases, the JPEGs are the scans."""
    grey = np.asarray(cv2.imread(str(image), cv2.IMREAD_GRAYSCALE), np.float32)
    middle = 255 / 2
    if image.suffix == ".jpg":
        small = cv2.resize(grey, None, fx=1 / REDUCTION, fy=1 / REDUCTION, interpolation=cv2.INTER_AREA)
        paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((PAPER_WINDOW, PAPER_WINDOW), np.uint8))
        grey /= cv2.resize(cv2.blur(paper, (PAPER_BLUR, PAPER_BLUR)), grey.shape[::-1])
        sample = grey[::SAMPLE_STEP, ::SAMPLE_STEP]
        # Eroded, so that the blurred edges do not lighten the ink.
        solid = cv2.erode((sample < 0.5).astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
        ink = np.median(sample[solid]) if solid.any() else np.percentile(sample[sample < 0.5], THIN_INK_PERCENTILE)
        middle = float(np.median(sample) + ink) / 2
    enlarged = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC) if zoom > 1 else grey
    page = (enlarged >= middle).view(np.uint8)
    page *= 255
    return page


def potrace_command(page: Page, svg: Path, scratch: Path, zoom: int) -> list[str]:
    bitmap = str(scratch / "page.pbm")
    cv2.imwrite(bitmap, page)
    return ["potrace", "-s", "-u", "100", "-t", str(POTRACE_SPECK * zoom**2), bitmap, "-o", str(svg)]


def _potrace(page: Page, svg: Path, scratch: Path, zoom: int) -> None:
    subprocess.run(potrace_command(page, svg, scratch, zoom), check=True)


def _vtracer(page: Page, svg: Path, scratch: Path, zoom: int) -> None:
    import vtracer

    bitmap = str(scratch / "page.png")
    cv2.imwrite(bitmap, page)
    vtracer.Config(clustering="bw", simplify=VTRACER_SIMPLIFY, path_precision=3).convert_file(bitmap, str(svg))


def _autotrace(page: Page, svg: Path, scratch: Path, zoom: int) -> None:
    import autotrace

    autotrace.Bitmap(np.dstack([page] * 3)).trace(background_color=(255, 255, 255)).save(str(svg))


PEERS = {
    "potrace": Peer("potrace", _potrace, command=potrace_command),
    "potrace-x4": Peer("potrace", _potrace, zoom=4, command=potrace_command),
    "vtracer": Peer("vtracer", _vtracer),
    "autotrace": Peer("pyautotrace", _autotrace),
}


def installed_version(peer: Peer) -> str | None:
    if peer.write is _potrace:
        if not shutil.which("potrace"):
            return None
        return subprocess.check_output(["potrace", "--version"], text=True).split()[1].rstrip(".")
    try:
        return metadata.version(peer.package)
    except metadata.PackageNotFoundError:
        return None


def main(name: str, image: str, svg: str) -> None:
    peer = PEERS[name]
    with TemporaryDirectory() as scratch:
        peer.write(thresholded(Path(image), peer.zoom), Path(svg), Path(scratch), peer.zoom)


if __name__ == "__main__":
    main(*sys.argv[1:])
