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
# The view ends before its array does, so the unchecked read is of memory that is there.
OVERRUN = """
import numpy as np
from vectorize.caller import answer
try:
    print(answer(np.arange(9)[:3], 5))
except IndexError:
    print("raised")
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


def run(package, cache, program=PROGRAM, **settings):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment.update(settings, XDG_CACHE_HOME=str(cache))
    command = [sys.executable, "-B", "-c", program]
    return subprocess.check_output(command, cwd=package.parent, env=environment, text=True).split()


def test_an_untested_numba_has_a_cache_of_its_own_and_no_private_option(package, tmp_path):
    run(package, tmp_path / "cache")
    later = f"import numba; numba.__version__ = '9.0.0'\n{PROGRAM}print('_nrt' in answer.targetoptions)"
    assert run(package, tmp_path / "cache", later) == ["compiling", "1", "False"]
    assert run(package, tmp_path / "cache", later) == ["1", "False"]
    assert len(list((tmp_path / "cache").glob("vectorize/caller-*"))) == 2


def test_cache_is_used_until_a_called_function_changes(package, tmp_path):
    assert run(package, tmp_path / "cache") == ["compiling", "1"]
    assert run(package, tmp_path / "cache") == ["1"]
    (package / "callee.py").write_text((package / "callee.py").read_text().replace("1", "2"))
    assert run(package, tmp_path / "cache") == ["compiling", "2"]


@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"], ids=["index", "data"])
def test_a_cache_file_that_was_cut_short_is_compiled_again_once(package, tmp_path, suffix, share):
    run(package, tmp_path / "cache")
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    os.truncate(file, int(share * file.stat().st_size))
    assert run(package, tmp_path / "cache") == ["compiling", "1"]
    assert run(package, tmp_path / "cache") == ["1"]


def test_a_kernel_runs_though_it_cannot_be_saved(package, tmp_path):
    run(package, tmp_path / "cache")
    (file,) = (tmp_path / "cache").rglob("*.nbc")
    file.unlink()
    file.mkdir()
    assert run(package, tmp_path / "cache") == ["compiling", "1"]


def test_kernels_run_where_no_cache_can_be_written(package):
    assert run(package, package / "caller.py") == ["compiling", "1"]


@pytest.mark.parametrize("decorator", ["inner", "inline", "stage"])
def test_bounds_checking_catches_an_overrun_and_shares_no_cache(package, tmp_path, decorator):
    (package / "callee.py").write_text(
        f"from vectorize.compiling import {decorator}\n@{decorator}\ndef value(row, i):\n    return row[i]\n"
    )
    (package / "caller.py").write_text((package / "caller.py").read_text().replace("()", "(row, i)"))
    results = [run(package, tmp_path / "cache", OVERRUN, **mode) for mode in ({}, {"NUMBA_BOUNDSCHECK": "1"}, {})]
    assert results == [["5"], ["raised"], ["5"]]
