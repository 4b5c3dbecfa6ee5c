"""Vessels, and the terms on which they are hired."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from smdp.operations.tasks import Role, Task


@dataclass(frozen=True)
class Charter:
    """It is ordered when ``after_jobs`` jobs wait, begins after its notice, and lasts ``hours``."""

    hours: float
    notice_hours: float = 0.0
    fee: float = 0.0
    after_jobs: int = 1


@dataclass(frozen=True)
class Vessel:
    """A class of ``number`` vessels. ``tasks`` are those that it does whatever the job, such as sailing.

    One carries ``capacity`` units, or any number, and serves ``teams`` jobs at once. It is paid for each
    task's hours, for each hour that a campaign waits, for each hour out of port, and for each day on hire.
    With no ``charter`` it is always on hire.
    """

    name: str
    tasks: tuple[Task, ...] = ()
    capacity: int | None = None
    number: int = 1
    teams: int = 1
    waiting_cost_per_hour: float = 0.0
    cost_per_hour_at_sea: float = 0.0
    day_rate: float = 0.0
    charter: Charter | None = None

    @cached_property
    def sailing(self) -> Task:
        """The way from the port to the farm."""
        return next(task for task in self.tasks if task.role == Role.SAIL_OUT)


def both_ways(sailing: Task) -> tuple[Task, Task]:
    return replace(sailing, role=Role.SAIL_OUT), replace(sailing, role=Role.SAIL_BACK)
