"""The Dinwoodie case on the Alpha Ventus record: against the published band, and against WOMBAT.

WOMBAT runs in the interpreter that SMDP_WOMBAT_PYTHON names, or else in this one. Times are CPU seconds.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.rows import RECORDS, ROOT, Row
from smdp.commands.simulate.command import life_weather, simulate
from smdp.commands.simulate.result import Simulation, of_case
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.cases import run_life
from smdp.lifetime.farm.model import Farm

STUDY = ROOT / "runs" / "dinwoodie" / "study.toml"
RECORD = RECORDS / "alpha_ventus_2002_2014.parquet"
PYTHON = os.environ.get("SMDP_WOMBAT_PYTHON", sys.executable)
FIRST_YEAR, LIVES, PEER_LIVES = 2003, 10, 2

ON_RECORD = {
    "weather.method": "record",
    "weather.start": f"{FIRST_YEAR}-01-01T00:00",
    "weather.realizations": LIVES,
    "farm.logged_lives": 0,
}
ONE_TEAM = {"farm.vessels.crew.teams": 1}
# WOMBAT's vessels carry one team, and its service falls due by elapsed time from the end of the first year.
AS_WOMBAT_CAN = ONE_TEAM | {
    f"farm.planned.Annual service.{key}": None for key in ("month", "first_after_years")
}
# It also keeps a turbine stopped from the first hour of a service to the last.
STAYS_STOPPED = {"farm.planned.Annual service.runs_between_visits": False}
NO_SERVICE = ONE_TEAM | {"farm.planned": None}
# Lower limits are the same as higher waves, since the power does not depend on the waves.
ROUGHER = {"limits.transfer.hs": 1.5 / 1.8, "limits.lifting.hs": 2.0 / 1.8}
LATE_CHARTERS = {f"farm.vessels.{name}.charter_after_jobs": 3 for name in ("support", "heavy lift")}


def ours(changes: dict[str, Any]) -> Simulation:
    return simulate(STUDY, settings=ON_RECORD | changes, record=RECORD, jobs=1)


def describe(farm: Farm) -> dict[str, Any]:
    """A farm as the plain data from which ``farm_wombat`` writes WOMBAT's inputs."""
    settings = farm.settings
    jobs = [
        {"name": k.name, "hours": k.work.hours, "spare_cost": k.spare_cost, "vessel": k.vessel}
        for k in farm.kinds
    ]
    lives = [
        {"scale_years": c.life.scale_hours / HOURS_PER_YEAR, "shape": c.life.shape} for c in farm.components
    ]
    intervals = [{"every_years": task.every_years} for task in settings.planned.values()]
    return {
        "devices": settings.devices,
        "rated_kw": settings.rated_power_kw,
        "curve": settings.power_curve,
        "shift": settings.technicians.shift,
        "salaries": settings.technicians.number * settings.technicians.salary_per_year,
        "first_year": FIRST_YEAR,
        "last_year": FIRST_YEAR + settings.years - 1,
        "repairs": [job | life for job, life in zip(jobs, lives, strict=False)],
        "planned": [job | each for job, each in zip(jobs[len(lives) :], intervals, strict=True)],
        "vessels": [
            settings.vessels[v.name].model_dump() | v.sailing.limits.model_dump() for v in farm.vessels[:-1]
        ],
    }


