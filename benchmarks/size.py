"""Large arrays and many realizations."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.command import DETAILED, PUBLISHED, optimize, require_same
from benchmarks.rows import Row

THOUSAND = {"weather.realizations": 1000, "network": ""}
WHOLE = {"weather.method": "record", "model.max_failed": 80}


def measure() -> Iterator[Row]:
    one, two = (optimize(PUBLISHED, {}, jobs) for jobs in (1, 2))
    require_same(one, two)
    met = two.seconds < 60 and two.peak_gb < 1
    yield Row("The paper's study, 1,000 realizations, two workers", str(two), target="60 s, 1 GB", met=met)
    yield Row("Its stages", two.stages)

    one = optimize(PUBLISHED, WHOLE, 1)
    yield Row("All 20,349 states, 1,000 slices, one worker", str(one), target="2 GB", met=one.peak_gb < 2)

    for platforms, tecs in ((5, 16), (10, 16), (100, 1)):
        run = optimize(
            DETAILED, THOUSAND | {"array.platforms": platforms, "array.tecs_per_platform": tecs}, 1
        )
        cap = max(run.summary["highest_cap"], run.summary["max_failed"])
        what = (
            f"{platforms} platforms of {tecs}, detailed with forecast, 1,000 realizations (cap up to {cap})"
        )
        yield Row(what, str(run), target="2 GB", met=run.peak_gb < 2)
        if platforms == 5:
            more = optimize(DETAILED, THOUSAND | {"weather.realizations": 10_000}, 1)
            ratio, growth = more.seconds / run.seconds, more.peak_gb / run.peak_gb
            met = ratio <= 11 and growth < 1.25
            yield Row(
                "The same, 10,000 realizations", str(more), "1,000", f"{ratio:.1f}", "11, flat memory", met
            )
