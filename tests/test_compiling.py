import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import vectorize

PROGRAM = """
from vectorize.compiling import on_first_compile
from vectorize.caller import answer
on_first_compile(lambda: print("compiling"))
print(answer())
"""


@pytest.fixture
def package(tmp_path):
    """A package with a kernel that calls a function in another file."""
    folder = tmp_path / "vectorize"
    folder.mkdir()
    (folder / "__init__.py").touch()
    shutil.copy(Path(vectorize.__file__).with_name("compiling.py"), folder)
    (folder / "callee.py").write_text("from vectorize.compiling import inner\n@inner\ndef value():\n    return 1\n")
    (folder / "caller.py").write_text(
        "from vectorize.callee import value\nfrom vectorize.compiling import kernel\n"
        "@kernel\ndef answer():\n    return value()\n"
    )
    return folder


def run(package, cache):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment["XDG_CACHE_HOME"] = str(cache)
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.check_output(command, cwd=package.parent, env=environment, text=True).split()


def test_cache_is_used_until_a_called_function_changes(package, tmp_path):
    assert run(package, tmp_path / "cache") == ["compiling", "1"]
    assert run(package, tmp_path / "cache") == ["1"]
    (package / "callee.py").write_text((package / "callee.py").read_text().replace("1", "2"))
    assert run(package, tmp_path / "cache") == ["compiling", "2"]


def test_kernels_run_where_no_cache_can_be_written(package):
    assert run(package, package / "caller.py") == ["compiling", "1"]
