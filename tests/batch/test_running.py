import errno
import json
import os
import signal
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest
from PIL import Image

from vectorize.batch import executors, running
from vectorize.batch.processes import ProcessPool
from vectorize.batch.record import RECORD_NAME
from vectorize.cli.program import main

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def inline(monkeypatch):
    """Spare a test the start of worker processes."""
    monkeypatch.setattr(running, "local_processes", lambda *_: executors.this_process(None, lambda _: None))


@pytest.fixture
def traced(run, inline):
    """Run, and return the outlines that were written."""
    return lambda arguments: sorted(Path(line.split(":")[0]).name for line in run(arguments)[1] if "residual" in line)


def test_a_bad_file_and_a_dead_worker_cost_only_their_files(scan, run, contents, monkeypatch):
    for name in ("a.png", "a.jpg", "fatal.png", "sub/b.png"):
        scan(f"s/{name}")
    scan("s/sub/book.tif", 10, 20)
    Path("s/bad.png").write_text("no image")
    Path("s/notes.txt").write_text("no image")
    submit = ProcessPool.submit
    monkeypatch.setattr(
        ProcessPool,
        "submit",
        lambda pool, call, task: submit(pool, os._exit, 9) if "fatal" in task.name else submit(pool, call, task),
    )
    code, lines = run("s -o s/out --jobs 2")
    assert (code, lines[-1]) == (1, "vectorize: 5 pages traced, 2 failed, 1 non-image file skipped")
    assert any("bad.png: not an image" in line for line in lines)
    assert any("fatal.png: its worker died" in line for line in lines)
    written = contents("s/out")
    assert sorted(written) == ["a.jpg.svg", "a.png.svg", "sub/b.svg", "sub/book-001.svg", "sub/book-002.svg"]
    run("s/sub/book.tif --pages 2 -o alone.svg")
    assert Path("alone.svg").read_bytes() == written["sub/book-002.svg"] != written["sub/book-001.svg"]


def test_a_damaged_page_spares_the_later_ones(run, contents):
    first, *rest = (Image.new("L", (side, side), 255) for side in (20, 90, 20))
    first.save("a.tif", save_all=True, append_images=rest)
    _, lines = run("a.tif -o out --max-pixels 1000")
    assert sorted(contents("out")) == ["a-001.svg", "a-003.svg"]
    assert sum(line.startswith("vectorize: error: a.tif, page 2: ") for line in lines) == 1


def test_another_tone_or_the_first_release_s_record_is_traced_again(scan, traced, monkeypatch):
    scan("s/a.png")
    with monkeypatch.context() as release:
        release.setattr(running, "product_version", lambda: "0.1.0")
        assert traced("s -o out") == ["a.svg"]
    version = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]["version"]
    monkeypatch.setattr(running, "product_version", lambda: version)
    assert traced("s -o out") == ["a.svg"]
    assert traced("s -o out --tone auto") == []
    assert traced("s -o out --tone 1.8") == ["a.svg"]
    assert traced("s -o out --tone 1.80") == []
    entry = json.loads(Path("out", RECORD_NAME).read_text().splitlines()[-1])
    assert (list(entry), entry["version"]) == (["version", "key", "page", "total", "files", "fit", "warnings"], 1)


def test_a_second_run_redoes_only_what_is_missing_or_changed(scan, traced, monkeypatch):
    for name in "abc":
        scan(f"s/{name}.png")
    scan("s/d.tif", 10, 20)
    assert len(traced("s -o out")) == 5
    os.utime("s/a.png", (0, 0))
    assert traced("s -o out --jobs 1") == []
    scan("s/b.png", 12)
    Path("out/c.svg").write_text("altered")
    Path("out/d-002.svg").unlink()
    assert traced("s -o out") == ["b.svg", "c.svg", "d-002.svg"]
    assert len(traced("s -o out --tolerance 0.5")) == 5
    assert len(traced("s -o out")) == 5
    monkeypatch.setattr(running, "product_version", lambda: "next")
    assert len(traced("s -o out")) == 5


def test_an_edited_outline_is_kept_beside_the_new_one(scan, run, contents, inline):
    scan("s/a.png"), scan("s/b.png"), run("s -o out")
    traced = contents("out")
    Path("out/a.svg").write_text("first edit")
    code, lines = run("s -o out")
    assert (code, contents("out")) == (0, traced | {"a.edited.svg": b"first edit"})
    assert f"vectorize: warning: {Path('out/a.svg')}: it was edited, and is kept as {Path('out/a.edited.svg')}" in lines
    assert run("s -o out") == (0, ["vectorize: 0 pages traced, 2 unchanged"])
    Path("out/a.svg").write_text("second edit")
    scan("s/b.png", 12), run("s -o out --tolerance 0.5")
    kept = {name: content for name, content in contents("out").items() if name not in traced}
    assert kept == {"a.edited.svg": b"first edit", "a.edited2.svg": b"second edit"}


def test_a_kept_edit_is_neither_an_image_nor_another_s_outline(scan, traced):
    scan("s/a.png"), traced("s -o s --format pdf")
    Path("s/a.pdf").write_bytes(b"%PDF- edited")
    scan("s/a.edited.png")
    assert traced("s/a.png s/a.edited.png -o s --format pdf") == ["a.edited.pdf", "a.pdf"]
    assert Path("s/a.edited2.pdf").read_bytes() == b"%PDF- edited"
    assert main(["trace", "s", "-o", "s", "--format", "pdf"]) == 0


