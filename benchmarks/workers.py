"""Two workers against one, on the passes over the realizations and on the whole command."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from benchmarks.command import DETAILED, PUBLISHED, Run, optimize, require_same
from benchmarks.rows import Row
from benchmarks.size import THOUSAND, WHOLE

TARGET = 1.7
TURNS = (1, 2, 2, 1) * 2
"""The workers of each run, in an order in which a steady drift of the machine's speed cancels."""


def _compare(what: str, study: Path, settings: dict) -> Iterator[Row]:
    runs: dict[int, list[Run]] = {1: [], 2: []}
    for jobs in TURNS:
        runs[jobs].append(optimize(study, settings, jobs))
    one, two = runs[1][0], runs[2][0]
    for run in runs[2]:
        require_same(one, run)

    alone, shared = (fmean(run.seconds for run in each) for each in runs.values())
    ours, peer = f"{shared:.1f} s, {two.peak_gb:.2f} GB", f"one worker {alone:.1f} s, {one.peak_gb:.2f} GB"
    yield Row(f"{what}, two workers", ours, peer, f"{alone / shared:.2f}")
    alone, shared = (fmean(run.passes for run in each) for each in runs.values())
    ratio, peer = alone / shared, f"one worker {alone:.1f} s"
    yield Row("Its passes", f"{shared:.1f} s", peer, f"{ratio:.2f}", f"{TARGET}", ratio >= TARGET)
    pairs = (f"{a.passes / b.passes:.2f}" for a, b in zip(*runs.values(), strict=True))
    yield Row("The same, for each pair of runs", "", "", ", ".join(pairs))
    with ThreadPoolExecutor(2) as both:
        most = sum(alone / run.passes for run in both.map(optimize, [study] * 2, [settings] * 2, [1, 1]))
    yield Row("What the machine's two cores give: two separate runs at once", "", "", f"{most:.2f}")
    yield Row("Its stages", two.stages, one.stages)


def measure() -> Iterator[Row]:
    for study in PUBLISHED, DETAILED:  # The first run of an install also compiles.
        optimize(study, {"weather.method": "record", "weather.realizations": 10}, 1, False)
    yield from _compare("All 20,349 states, 1,000 slices", PUBLISHED, WHOLE)
    detailed = THOUSAND | {"weather.realizations": 10_000}
    yield from _compare("5 platforms of 16, detailed, 10,000 realizations", DETAILED, detailed)
