"""A picture with known corners, documents that hold it, and Inkscape to run on them."""

import base64
import os
import shutil
import signal
import subprocess
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageDraw

SIZE = (120, 80)
# No turn or mirroring of the picture maps it onto itself.
CORNERS = np.array([(30, 15), (85, 20), (70, 45), (35, 60)], float)
INKSCAPE = shutil.which("inkscape")
SECONDS = 240  # The first trace may have to compile.


def picture(format="PNG", orientation=1):
    fine = Image.new("L", (SIZE[0] * 32, SIZE[1] * 32), 255)
    ImageDraw.Draw(fine).polygon([tuple(corner * 32 - 0.5) for corner in CORNERS], 0)
    tags = Image.Exif()
    tags[274] = orientation
    return encoded(fine.reduce(32), format, exif=tags, **({"quality": 100} if format == "JPEG" else {}))


def encoded(image, format="PNG", **options):
    content = BytesIO()
    image.save(content, format, **options)
    return content.getvalue()


def embedded(content, kind="png"):
    return f"data:image/{kind};base64,{base64.encodebytes(content).decode()}"


def document(path, body, page='width="400" height="300"'):
    path.parent.mkdir(parents=True, exist_ok=True)
    names = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    path.write_text(f"<svg {names} {page}>{body}</svg>", encoding="utf-8")
    return path


class Inkscape:
    """Inkscape with a profile of its own. The test is skipped if it, or something it needs, is missing."""

    def __init__(self, profile):
        if not INKSCAPE:
            pytest.skip("Inkscape is not installed")
        self.profile, self.extensions = profile, profile / "extensions"
        # Inkscape takes the first python3 on the PATH, and a virtual environment's lacks what inkex needs.
        path = os.pathsep.join([str(Path(INKSCAPE).parent), os.defpath])
        self.environment = {**os.environ, "PATH": path, "INKSCAPE_PROFILE_DIR": str(profile), "NO_AT_BRIDGE": "1"}
        # Neither the user's screen, nor the bus by which a running Inkscape would be handed the work.
        self.environment |= {"GDK_BACKEND": "x11", "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        self.environment |= {"XDG_DATA_HOME": str(profile), "TMPDIR": str(profile)}
        inkex = Path(self.run(INKSCAPE, "--system-data-directory").stdout.strip()) / "extensions"
        self.environment["PYTHONPATH"] = str(inkex)
        if self.run("python3", "-c", "import inkex").returncode:
            pytest.skip("Inkscape's Python lacks lxml, numpy or cssselect")

    def run(self, *command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=self.environment, start_new_session=True, **pipes) as process:
            try:
                output = process.communicate(timeout=SECONDS)
            except BaseException:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)  # xvfb-run would leave its children.
                raise
        return subprocess.CompletedProcess(command, process.returncode, *output)

    def apply(self, source, selection, target):
        """Run the extension inside Inkscape, which in 1.2 has no actions for extensions without a display."""
        if not shutil.which("xvfb-run"):
            pytest.skip("xvfb-run is not installed")
        actions = f"select-by-id:{selection};org.vectorize.trace.noprefs;export-filename:{target};export-do"
        done = self.run("xvfb-run", "-a", INKSCAPE, "--batch-process", f"--actions={actions}", source)
        assert target.exists(), done.stderr
        return target

    def script(self, source, *arguments):
        """Run the script as Inkscape does, and return the new document and the lines that its dialog would show."""
        done = self.run("python3", self.extensions / "vectorize_trace.py", *arguments, source)
        target = source.with_name("traced.svg")
        target.write_text(done.stdout or source.read_text())
        return target, done.stderr.splitlines()

    def render(self, source, without=None):
        """Return the page's darkness, from 0 to 1, with every element of one tag left out."""
        tree = ElementTree.parse(source)
        for element in tree.iterfind(f".//{{*}}{without}"):
            element.set("style", "display:none")
        copy, png = source.with_name("shown.svg"), source.with_name(f"without-{without}.png")
        tree.write(copy)
        self.run(INKSCAPE, copy, "-b", "white", "-y", "1", "-o", png).check_returncode()
        with Image.open(png) as image:
            return 1 - np.asarray(image.convert("L")) / 255