def test_a_read_only_outline_costs_only_its_page_and_only_if_it_is_stale(scan, run, contents, inline):
    scan("s/a.png"), scan("s/b.tif", 10, 20), run("s -o out")
    before = contents("out")
    Path("out/a.svg").chmod(0o444), Path("out/b-001.svg").chmod(0o444)
    assert run("s -o out")[0] == 0
    scan("s/a.png", 12), scan("s/b.tif", 12, 14)
    code, lines = run("s -o out")
    assert (code, sum(line.endswith("cannot write: it is read-only") for line in lines)) == (1, 2)
    assert [name for name, content in contents("out").items() if before[name] != content] == ["b-002.svg"]


@posix
def test_several_pages_do_not_go_to_one_descriptor(scan, run):
    scan("a.tif", 10, 20)
    with Path("log").open("ab") as log:
        code, lines = run(f"a.tif -o /dev/fd/{log.fileno()}")
    assert (code, Path("log").read_bytes()) == (2, b"")
    assert "--pages" in lines[0]


def test_a_report_is_made_when_it_is_first_wanted(scan, traced):
    scan("a.png")
    calls = ["", "--report r", "--report r", ""]
    assert [len(traced(f"a.png -o out {flags}")) for flags in calls] == [1, 1, 0, 0]


def test_a_named_output_is_always_traced(scan, traced):
    scan("a.png")
    assert traced("a.png -o a.svg") == traced("a.png -o a.svg") == ["a.svg"]
    assert not Path(RECORD_NAME).exists()


def test_a_torn_record_loses_only_its_last_page(scan, traced):
    scan("s/a.png"), scan("s/b.png"), traced("s -o out")
    record = Path("out", RECORD_NAME)
    record.write_bytes(b'[]\n{"version": 1}\n' + record.read_bytes()[:-20])
    assert (traced("s -o out"), traced("s -o out")) == (["b.svg"], [])


def test_results_beside_their_images_are_not_taken_for_images(scan, traced):
    scan("s/a.png")
    assert (traced("s -o s --format pdf"), traced("s -o s --format pdf")) == (["a.pdf"], [])


def test_the_summary_covers_unchanged_pages(scan, traced):
    scan("s/a.png"), traced("s -o out --summary one.json"), traced("s -o out --summary two.json")
    (one,), (two,) = (json.loads(Path(name).read_text())["files"] for name in ("one.json", "two.json"))
    assert (one["shapes"], two) == (1, one | {"status": "unchanged"})


def test_the_ink_is_saved_for_each_page(scan, run):
    scan("a.tif", 10, 20)
    run("a.tif -o a.svg --save-ink ink.png")
    with Image.open("ink-002.png") as ink:
        assert ink.histogram()[0] == pytest.approx(3.1416 * 20**2, rel=0.02)


@pytest.mark.parametrize("call", ["s/a.png -o out/a.svg", "s -o out"])
@pytest.mark.parametrize(
    ("event", "exit_code"), [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_write_cut_short_leaves_no_partial_file(scan, run, contents, inline, monkeypatch, call, event, exit_code):
    scan("s/a.png"), scan("s/b.png")
    write = Path.write_bytes

    def cut_short(path, content):
        write(path, content[:10])
        raise event

    monkeypatch.setattr(Path, "write_bytes", cut_short)
    code, (line,) = run(call)
    assert (code, contents("out")) == (exit_code, {})
    assert ("a.svg: cannot write: no space" in line) == (exit_code == 2)


@pytest.mark.parametrize("images", ["s", "s/a.png"])
def test_an_unwritable_folder_is_one_line(scan, run, images):
    scan("s/a.png"), scan("s/b.png")
    Path("file").touch()
    code, (line,) = run(f"{images} -o file/out/")
    assert code == 2
    assert "cannot write" in line


@posix
def test_ctrl_c_is_quiet_and_the_next_run_goes_on(scan, traced, contents):
    scan("s/a.png")
    os.mkfifo("waits.png")  # Holds the run once it has begun, whatever the machine's speed.
    scan("s/b.png"), scan("s/c.png")
    command = [sys.executable, "-m", "vectorize", "trace", "s/a.png", "s/b.png", "waits.png", "-o", "out", "--jobs=1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        with Path("waits.png").open("wb"):
            os.killpg(process.pid, signal.SIGINT)
        messages = process.stderr.read()
    assert (process.returncode, "Traceback" in messages) == (130, False)
    assert "a.svg" not in traced("s -o out")
    assert sorted(contents("out")) == ["a.svg", "b.svg", "c.svg"]


@posix
@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_gets_a_bar_and_one_image_starts_no_pool(scan, terminal):
    scan("a.png")
    code = (
        "import sys; from vectorize.cli.program import main; main('trace a.png -o a.svg'.split()); print(*sys.modules)"
    )
    reader, writer = os.openpty() if terminal else os.pipe()
    environment = {"TERM": "xterm"} | {name: value for name, value in os.environ.items() if name != "TERM"}
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=writer, env=environment
    ) as child:
        os.close(writer)
        shown = b""
        with suppress(OSError):  # A terminal's end is an error.
            while part := os.read(reader, 65536):
                shown += part
        modules = child.stdout.read().split()
    os.close(reader)
    assert (b"100%" in shown, b"rich" in modules) == (terminal, terminal)
    assert (b"\x1b[2Ka.svg: " in shown) == terminal  # The bar is erased before a line is printed.
    assert b"vectorize.batch.processes" not in modules
