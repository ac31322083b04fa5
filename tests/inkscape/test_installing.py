import sys

import pytest

from vectorize.cli.program import main
from vectorize.inkscape.profile import extensions_folder


@pytest.fixture(autouse=True)
def home_without_inkscape(tmp_path, monkeypatch):
    for name in ("INKSCAPE_PROFILE_DIR", "XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_installing_twice_is_installing_once_and_uninstalling_leaves_the_rest(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("INKSCAPE_PROFILE_DIR", str(tmp_path / "my profile"))
    folder = tmp_path / "my profile" / "extensions"
    assert main(["inkscape", "--install"]) == 0
    first = contents(folder)
    assert set(first) == {"vectorize_trace.inx", "vectorize_trace.py", "vectorize_trace.json"}
    assert main(["inkscape", "--install"]) == 0
    assert contents(folder) == first
    (folder / "vectorize_other.py").write_bytes(b"theirs")
    assert main(["inkscape", "--uninstall"]) == main(["inkscape", "--uninstall", "--to", str(folder)]) == 0
    assert contents(folder) == {"vectorize_other.py": b"theirs"}
    for line, word in zip(capsys.readouterr().err.splitlines(), ["installed"] * 2 + ["removed", "not"], strict=True):
        assert word in line.removeprefix(f"{folder}: ")


@pytest.mark.parametrize(
    ("platform", "profile"),
    [
        ("linux", ".config/inkscape"),
        ("darwin", "Library/Application Support/org.inkscape.Inkscape/config/inkscape"),
        ("win32", "AppData/Roaming/inkscape"),
    ],
)
def test_without_inkscape_the_folder_is_the_platforms(tmp_path, monkeypatch, platform, profile):
    with monkeypatch.context() as patch:
        patch.setattr("shutil.which", lambda _: None)
        patch.setattr(sys, "platform", platform)
        folder = extensions_folder()
    assert folder == tmp_path / profile / "extensions"


@pytest.mark.parametrize(("code", "profile"), [(0, "its own"), (1, ".config/inkscape")])
def test_inkscape_is_asked_for_its_folder(tmp_path, code, profile):
    (tmp_path / "inkscape").write_text(f'#!/bin/sh\necho starting\necho "$HOME/its own"\nexit {code}\n')
    (tmp_path / "inkscape").chmod(0o755)
    assert extensions_folder() == tmp_path / profile / "extensions"


@pytest.mark.parametrize("folder", [".var/app/org.inkscape.Inkscape/config/inkscape", "snap/inkscape/current"])
def test_a_sandbox_is_named_as_a_limit(tmp_path, capsys, folder):
    assert main(["inkscape", "--install", "--to", str(tmp_path / folder / "extensions")]) == 0
    assert "Flatpak or Snap" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    [[], ["--install", "--uninstall"], *(["--install", "--to", folder] for folder in ("", "file", "file/below"))],
)
def test_a_wrong_call_is_one_line(tmp_path, monkeypatch, capsys, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_bytes(b"theirs")
    assert main(["inkscape", *arguments]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert contents(tmp_path) == {"file": b"theirs"}
