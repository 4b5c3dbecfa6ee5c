"""Compiled code against the same functions run by Python."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from smdp.numerics.compiled import compiled, inlined
from tests.conftest import ROOT


@inlined
def _scaled(value, factor=2.0):
    return value * factor


@compiled
def _index_every_way(table, flags, small):
    table[-1, -2] = table[0, -1] + table[np.uint32(1), np.int32(-3)]
    table[1][0] = _scaled(small[-1], factor=3.0) + _scaled(table[2, 1])
    flags[-1], small[0] = not flags[0], table[2, 2]
    return table[1, 0] if flags[-1] else np.nan


@compiled
def _tail(values):
    return values[1:]


@compiled
def _sum_of_views_and_copies(values, picked):
    return _tail(_tail(values + 1.0))[0] + values[picked][0]


@compiled
def _shift(values):
    values[1:] = values[:-1]


@pytest.mark.parametrize("order", "CF")
def test_elements_are_read_and_written_as_python_does(order):
    def arrays():
        return np.arange(12.0).reshape(3, 4).copy(order), np.zeros(3, dtype=bool), np.int32([4, -5])

    ours, pythons = arrays(), arrays()
    assert _index_every_way(*ours) == _index_every_way.__wrapped__(*pythons) == 3.0
    for mine, expected in zip(ours, pythons, strict=True):
        np.testing.assert_array_equal(mine, expected)


def test_a_function_that_makes_or_returns_arrays_still_counts_its_references():
    for _ in range(2):  # Compiling holds on to the first arguments.
        values = np.arange(4.0)
        held = sys.getrefcount(values)
        assert _sum_of_views_and_copies(values, np.array([3])) == 6.0
        _shift(values)
        assert _tail(values).tolist() == [0.0, 1.0, 2.0]
    assert sys.getrefcount(values) == held


HEAD = "from smdp.numerics.compiled import compiled\n"
CALL = """
from smdp.numerics import compiling
from own import caller
with compiling.watched(lambda module: module and print("compiling", end=" ")):
    print(caller.g(1))
"""


@pytest.fixture
def package(tmp_path):
    """A compiled function that takes a function, a constant and a named tuple from three other files."""
    files = {
        "caller": f"{HEAD}from own import pair\nfrom own.callee import f\n@compiled\n"
        "def g(x):\n    return f(pair.Pair(x, 1000).first)\n",
        "callee": f"{HEAD}from own.constant import FACTOR\n@compiled\ndef f(x):\n    return FACTOR * x + 0\n",
        "constant": "FACTOR = 2\n",
        "pair": "from collections import namedtuple\nPair = namedtuple('Pair', 'first second')\n",
    }
    (tmp_path / "own").mkdir()
    for name, source in files.items():
        (tmp_path / f"own/{name}.py").write_text(source)
    return tmp_path


def printed(folder, script=CALL):
    settings = {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(command, cwd=folder, env=os.environ | settings, text=True).strip()


@pytest.mark.long
def test_saved_code_is_used_until_any_file_that_goes_into_it_has_changed(package):
    assert [printed(package), printed(package)] == ["compiling 2", "2"]
    changes = (
        ("callee", "+ 0", "+ 5", 7),
        ("constant", "2", "3", 8),
        ("pair", "first second", "second first", 3005),
    )
    for name, old, new, expected in changes:
        file = package / f"own/{name}.py"
        file.write_text(file.read_text().replace(old, new))
        assert printed(package) == f"compiling {expected}"
    assert printed(package, f"import smdp; smdp.__version__ = '9.0'\n{CALL}") == "compiling 3005"
    assert len(list(package.glob("cache/**/*.nbi"))) == 1


DAMAGES = {
    "emptied index": ("*.nbi", lambda data: b""),
    "code cut short": ("*.nbc", lambda data: data[: len(data) // 2]),
    "zeros inside the code": ("*.nbc", lambda data: data[:200] + bytes(800) + data[1000:]),
    "lost checksum": ("checksum", lambda data: b""),
}


@pytest.mark.long
def test_a_damaged_cache_costs_one_compilation(package):
    printed(package)
    for name, (pattern, damaged) in DAMAGES.items():
        [file] = package.glob(f"cache/**/{pattern}")
        file.write_bytes(damaged(file.read_bytes()))
        assert printed(package) == "compiling 2", name
    assert printed(package) == "2"


@pytest.mark.skipif(sys.platform != "linux", reason="it limits a process as only Linux can")
def test_a_full_disk_under_the_cache_costs_only_time(package):
    full = "import resource, signal\nsignal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
    full += "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
    assert printed(package, full + CALL) == "compiling 2"


def test_a_callers_own_numba_code_and_settings_are_left_alone(package):
    own = """
import numba, os
from numba.experimental import jitclass

@jitclass([("total", numba.float64)])
class Tally:
    def __init__(self):
        self.total = 0.5

print(Tally().total, numba.config.CACHE_DIR == os.environ["NUMBA_CACHE_DIR"])
"""
    assert printed(package, CALL + own) == "compiling 2\n0.5 True"


def test_nothing_of_numbas_is_imported_that_it_keeps_to_itself():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "smdp").rglob("*.py"))
    assert set(re.findall(r"(?:from|import) ((?:numba|llvmlite)\S*)", source)) == {
        "numba",
        "numba.experimental",
        "numba.extending",
    }
