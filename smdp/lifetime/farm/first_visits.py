"""The first visit that an urgent job could have, by any boat of its class, beside those that are booked."""

from __future__ import annotations

from bisect import bisect_right, insort
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from math import inf
from operator import itemgetter

from smdp.lifetime.farm.charters import Charters
from smdp.lifetime.farm.events import WorkOrder
from smdp.lifetime.farm.fleet import Boat, Fleet, Visit
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.occupancy import Booking, EndOf, Limit, Occupancy, Tally, first_free, in_use
from smdp.operations.windows import SLACK

Place = tuple[int, bool, int]
"""Among boats that are equally soon, the one with fewest visits is first, and then one in port."""

Line = list[tuple[float, Place, Boat]]
"""Boats in order of the hour before which they are not free."""

_FREE, _PLACE, _BOAT = itemgetter(0), itemgetter(1), itemgetter(2)


def _by_window(job: WorkOrder, line: Line, ready: float) -> Iterator[tuple[float, Line]]:
    """Each hour at which boats from port could first start a job, and those that are free in time for it."""
    out, first = job.out, 0
    while first < len(line):
        start = job.next_window(max(line[first][0], ready) + out)[0]
        following = bisect_right(line, start - out, first + 1, key=_FREE)
        yield start, line[first:following]
        first = following


@dataclass(slots=True)
class _Choice:
    """The best booking so far, and the place of its boat."""

    booking: Booking | None = None
    start: float = inf
    place: Place = (0, False, 0)

    def to_beat(self, place: Place) -> float:
        """The hour before which a boat in this place must start, to be chosen instead."""
        return self.start + SLACK if place < self.place else self.start - SLACK

    def offer(self, booking: Booking | None, place: Place) -> None:
        if booking and booking.start < self.to_beat(place):
            self.booking, self.start, self.place = booking, booking.start, place


