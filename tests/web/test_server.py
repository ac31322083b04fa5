"""What the server refuses, and what it survives."""

import base64
import json
import os
import signal
import socket
import sys
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from io import BytesIO
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image

import vectorize
from scripts.examples import sheet
from scripts.local_page import ROOT, served
from vectorize.cli.program import main
from vectorize.io.drawings.formats import encode_drawing
from vectorize.web.orders import MAX_ORDER_BYTES, MAX_UPLOAD_BYTES
from vectorize.web.store import Store

SAMPLE = (ROOT / "fixtures" / "sample.jpg").read_bytes()
SQUARE = b"P5 40 40 255\n" + np.pad(np.zeros((20, 20), np.uint8), 10, constant_values=255).tobytes()
SCRIPTED = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 40">'
    b'<script>planted()</script><path d="M10 10h20v20H10z"/></svg>'
)
COMPILING_SECONDS = 300
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="finds the worker in /proc")


@contextmanager
def asking(server, path="", body=None, headers=None, method=None):
    """Give the response to a request for `path`, which is under the token unless it starts with a slash."""
    address = urlsplit(server.address)
    with closing(HTTPConnection(address.netloc, timeout=COMPILING_SECONDS)) as connection:
        target = path if path.startswith("/") else address.path + path
        connection.request(method or ("GET" if body is None else "POST"), target, body, headers or {})
        with connection.getresponse() as response:
            yield response


def status(*request, **options):
    with asking(*request, **options) as response:
        return response.status


def order(server, files, **rest):
    named = []
    for name, content in files.items():
        with asking(server, "uploads", content) as response:
            named.append({"name": name, **json.load(response)})
    return json.dumps({"files": named, **rest})


def job(server, name, files, **rest):
    """Return the last of each thing that a job says."""
    with asking(server, f"jobs/{name}", order(server, files, **rest)) as response:
        return {key: value for line in response for key, value in json.loads(line).items()}


def assert_working(server):
    answer = job(server, "trace", {"square.pgm": SQUARE}, download="svg")
    assert base64.b64decode(answer["download"]["content"]) == encode_drawing(vectorize.trace(SQUARE), "svg")


def read_until(response, **news):
    assert any(json.loads(line) == news for line in response)


def worker_of(server):
    for file in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(file.read_text().rpartition(")")[2].split()[1]) == server.process.pid:
                return int(file.parent.name)
    raise AssertionError("the server has no worker")


def sheet_bytes():
    sheet().save(file := BytesIO(), "PNG")
    return file.getvalue()


