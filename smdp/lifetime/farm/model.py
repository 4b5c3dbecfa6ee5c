"""A farm as the simulator sees it."""

from __future__ import annotations

from dataclasses import dataclass

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.power import Power
from smdp.lifetime.farm.settings import ComponentSettings, FarmSettings, PlannedSettings
from smdp.operations.components import Component, Job
from smdp.operations.tasks import Task, limited_variables
from smdp.operations.vessels import Vessel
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


@dataclass(frozen=True, kw_only=True)
class JobKind(Job):
    """A component's repair or a planned task, with the number of its vessel and where the study gives it.

    ``shortest_visit`` is the least work of a visit that leaves the job unfinished.
    """

    vessel: int
    shortest_visit: float
    settings: ComponentSettings | PlannedSettings
    source: Source

    @property
    def work(self) -> Task:
        return self.tasks[0]

    @property
    def least_visit(self) -> float:
        """The hours of work that a window must hold for a new job to begin in it."""
        return min(self.work.hours, self.shortest_visit)


@dataclass(frozen=True)
class Farm:
    """The first kinds are the repairs of ``components``, in order. The last vessel stands for none."""

    settings: FarmSettings
    power: Power
    components: tuple[Component, ...]
    kinds: tuple[JobKind, ...]
    vessels: tuple[Vessel, ...]

    @property
    def hours(self) -> int:
        return int(self.settings.years * HOURS_PER_YEAR)

    @property
    def tasks(self) -> list[Task]:
        """The work and the sailing that some job calls for."""
        return [task for kind in self.kinds for task in (kind.work, self.vessels[kind.vessel].sailing)]

    @property
    def variables(self) -> tuple[str, ...]:
        used = {*self.power.variables, *limited_variables(self.tasks)}
        return tuple(name for name in VARIABLES if name in used)
