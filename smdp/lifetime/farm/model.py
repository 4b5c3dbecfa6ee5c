"""A farm as the simulator sees it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.power import Power
from smdp.lifetime.farm.settings import (
    ComponentSettings,
    FarmSettings,
    PlannedSettings,
    VesselSettings,
)
from smdp.operations.tasks import Task, limited_variables
from smdp.weather.series import VARIABLES


@dataclass(frozen=True)
class Source:
    """Where a kind of job is written: at ``key`` in the study, in a ``row`` of a table, or in both."""

    key: str
    row: str = ""
    in_study: frozenset[str] = frozenset()

    def place(self, column: str) -> str:
        """Where one of its keys stands, or is missing."""
        return f"{self.row}, {column}" if self._in_row(column) else f"{self.key}.{column}"

    def blame(self, column: str) -> str:
        """The place of a fault in the job as a whole: the study's table, or the row's likeliest column."""
        return self.place(column) if self._in_row(column) else self.key

    def _in_row(self, column: str) -> bool:
        return bool(self.row) and column not in self.in_study


@dataclass(frozen=True)
class Kind:
    """A kind of job: the repair of one component's elements, or one planned task."""

    name: str
    settings: ComponentSettings | PlannedSettings
    work: Task
    vessel: int
    source: Source

    @cached_property
    def keeps_device_stopped(self) -> bool:
        """Whether the device stands from the start of the first visit to the end of the last."""
        return self.settings.shutdown and not self.settings.runs_between_visits


@dataclass(frozen=True)
class Component:
    """``elements`` in each device, with Weibull lives. More than ``tolerated`` failures stop the device."""

    name: str
    elements: int
    tolerated: int
    scale_hours: float
    shape: float

    @property
    def mean_life_hours(self) -> float:
        return self.scale_hours * math.gamma(1 + 1 / self.shape)


@dataclass(frozen=True)
class Vessel:
    name: str
    settings: VesselSettings
    transit: Task


@dataclass(frozen=True)
class Farm:
    """The first kinds are the repairs of ``components``, in order. The last vessel stands for none."""

    settings: FarmSettings
    power: Power
    components: tuple[Component, ...]
    kinds: tuple[Kind, ...]
    vessels: tuple[Vessel, ...]

    @property
    def hours(self) -> int:
        return int(self.settings.years * HOURS_PER_YEAR)

    @property
    def tasks(self) -> list[Task]:
        """The work and the sailing that some job calls for."""
        return [task for kind in self.kinds for task in (kind.work, self.vessels[kind.vessel].transit)]

    @property
    def variables(self) -> tuple[str, ...]:
        used = {*self.power.variables, *limited_variables(self.tasks)}
        return tuple(name for name in VARIABLES if name in used)
