"""Every command, where its output is protected, appended to, full or narrow, and where it is interrupted."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from tests.drawing_board import disc, render
from vectorize.cli.program import main

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, /dev/stdout and signals")
# Sends Ctrl-C as a module is first imported: plainly, where it becomes another error, or where Python drops it.
INTERRUPTED = """
import runpy, signal, sys, threading

class Dropped:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

class Finder:
    def find_spec(self, name, *_):
        if name != module:
            return None
        if how == "dropped":
            Dropped()
            for _ in range(3000):
                threading.Event().wait(0.01)
        try:
            exec("signal.raise_signal(signal.SIGINT)")
        except KeyboardInterrupt:
            if how == "converted":
                raise ImportError("could not initialise") from None
            raise

module, how = sys.argv.pop(1), sys.argv.pop(1)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
runpy.run_module("vectorize", run_name="__main__")
"""


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(render([disc(20, (32, 32))], (64, 64))).save("a.png")
    Path("a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64"><circle cx="32" cy="32" r="20"/></svg>'
    )
    Path("a.csv").write_text("0,5\n5,0\n0,-5\n-5,0\n3,4\n")


def run(call, start=("-m", "vectorize"), stdout=subprocess.PIPE, stderr=subprocess.PIPE, **settings):
    """Return the exit code, the output, and the messages but for the one on compiling."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"} | settings
    done = subprocess.run([sys.executable, *start, *call.split()], stdout=stdout, stderr=stderr, env=environment)
    lines = (done.stderr or b"").decode(errors="replace").splitlines()
    return done.returncode, done.stdout, [line for line in lines if "compiling" not in line]


# The inputs are missing, so any work would end in another error.
@pytest.mark.parametrize(
    "call",
    [
        "trace no.png -o kept.svg",
        "trace no.png -o b.svg --report kept.html",
        "trace no.png -o out/ --summary kept.csv",
        "trace a.csv -o b.svg --save-ink kept.png",
        "audit no.png a.svg -o kept.html",
        "audit no.png a.svg --json kept.json",
        "audit no.png a.svg --save-ink kept.png",
        "fit no.csv --plot kept.svg",
        "font no.bdf -o kept.ttf",
        "font no.bdf -o b.ttf --report kept.html",
        "template -o kept.pdf",
    ],
)
def test_a_read_only_output_is_refused_before_the_work(capsys, call):
    kept = Path(call.split()[-1])
    kept.write_text("old")
    kept.chmod(0o444)
    assert main(call.split()) == 2
    assert capsys.readouterr().err == f"vectorize: error: {kept}: cannot write: it is read-only\n"
    assert kept.read_text() == "old"


def test_a_ufo_with_a_read_only_glyph_is_refused(capsys):
    Path("kept.ufo/glyphs").mkdir(parents=True)
    Path("kept.ufo/glyphs/a.glif").touch(0o444)
    assert main(["font", "no.bdf", "-o", "kept.ufo"]) == 2
    assert "read-only" in capsys.readouterr().err


@linux
@pytest.mark.parametrize(
    ("call", "stream", "written"),
    [
        ("trace a.png -o /dev/stdout", "stdout", b"<svg"),
        ("audit a.png a.svg --json /dev/stdout", "stdout", b'{"'),
        ("template --chars a -o /dev/stderr", "stderr", b"%PDF"),
    ],
)
def test_a_log_is_appended_to(call, stream, written):
    Path("log").write_bytes(b"earlier\n")
    with Path("log").open("ab") as log:
        assert run(call, **{stream: log})[0] == 0
    earlier, rest = Path("log").read_bytes().split(b"\n", 1)
    assert (earlier, written in rest) == (b"earlier", True)


@linux
@pytest.mark.parametrize(
    "call",
    [
        "trace a.png -o -",
        "audit a.png a.svg",
        "audit a.png a.svg --json -",
        "fit a.csv",
        "fit a.csv --json",
        "template --chars a -o -",
        "font --help",
    ],
)
def test_a_full_standard_output_is_one_line(call):
    with Path("/dev/full").open("wb") as full:
        code, _, lines = run(call, stdout=full)
    assert (code, lines) == (2, ["vectorize: error: standard output: cannot write: no space left on device"])


@linux
def test_a_full_standard_error_costs_no_result():
    with Path("/dev/full").open("wb") as full:
        code, output, _ = run("fit a.csv --json --plot b.svg", stderr=full)
    assert (code, json.loads(output)["shape"]) == (0, "circle")


@pytest.mark.parametrize(
    ("call", "shown"), [("audit Łódź.png Łódź.svg", b"\\u0141\xf3d\\u017a"), ("template --help", b"\\u03b1")]
)
def test_a_letter_that_the_encoding_lacks_is_escaped(call, shown):
    Path("a.png").rename("Łódź.png"), Path("a.svg").rename("Łódź.svg")
    code, output, lines = run(call, PYTHONIOENCODING="cp1252")
    assert (code, lines, shown in output) == (0, [], True)


@linux
@pytest.mark.parametrize(
    ("module", "how"),
    [("click", "plain"), ("numpy", "plain"), ("click", "converted"), ("numpy", "converted"), ("numpy", "dropped")],
)
def test_ctrl_c_during_an_import_is_one_line(module, how):
    assert run(f"{module} {how} fit a.csv", ("-c", INTERRUPTED)) == (130, b"", ["vectorize: interrupted"])
