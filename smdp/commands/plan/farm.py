"""The orders of each vessel of a farm, hour by hour: by its planner, or else by its table of rules."""

from __future__ import annotations

import numpy as np

from smdp.commands.plan.forecast import ForecastOptions
from smdp.commands.plan.knowledge import Files, read_for_vessels
from smdp.maintenance.farm.planning import rising
from smdp.maintenance.farm.policy import own_rule
from smdp.maintenance.farm.service import Service
from smdp.numerics.arrays import IntArray
from smdp.run.stored import StoredRun
from smdp.run.stored_farm import StoredFarm
from smdp.weather.starts import months_of


def farm_orders(
    run: StoredRun, files: Files, options: ForecastOptions, now: np.datetime64 | None, hours: int
) -> tuple[np.datetime64, dict[str, IntArray], tuple[str, ...]]:
    """The present; by vessel, the jobs to order it for at each hour and number waiting; and notes."""
    stored = StoredFarm(run)
    farm, (planners, notes) = stored.farm, stored.followed_with(has_forecast=bool(files))
    now, known = read_for_vessels(run, planners, files, options, now)
    rules, months = stored.policy_for(farm).rules, months_of(now.astype("datetime64[h]") + np.arange(hours))
    orders = {}
    for index, vessel in enumerate(farm.vessels[:-1]):
        if vessel.name in known:
            found, _, remarks = known[vessel.name].orders(planners[vessel.name], hours)
            orders[vessel.name] = rising(found)
            notes += [*known[vessel.name].notes, *remarks]
        elif Service(farm, index).repairs:
            rule = rules.get(vessel.name, own_rule(vessel))
            counts = range(max(*map(len, rule.by_count), 2))
            table = [[min(rule.decide(month, [""] * n)[0], n) for n in counts] for month in range(12)]
            orders[vessel.name] = np.array(table, dtype=np.int32)[months]
            if rule.exceptions:
                notes.append(
                    f"The rows of '{vessel.name}' are for the likeliest jobs. `smdp advise` takes any."
                )
    return now, orders or {"none": np.zeros((hours, 2), dtype=np.int32)}, tuple(dict.fromkeys(notes))
