"""What ten times the components cost `optimize`, as whole commands on one worker."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import numpy as np
import pandas as pd

from benchmarks.command import optimize
from benchmarks.rows import Row

FEW, FACTOR, TARGET = 50, 10, 12
STUDY = """
site.example = "wind"
weather.realizations = 10
limits = { transfer = { hs = 1.5 }, lifting = { hs = 2.0, wind = 12 } }

[farm]
devices = 20
years = 10
rated_power_kw = 4000
mean_power_kw = 1500
tariff_per_kwh = 0.09
component_table = "components.csv"
vessels.boat = { transit_hours = 1, teams = 3, cost_per_trip = 4000, limits = "transfer" }

[farm.vessels.jack-up]
round_the_clock = true
transit_hours = 2
day_rate = 50000
mobilization_days = 20
mobilization_cost = 300000
charter_days = 4
longest_charter_days = 40
"""


def study_with(components: int, failures_per_year: float, folder: Path) -> Path:
    """Generated components, each with its own rate and hours. One in five needs the jack-up."""
    random, is_major = np.random.default_rng(1), np.arange(components) % 5 == 0
    rates = random.lognormal(0, 1, components) * np.where(is_major, 0.2, 1)
    table = {
        "component": [f"Part {n}" for n in range(components)],
        "failure_rate_per_year": failures_per_year * rates / rates.sum(),
        "repair_hours": np.round(random.uniform(2, 12, components) * np.where(is_major, 4, 1), 1),
        "spare_cost": np.where(is_major, 100_000, 2000),
        "vessel": np.where(is_major, "jack-up", "boat"),
        "limits": np.where(is_major, "lifting", ""),
    }
    folder.mkdir()
    pd.DataFrame(table).to_csv(folder / "components.csv", index=False)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def measure() -> Iterator[Row]:
    """Runs of the small farm surround each large one, so that both meet as much of any drift."""
    with tempfile.TemporaryDirectory() as name:
        small, own_site = study_with(FEW, 0.5, Path(name, "small")), {"site.example": "wind"}
        optimize(small, own_site, 1)  # so that no compiling is timed
        for words, failures in (("as many failures", 0.5), ("ten times the failures", 0.5 * FACTOR)):
            large = study_with(FEW * FACTOR, failures, Path(name, words))
            before, ours, after = (optimize(each, own_site, 1) for each in (small, large, small))
            ratio = ours.seconds / (base := fmean([before.seconds, after.seconds]))
            what = f"{FEW * FACTOR} components against {FEW}, with {words}"
            yield Row(what, str(ours), f"{base:.1f} s", f"{ratio:.1f}", f"at most {TARGET}", ratio <= TARGET)
            yield Row("Its stages", ours.stages)
