import errno
import os
import stat
from pathlib import Path

import pytest

from vectorize.io.atomic import write_atomically

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes, links and pipes")


def test_missing_folders_are_made_and_nothing_else_is_left(tmp_path):
    write_atomically(tmp_path / "a" / "b.svg", b"new")
    assert {path.name: path.read_bytes() for path in (tmp_path / "a").iterdir()} == {"b.svg": b"new"}


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_write_that_stops_midway_leaves_the_old_file_whole(tmp_path, monkeypatch, failure):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[:1])
        raise failure

    (tmp_path / "a.svg").write_bytes(b"old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(type(failure)):
        write_atomically(tmp_path / "a.svg", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.svg": b"old"}


@posix_only
def test_a_link_and_the_permissions_of_its_target_survive(tmp_path):
    target, link = tmp_path / "a.svg", tmp_path / "link.svg"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"new", 0o600)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(tmp_path / "pipe", b"new")
        assert reader.read() == b"new"


def test_a_read_only_file_is_refused(tmp_path):
    (tmp_path / "a.svg").write_bytes(b"old")
    (tmp_path / "a.svg").chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        write_atomically(tmp_path / "a.svg", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.svg": b"old"}


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd"])
def test_an_open_file_is_written_to_where_it_stands(tmp_path, folder, linked):
    if not Path(folder).is_dir():
        pytest.skip(f"needs {folder}")
    with (tmp_path / "log").open("wb", buffering=0) as log:
        log.write(b"before ")
        path = Path(folder, str(log.fileno()))
        (tmp_path / "link.svg").symlink_to(path)
        write_atomically(tmp_path / "link.svg" if linked else path, b"new")
        log.write(b" after")
    assert (tmp_path / "log").read_bytes() == b"before new after"
