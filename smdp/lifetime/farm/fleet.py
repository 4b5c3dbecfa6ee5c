"""Vessels and technicians: who is on hire, who is at sea, and what is aboard."""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from math import inf
from operator import attrgetter

from smdp.lifetime.farm.events import Clock, WorkOrder
from smdp.lifetime.farm.log import Event
from smdp.lifetime.farm.model import Farm, Leg
from smdp.operations.months import Months
from smdp.operations.vessels import Vessel
from smdp.operations.windows import SLACK

_NUMBER, _ELECTIVE, _TRIP = attrgetter("number"), attrgetter("elective"), attrgetter("boat.trip")


@dataclass(slots=True, eq=False)
class Boat:
    """One vessel of a class. Of the technicians ``aboard``, those on its ``visits`` are ``working``.

    Its hire begins, or began, at ``due_at``. It can begin up to ``quota`` more jobs ``until`` some hour, and
    must be in port by its ``last_hour``. On its way home it has a time to be ``back_at``. The parts and tools
    of the jobs that it has ``paused`` stay aboard until then. It has technicians in reserve for the urgent
    jobs of the legs that it is ``crewed_for``.

    Each ``trip`` of the fleet has the next number. The units of this one take ``deck`` places now, and took
    ``fullest`` at most. What it has retrieved is its ``cargo``. On a trip that ``tows``, it serves one job,
    and takes hours of its own ``out`` and ``home``.
    """

    vessel: int
    number: int
    terms: Vessel
    transit: float
    ordered: bool = False
    due_at: float = 0.0
    until: float = inf
    last_hour: float = inf
    quota: float = inf
    hired_at: float | None = None
    overdue: bool = False
    sailed_at: float | None = None
    back_at: float | None = None
    aboard: int = 0
    working: int = 0
    crewed_for: frozenset[int] = frozenset()
    visits: dict[WorkOrder, Visit] = field(default_factory=dict)
    paused: set[WorkOrder] = field(default_factory=set)
    last_job_elective: bool = False
    fetches: bool = True
    deck: int = 0
    fullest: int = 0
    cargo: list[Callable[[], None]] = field(default_factory=list)
    trip: int = 0
    tows: bool = False
    out: float = 0.0
    home: float = 0.0

    def carries(self, job: WorkOrder) -> bool:
        """Whether it is bound for the farm, or there, with all that the job needs but technicians."""
        if self.sailed_at is None or self.back_at is not None:
            return False
        if job in self.paused:
            return True
        if job.ready_at > self.sailed_at or self.tows:
            return False
        return not job.spec.leg or self._has_room(job)

    def _has_room(self, job: WorkOrder) -> bool:
        """A unit that is to be installed must have had a place since the port."""
        taken = self.deck if job.spec.leg == Leg.RETRIEVE else self.fullest
        return not job.spec.tows and (not self.transit or taken < (self.terms.capacity or inf))

    def hire_covers(self, job: WorkOrder, hour: float) -> bool:
        """Whether its present hire lets it take up a job at this hour."""
        if job.begun or job.held_up:
            return True
        return hour < self.until and self.quota > 0 and (self.fetches or not job.is_optional)

    def has_time(self, job: WorkOrder, start: float) -> bool:
        """Whether it can make the shortest visit from ``start``, and be home when its hire must end."""
        if self.last_hour == inf:
            return True
        access = job.access
        return start + access.least(job.left) + access.home[access.task(job.left)] <= self.last_hour + SLACK

    def arrival(self, job: WorkOrder, now: float) -> float:
        """The earliest that it can be at the farm."""
        return now + job.out if self.sailed_at is None else max(now, self.sailed_at + self.out)

    def can_take(self, job: WorkOrder, now: float) -> bool:
        """Whether its charter allows the job, and it has the parts or can load them."""
        if not self.hire_covers(job, now):
            return False
        if self.last_hour < inf and not self.has_time(job, self.arrival(job, now)):
            return False
        if job.spec.tows and self.sailed_at is not None:
            return job in self.paused and self.back_at is None
        return self.carries(job) if self.sailed_at is not None and self.transit else job.ready_at <= now

    @property
    def on_elective_work(self) -> bool:
        """Whether it is out for elective work alone, or on its way back from some."""
        if self.visits:
            return all(map(_ELECTIVE, self.visits))
        return self.sailed_at is not None and self.last_job_elective


