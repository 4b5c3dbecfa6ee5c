"""What the outlook policy saves on weather that it was not fitted to, and how true predictions are."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import smdp
from benchmarks.command import DETAILED
from benchmarks.rows import ALDERNEY, RECORDS, Row
from smdp.study.array import TecProblem

BASE = {"weather.realizations": 1000, "network": None, "replay.years": 8000}
NO_TIDE = {"limits.station.current": None, "limits.lifting.current": None}
USELESS = 1000


def split(record: Path, year: int, folder: Path) -> tuple[Path, Path]:
    """The record before a year, and from it."""
    frame = smdp.read_weather(record).to_frame()
    early = frame["time"].dt.year < year
    paths = folder / f"before {year}.csv", folder / f"from {year}.csv"
    for path, rows in zip(paths, (early, ~early), strict=True):
        frame[rows].to_csv(path, index=False)
    return paths


def _unseen(site: str, fitted: Path, replayed: Path, error: float, settings: dict) -> Row:
    settings = BASE | settings | {"forecast.error_at_48h": error}
    result = smdp.optimize(DETAILED, settings=settings, record=fitted)
    other = TecProblem.of(smdp.load_study(DETAILED, settings, replayed))
    rival = "pooled" if error == USELESS else "A"
    ours, theirs = (
        other.replayer.replay(result.policies[name]).cost_per_hour for name in ("recommended", rival)
    )
    target = 0.0 if error == USELESS else 0.12 if error == 0.2 else None
    return Row(
        f"{site}, replayed {replayed.stem}, forecast error {error:g}",
        f"{ours:.2f} EUR/h",
        f"{rival} {theirs:.2f}; hindsight {other.hindsight(theirs):.2f}",
        f"saves {1 - ours / theirs:.1%}",
        "" if target is None else f"{target:.0%}",
        None if target is None else 1 - ours / theirs >= target,
    )


def _prediction(site: str, record: Path, settings: dict) -> Row:
    pooled = smdp.optimize(DETAILED, settings=BASE | settings | {"forecast": None}, record=record).compared[
        "pooled"
    ]
    gap = pooled.predicted / pooled.replay.cost_per_hour - 1
    replayed = f"replayed {pooled.replay.cost_per_hour:.2f}"
    return Row(
        f"{site}, pooled policy",
        f"predicted {pooled.predicted:.2f}",
        replayed,
        f"{gap:+.1%}",
        "4%",
        abs(gap) < 0.04,
    )


def measure() -> Iterator[Row]:
    alpha_ventus = RECORDS / "alpha_ventus_2002_2014.parquet"
    if not ALDERNEY.exists():
        yield Row("Policies on real records", "skipped: set SMDP_TEST_DATA")
        return
    with tempfile.TemporaryDirectory() as folder:
        first, second = split(ALDERNEY, 2022, Path(folder))
        for error in (0, 0.1, 0.2, 0.4, USELESS):
            yield _unseen("Alderney", first, second, error, {})
            yield _unseen("Alderney", second, first, error, {})
        yield _unseen("Alpha Ventus", *split(alpha_ventus, 2008, Path(folder)), 0.2, NO_TIDE)
    yield _prediction("Alderney", ALDERNEY, {})
    yield _prediction("Alpha Ventus", alpha_ventus, NO_TIDE)
    yield _prediction("NDBC 44005 in 2012", RECORDS / "ndbc_44005_stdmet_2012.txt", NO_TIDE)
