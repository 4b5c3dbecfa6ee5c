"""Compiled code against the same functions run by Python."""

import subprocess
import sys

import numpy as np
import pytest

from smdp.numerics.compiled import compiled, inlined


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
    assert _index_every_way(*ours) == _index_every_way.py_func(*pythons) == 3.0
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


def test_saved_code_is_not_used_once_a_callee_in_another_file_has_changed(tmp_path):
    head = "from smdp.numerics.compiled import compiled\n"
    (tmp_path / "caller.py").write_text(
        f"{head}from callee import f\n@compiled\ndef g(x):\n    return f(x)\n"
    )
    for factor in 2, 30:
        (tmp_path / "callee.py").write_text(f"{head}@compiled\ndef f(x):\n    return {factor} * x\n")
        command = [sys.executable, "-c", "import caller; print(caller.g(1))"]
        assert int(subprocess.check_output(command, cwd=tmp_path)) == factor
