"""The policy that `optimize` finds for the IEA Task 26 farm, beside WOMBAT's four charter strategies.

It is fitted on weather that is generated from the Horns Rev 3 record. Our simulator then prices it and the
strategies on the same lives, on the record itself.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from benchmarks.command import optimize
from benchmarks.farm_iea import IEA, wombat_life_seconds
from benchmarks.farm_peer import wombat_library
from benchmarks.rows import Row
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.ordering import Order
from smdp.maintenance.farm.files import read_farm_policy
from smdp.maintenance.farm.lives import Priced, live_through
from smdp.operations.months import Months
from smdp.run.workers import Workers
from smdp.study.farm import FarmProblem
from smdp.weather.series import Series

STRATEGIES = {
    "requests": {"diving": (6,)},
    "one_mobilization": {"jack-up": (7,), "cable": (6,), "diving": (6,)},
    "two_mobilizations": {"jack-up": (5, 9), "cable": (6,), "diving": (6,)},
    "three_mobilizations": {"jack-up": (5, 7, 9), "cable": (6,), "diving": (6,)},
}
"""The four cases of WOMBAT 0.13.5's ``iea26`` library: the months on whose first day a vessel comes.

Any other vessel is ordered by the study's own rule. The days, rates and fees are the study's in every case.
"""


@dataclass(frozen=True)
class OnFixedDates:
    """A vessel comes on the first day of these months, whether or not there is work."""

    comes: tuple[int, ...]
    months: Months | None = None

    def during(self, weather: Series, life: int) -> OnFixedDates:
        return replace(self, months=Months.since(weather.start))

    def next_order(self, hour: float, legs: Sequence[int], ashore: Sequence[int] = ()) -> Order:
        ahead = islice(self.months.following(hour - 1), 1, None)
        return Order(next(since for month, since, _ in ahead if month + 1 in self.comes))


def under_strategy(dates: dict[str, tuple[int, ...]]) -> Farm:
    """A vessel on fixed dates was booked long before, so it needs no notice."""
    farm = FarmProblem.of(IEA.study({f"farm.vessels.{name}.mobilization_days": 0 for name in dates})).farm
    return replace(
        farm, policy={n: OnFixedDates(dates[v.name]) for n, v in enumerate(farm.vessels) if v.name in dates}
    )


def measure() -> Iterator[Row]:
    if wombat_library() is None:
        yield Row("Charters", "not run: set SMDP_WOMBAT_PYTHON to an interpreter that has wombat")
        return
    run = optimize(IEA.file, {"site.record": IEA.record}, jobs=1)
    peer = wombat_life_seconds()
    ratio = peer / run.seconds
    yield Row(
        "IEA Task 26: optimize on one core",
        str(run),
        f"one life in wombat: {peer:.0f} s",
        f"{ratio:.1f}",
        "1",
        ratio > 1,
    )
    yield Row("... memory", f"{run.peak_gb:.2f} GB", "", "", "under 2 GB", run.peak_gb < 2)
    yield Row("... stages", run.stages)
    yield from (Row("... rule", words) for words in run.summary["decision"])
    problem = FarmProblem.of(IEA.study({}))
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "policy.csv")).write_text(run.policy_file)
        policy, _ = read_farm_policy(path, problem.farm)
    farms = {"our policy": policy.applied(problem.farm), "the study's own rules": problem.farm}
    farms |= {f"wombat's {name}": under_strategy(dates) for name, dates in STRATEGIES.items()}
    ledgers = live_through(list(farms.values()), problem.weather, problem.study, Workers(1))
    priced = {name: Priced(farm, ledger) for (name, farm), ledger in zip(farms.items(), ledgers, strict=True)}
    ours, millions = priced.pop("our policy"), HOURS_PER_YEAR / 1e6
    for name, each in priced.items():
        saved, margin = (millions * figure for figure in ours.saving(each))
        found = (
            f"{one.cost_per_hour * millions:.2f} million, {one.availability:.1%} available"
            for one in (ours, each)
        )
        yield Row(
            f"A year's O&M and lost revenue: ours, and {name}",
            *found,
            f"saves {saved:.2f} ± {margin:.2f}",
            "no dearer",
            saved >= 0,
        )
