"""The boats and technicians that stopped devices will need, and the time that this leaves for routine work.

Each urgent job that cannot go yet is booked for the first visit that it could have if routine work gave
way. Routine work must end in time for every booking, and is otherwise free. Bookings hold for one decision,
and are made only as far ahead as is asked.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from math import inf

from smdp.lifetime.farm.backlog import Backlog, Queues
from smdp.lifetime.farm.charters import Charters
from smdp.lifetime.farm.events import WorkOrder
from smdp.lifetime.farm.first_visits import FirstVisits
from smdp.lifetime.farm.fleet import Boat, Fleet, Pool, Visit
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.occupancy import Booking, Occupancy, Tally, in_use
from smdp.operations.windows import SLACK


def _as_planned(visit: Visit) -> float:
    return visit.end


class Bookings:
    """The bookings at one instant, for the urgent jobs that wait for a pool."""

    def __init__(
        self, farm: Farm, pool: Pool, fleet: Fleet, charters: Charters, backlog: Backlog, now: float
    ) -> None:
        self._farm, self._pool, self._fleet, self._charters, self._now = farm, pool, fleet, charters, now
        self._taken = Occupancy(fleet, now)
        self._search: FirstVisits | None = None
        self._counted: Tally | None = None
        self._to_resume: tuple[list[Visit | Booking], int] | None = None
        self._routine_vessels = {farm.legs[kind].vessel for kind in backlog.routine}
        self._unbooked = sorted(self._earliest_departures(backlog.urgent), reverse=True)

    def soonest_end(self, visit: Visit) -> float:
        """When a visit ends if routine work gives way at once."""
        return self._taken.soonest_end(visit)

    def any_before(self, hour: float) -> bool:
        """Book the jobs that might need a boat or a crew before this hour, and say whether any does."""
        while self._unbooked and self._unbooked[-1][0] < hour:
            self._book_next()
        return self._taken.first_hour < hour

    def take_crews(self, legs: Collection[int], hour: float) -> float:
        """Book as far as these legs' last job before this hour, so that the boats leaving have its crew.

        It stops once every technician ashore is spoken for. Gives an hour before which none of them is due.
        """
        last = next((job for at, _, job in self._unbooked if at < hour and job.leg in legs), None)
        while last:
            if self._fleet.ashore <= self._taken.booked_from_port:
                return min(self.first_hour, self._unbooked[-1][0])
            if self._book_next() is last:
                break
        return self.first_hour

    def _book_next(self) -> WorkOrder:
        if self._search is None:
            self._search = FirstVisits(
                self._farm, self._fleet, self._charters, self._taken, self._routine_vessels
            )
        job = self._unbooked.pop()[-1]
        self._search.book(job)
        self._counted = self._to_resume = None
        return job

    def has(self, boat: Boat) -> bool:
        """Whether any job has been booked on this boat."""
        return boat in self._taken.by_boat

    @property
    def first_hour(self) -> float:
        return self._taken.first_hour

    def waits_until(self, boat: Boat) -> float | None:
        """The start of the job that a boat awaits at the farm, as a trip to port and back would delay it."""
        again = self._now + 2 * boat.transit - SLACK
        if self._search:  # Other boats may just have been sent home.
            self._search.forget_crews()
        self.any_before(again)
        hours = (each.hour for each in self._taken.by_boat.get(boat, ()) if each.at_sea)
        return min((hour for hour in hours if self._now < hour < again), default=None)

    def starts_at_sea(self, job: WorkOrder, before: float) -> bool:
        """Whether a boat that is already out can start a job before this hour."""
        if any(each is job and at < before for at, _, each in self._unbooked):
            while self._book_next() is not job:
                pass
        return any(
            each.job is job and each.at_sea and each.start < before - SLACK for each in self._taken.booked
        )

    def can_spare_team(self, boat: Boat, until: float) -> bool:
        """Whether a job can have a team of this class, visit after visit, and leave the bookings theirs."""
        terms = boat.terms
        teams = terms.number * terms.teams - (terms.teams if boat.transit else 1)
        return all(
            sum(visit.boat.vessel == boat.vessel for visit in self._resuming(each)) < teams
            for each in self._taken.booked
            if each.boat.vessel == boat.vessel and each.hour < until - SLACK
        )

    def latest_end(self, boat: Boat, technicians: int, end: float, boarding: int) -> float:
        """How long, up to ``end``, a team can do routine work if ``boarding`` of it come from the port.

        Other visits are taken to end as now planned.
        """
        back = self._taken.back(boat, _as_planned) if boat.transit and boat.sailed_at is not None else -inf
        if not self.any_before(max(end + boat.transit, back)):
            return end
        for each in self._taken.by_boat.get(boat, ()):
            if boat.transit and not each.at_sea:
                end = min(end, each.hour - boat.transit)
            elif not self._has_room(boat, technicians, boarding, each.hour):
                end = min(end, each.hour)
        if self._taken.ashore_at_least - self._unfinished()[1] >= boarding + boat.aboard:
            return end
        if self._counted is None:
            self._count()
        for each in self._taken.booked:
            if each.spare < boarding + boat.aboard:
                # No one aboard is ashore until the boat is, so its last team keeps them all.
                is_out = back > each.hour + SLACK
                kept = boarding + (boat.aboard if boat.transit and not is_out else 0)
                if kept and kept > each.spare:
                    end = -inf if is_out else min(end, each.hour - boat.transit)
        return end

    def recount(self, *boats: Boat) -> None:
        """Take note that these boats have new visits, or that the ends of theirs have moved."""
        self._search = None
        if self._counted is None:
            return
        for boat in boats:
            before, after = self._counted.of(boat), self._taken.crew_away(boat, _as_planned)
            if after != before:
                self._counted.put(boat, after)
                for each in self._taken.booked:
                    each.spare += in_use(before, each.hour) - in_use(after, each.hour)

    def _count(self) -> None:
        self._counted = away = self._taken.away(_as_planned)
        for each in self._taken.booked:
            if each.technicians and not each.at_sea:
                resuming = sum(visit.technicians for visit in self._resuming(each))
                each.spare = self._fleet.technicians - away.in_use(each.hour) - resuming

    def _resuming(self, booking: Booking) -> Iterator[Visit | Booking]:
        """The earlier visits that leave a device stopped, and whose jobs will go on beside this booking."""
        for each in self._unfinished()[0]:
            transit = each.boat.transit
            if each.end + transit <= booking.hour + SLACK:
                again = each.job.access.opens(booking.hour) - transit
                if again < booking.end and each.job.done_at(each.start) + transit > booking.hour:
                    yield each

    def _unfinished(self) -> tuple[list[Visit | Booking], int]:
        """The visits that will leave a device stopped, and their technicians."""
        if self._to_resume is None:
            visits: list[Visit | Booking] = [
                visit
                for boat in self._pool.at_sea
                for job, visit in boat.visits.items()
                if not visit.finishes and (job.urgent or job.spec.keeps_device_stopped)
            ]
            visits += [each for each in self._taken.booked if each.start + each.job.left > each.end + SLACK]
            self._to_resume = visits, sum(each.technicians for each in visits)
        return self._to_resume

    def _has_room(self, boat: Boat, technicians: int, boarding: int, hour: float) -> bool:
        teams, crew = self._taken.on_board(boat, _as_planned)
        enough = not boat.transit or in_use(crew, hour) + technicians <= boat.aboard + boarding
        return enough and in_use(teams, hour) < boat.terms.teams

    def _earliest_departures(self, urgent: Queues) -> Iterator[tuple[float, int, WorkOrder]]:
        """When each job could leave port if it had every boat and technician to itself."""
        fleet = self._fleet
        for leg, queue in urgent.items():
            if leg not in self._pool.legs:
                continue
            kind = queue[0].spec
            boats = fleet.boats[kind.vessel]
            if boats is fleet.boats[-1] and (fleet.technicians == inf or not kind.technicians):
                continue
            transit = queue[0].out
            # Those behind cannot go until one of these is done, and are booked by then.
            at_once = min(len(boats) * boats[0].terms.teams, fleet.technicians)
            sailed = self._pool.last_sailing(kind.vessel)
            leaves: dict[tuple[float | None, float, bool, bool], float] = {}
            for job in queue[: int(at_once)]:
                # It is ready in port at some hour, unless a boat that is out may have it aboard.
                ready = max(self._now, job.ready_at) if sailed < job.ready_at < inf else None
                alike = ready, job.left, job.begun, job.held_up
                if alike not in leaves:
                    if ready is not None and boats[0].terms.charter:
                        ready = self._charters.first_hire(job, ready)
                    leaves[alike] = (
                        job.next_window(self._now if ready is None else ready + transit)[0] - transit
                    )
                yield leaves[alike], job.number, job
