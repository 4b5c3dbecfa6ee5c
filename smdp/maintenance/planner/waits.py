"""The waiting for weather of each reference campaign, by its hour of ordering."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from smdp.maintenance.planner.climate import Climate, Dates, as_series
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.operations.finish_times import tabulate
from smdp.operations.projection import TaskTree, durations

TAIL_HOURS = 2000
"""A campaign that waits for longer than this and its own work counts as if it had ended then."""

Reading = Callable[[FloatArray, IntArray], FloatArray]
"""From one course's waits, and their hours since 1970, to the figures that are averaged over the courses."""


def as_they_are(waits: FloatArray, clock: IntArray) -> FloatArray:
    return waits


def tail_hours(tree: TaskTree) -> int:
    return TAIL_HOURS + 2 * int(tree.work_hours.max())


def member_waits(
    tree: TaskTree, climate: Climate, dates: Dates, number: int, read: Reading = as_they_are
) -> FloatArray:
    """By hour and reference, on one member of the climate, for all but the dates' last ``tail_hours``."""
    series, tail = as_series(climate.member(number, dates), dates), tail_hours(tree)
    took = durations(tree, tabulate(tree.steps, series), np.arange(len(dates.clock) - tail))
    return read(np.minimum(took, tail) - tree.work_hours, dates.clock[: len(took)])


def summed_waits(
    tree: TaskTree, climate: Climate, dates: Dates, numbers: Iterable[int], read: Reading = as_they_are
) -> FloatArray:
    return np.asarray(sum(member_waits(tree, climate, dates, number, read) for number in numbers))
