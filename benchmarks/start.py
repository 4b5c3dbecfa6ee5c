"""The first run of an install, which compiles, against a later one."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.command import DETAILED, optimize
from benchmarks.rows import FLOATING, ROOT, Row

FARM = ROOT / "runs/jack-up/study.toml"
HUNDRED = {"weather.realizations": 100}


def measure() -> Iterator[Row]:
    study, settings = (FLOATING, HUNDRED) if FLOATING.exists() else (DETAILED, HUNDRED | {"network": ""})
    with tempfile.TemporaryDirectory() as folder:
        cold, *later = (optimize(study, settings, None, compiled=Path(folder)) for _ in range(3))
    warm = min(later, key=lambda each: each.seconds)
    if not cold.optima.equals(warm.optima):
        raise RuntimeError("the first run and a later one give different numbers")
    what, ratio = "A first run: forecast and planner, 100 realizations", cold.seconds / warm.seconds
    yield Row(what, str(cold), f"a later run {warm}", f"{ratio:.2f}")
    yield Row("Its stages", cold.stages, warm.stages)
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = (optimize(FARM, {}, 1, compiled=Path(folder)) for _ in range(2))
    yield Row(
        "A farm's first run: `jack-up`, one worker",
        str(cold),
        f"a later run {warm}",
        f"{cold.seconds / warm.seconds:.2f}",
    )
