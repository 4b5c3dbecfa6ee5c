"""Tables of the earliest finish of each step from each hour of a series."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.compiled import compiled, inlined
from smdp.operations.tasks import Step, workable
from smdp.weather.loop import Loop
from smdp.weather.series import Series

SLACK = 1e-7
"""Hours of rounding to forgive, so that ten tasks of 0.1 hours do not spill into a second hour."""


class Windows(NamedTuple):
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


def find_windows(steps: Sequence[Step], series: Series, period: int = 0) -> Windows:
    tasks = [task for step in steps for task in step]
    calm = {limits: workable(series, limits) for limits in {task.limits for task in tasks}}
    first = np.cumsum([0, *map(len, steps)])
    hours = np.array([task.hours for task in tasks], dtype=float)
    delays = np.array([delay for step in steps for delay in _delays(step)], dtype=float)
    finish, blocked = _tabulate(np.array([calm[task.limits] for task in tasks]), first, hours, delays)
    return Windows(finish, blocked, first, hours, period)


def _delays(step: Step) -> Iterator[float]:
    """For each timed task, how long after the hour its step must start for it to begin on the hour."""
    before = 0.0
    for task in step:
        yield -before % 1 if task.timed else 0.0
        before += task.hours


def loop_windows(steps: Sequence[Step], loop: Loop) -> Windows:
    """Windows that never run out, on a record that is wrapped round."""
    longest = math.ceil(max(sum(task.hours for task in step) for step in steps))
    return find_windows(steps, loop.slice(0, 2 * loop.hours + longest + 2), loop.hours)


@inlined
def finish_time(windows: Windows, step: int, ready: float) -> float:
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
        later = [delay for delay in delays[first[step] : first[step + 1]] if delay > 0]
        for hour in range(length - 1, -1, -1):
            end = _run_through(blocked, first, hours, step, float(hour))
            for delay in later:
                end = min(end, _run_through(blocked, first, hours, step, hour + delay))
            finish[step, hour] = min(end, finish[step, hour + 1])
    return finish, blocked
