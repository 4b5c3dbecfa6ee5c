"""How much longer ``smdp optimize`` takes on a farm when its planner has a ten-day forecast."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.command import optimize
from benchmarks.rows import RECORDS, Row

STUDY = RECORDS.parent / "cases/advice/seabed-with-a-spare/study.toml"
FORECAST = {"forecast.hours": 240}
MOST_TIMES = 5


def measure() -> Iterator[Row]:
    what = "`optimize` for four seabed turbines with a ten-day forecast, one worker"
    if not STUDY.exists():
        yield Row(what, "skipped: set SMDP_TEST_DATA")
        return
    optimize(STUDY, FORECAST | {"weather.realizations": 2}, 1)  # Compiles.
    without, foreseen = optimize(STUDY, {}, 1), optimize(STUDY, FORECAST, 1)
    ratio = foreseen.seconds / without.seconds
    peer = f"without a forecast {without}"
    yield Row(what, str(foreseen), peer, f"{ratio:.1f}", f"at most {MOST_TIMES}", ratio <= MOST_TIMES)
