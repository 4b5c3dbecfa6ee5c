"""Stopped devices have the right of way: routine work is fitted round their bookings, or called off."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from smdp.lifetime.farm.backlog import Backlog, rank
from smdp.lifetime.farm.bookings import Bookings
from smdp.lifetime.farm.charters import Charters
from smdp.lifetime.farm.events import Clock
from smdp.lifetime.farm.fleet import Boat, Fleet, Pool, Visit
from smdp.lifetime.farm.model import Farm
from smdp.operations.windows import SLACK


class RightOfWay:
    """Within one pool. No job of a leg can set out before its hour in ``shut_until``."""

    def __init__(
        self,
        farm: Farm,
        pool: Pool,
        clock: Clock,
        fleet: Fleet,
        charters: Charters,
        backlog: Backlog,
        shut_until: list[float],
        end_work: Callable[[Visit], None],
    ) -> None:
        self.pool, self._farm, self._clock, self._fleet, self._backlog = pool, farm, clock, fleet, backlog
        self._charters, self._shut_until, self._end_work = charters, shut_until, end_work
        self._vessels = [kind.vessel for kind in farm.legs]
        self._chartered = {leg for leg in pool.legs if farm.vessels[self._vessels[leg]].charter}
        self._holds_until = -inf
        self._made: Bookings | None = None
        self._made_for = 0
        self._sailed = self._shortened = False
        # No visit made so far keeps its boat out beyond this hour.
        self._out_until = -inf

    def forget(self) -> None:
        """Drop the bookings and the plan, as something that they rest on has changed."""
        self._made, self._holds_until = None, -inf

    def note(self, visit: Visit) -> None:
        """Take note of a visit that has just been given its boat."""
        if visit.job.urgent or visit.job.spec.keeps_device_stopped:
            self._made = None
        elif self._made and self._made_for == self._clock.decisions:
            self._made.recount(visit.boat)
        if visit.boat.sailed_at == self._clock.now:
            self._sailed = True
            if self._fleet.technicians == inf:
                # No other boat can miss these technicians, so there is no need to ask which takes which job.
                visit.boat.crewed_for = frozenset(self._backlog.urgent)
        self._shortened |= visit.end < visit.latest
        if visit.latest + visit.boat.transit > self._out_until:
            self._out_until = visit.latest + visit.boat.transit

    def look_again(self) -> None:
        """A boat that has just left may have the urgent job aboard, and need not come back for it."""
        if self._sailed and self._shortened:
            self._made = None
            self.make_way()
        self._sailed = False

    def is_sooner_at_sea(self, visit: Visit) -> bool:
        """Whether a boat that left earlier with the job aboard will be free before this one can get there."""
        now, job = self._clock.now, visit.job
        if visit.start <= now + SLACK or self._fleet.last_sailing[job.spec.vessel] < job.ready_at < inf:
            return False
        for boat in self.pool.at_sea:
            if boat.sailed_at == now:
                break
            if boat.vessel == visit.boat.vessel and boat.carries(job):
                return self._bookings().starts_at_sea(job, visit.start)
        return False

    def fit(self, visit: Visit) -> bool:
        """End a new visit of routine work in time for the bookings, and say if it is still worth making."""
        job, boat, end, first_need = visit.job, visit.boat, visit.latest, self._first_need()
        if first_need < inf and not visit.finishes and job.spec.keeps_device_stopped:
            # Once begun it is urgent too, so all its visits must fit.
            end = job.done_at(visit.start)
        last = end
        for other in boat.visits.values() if boat.transit else ():
            if other.latest > last:
                last = other.latest
        if first_need >= last + boat.transit:
            return True
        boarding = max(visit.technicians - (boat.aboard - boat.working), 0)
        allowed = self._bookings().latest_end(boat, visit.technicians, end, boarding)
        if allowed >= end - SLACK:
            return end == visit.latest or self._bookings().can_spare_team(boat, end)
        visit.end = allowed
        return visit.soonest < visit.latest and allowed >= max(visit.soonest - SLACK, visit.start + SLACK)

    def make_way(self) -> None:
        """Plan the end of all routine work under way, and the crews of the boats that are leaving.

        Visits that end and boats that come home were foreseen, so a plan holds until its first booking is
        due or the backlog changes. A charter's prospects change in other ways, and no plan for one is kept.
        """
        backlog, legs = self._backlog, self.pool.legs
        if not self._shortened and (not backlog.urgent or self._first_need() >= self._out_until):
            return
        if self._clock.now < self._holds_until and legs.isdisjoint(backlog.changed):
            return
        backlog.changed -= legs
        first_due = self._plan()
        self._holds_until = first_due - SLACK if self._chartered.isdisjoint(backlog.urgent) else -inf

    def _plan(self) -> float:
        """Returns the hour of the first booking that was made."""
        now, routine, horizon = self._clock.now, [], -inf
        limited = self._fleet.technicians < inf
        for visit in self.pool.pausable:
            if visit.job.urgent:
                self._move_end(visit, visit.latest)
            else:
                routine.append(visit)
                if visit.latest + visit.boat.transit > horizon:
                    horizon = visit.latest + visit.boat.transit
        short_handed: set[int] = set()
        for boat in reversed(self.pool.at_sea) if limited else ():
            if boat.sailed_at != now:
                break
            if boat.transit and (legs := self._may_need_more_crew(boat)):
                short_handed.update(legs)
                for visit in boat.visits.values():
                    horizon = max(horizon, visit.latest + boat.transit)
        first_due, in_the_way = inf, []
        if horizon > now and self._first_need() < horizon:
            bookings = self._bookings()
            if not routine:
                first_due = bookings.take_crews(short_handed, horizon)
            elif bookings.any_before(horizon):
                in_the_way = routine if limited else [each for each in routine if bookings.has(each.boat)]
            first_due = min(first_due, bookings.first_hour)
        for visit in routine if self._shortened else ():
            if visit.end != visit.latest and visit not in in_the_way:
                self._move_end(visit, visit.latest)
        self._shortened = False
        if in_the_way:
            self._shorten(in_the_way)
        return first_due

    def waits(self, boat: Boat) -> bool:
        """Whether a boat with no work in hand stays at the farm.

        It stays only until a set hour from which it can still get home, and is asked again then.
        """
        soon = self._clock.now + boat.transit
        for kind, queue in self._backlog.urgent.items() if boat.transit else ():
            # New jobs are ready in order, so a boat that lacks the first has none of them.
            could = self._vessels[kind] == boat.vessel and self._shut_until[kind] < soon
            if could and (queue[0].begun or boat.carries(queue[0])):
                until = self._bookings().waits_until(boat)
                if until is not None:
                    self._clock.wake(until)
                return until is not None
        return False

    def _bookings(self) -> Bookings:
        if self._made is None or self._made_for != self._clock.decisions:
            self._made_for = self._clock.decisions
            self._made = Bookings(
                self._farm, self.pool, self._fleet, self._charters, self._backlog, self._clock.now
            )
        return self._made

    def _first_need(self) -> float:
        """A time before which no urgent job can set out. It is far quicker to find than their bookings."""
        first = inf
        for kind, queue in self._backlog.urgent.items():
            if kind not in self.pool.legs:
                continue
            hour = self._fleet.hired_from[self._vessels[kind]]
            if hour > queue[0].ready_at > self._clock.now:
                hour = queue[0].ready_at
            if hour < first and self._shut_until[kind] < first:
                first = max(hour, self._shut_until[kind])
        return first

    def _shorten(self, routine: list[Visit]) -> None:
        """Give each visit the longest time that the bookings leave it, the most important first."""
        bookings, planned = self._bookings(), {visit: visit.end for visit in routine}
        for visit in routine:
            visit.end = bookings.soonest_end(visit)
        bookings.recount(*(visit.boat for visit in routine))
        for visit in sorted(routine, key=lambda each: rank(each.job)):
            boarding = 0 if visit.boat.transit else visit.technicians
            end = max(bookings.latest_end(visit.boat, visit.technicians, visit.latest, boarding), visit.end)
            visit.end = planned[visit]
            self._move_end(visit, visit.latest if end >= visit.latest - SLACK else end)
            bookings.recount(visit.boat)
        self._shortened = any(visit.end < visit.latest for visit in routine)

    def _move_end(self, visit: Visit, end: float) -> None:
        if end != visit.end:
            visit.end = end
            self._clock.at(end, self._end_work, visit)

    def _may_need_more_crew(self, boat: Boat) -> list[int]:
        """The legs with an urgent job that a boat now leaving could go on to, given more technicians."""
        free, team = boat.aboard, min((visit.soonest for visit in boat.visits.values()), default=-inf)
        if boat.terms.teams > 1:
            free, team = 0, -inf
        now, legs = self._clock.now, []
        for leg, queue in self._backlog.urgent.items():
            if self._vessels[leg] == boat.vessel and queue[0].spec.technicians > free:
                for job in filter(boat.carries, queue):
                    if job.can_wait_at_sea(now, job.next_window(max(team, now))[0]):
                        legs.append(leg)
                        break
                    if not job.begun:  # New jobs of one leg have the same windows.
                        break
        return legs
