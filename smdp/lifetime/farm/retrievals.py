"""Repairs ashore: a unit is swapped, or fetched and later put back. Other faults go along."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import inf

from smdp.lifetime.farm.access import Access
from smdp.lifetime.farm.backlog import Backlog
from smdp.lifetime.farm.demand import Demand
from smdp.lifetime.farm.events import Clock, WorkOrder
from smdp.lifetime.farm.fleet import Boat
from smdp.lifetime.farm.log import Event
from smdp.lifetime.farm.model import Farm, Leg
from smdp.lifetime.farm.workshop import Unit, Workshop
from smdp.operations.windows import SLACK


@dataclass(slots=True, eq=False)
class Retrieval:
    """One stay ashore, for the fault ``job`` and those that have ``joined`` it.

    The ``old`` unit is the one that came off, and the ``new`` one is to go on. ``held`` jobs wait for its
    end.
    """

    job: WorkOrder
    joined: list[WorkOrder] = field(default_factory=list)
    held: list[WorkOrder] = field(default_factory=list)
    old: Unit | None = None
    new: Unit | None = None

    @property
    def is_closed(self) -> bool:
        """Whether the old unit is off and the new one has left port, so that no fault can join."""
        return self.old is not None and self.job.sent and self.job.spec.leg != Leg.RETRIEVE

    @property
    def has_device(self) -> bool:
        """Whether the whole device is being towed, or is in port."""
        return self.job.spec.tows and (self.job.sent or self.old is not None)


class Retrievals:
    """Every job comes here first. ``waiting`` lists the open jobs of a device."""

    def __init__(
        self,
        farm: Farm,
        clock: Clock,
        access: list[Access],
        backlog: Backlog,
        demand: Demand,
        workshop: Workshop,
        waiting: Callable[[int], list[WorkOrder]],
    ) -> None:
        self._farm, self._clock, self._access, self._backlog = farm, clock, access, backlog
        self._demand, self._workshop, self._waiting = demand, workshop, waiting
        self._stays: dict[tuple[int, int], Retrieval] = {}
        self._parts_at: dict[WorkOrder, float] = {}
        self._aside: set[WorkOrder] = set()
        self.hours_ashore = 0.0

    @staticmethod
    def _key(job: WorkOrder, tows: bool) -> tuple[int, int]:
        """A device has one unit to lift, and is itself one to tow. Each shared component is its own."""
        return (job.device, tows) if job.device >= 0 else (-1, 2 + job.kind)

    def _stay(self, job: WorkOrder) -> Retrieval:
        return self._stays[self._key(job, job.spec.tows)]

    def admit(self, job: WorkOrder, wait: float) -> None:
        """A new job, whose parts will be at the port after so many hours."""
        self._parts_at[job] = self._clock.now + wait
        towed = self._stays.get(self._key(job, True))
        own = self._stays.get(self._key(job, job.spec.tows)) if job.spec.leg else None
        if stay := towed if towed and towed.has_device and job.device >= 0 else own:
            if job.urgent and stay.job.elective and not stay.job.sent and stay.old is None:
                self._take_over(stay, job)
            else:
                self._join(stay, job)
        elif job.spec.leg:
            self._stays[self._key(job, job.spec.tows)] = Retrieval(job)
            self._offer(job, Leg.RETRIEVE, 0.0)
            self.allot(job.stock)
        else:
            self._demand.offer(job, wait)

    def _take_over(self, stay: Retrieval, job: WorkOrder) -> None:
        """The fault that stops the device takes the place of one that does not."""
        first, stay.job = stay.job, job
        self._withdraw(first)
        self._unpromise(stay)
        self._join(stay, first)
        self._offer(job, Leg.RETRIEVE, 0.0)
        for component in dict.fromkeys((job.stock, first.stock)):
            self.allot(component)

    def _join(self, stay: Retrieval, job: WorkOrder) -> None:
        units = [
            unit for unit in self._workshop.units if unit.component == stay.job.stock and not unit.promised
        ]
        # While a device was away, other devices may have been promised every unit of its stock.
        has_no_unit = stay.old is not None and stay.new is None and not units
        if (job.element < 0 and not job.spec.leg) or stay.is_closed or has_no_unit:
            stay.held.append(job)
            self._aside.add(job)
            return
        stay.joined.append(job)
        self._aside.add(job)
        in_place = not job.spec.leg
        wages = in_place * job.left * job.spec.technicians * self._farm.settings.technicians.cost_per_hour
        self._clock.write(Event.JOB_JOINED, job, cost=wages)
        if stay.old is not None:
            unit = stay.new or (stay.old if stay.old in units else units[-1])
            self._withdraw(stay.job)
            self._unpromise(stay)
            unit.origin = unit.origin or stay.job
            self._workshop.add_work(unit, self._hours_in_bay(job), self._parts_at[job])
            self.allot(unit.component)

    def _hours_in_bay(self, job: WorkOrder) -> float:
        """A repair in place that is done in port takes its hours of the technicians' shift."""
        if job.spec.leg:
            return 24 * (job.spec.settings.workshop_days or 0.0)
        first, last = self._farm.settings.technicians.shift
        return job.left * 24 / ((last - first) % 24 or 24)

    def allot(self, component: int) -> None:
        """Give the units that are due to the devices that lack one, and then ready ones to swaps."""
        free = [u for u in self._workshop.units if u.due and not u.promised and u.component == component]
        for stay in self._claims(component) if free else ():
            if stay.old is None:
                fit = [unit for unit in free if unit not in self._workshop.in_bays]
            else:
                fit = [unit for unit in free if unit is stay.old or self._farm.kinds[component].stock.spares]
            if fit and not self._is_towed_away(stay):
                stay.new = min(fit, key=lambda unit: unit.ready_at)
                stay.new.promised = stay.job
                free.remove(stay.new)
                self._withdraw(stay.job)
                leg = Leg.SWAP if stay.old is None else Leg.REINSTALL
                self._offer(stay.job, leg, max(stay.new.ready_at - self._clock.now, 0.0))
                if not free:
                    break
        self._demand.reconsider(self._farm.kinds[component].vessel)

    def _claims(self, component: int) -> list[Retrieval]:
        """The stays that could take a unit, first to last. Without spares, each waits for its own."""
        spares = self._farm.kinds[component].stock.spares
        stays = [
            stay
            for stay in self._stays.values()
            if stay.new is None
            and (not stay.job.sent if stay.old is None else spares or stay.old.due)
            and stay.job.stock == component
        ]
        return sorted(stays, key=lambda stay: (stay.old is None, stay.job.elective, stay.job.number))

    def _is_towed_away(self, stay: Retrieval) -> bool:
        towed = self._stays.get(self._key(stay.job, True))
        return towed is not None and towed is not stay and towed.has_device

    def send(self, job: WorkOrder) -> None:
        """A boat leaves for a leg.

        A tow takes all the device's other repairs along, and holds up the rest.
        """
        stay = self._stay(job)
        if stay.new is not None:
            self._workshop.units.remove(stay.new)
            self._clock.write(Event.UNIT_SENT, job)
        if job.spec.tows and stay.old is None and job.device >= 0:
            for other in self._waiting(job.device):
                if other is not job and other not in self._aside:
                    self._take_along(stay, other)

    def _take_along(self, stay: Retrieval, job: WorkOrder) -> None:
        self._withdraw(job)
        lifted = self._stay(job) if job.spec.leg else None
        if lifted and (job.sent or lifted.old is not None):  # Its own trips go on once the device is back.
            stay.held.append(job)
            return
        if lifted:
            self._unpromise(lifted)
            del self._stays[self._key(job, False)]
            stay.joined += lifted.joined
            self.allot(job.stock)
        self._join(stay, job)

    def worked(self, job: WorkOrder, boat: Boat) -> None:
        """A visit has ended. The old unit is off once the tasks of the retrieval are done."""
        stay = self._stay(job)
        following = (
            self._farm.legs[self._farm.leg_of(job.kind, Leg.REINSTALL)].hours
            if job.spec.leg == Leg.SWAP
            else 0
        )
        if stay.old is None and job.left <= following + 2 * SLACK:
            faults = [job, *stay.joined]
            stay.old = Unit(
                job.stock,
                job,
                sum(map(self._hours_in_bay, faults)),
                max(self._parts_at[each] for each in faults),
            )
            self._workshop.units.append(stay.old)
            self._clock.write(Event.UNIT_RETRIEVED, job)
            if boat.transit:
                boat.cargo.append(partial(self._workshop.land, stay.old))
            else:
                self._workshop.land(stay.old)

    def finish(self, job: WorkOrder) -> list[WorkOrder]:
        """A leg is done. Gives the jobs that end with it."""
        stay = self._stay(job)
        if job.spec.leg == Leg.RETRIEVE:
            self._take_up(job, Leg.REINSTALL)
            self.allot(job.stock)
            return []
        self._clock.write(Event.UNIT_INSTALLED, job)
        del self._stays[self._key(job, job.spec.tows)]
        self.hours_ashore += sum(map(self.hours_left, stay.joined))
        self._aside -= {*stay.joined, *stay.held}
        for each in stay.held:
            self._resume(each)
        return [job, *stay.joined]

    def _resume(self, job: WorkOrder) -> None:
        stay = self._stays.get(self._key(job, job.spec.tows)) if job.spec.leg else None
        if stay is None or stay.job is not job:
            self.admit(job, max(self._parts_at[job] - self._clock.now, 0.0))
        elif job.sent or stay.new is not None:
            self._demand.offer(
                job, 0.0 if job.sent or not stay.new else max(stay.new.ready_at - self._clock.now, 0.0)
            )
        else:
            self.allot(job.stock)

    def hours_left(self, job: WorkOrder) -> float:
        """The work at sea that a job has yet to do, in all its legs."""
        return job.left + (self._farm.kinds[job.kind].hours - job.spec.hours) * (job.spec.leg == Leg.RETRIEVE)

    def _take_up(self, job: WorkOrder, leg: Leg) -> None:
        job.leg = self._farm.leg_of(job.kind, leg)
        job.spec, job.access = self._farm.legs[job.leg], self._access[job.leg]
        job.left, job.ready_at = job.spec.hours, inf
        job.begun = job.sent = job.held_up = False

    def _offer(self, job: WorkOrder, leg: Leg, wait: float) -> None:
        self._take_up(job, leg)
        self._demand.offer(job, wait)

    def _withdraw(self, job: WorkOrder) -> None:
        self._backlog.discard(job)
        self._demand.withdraw(job)

    @staticmethod
    def _unpromise(stay: Retrieval) -> None:
        if stay.new is not None:
            stay.new.promised, stay.new = None, None