@dataclass(slots=True, eq=False)
class Visit:
    """A team's spell of work on one job, from ``start`` to ``end``.

    Left alone it goes on until ``latest``, when its window closes or it ``finishes`` the job. Routine work
    can be called off at any time from ``soonest``.
    """

    job: WorkOrder
    boat: Boat
    technicians: int
    sent_at: float
    start: float
    soonest: float
    latest: float
    finishes: bool
    end: float


@dataclass(slots=True, eq=False)
class Pool:
    """Classes of vessel that compete for technicians: their ``legs``, and their boats ``at_sea``.

    The boats are in order of sailing. Their ``pausable`` visits, in the same order, are all that routine
    work could be called off from, and some whose jobs are now urgent.
    """

    legs: frozenset[int]
    at_sea: list[Boat] = field(default_factory=list)
    pausable: list[Visit] = field(default_factory=list)

    def review(self) -> None:
        """Take note that a job, which may have a visit, is urgent no longer."""
        visits = (visit for boat in self.at_sea for visit in boat.visits.values())
        self.pausable = [visit for visit in visits if visit.soonest < visit.latest]

    def last_sailing(self, vessel: int) -> float:
        """When the last of a class left port, of those that are still out."""
        for boat in reversed(self.at_sea):
            if boat.vessel == vessel and boat.sailed_at is not None:
                return boat.sailed_at
        return -inf


def _most_aboard(farm: Farm) -> int:
    """The technicians who would be out if every team of every boat were as large as any job of its class."""
    return sum(
        vessel.number
        * vessel.teams
        * max((kind.technicians for kind in farm.legs if kind.vessel == index), default=0)
        for index, vessel in enumerate(farm.vessels)
    )