class FirstVisits:
    """It holds only while no boat is given a visit. ``routine_vessels`` have routine jobs waiting.

    Boats are tried as they come free, so the search of a large fleet ends after the first few.
    """

    def __init__(
        self, farm: Farm, fleet: Fleet, charters: Charters, taken: Occupancy, routine_vessels: Collection[int]
    ) -> None:
        self._farm, self._fleet, self._charters, self._taken = farm, fleet, charters, taken
        self._now, self._routine_vessels = taken.now, routine_vessels
        self._grace = farm.settings.finish_first_hours
        self._lined_up: dict[int, tuple[Line, Line]] = {}
        self._booked_last: Boat | None = None
        self._away: Tally | None = None
        # By leg, work left and hour of readiness. Further bookings can only put these starts off.
        self._starts_from_port: dict[tuple[int, float, float], dict[Boat, float]] = {}

    def book(self, job: WorkOrder) -> None:
        taken = self._taken
        if self._booked_last:
            self._move_back(self._booked_last)
            self._booked_last = None
        booking = self._best(job)
        if booking is None:
            return
        # Unless technicians are short, only the work of the chosen boat can have been in the way.
        if self._fleet.technicians < inf or self._nearly_done(job, booking.boat.visits.values()):
            booking = self._finishing_first(job, booking)
        self._booked_last = booking.boat
        taken.add(booking)
        if booking.at_sea:
            # A boat that is leaving now takes along the crew of a job whose window opens later.
            crew = in_use(taken.on_board(booking.boat, taken.soonest_end)[1], booking.hour)
            self._fleet.carry(booking.boat, max(booking.boat.aboard, int(crew)))

    def forget_crews(self) -> None:
        """Count the technicians who are away afresh, when they are next asked for."""
        self._away = None

    def _finishing_first(self, job: WorkOrder, booking: Booking) -> Booking:
        """Work that was nearly done when the device stopped is finished, if the repair loses little by it."""
        if nearly_done := self._nearly_done(job, self._fleet.pools[job.spec.vessel].pausable):
            later = self._best(job, nearly_done)
            if later and job.done_at(later.start) - job.done_at(booking.start) <= self._grace + SLACK:
                return later
        return booking

    def _nearly_done(self, job: WorkOrder, visits: Iterable[Visit]) -> set[Visit]:
        """The routine visits that were close to finishing their jobs when this one became urgent."""
        since, by = job.urgent_since, job.urgent_since + self._grace + SLACK
        return {
            visit
            for visit in visits
            if visit.finishes
            and visit.latest <= by
            and visit.sent_at < since
            and self._taken.soonest_end(visit) < visit.latest
        }

    def _lines(self, vessel: int) -> tuple[Line, Line]:
        """The boats of a class as they come free: at the farm, and in port."""
        if vessel not in self._lined_up:
            at_farm, in_port = self._lined_up[vessel] = [], []
            for boat in self._charters.in_prospect(vessel):
                place = len(boat.visits), boat.sailed_at is not None, boat.number
                team, port = self._bounds(boat)
                if team < inf:
                    at_farm.append((team, place, boat))
                in_port.append((port, place, boat))
            at_farm.sort()
            in_port.sort()
        return self._lined_up[vessel]

    def _move_back(self, boat: Boat) -> None:
        """Put the boat that was booked last in its new places, and count its technicians again."""
        for line, hour in zip(self._lines(boat.vessel), self._bounds(boat), strict=True):
            boats = list(map(_BOAT, line))
            if boat in boats:
                insort(line, (hour, line.pop(boats.index(boat))[1], boat))
        if self._away:
            self._away.put(boat, self._taken.crew_away(boat, self._taken.soonest_end))

    def _bounds(self, boat: Boat) -> tuple[float, float]:
        """Hours before which it has no team free at the farm, and cannot leave port."""
        taken, team, port = self._taken, inf, boat.due_at
        if boat.back_at is not None and boat.transit:
            port = boat.back_at
        elif boat.sailed_at is not None and boat.transit:
            port = self._now
            for visit in boat.visits.values():
                end = taken.soonest_end(visit)
                if end < team:
                    team = end
                if end > port:
                    port = end
            port += boat.transit
            if len(boat.visits) < boat.terms.teams:
                team = self._now
        if boat in taken.by_boat:
            most = boat.terms.teams - 1
            if team < inf:
                team = first_free(taken.on_board(boat, taken.soonest_end)[0], most, self._now)
            port = first_free(taken.teams_from_port(boat, taken.soonest_end), most, max(port, self._now))
        return team, port

    def _best(self, job: WorkOrder, finishing: Collection[Visit] = ()) -> Booking | None:
        """The visit that starts first, and among equals that of the boat with the least work in hand.

        All routine work gives way at once, but for the visits that are ``finishing``.
        """
        choice, soonest_end = _Choice(), self._taken.soonest_end
        end_of: EndOf = soonest_end
        if finishing:
            end_of = lambda each: each.latest if each in finishing else soonest_end(each)  # noqa: E731
        at_farm, in_port = self._lines(job.spec.vessel)
        if not self._fleet.last_sailing[job.spec.vessel] < job.ready_at < inf:
            self._search_at_farm(job, at_farm, end_of, choice)
        self._search_in_port(job, in_port, end_of, self._ashore(job, end_of, finishing), choice)
        return choice.booking

    def _ashore(self, job: WorkOrder, end_of: EndOf, finishing: Collection[Visit]) -> list[Limit]:
        """The limit that the farm's technicians set to a job from port, if they may be too few."""
        taken, needed = self._taken, job.spec.technicians
        if taken.ashore_at_least >= needed:
            return []
        away = self._away = self._away or taken.away(taken.soonest_end)
        if finishing:
            away = away.but_for({each.boat: taken.crew_away(each.boat, end_of) for each in finishing})
        return [partial(away.first_free, self._fleet.technicians - needed)]

    def _search_at_farm(self, job: WorkOrder, line: Line, end_of: EndOf, choice: _Choice) -> None:
        start = -inf
        for free, place, boat in line:
            if free > choice.start + SLACK:
                break
            if not boat.carries(job):
                continue
            if free > start:
                start = job.next_window(free)[0]
                if not job.can_wait_at_sea(self._now, start):
                    break
            if start < choice.to_beat(place):
                choice.offer(self._first_visit_at_sea(job, boat, end_of), place)

    def _search_in_port(
        self, job: WorkOrder, line: Line, end_of: EndOf, ashore: list[Limit], choice: _Choice
    ) -> None:
        fleet, taken = self._fleet, self._taken
        ready = job.ready_at
        if ready == inf:
            ready = next(taken.back(boat, end_of) for boat in fleet.at_sea if job in boat.paused)
        ready = max(ready, self._now)
        for limit in ashore:
            # No boat can leave until a window and the technicians come together.
            while (ready := limit(ready)) < (leaves := job.next_window(ready + job.out)[0] - job.out) - SLACK:
                ready = leaves
        starts = self._starts_from_port.setdefault((job.leg, job.left, ready), {})
        for start, boats in _by_window(job, line, ready):
            if start > choice.start + SLACK:
                break
            for _, place, boat in sorted(boats, key=_PLACE):
                if start >= (before := choice.to_beat(place)):
                    break
                if starts.get(boat, start) >= before:
                    continue
                teams = partial(first_free, taken.teams_from_port(boat, end_of), boat.terms.teams - 1)
                holds = end_of == taken.soonest_end and not boat.terms.charter
                visit = self._first_visit(job, boat, ready, [teams, *ashore], False, inf if holds else before)
                if holds:
                    starts[boat] = visit.start if visit else inf
                choice.offer(visit, place)

    def _first_visit_at_sea(self, job: WorkOrder, boat: Boat, end_of: EndOf) -> Booking | None:
        assert boat.sailed_at is not None
        needed = job.spec.technicians
        spare = 0.0
        if job.leg in boat.crewed_for:
            spare = inf
        elif boat.sailed_at == self._now:
            spare = max(self._fleet.ashore - self._taken.booked_from_port, 0)
        if boat.aboard + spare < needed:
            return None
        teams, crew = self._taken.on_board(boat, end_of)
        limits: list[Limit] = [
            partial(first_free, teams, boat.terms.teams - 1),
            partial(first_free, crew, boat.aboard + spare - needed),
        ]
        visit = self._first_visit(job, boat, boat.arrival(job, boat.sailed_at), limits, at_sea=True)
        if visit is None or not (boat.hire_covers(job, visit.start) and boat.has_time(job, visit.start)):
            return None
        if not job.can_wait_at_sea(boat.sailed_at, visit.start):
            return None
        boards_more = in_use(crew, visit.hour) + needed > boat.aboard
        return None if boards_more and visit.hour >= self._taken.back(boat, end_of) + boat.transit else visit

    def _first_visit(
        self, job: WorkOrder, boat: Boat, hour: float, limits: list[Limit], at_sea: bool, before: float = inf
    ) -> Booking | None:
        """The first visit from ``hour`` that has a window, and no more in use than ``limits`` allow."""
        sail = 0.0 if at_sea else job.out
        hour, last = max(hour, self._now), min(before - sail, self._farm.hours)
        hour = limits[0](hour)
        while hour < last:
            start, closes = job.next_window(hour + sail)
            hour = wanted = max(hour, start - sail)
            if hour < last and boat.terms.charter:
                # Elective work that ran past the end of the charter would have it extended for this job too.
                in_the_way = boat.on_elective_work or boat.vessel in self._routine_vessels
                hour = max(
                    hour, self._charters.on_hire_from(boat, job, hour, in_the_way and not job.elective)
                )
            for limit in limits:
                if hour < last:
                    hour = limit(hour)
            if hour == wanted < last:
                end = min(start + job.left, closes)
                return Booking(job, boat, job.spec.technicians, at_sea, hour, start, end)
        return None
