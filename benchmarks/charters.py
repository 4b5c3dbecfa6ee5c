"""The policy that `optimize` finds for the IEA Task 26 farm, beside WOMBAT's four charter strategies.

It is fitted on weather that is generated from the Horns Rev 3 record. Our simulator then prices it and the
strategies on the same lives, on the record itself.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.command import optimize
from benchmarks.farm_iea import IEA, wombat_life_seconds
from benchmarks.farm_peer import wombat_library
from benchmarks.rows import Row
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.ordering import GOES, WAITS
from smdp.maintenance.farm.files import read_farm_policy
from smdp.maintenance.farm.lives import Priced, live_through
from smdp.maintenance.farm.policy import FarmPolicy, VesselRule
from smdp.run.workers import Workers
from smdp.study.farm import FarmProblem

STRATEGIES = {
    "requests": {"diving": (6,)},
    "one_mobilization": {"jack-up": (7,), "cable": (6,), "diving": (6,)},
    "two_mobilizations": {"jack-up": (5, 9), "cable": (6,), "diving": (6,)},
    "three_mobilizations": {"jack-up": (5, 7, 9), "cable": (6,), "diving": (6,)},
}
"""The four cases of WOMBAT 0.13.5's ``iea26`` library: the months on whose first day a vessel comes.

Any other vessel is ordered by the study's own rule. The days, rates and fees are the study's in every case.
"""


def under_strategy(dates: dict[str, tuple[int, ...]]) -> Farm:
    """Some vessels come as these months begin, whether or not there is work. They need no notice."""
    farm = FarmProblem.of(IEA.study({f"farm.vessels.{name}.mobilization_days": 0 for name in dates})).farm
    rules = {
        name: VesselRule(tuple((GOES if month in months else WAITS,) for month in range(1, 13)))
        for name, months in dates.items()
    }
    return FarmPolicy(rules).applied(farm)


def measure() -> Iterator[Row]:
    if wombat_library() is None:
        yield Row("Charters", "not run: set SMDP_WOMBAT_PYTHON to an interpreter that has wombat")
        return
    run = optimize(IEA.file, {"site.record": IEA.record, "weather.realizations": 40}, jobs=1)
    peer = wombat_life_seconds()
    ratio = peer / run.seconds
    yield Row(
        "IEA Task 26: optimize on 40 lives, on one core",
        str(run),
        f"one life in wombat: {peer:.0f} s",
        f"{ratio:.1f}",
        "2",
        ratio > 2,
    )
    yield Row("... memory", f"{run.peak_gb:.2f} GB", "", "", "under 1 GB", run.peak_gb < 1)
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