def in_wombat(farm: dict[str, Any], seed: int, weather: pd.DataFrame | None = None) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        inputs, record = Path(scratch, "farm.json"), Path(scratch, "weather.csv")
        if weather is not None:
            names = {"time": "datetime", "wind": "windspeed", "hs": "waveheight"}
            weather[list(names)].rename(columns=names).to_csv(record, index=False)
        inputs.write_text(json.dumps(farm | {"seed": seed, "weather": str(record)}))
        command = [PYTHON, str(Path(__file__).with_name("farm_wombat.py")), str(inputs)]
        threads = {"OMP_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}
        done = subprocess.run(
            command, env=os.environ | threads, stdout=subprocess.PIPE, text=True, check=True
        )
    return json.loads(done.stdout.splitlines()[-1])


def availability(result: Simulation) -> str:
    mean, half = (100 * result.figure("time_availability", statistic=each) for each in ("mean", "half_width"))
    return f"{mean:.1f} ± {half:.1f}%"


def millions(cost: float) -> str:
    return f"GBP {cost / 1e6:.1f} million"


def services_left_open(result: Simulation) -> str:
    service = of_case(result.components).set_index("component").loc["Annual service"]
    due = service["jobs_per_year"] * result.farms["base"].settings.years
    return f"{service['jobs_left_open']:.0f} of {due:.0f}"


def against_the_band() -> Iterator[Row]:
    case = ours({})
    cost, share = case.figure("om_cost_per_year"), case.figure("time_availability")
    band = "80.8 to 84.4% on FINO 1"
    yield Row(
        "Dinwoodie: O&M a year",
        millions(cost),
        "14.5 to 25.2 on FINO 1",
        "",
        "in band",
        14.5e6 <= cost <= 25.2e6,
    )
    yield Row(
        "Dinwoodie: time availability", availability(case), band, "", "in band", 0.808 <= share <= 0.844
    )
    for what, changes in (
        ("waves 1.8 times as high", ROUGHER),
        ("and one team to a vessel", ROUGHER | ONE_TEAM),
        ("and charters only for three jobs", ROUGHER | ONE_TEAM | LATE_CHARTERS),
    ):
        result = ours(changes)
        found = f"{availability(result)}, {millions(result.figure('om_cost_per_year'))}"
        yield Row(f"... {what}", f"{found}, {services_left_open(result)} services left open", band)


def seconds_for_a_life(result: Simulation, life: int) -> float:
    """From the hourly weather to the balanced ledger."""
    _, weather, _ = life_weather(result.study, result.farms)
    start = time.process_time()
    list(run_life(list(result.farms.values()), weather, result.study.weather.seed, life))
    return time.process_time() - start


def against_wombat(what: str, changes: dict[str, Any]) -> Iterator[Row]:
    result = ours(changes)
    peers, seconds = [], []
    for seed in range(1, PEER_LIVES + 1):
        seconds.append(seconds_for_a_life(result, seed))
        peers.append(in_wombat(describe(result.farms["base"]), seed, result.record.to_frame()))
        seconds.append(seconds_for_a_life(result, seed))
    peer = pd.DataFrame(peers).mean(numeric_only=True)
    gap = 100 * (result.figure("time_availability") - peer["time_availability"])
    lives = ", ".join(f"{each['time_availability']:.1%}" for each in peers)
    name = f"wombat {peers[0]['version']}"
    yield Row(
        f"{what}: time availability",
        availability(result),
        f"{name}: {lives}",
        f"{gap:+.1f} points",
        "within 2",
        abs(gap) <= 2,
    )
    yield Row(
        f"{what}: O&M a year", millions(result.figure("om_cost_per_year")), millions(peer["om_cost_per_year"])
    )
    kinds = of_case(result.components).set_index("component")
    for kind in kinds.index.intersection(["Annual service", "Manual reset"]):
        hours = kinds.loc[kind, "down_hours_per_year"] / kinds.loc[kind, "jobs_per_year"]
        peer_hours = np.mean([each["down_hours_per_job"][kind] for each in peers])
        yield Row(f"{what}: downtime per {kind.lower()}", f"{hours:.0f} h", f"{peer_hours:.0f} h")
    if "Annual service" in kinds.index:
        yield Row(f"{what}: services left open", services_left_open(result))
    life = float(np.mean(seconds))
    ratio, loop = peer["seconds"] / life, f"{peer['event_seconds']:.0f} s in its event loop"
    yield Row(
        f"{what}: one ten-year life",
        f"{life:.2f} s",
        f"{peer['seconds']:.0f} s ({loop})",
        f"{ratio:.0f}",
        "50",
        ratio >= 50,
    )


def wombat_as_shipped() -> Iterator[Row]:
    for replacement, what in ((True, "as shipped"), (False, "without its replacement flag")):
        peer = in_wombat({"replacement": replacement}, 1)
        found = (
            f"{peer['time_availability']:.1%}, {peer['failures_per_year']:.0f} failures a year; "
            f"{peer['failures_after_replacement']} in all on {peer['replaced_turbines']} replaced turbines"
        )
        yield Row(f"wombat's base_100pct_reduction {what}", "", found)


def measure() -> Iterator[Row]:
    if not RECORD.is_file():
        yield Row("Dinwoodie", "not run: set SMDP_TEST_DATA to the folder with the Alpha Ventus record")
        return
    yield from against_the_band()
    if subprocess.run([PYTHON, "-c", "import wombat"], capture_output=True).returncode:
        yield Row("Dinwoodie in wombat", "not run: set SMDP_WOMBAT_PYTHON to an interpreter that has wombat")
        return
    yield from against_wombat("Same inputs", AS_WOMBAT_CAN | STAYS_STOPPED)
    runs = ours(AS_WOMBAT_CAN)
    yield Row(
        "... running between visits", f"{availability(runs)}, {services_left_open(runs)} services left open"
    )
    yield from against_wombat("Same inputs, no annual service", NO_SERVICE)
    yield from wombat_as_shipped()