@on_linux
def test_it_listens_on_the_loopback_address_only(server):
    port = urlsplit(server.address).port
    rows = [row.split() for file in Path("/proc/net").glob("tcp*") for row in file.read_text().splitlines()[1:]]
    assert [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{port:04X}")] == [f"0100007F:{port:04X}"]


@pytest.mark.parametrize("path", ["/", "/sample.jpg", "/wrong/", "/wrong/uploads", "/%C3%A9/", "/jobs/trace"])
def test_a_request_without_the_token_is_refused_and_not_told_it(server, path):
    for body in None, b"{}":
        with asking(server, path, body) as response:
            assert response.status == 403
            assert urlsplit(server.address).path.strip("/") not in response.read().decode() + str(response.headers)


@pytest.mark.parametrize(
    "header",
    [
        ("Host", "elsewhere.example:{}"),
        ("Host", "127.0.0.1.elsewhere.example:{}"),
        ("Origin", "http://elsewhere.example:{}"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, header):
    address = urlsplit(server.address)
    headers = {header[0]: header[1].format(address.port)}
    assert (status(server, headers=headers), status(server, "uploads", b"x", headers)) == (403, 403)
    assert status(server, "uploads", b"x", {"Origin": f"http://{address.netloc}"}) == 200


@pytest.mark.parametrize(("path", "limit"), [("uploads", MAX_UPLOAD_BYTES), ("jobs/trace", MAX_ORDER_BYTES)])
def test_too_long_a_body_is_refused_before_any_of_it_is_sent(server, path, limit):
    assert status(server, path, headers={"Content-Length": str(limit + 1)}, method="POST") == 413
    assert status(server, path, headers={"Transfer-Encoding": "chunked"}, method="POST") == 411


def test_no_request_names_a_file(server, tmp_path):
    (path := tmp_path / "private.pgm").write_bytes(SQUARE)
    for route in f"reports/{path}", "../pyproject.toml", "page.html", "assets/start.js":
        assert status(server, route) == 404
    with asking(server, "jobs/trace", json.dumps({"files": [{"name": str(path), "key": str(path)}]})) as response:
        assert json.load(response) == {"forgotten": True}
    assert job(server, "trace", {str(path): b"no picture"})["error"] == "private.pgm: not an image in a known format."
    for name, option in ("trace", "save_ink"), ("font", "mismatch_picture"):
        asked = order(server, {"a.pgm": SQUARE}, options={option: str(tmp_path / "out.png")})
        assert status(server, f"jobs/{name}", asked) == 400
    assert list(tmp_path.iterdir()) == [path]


def test_the_image_limits_apply_and_cannot_be_raised(server):
    assert "over the limit" in job(server, "trace", {"vast.pgm": b"P5 50000 50000 255\n"})["error"]
    assert status(server, "jobs/trace", order(server, {"a.pgm": SQUARE}, options={"max_pixels": 10**12})) == 400


@pytest.mark.parametrize("body", ["", "[]", "{}", '{"files": 3}', '{"files": [{"name": 1}]}', '{"options": [1]}'])
def test_a_malformed_order_is_refused(server, body):
    assert status(server, "jobs/trace", body) == 400


def test_an_uploaded_svg_is_never_served(server):
    files = {"square.pgm": SQUARE, "<img src=x>.svg": SCRIPTED}
    key = json.loads(order(server, files))["files"][1]["key"]
    assert [status(server, f"{route}/{key}") for route in ("uploads", "reports")] == [404, 404]
    with asking(server, job(server, "audit", files)["report"]) as response:
        report = response.read().decode()
        assert response.headers["Content-Security-Policy"].startswith("sandbox allow-scripts;")
    assert "&lt;img src=x&gt;.svg" in report
    assert "planted" not in report
    assert "<img src=x>" not in report


@pytest.mark.parametrize(
    ("name", "files", "options", "sentence"),
    [
        ("trace", {"cut.jpg": SAMPLE[:300]}, {}, "cut.jpg: truncated or damaged"),
        ("trace", {"a.pgm": SQUARE}, {"tolerance": -1}, "Tolerance must be at least"),
        ("font", {"empty.png": b""}, {"text": "a"}, "empty.png: the file is empty."),
        ("audit", {"a.pgm": SQUARE, "good.svg": SCRIPTED, "bad.svg": b"<svg"}, {}, "bad.svg: "),
    ],
)
def test_bad_input_gets_a_sentence_and_leaves_it_working(server, name, files, options, sentence):
    assert job(server, name, files, options=options)["error"].startswith(sentence)
    assert_working(server)


def test_a_job_that_is_hung_up_on_is_not_finished(server):
    assert_working(server)  # The sample, which it warms up on, is then no longer kept.
    asked = order(server, {"sample.jpg": SAMPLE}, options={"tolerance": 0.01})
    # Had the first been finished, its result would be kept, and the second would not trace.
    for _ in range(2):
        with asking(server, "jobs/trace", asked) as response:
            read_until(response, stage="Tracing")
    assert_working(server)


@on_linux
@pytest.mark.parametrize("fate", ["SIGSTOP", "SIGKILL"])
def test_a_worker_that_hangs_or_dies_is_replaced(server, fate):
    assert_working(server)
    worker = worker_of(server)
    with asking(server, "jobs/trace", order(server, {"sample.jpg": SAMPLE}, options={"tolerance": 0.01})) as response:
        read_until(response, stage="Tracing")
        os.kill(worker, getattr(signal, fate))
        if fate == "SIGKILL":
            assert b"ended without a result" in response.read()
    assert_working(server)
    assert not Path(f"/proc/{worker}").exists()


@on_linux
def test_ctrl_c_leaves_no_file_and_no_process_and_each_start_has_its_own_token(server, tmp_path):
    # A shell's background job is deaf to Ctrl-C, and its children with it, unless there is a handler.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with served(tmp_path, TMPDIR=str(tmp_path)) as own:
        signal.signal(signal.SIGINT, before)
        answer = job(own, "letters", {"sheet.png": sheet_bytes()}, options={"text": "HAM\nfonts vex\nquiz 1926"})
        assert answer["mismatch"].startswith("data:image/png")
        assert str(tmp_path) not in answer["error"]
        worker = worker_of(own)
        own.process.send_signal(signal.SIGINT)
        assert own.process.wait(30) == 130
    assert not list(tmp_path.iterdir())
    assert not Path(f"/proc/{worker}").exists()
    assert urlsplit(own.address).path != urlsplit(server.address).path


def test_the_first_compilation_is_announced(tmp_path):
    with served(NUMBA_CACHE_DIR=str(tmp_path)) as cold:  # noqa: SIM117
        with asking(cold, "jobs/trace", order(cold, {"sample.jpg": SAMPLE})) as response:
            read_until(response, compiling=True)


def test_a_port_in_use_is_one_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port), "--no-browser"]) == 2
    assert capsys.readouterr().err.startswith(f"vectorize: error: cannot listen on port {port}: ")


def test_the_bundled_sample_is_the_projects(server):
    with asking(server, "sample.jpg") as response:
        assert response.read() == SAMPLE


def test_a_picture_is_shown_as_it_is_cropped(server):
    shown = job(server, "picture", {"a.pgm": SQUARE}, options={"crop": [10, 10, 20, 5]})["picture"]
    image = Image.open(BytesIO(base64.b64decode(shown["address"].partition(",")[2])))
    assert (image.size, image.getextrema()) == ((20, 5), (0, 0))


def test_a_full_store_drops_what_was_used_longest_ago():
    store = Store(budget=10)
    first, second = store.add(b"1111"), store.add(b"2222")
    store.get(first)
    third = store.add(b"3333")
    assert [store.get(key) for key in (first, second, third)] == [b"1111", None, b"3333"]
