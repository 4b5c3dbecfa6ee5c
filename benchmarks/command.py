"""A whole command, such as ``smdp optimize``, timed and weighed from outside."""

from __future__ import annotations

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from threading import Event
from typing import Any

import pandas as pd
import psutil

from benchmarks.rows import ALDERNEY, ROOT

PUBLISHED, DETAILED = ROOT / "runs/de-nie/study.toml", ROOT / "runs/tidal/study.toml"
SITE = {"site.record": str(ALDERNEY)} if ALDERNEY.exists() else {}
"""The Alderney Race where its record is at hand, and else the generated example."""

PASSES = (
    "project the campaigns",
    "pool the realizations",
    "optimize each realization",
    "price the leading policies",
    "learn the outlooks",
)
"""The stages that go through the realizations. Workers start just before, while the model is built."""


@dataclass(frozen=True)
class Run:
    """``peak_gb`` is the memory of the command and its workers together."""

    seconds: float
    peak_gb: float
    summary: dict[str, Any]
    optima: pd.Series
    policy_file: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_gb:.2f} GB"

    @property
    def passes(self) -> float:
        """The seconds of the passes over the realizations."""
        return sum(self.summary["timings"].get(stage, 0.0) for stage in PASSES)

    @property
    def stages(self) -> str:
        timings = {stage: seconds for stage, seconds in self.summary["timings"].items() if seconds >= 0.1}
        timings["start-up and the rest"] = self.seconds - sum(timings.values())
        return "; ".join(f"{stage} {seconds:.1f} s" for stage, seconds in timings.items())


def require_same(one: Run, two: Run) -> None:
    if not one.optima.equals(two.optima) or one.summary["comparison"] != two.summary["comparison"]:
        raise RuntimeError("one worker and two give different numbers")


@cache
def _write_bytecode() -> None:
    """As pip does for an install. A checkout may otherwise translate its source on every run."""
    compileall.compile_dir(ROOT / "smdp", quiet=1)


def _peak_bytes(process: psutil.Process, ended: Event) -> int:
    peak = 0
    while not ended.wait(0.3):  # Looking more often would take time from the second worker.
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
    return peak


def watched(command: list[Any], environment: dict[str, str] | None = None) -> tuple[float, float]:
    """The seconds that a command takes, and the most memory that it and its workers hold, in GB."""
    _write_bytecode()
    with tempfile.TemporaryFile("w+") as log:
        start, ended = time.perf_counter(), Event()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log, env=environment)
        with ThreadPoolExecutor(1) as watcher:
            peak = watcher.submit(_peak_bytes, psutil.Process(process.pid), ended)
            try:
                process.wait()
                seconds = time.perf_counter() - start
            finally:
                ended.set()
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read())
    return seconds, peak.result() / 1e9


def optimize(
    study: Path, settings: dict[str, Any], jobs: int | None, report: bool = True, compiled: Path | None = None
) -> Run:
    """With ``jobs`` None, the default workers. ``compiled`` is a folder to keep the machine code in."""
    settings = settings if "site.example" in settings else SITE | settings
    flags = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    flags += ["--jobs", str(jobs)] * (jobs is not None) + ["--no-report"] * (not report)
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(compiled)} if compiled else {})
    with tempfile.TemporaryDirectory() as out:
        seconds, peak_gb = watched(
            [sys.executable, "-m", "smdp", "optimize", study, *flags, "--out", out], environment
        )
        summary = json.loads(Path(out, "summary.json").read_text())
        optima = pd.read_csv(Path(out, "realizations.csv"))["cost_per_hour"]
        return Run(
            seconds,
            peak_gb,
            summary,
            optima,
            Path(out, "policies", "recommended.csv").read_text(),
        )
