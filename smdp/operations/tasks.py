"""Tasks and the weather limits that they work under."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from smdp.inputs.errors import InputError, suggest
from smdp.inputs.settings import NonNegative, Positive, Settings
from smdp.numerics.arrays import BoolArray
from smdp.weather.series import VARIABLES, Series


class Limits(Settings):
    """The worst weather in which work goes on. A variable that is left out sets no limit."""

    hs: Positive | None = None
    """Highest significant wave height, m."""
    tp: Positive | None = None
    """Longest peak wave period, s."""
    wind: Positive | None = None
    """Highest wind speed, m/s."""
    current: Positive | None = None
    """Highest current speed, m/s."""

    def ceilings(self) -> dict[str, float]:
        return {name: limit for name in VARIABLES if (limit := getattr(self, name)) is not None}


class TaskSettings(Settings):
    """One task as a study gives it."""

    hours: Annotated[float, Field(ge=0, le=8760)]
    """Duration without waiting, hours; fractions are allowed."""
    cost_per_hour: NonNegative
    """Vessel cost while the task runs, currency per hour."""
    limits: str | None = None
    """Name of an entry in [limits]; without it the task works in any weather."""

    def resolve(self, key: str, limits: Mapping[str, Limits]) -> Task:
        """The task that stands at ``key`` (such as ``tasks.emerge``), with its limits looked up."""
        return Task(key, self.hours, self.cost_per_hour).under(self.limits, limits, f"{key}.limits")


@dataclass(frozen=True)
class Task:
    """Work that cannot be interrupted. ``name`` and ``limits_name`` are what messages call them.

    A step that has to wait starts on the hour, or so that one of its ``timed`` tasks does.
    """

    name: str
    hours: float
    cost_per_hour: float = 0.0
    limits: Limits = Limits()  # noqa: RUF009 (frozen)
    limits_name: str = "its limits"
    timed: bool = False

    def under(self, name: str | None, limits: Mapping[str, Limits], place: str) -> Task:
        """This task under the entry of [limits] that the study names at ``place``, if it names one."""
        if name is None:
            return self
        if name not in limits:
            raise InputError(place, f"[limits] has no entry '{name}'", suggest(name, limits))
        return replace(self, limits=limits[name], limits_name=f"limits.{name}")


Step = tuple[Task, ...]
"""Tasks that follow each other with no waiting in between. Usually there is just one."""


def as_step(work: Task | Step) -> Step:
    return (work,) if isinstance(work, Task) else work


def tasks_of(work: Iterable[Task | Step]) -> list[Task]:
    return [task for item in work for task in as_step(item)]


def limited_variables(tasks: Iterable[Task]) -> tuple[str, ...]:
    """The weather variables on which any of these tasks has a limit."""
    used = {name for task in tasks for name in task.limits.ceilings()}
    return tuple(name for name in VARIABLES if name in used)


def workable(series: Series, limits: Limits) -> BoolArray:
    """The hours at or under the limits. A missing value is never workable."""
    calm = np.ones(series.hours, dtype=bool)
    for name, limit in limits.ceilings().items():
        calm &= series.values[name] <= limit
    return calm
