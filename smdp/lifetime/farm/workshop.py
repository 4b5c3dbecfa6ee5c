"""Units that are off the farm: on their way in, queueing for a bay, in repair, or ready at the port."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from smdp.lifetime.farm.events import Clock, WorkOrder
from smdp.lifetime.farm.log import Event
from smdp.lifetime.farm.model import Farm


@dataclass(slots=True, eq=False)
class Unit:
    """It came off for the job ``origin``, if any, and needs ``hours`` in a bay from ``parts_at``.

    In a bay it will be ``ready_at`` some hour. It is ``due`` once a vessel that is ordered would not come
    before it is ready, and may then be ``promised`` to a job.
    """

    component: int
    origin: WorkOrder | None = None
    hours: float = 0.0
    parts_at: float = 0.0
    ready_at: float = inf
    due: bool = False
    promised: WorkOrder | None = None


class Workshop:
    """Of the units that have their parts, the first to land has the next bay, and keeps it round the clock.

    ``changed`` is told of the component whenever a unit becomes due or ready.
    """

    def __init__(self, farm: Farm, clock: Clock, changed: Callable[[int], None]) -> None:
        self._farm, self._clock, self._changed = farm, clock, changed
        self._bays = farm.settings.workshop.bays or inf
        self._queue: list[Unit] = []
        self.in_bays: list[Unit] = []
        self.units = [
            Unit(component, ready_at=0.0, due=True)
            for component, each in enumerate(farm.repairs)
            for _ in range(each.spares)
        ]

    def ashore(self, vessel: int) -> list[int]:
        """The component of each unit that this vessel serves, and that is not yet due."""
        return [unit.component for unit in self._of(vessel) if not unit.due]

    def due(self, vessel: int) -> list[float]:
        """When the units that devices still lack will be ready, at the earliest."""
        lacking = [u for u in self._of(vessel) if not u.due]
        lacking = [
            u
            for u in lacking
            if sum(each.component == u.component for each in self.units)
            > self._farm.kinds[u.component].stock.spares
        ]
        return [unit.ready_at if unit.ready_at < inf else self._clock.now + unit.hours for unit in lacking]

    def _of(self, vessel: int) -> list[Unit]:
        return [unit for unit in self.units if self._farm.kinds[unit.component].vessel == vessel]

    def land(self, unit: Unit, event: Event = Event.UNIT_LANDED) -> None:
        self._write(event, unit)
        self._queue.append(unit)
        self._fill_bays()

    def add_work(self, unit: Unit, hours: float, parts_at: float) -> None:
        """A further fault of a unit, which is then no longer due."""
        unit.hours, unit.parts_at, unit.due = unit.hours + hours, max(unit.parts_at, parts_at), False
        if unit in self.in_bays:
            self._schedule(unit, max(unit.ready_at, parts_at) + hours)
        elif unit.ready_at < inf:
            unit.hours, unit.ready_at = hours, inf
            self.land(unit, Event.UNIT_RECALLED)

    def _fill_bays(self) -> None:
        now = self._clock.now
        for unit in self._queue[:]:
            if unit.parts_at > now:
                self._clock.at(unit.parts_at, self._fill_bays)
            elif len(self.in_bays) < self._bays:
                self._queue.remove(unit)
                self.in_bays.append(unit)
                self._write(Event.WORKSHOP_STARTED, unit)
                self._schedule(unit, now + unit.hours)

    def _schedule(self, unit: Unit, ready_at: float) -> None:
        charter = self._farm.vessels[self._farm.kinds[unit.component].vessel].charter
        unit.ready_at = ready_at
        self._clock.at(
            max(ready_at - (charter.notice_hours if charter else 0), self._clock.now),
            self._fall_due,
            unit,
            ready_at,
        )
        self._clock.at(ready_at, self._finish, unit, ready_at)

    def _fall_due(self, unit: Unit, ready_at: float) -> None:
        if unit.ready_at == ready_at:
            unit.due = True
            self._changed(unit.component)

    def _finish(self, unit: Unit, ready_at: float) -> None:
        if unit.ready_at == ready_at and unit in self.in_bays:
            self.in_bays.remove(unit)
            self._write(Event.WORKSHOP_ENDED, unit)
            self._fill_bays()
            self._changed(unit.component)

    def _write(self, event: Event, unit: Unit) -> None:
        assert unit.origin is not None
        self._clock.write(event, unit.origin)
