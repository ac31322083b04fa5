import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import vectorize
from vectorize.compiling import kernel
from vectorize.compiling.lanes import (
    DOUBLES,
    SINGLES,
    any_lane,
    bounded,
    counting,
    load,
    root,
    running_totals,
    store,
    total,
    where,
    zeros,
)

PROGRAM = """
from vectorize.compiling.functions import watch_compiling
from vectorize.caller import answer
watch_compiling(lambda begins: begins and print("compiling"))
print(answer())
"""
UNTESTED = "import numba; numba.__version__ = '9.0.0'\n"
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
    shutil.copytree(Path(vectorize.__file__).with_name("compiling"), folder / "compiling")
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


def test_an_untested_numba_has_a_cache_of_its_own_and_no_private_part(package, tmp_path):
    run(package, tmp_path / "cache")
    later = f"{UNTESTED}{PROGRAM}import sys; print('vectorize.compiling.building' in sys.modules)"
    assert run(package, tmp_path / "cache", later) == ["compiling", "1", "False"]
    assert run(package, tmp_path / "cache", later) == ["1", "False"]
    assert len(list((tmp_path / "cache").glob("vectorize/caller-*"))) == 2


def test_cache_is_used_until_a_called_function_changes(package, tmp_path):
    assert run(package, tmp_path / "cache") == ["compiling", "1"]
    assert run(package, tmp_path / "cache") == ["1"]
    (package / "callee.py").write_text((package / "callee.py").read_text().replace("1", "2"))
    assert run(package, tmp_path / "cache") == ["compiling", "2"]


@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cache_file_that_was_cut_short_is_compiled_again_once(package, tmp_path, share):
    run(package, tmp_path / "cache")
    (file,) = (tmp_path / "cache").rglob("*.kernel")
    os.truncate(file, int(share * file.stat().st_size))
    assert run(package, tmp_path / "cache") == ["compiling", "1"]
    assert run(package, tmp_path / "cache") == ["1"]


def test_an_untested_numba_survives_a_damaged_cache(package, tmp_path):
    run(package, tmp_path / "cache", UNTESTED + PROGRAM)
    (file,) = (tmp_path / "cache").rglob("*.nbi")
    os.truncate(file, 20)
    assert run(package, tmp_path / "cache", UNTESTED + PROGRAM) == ["compiling", "1"]


def test_a_cached_kernel_runs_without_numba(package, tmp_path):
    program = f"{PROGRAM}import sys; print('numba' in sys.modules)"
    assert run(package, tmp_path / "cache", program) == ["compiling", "1", "True"]
    assert run(package, tmp_path / "cache", program) == ["1", "False"]


class Odds(NamedTuple):
    flag: bool
    place: complex
    pair: tuple


@kernel
def echo(odds, table, count):
    table[1, 0] = count
    return Odds(not odds.flag, odds.place * odds.pair[0], (table[0, 1], odds.pair[1] > 0)), table.shape[1]


@pytest.mark.parametrize("view", [np.s_[:, :], np.s_[::-1, ::2]], ids=["contiguous", "strided"])
def test_a_kernel_takes_and_gives_numbers_arrays_and_tuples(view):
    table = np.arange(12, dtype=np.int16).reshape(3, 4)[view]
    odds, columns = echo(Odds(np.True_, 1 + 2j, (np.float32(0.5), 3)), table, np.uint8(77))
    assert (type(odds), odds, columns) == (Odds, (False, 0.5 + 1j, (table[0, 1], True)), table.shape[1])
    assert table[1, 0] == 77


@kernel
def in_lanes(table):
    first, second = load(table, 0, 1), load(table, 1, 0)
    store(table, 2, 0, where((first > 0) & (second < first), root(abs(first)), 1 - bounded(second, -0.5, 0.5) / 2))
    return total(first * second + zeros(table)), first[2], any_lane(first > 100), running_totals(counting())[6]


@pytest.mark.parametrize(("dtype", "count"), [(np.float64, DOUBLES), (np.float32, SINGLES)])
def test_lanes_compute_what_numpy_does(dtype, count):
    table = np.random.default_rng(0).normal(size=(3, 20)).astype(dtype)
    first, second, beyond = table[0, 1 : count + 1], table[1, :count], table[2, count:].copy()
    assert in_lanes(table) == (pytest.approx(first @ second, rel=1e-5), first[2], False, 21)
    chosen = np.where((first > 0) & (second < first), np.abs(first) ** 0.5, 1 - second.clip(-0.5, 0.5) / 2)
    assert table[2] == pytest.approx(np.append(chosen, beyond))


def test_a_kernel_runs_though_it_cannot_be_saved(package, tmp_path):
    run(package, tmp_path / "cache")
    (file,) = (tmp_path / "cache").rglob("*.kernel")
    file.unlink()
    file.mkdir()
    assert run(package, tmp_path / "cache") == ["compiling", "1"]


def test_kernels_run_where_no_cache_can_be_written(package):
    assert run(package, package / "caller.py") == ["compiling", "1"]


@pytest.mark.parametrize("decorator", ["inner", "inline"])
def test_bounds_checking_catches_an_overrun_and_shares_no_cache(package, tmp_path, decorator):
    (package / "callee.py").write_text(
        f"from vectorize.compiling import {decorator}\n@{decorator}\ndef value(row, i):\n    return row[i]\n"
    )
    (package / "caller.py").write_text((package / "caller.py").read_text().replace("()", "(row, i)"))
    results = [run(package, tmp_path / "cache", OVERRUN, **mode) for mode in ({}, {"NUMBA_BOUNDSCHECK": "1"}, {})]
    assert results == [["5"], ["raised"], ["5"]]
