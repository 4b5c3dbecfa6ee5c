"""When each kind of job can be worked on: weather, shift and daylight, less the sailing at either end."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from math import inf

import numpy as np

from smdp.inputs.errors import InputError
from smdp.lifetime.farm.model import Farm, Kind
from smdp.numerics.arrays import BoolArray, FloatArray
from smdp.numerics.runs import runs
from smdp.operations.feasibility import require_variables
from smdp.operations.tasks import workable
from smdp.operations.windows import SLACK
from smdp.weather.series import UNITS, Record, Series

WHOLE_DAY = (0, 24)


@dataclass(frozen=True)
class Access:
    """The windows in which work can go on, in order. They are lists because events are met one by one.

    The vessel's limits and the shift let it stay at sea from each of ``sailings`` until that window ends.
    """

    starts: list[float]
    ends: list[float]
    sailings: list[float]

    def first(self, earliest: float, hours: float) -> tuple[float, float]:
        """The first time from ``earliest`` with ``hours`` ahead of it, and the end of its window."""
        for index in range(bisect_right(self.ends, earliest), len(self.ends)):
            start, end = self.starts[index], self.ends[index]
            if start < earliest:
                start = earliest
            if end - start >= hours - SLACK:
                return start, end
        return inf, inf

    def finish(self, earliest: float, hours: float, shortest: float) -> float:
        """When work ends that has every window from ``earliest`` to itself, in visits of ``shortest``."""
        while True:
            start, earliest = self.first(earliest, min(hours, shortest))
            if start + hours <= earliest + SLACK:
                return start + hours
            hours -= earliest - start

    def can_stay(self, sailed_at: float, start: float) -> bool:
        """Whether a vessel may stay at sea for work that starts then."""
        return self.sailings[bisect_right(self.ends, start)] <= sailed_at + SLACK


def shortest_visit(farm: Farm, kind: Kind) -> float:
    """The least work of a visit that leaves its job unfinished."""
    return farm.settings.shortest_visit_hours if kind.settings.interruptible else inf


def least_visit(farm: Farm, kind: Kind) -> float:
    """The hours of work that a window must hold for a new job to begin in it."""
    return min(kind.work.hours, shortest_visit(farm, kind))


def find_access(farm: Farm, series: Series) -> list[Access]:
    """The windows of each kind of job. One that is open when the life ends is taken to stay open."""
    found: dict[object, Access] = {}
    access = []
    for kind in farm.kinds:
        hours = least_visit(farm, kind)
        alike = (kind.vessel, kind.work.limits, kind.settings.day_only, hours)
        if alike not in found:
            starts, ends, sailings = _windows(farm, kind, series, open_ended=True)
            fits = ends - starts >= hours - SLACK
            found[alike] = Access(starts[fits].tolist(), ends[fits].tolist(), sailings[fits].tolist())
        access.append(found[alike])
    return access


def _windows(farm: Farm, kind: Kind, series: Series, open_ended: bool) -> tuple[FloatArray, ...]:
    transit = farm.vessels[kind.vessel].transit
    shift, daylight = _spans(farm, kind)
    at_sea = workable(series, transit.limits) & _daily(farm, series, shift)
    at_work = at_sea & workable(series, kind.work.limits) & _daily(farm, series, daylight)
    (leaves, returns), (starts, ends) = _stretches(at_sea, open_ended), _stretches(at_work, open_ended)
    voyage = np.searchsorted(leaves, starts, side="right") - 1
    starts = np.maximum(starts, leaves[voyage] + transit.hours)
    ends = np.minimum(ends, returns[voyage] - transit.hours)
    return starts[ends > starts], ends[ends > starts], leaves[voyage][ends > starts]


def _spans(farm: Farm, kind: Kind) -> tuple[tuple[int, int], tuple[int, int]]:
    tireless = farm.vessels[kind.vessel].settings.round_the_clock
    shift = WHOLE_DAY if tireless else farm.settings.technicians.shift
    return shift, farm.settings.daylight if kind.settings.day_only else WHOLE_DAY


def _daily(farm: Farm, series: Series, span: tuple[int, int]) -> BoolArray:
    first = int(series.start.astype("datetime64[h]").astype(int)) + farm.settings.utc_offset_hours
    day = (first + np.arange(24) - span[0]) % 24 < ((span[1] - span[0]) % 24 or 24)
    return np.tile(day, series.hours // 24 + 1)[: series.hours]


def _stretches(allowed: BoolArray, open_ended: bool) -> tuple[FloatArray, FloatArray]:
    starts, lengths = runs(allowed)
    ends = (starts + lengths).astype(float)
    if open_ended and allowed[-1]:
        ends[-1] = inf
    return starts.astype(float), ends


def require_access(farm: Farm, record: Record) -> None:
    """Refuse a job that may be called for and that no window of the record holds."""
    require_variables(farm.tasks, record, record.source)
    for index, kind in enumerate(farm.kinds):
        never_fails = index < len(farm.components) and farm.components[index].scale_hours == inf
        starts, ends, _ = _windows(farm, kind, record, open_ended=False)
        longest = float(np.max(ends - starts, initial=0.0))
        rules = _rules(farm, kind)
        if rules and not never_fails and (not longest or longest < least_visit(farm, kind) - SLACK):
            split = (
                "lower farm.shortest_visit_hours"
                if kind.settings.interruptible
                else "set interruptible = true"
            )
            raise InputError(
                kind.source.blame("repair_hours"),
                f"it can never be done: a visit needs {least_visit(farm, kind):g} hours of work, and "
                f"the longest window in {record.source} leaves {longest:g} under {', '.join(rules)}",
                f"Ease one of these, or {split}.",
            )


def _rules(farm: Farm, kind: Kind) -> list[str]:
    transit = farm.vessels[kind.vessel].transit
    rules = [
        f"{task.limits_name}.{name} = {limit:g} {UNITS[name]}"
        for task in (transit, kind.work)
        for name, limit in task.limits.ceilings().items()
    ]
    for key, span in zip(("farm.technicians.shift", "farm.daylight"), _spans(farm, kind), strict=True):
        if span != WHOLE_DAY:
            rules.append(f"{key} = {list(span)}")
    if rules and transit.hours:
        rules.append(f"{transit.name}.transit_hours = {transit.hours:g}")
    return list(dict.fromkeys(rules))
