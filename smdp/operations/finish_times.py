"""The windows of some steps as a table, for projecting many campaigns in compiled code.

A step that is ready at hour ``h`` starts then if each of its tasks stays inside a window, and else waits:
``finish[h] = min(end of a start at h, finish[h + 1])`` (de Nie et al. 2019, section C.5.2, step 3).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.compiled import compiled, inlined
from smdp.operations.tasks import Step
from smdp.operations.windows import SLACK, workable_hours
from smdp.weather.cyclic import CyclicRecord
from smdp.weather.series import Series


class FinishTimes(NamedTuple):
    """Step ``i`` is tasks ``first[i]`` to ``first[i + 1] - 1``, which take ``hours`` each.

    ``finish[i, h]`` is when step ``i`` ends if it is ready at the start of hour ``h``, or infinity if
    the series ends first. ``blocked[j, h]`` is the first hour from ``h`` in which task ``j`` cannot
    work. A ``period`` above zero says that the series repeats after that many hours.
    """

    finish: FloatArray
    blocked: IntArray
    first: IntArray
    hours: FloatArray
    period: int


def tabulate(steps: Sequence[Step], series: Series, period: int = 0) -> FinishTimes:
    tasks = [task for step in steps for task in step]
    alike = {(task.limits, task.clock_hours): task for task in tasks}
    calm = {key: workable_hours(series, task) for key, task in alike.items()}
    first = np.cumsum([0, *map(len, steps)])
    hours = np.array([task.hours for task in tasks], dtype=float)
    delays = np.array([delay for step in steps for delay in _delays(step)], dtype=float)
    allowed = np.array([calm[task.limits, task.clock_hours] for task in tasks])
    finish, blocked = _tabulate(allowed, first, hours, delays)
    return FinishTimes(finish, blocked, first, hours, period)


def _delays(step: Step) -> Iterator[float]:
    """For each timed task, how long after the hour its step must start for it to begin on the hour."""
    before = 0.0
    for task in step:
        yield -before % 1 if task.timed else 0.0
        before += task.hours


def tabulate_cyclic(steps: Sequence[Step], cycle: CyclicRecord) -> FinishTimes:
    """A table that never runs out, on a record that is wrapped round."""
    longest = math.ceil(max(sum(task.hours for task in step) for step in steps))
    return tabulate(steps, cycle.slice(0, 2 * cycle.hours + longest + 2), cycle.hours)


@inlined
def finish_time(windows: FinishTimes, step: int, ready: float) -> float:
    """When a step ends: it starts once it is ready, or else at the first whole hour that suits it."""
    lap = 0.0
    if windows.period > 0 and ready >= windows.period:
        lap = ready // windows.period * windows.period
        ready -= lap
    if not ready < windows.finish.shape[1] - 1:
        return np.inf
    hour = int(ready + SLACK)
    if ready - hour < SLACK:
        return lap + windows.finish[step, hour]
    end = _run_through(windows.blocked, windows.first, windows.hours, step, ready)
    return lap + min(end, windows.finish[step, hour + 1])


@compiled
def _run_through(blocked: IntArray, first: IntArray, hours: FloatArray, step: int, start: float) -> float:
    """The end of a step that starts at exactly this time, or infinity if the weather stops it."""
    end = start
    for task in range(first[step], first[step + 1]):
        hour = int(end + SLACK)
        end += hours[task]
        if hours[task] > 0 and end - SLACK > blocked[task, hour]:
            return np.inf
    return end


@compiled
def _tabulate(
    calm: np.ndarray, first: IntArray, hours: FloatArray, delays: FloatArray
) -> tuple[FloatArray, IntArray]:
    tasks, length = calm.shape
    blocked = np.empty((tasks, length + 1), dtype=np.int32)
    for task in range(tasks):
        blocked[task, length] = length
        for hour in range(length - 1, -1, -1):
            blocked[task, hour] = blocked[task, hour + 1] if calm[task, hour] else hour
    finish = np.empty((len(first) - 1, length + 1))
    for step in range(len(first) - 1):
        finish[step, length] = np.inf
        task = first[step]
        if first[step + 1] == task + 1 and hours[task] > 0:  # Most steps are one task, which needs no search.
            for hour in range(length - 1, -1, -1):
                end = hour + hours[task]
                finish[step, hour] = end if end - SLACK <= blocked[task, hour] else finish[step, hour + 1]
            continue
        later = [delay for delay in delays[first[step] : first[step + 1]] if delay > 0]
        for hour in range(length - 1, -1, -1):
            end = _run_through(blocked, first, hours, step, float(hour))
            for delay in later:
                end = min(end, _run_through(blocked, first, hours, step, hour + delay))
            finish[step, hour] = min(end, finish[step, hour + 1])
    return finish, blocked