class Fleet:
    """Every vessel of a farm, by class, and the technicians who are ``ashore``.

    Technicians who could crew every boat at once count as unlimited. No class can then hold up another, and
    each has its own of the ``pools``. Otherwise all share one.

    A vessel with no transit is at the port and at the farm at once, so it can load at any time.
    """

    def __init__(self, farm: Farm, clock: Clock, months: Months) -> None:
        self._clock, self._months = clock, months
        number = farm.settings.technicians.number or inf
        self.technicians = self.ashore = number if number < _most_aboard(farm) else inf
        self.pools = [Pool(frozenset(range(len(farm.legs))))] * len(farm.vessels)
        if self.technicians == inf:
            self.pools = [
                Pool(frozenset(leg for leg, kind in enumerate(farm.legs) if kind.vessel == index))
                for index in range(len(farm.vessels))
            ]
        self.boats = [
            [Boat(index, n, vessel, vessel.sailing.hours) for n in range(vessel.number)]
            for index, vessel in enumerate(farm.vessels)
        ]
        self.at_sea: list[Boat] = []
        # For each class, when the first of the hires that are running or ordered begins.
        self.hired_from = [0.0 if boats[0].terms.charter is None else inf for boats in self.boats]
        # For each class, when a boat last left port. Parts that came later are aboard none.
        self.last_sailing = [-inf] * len(self.boats)
        self._none = len(farm.vessels) - 1
        self._trips = count()
        self._idle: list[Boat] = []
        # For each class, in order: the boats on hire in port, and those out with a team free.
        self._in_port: list[list[Boat]] = [[] for _ in self.boats]
        self._with_room: list[list[Boat]] = [[] for _ in self.boats]
        for boats in self.boats:
            for boat in boats:
                if boat.terms.charter is None:
                    self.hire(boat)

    def offers(self, job: WorkOrder) -> list[Boat]:
        """The boats with room and technicians for this job's team: those at sea, then those in port."""
        now, vessel, technicians, at_sea = self._clock.now, job.spec.vessel, job.spec.technicians, []
        for boat in self._with_room[vessel]:
            boarding = technicians - boat.aboard + boat.working
            if (
                boarding <= 0
                or (boarding <= self.ashore and (boat.sailed_at == now or not boat.transit))
                or (job.urgent and job.leg in boat.crewed_for)
            ):
                at_sea.append(boat)
        return at_sea + self._in_port[vessel] if technicians <= self.ashore else at_sea

    def is_visited(self, device: int) -> bool:
        return any(job.device == device for boat in self.at_sea for job in boat.visits)

    def board(self, visit: Visit) -> None:
        boat, job = visit.boat, visit.job
        if not (boat.transit or boat.visits or boat.carries(job)):
            self._return(boat)
        if boat.sailed_at is None:
            boat.sailed_at, boat.trip = self._clock.now, next(self._trips)
            boat.tows, boat.out, boat.home = job.spec.tows, job.out, boat.transit
            if boat.tows:  # So that even a vessel with no transit is away until the tow has ended.
                boat.transit = max(*job.access.out, *job.access.home)
            self.last_sailing[boat.vessel] = self._clock.now
            self.at_sea.append(boat)
            self.pools[boat.vessel].at_sea.append(boat)
            self._in_port[boat.vessel].remove(boat)
            insort(self._with_room[boat.vessel], boat, key=_NUMBER)
            self.write(Event.SAILED, boat, boat.terms.cost_per_trip)
        if job.spec.leg and job not in boat.paused:
            boat.deck += 1
            boat.fullest = max(boat.deck, boat.fullest + (job.spec.leg != Leg.RETRIEVE))
        boat.paused.discard(job)
        boat.visits[job] = visit
        if not job.urgent and visit.soonest < visit.latest:
            insort(self.pools[boat.vessel].pausable, visit, key=_TRIP)
        if len(boat.visits) == boat.terms.teams:
            self._with_room[boat.vessel].remove(boat)
        boat.quota -= not job.begun
        boat.working += visit.technicians
        if boat.working > boat.aboard:
            self.carry(boat, boat.working)

    def carry(self, boat: Boat, technicians: int) -> None:
        self.ashore += boat.aboard - technicians
        boat.aboard = technicians

    def stand_down(self, visit: Visit, finished: bool) -> None:
        boat, job = visit.boat, visit.job
        if len(boat.visits) == boat.terms.teams:
            insort(self._with_room[boat.vessel], boat, key=_NUMBER)
        del boat.visits[job]
        if visit in (pausable := self.pools[boat.vessel].pausable):
            pausable.remove(visit)
        boat.working -= visit.technicians
        boat.last_job_elective = job.elective
        if finished:
            boat.home = job.access.home[-1]
            if job.spec.leg:
                boat.deck -= job.spec.leg == Leg.REINSTALL
        if not boat.transit:
            self.carry(boat, boat.working)
        elif not finished:
            boat.paused.add(job)
            job.ready_at = inf
        if not boat.visits and boat not in self._idle:
            self._idle.append(boat)

    def dismiss(self, waits: Callable[[Boat], bool]) -> None:
        """Send home the boats that have no job and wait for none."""
        if self._idle:
            idle, self._idle = self._idle, []
            for boat in reversed(idle):
                if boat.visits:
                    continue
                if waits(boat):
                    self._idle.append(boat)
                else:
                    self._with_room[boat.vessel].remove(boat)
                    boat.back_at = self._clock.now + boat.home
                    self._clock.at(boat.back_at, self._return, boat)

    def close(self) -> None:
        """Stop paying, at the end of the life."""
        for boats in self.boats:
            for boat in boats:
                boat.cargo.clear()
                boat.visits.clear()
                self._return(boat)
                self.end_hire(boat)

    def hire(self, boat: Boat) -> None:
        boat.hired_at = self._clock.now
        insort(self._in_port[boat.vessel], boat, key=_NUMBER)
        self.write(Event.HIRE_STARTED, boat)

    def end_hire(self, boat: Boat) -> None:
        if boat.hired_at is not None:
            due = self._months.accrued(boat.terms.hourly_rates, boat.hired_at, self._clock.now)
            self.write(Event.HIRE_ENDED, boat, due)
            self._in_port[boat.vessel].remove(boat)
        boat.hired_at, boat.ordered, boat.overdue = None, False, False

    def _return(self, boat: Boat) -> None:
        if boat.sailed_at is not None:
            self.write(
                Event.RETURNED, boat, boat.terms.cost_per_hour_at_sea * (self._clock.now - boat.sailed_at)
            )
            self.at_sea.remove(boat)
            self.pools[boat.vessel].at_sea.remove(boat)
            if boat in self._with_room[boat.vessel]:
                self._with_room[boat.vessel].remove(boat)
            insort(self._in_port[boat.vessel], boat, key=_NUMBER)
        boat.sailed_at = boat.back_at = None
        boat.transit, boat.tows, boat.deck, boat.fullest = boat.terms.sailing.hours, False, 0, 0
        self.carry(boat, 0)
        while boat.cargo:
            boat.cargo.pop(0)()
        while boat.paused:
            boat.paused.pop().ready_at = self._clock.now

    def write(self, event: Event, boat: Boat, cost: float = 0.0) -> None:
        if boat.vessel != self._none:
            self._clock.write_boat(event, boat.vessel, boat.number, cost)
