"""When each kind of job can be worked on: weather, shift and daylight, less the sailing at either end."""

from __future__ import annotations

from math import inf

from smdp.inputs.errors import InputError
from smdp.lifetime.farm.model import Farm, JobKind
from smdp.operations.feasibility import require_variables
from smdp.operations.windows import SLACK, Windows, find_windows
from smdp.weather.series import UNITS, Record, Series


def find_access(farm: Farm, series: Series) -> list[Windows]:
    """The windows of each kind of job. One that is open when the life ends is taken to stay open."""
    found: dict[object, Windows] = {}
    access = []
    for kind in farm.kinds:
        # However short a window is, it may hold the last of a job that can pause.
        sailing, hours = farm.vessels[kind.vessel].sailing, 0.0 if kind.interruptible else kind.work.hours
        alike = (kind.vessel, kind.work.limits, kind.work.clock_hours, hours)
        if alike not in found:
            found[alike] = find_windows(series, kind.work, sailing, hours, open_ended=True)
        access.append(found[alike])
    return access


def require_access(farm: Farm, record: Record) -> None:
    """Refuse a job that may be called for and that no window of the record holds."""
    require_variables(farm.tasks, record, record.source)
    for index, kind in enumerate(farm.kinds):
        never_fails = index < len(farm.components) and farm.components[index].life.scale_hours == inf
        longest = find_windows(record, kind.work, farm.vessels[kind.vessel].sailing).longest
        rules = _rules(farm, kind)
        if rules and not never_fails and (not longest or longest < kind.least_visit - SLACK):
            split = "lower farm.shortest_visit_hours" if kind.interruptible else "set interruptible = true"
            raise InputError(
                kind.source.blame("repair_hours"),
                f"it can never be done: a visit needs {kind.least_visit:g} hours of work, and "
                f"the longest window in {record.source} leaves {longest:g} under {', '.join(rules)}",
                f"Ease one of these, or {split}.",
            )


def _rules(farm: Farm, kind: JobKind) -> list[str]:
    transit = farm.vessels[kind.vessel].sailing
    rules = [
        f"{task.limits_name}.{name} = {limit:g} {UNITS[name]}"
        for task in (transit, kind.work)
        for name, limit in task.limits.ceilings().items()
    ]
    if transit.clock_hours:
        rules.append(f"farm.technicians.shift = {list(farm.settings.technicians.shift)}")
    if kind.work.clock_hours:
        rules.append(f"farm.daylight = {list(farm.settings.daylight)}")
    if rules and transit.hours:
        rules.append(f"{transit.name}.transit_hours = {transit.hours:g}")
    return list(dict.fromkeys(rules))
