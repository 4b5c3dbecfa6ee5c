"""Who goes where at each event: stopped devices are served first, and routine work fills the time left."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from math import inf

from smdp.lifetime.farm.access import Access, shortest_visit
from smdp.lifetime.farm.backlog import Backlog, Queues, rank
from smdp.lifetime.farm.bookings import Bookings
from smdp.lifetime.farm.events import Clock, Job
from smdp.lifetime.farm.fleet import Boat, Fleet, Visit
from smdp.lifetime.farm.model import Farm
from smdp.operations.windows import SLACK


class Dispatcher:
    """Makes visits. The clock calls ``start_work``, and ``end_work`` at each end that a visit is given."""

    def __init__(
        self,
        farm: Farm,
        access: list[Access],
        clock: Clock,
        fleet: Fleet,
        backlog: Backlog,
        start_work: Callable[[Visit], None],
        end_work: Callable[[Visit], None],
    ) -> None:
        self._farm, self._access, self._clock, self._fleet, self._backlog = (
            farm,
            access,
            clock,
            fleet,
            backlog,
        )
        self._start_work, self._end_work = start_work, end_work
        self._shortest = [shortest_visit(farm, kind) for kind in farm.kinds]
        self._vessels = [kind.vessel for kind in farm.kinds]
        self._chartered = [
            index for index, vessel in enumerate(self._vessels) if farm.vessels[vessel].settings.charter_days
        ]
        # Most events fall while a kind of job has no window, and its queue need not be looked at.
        self._shut_until = [0.0] * len(farm.kinds)
        alike: dict[int, list[int]] = {}
        for index, windows in enumerate(access):
            alike.setdefault(id(windows), []).append(index)
        self._same_windows = [alike[id(windows)] for windows in access]
        self._alarms: set[float] = set()
        self._made: Bookings | None = None
        self._sailed = self._shortened = False

    def dispatch(self) -> None:
        backlog = self._backlog
        self._made, self._sailed = None, False
        if backlog.urgent:
            self._note_hold_ups()
            self._serve(backlog.urgent)
        if self._fleet.at_sea and (backlog.urgent or self._shortened):
            self._make_way()
        if backlog.routine:
            self._serve(backlog.routine)
        if self._sailed and self._shortened:
            # A boat that has just left may have the urgent job aboard, and need not come back for it.
            self._made = None
            self._make_way()
        self._fleet.dismiss(self._waits, self._is_extended)

    def _bookings(self) -> Bookings:
        if self._made is None:
            urgent = self._backlog.urgent
            self._made = Bookings(self._farm, self._access, self._fleet, urgent, self._clock.now)
        return self._made

    def _first_need(self) -> float:
        """A time before which no urgent job can set out. It is far quicker to find than their bookings."""
        first = inf
        for kind, queue in self._backlog.urgent.items():
            hour = self._fleet.hired_from[self._vessels[kind]]
            if hour > queue[0].ready_at > self._clock.now:
                hour = queue[0].ready_at
            if hour < first and self._shut_until[kind] < first:
                first = max(hour, self._shut_until[kind])
        return first

    def _serve(self, queues: Queues) -> None:
        """Send out every job that can go now, in order."""
        now, shut, hired, vessels = self._clock.now, self._shut_until, self._fleet.hired_from, self._vessels
        heads: list[tuple[tuple[bool, int], int, list[Job]]] = []
        for kind, queue in queues.items():
            if shut[kind] <= now and hired[vessels[kind]] <= now:
                heappush(heads, (rank(queue[0]), 0, queue))
        while heads:
            _, index, queue = heappop(heads)
            job = queue[index]
            boats = self._fleet.offers(vessels[job.kind], self._farm.kinds[job.kind].settings.technicians)
            if not (boats and self._send(job, boats)):
                # New jobs of one kind need the same things, so if the first cannot go then none can.
                if not (boats and job.begun and shut[job.kind] <= now):
                    continue
                index += 1
            if index < len(queue):
                heappush(heads, (rank(queue[index]), index, queue))

    def _send(self, job: Job, boats: list[Boat]) -> bool:
        """Make the longest visit that one of these boats can, if any can."""
        now, best = self._clock.now, None
        for boat in boats:
            if not boat.can_take(job, now):
                continue
            visit = self._visit(job, boat)
            if visit is None:
                if boat.sailed_at is None:
                    break
            elif (job.urgent or self._fit(visit)) and (best is None or visit.end > best.end):
                best = visit
                if visit.end == visit.latest:
                    break
        if best is None or (job.urgent and self._is_sooner_at_sea(best)):
            return False
        self._backlog.discard(job)
        self._fleet.board(best)
        if job.urgent or self._farm.kinds[job.kind].keeps_device_stopped:
            self._made = None
        elif self._made:
            self._made.recount(best.boat)
        self._sailed |= best.boat.sailed_at == now
        self._shortened |= best.end < best.latest
        self._clock.at(best.start, self._start_work, best, decides=False)
        self._clock.at(best.end, self._end_work, best)
        return True

    def _is_sooner_at_sea(self, visit: Visit) -> bool:
        """Whether a boat that left earlier with the job aboard will be free before this one can get there."""
        now, job = self._clock.now, visit.job
        if visit.start <= now + SLACK:
            return False
        for boat in self._fleet.at_sea:
            if boat.vessel == visit.boat.vessel and boat.sailed_at != now and boat.carries(job):
                return self._bookings().starts_at_sea(job, visit.start)
        return False

    def _visit(self, job: Job, boat: Boat) -> Visit | None:
        """The visit that this boat could make if a window is open when it gets there."""
        now, kind = self._clock.now, self._farm.kinds[job.kind]
        arrival = now + boat.transit if boat.sailed_at is None else max(now, boat.sailed_at + boat.transit)
        least = min(job.left, self._shortest[job.kind])
        start, closes = self._access[job.kind].first(arrival, least)
        if start > arrival + SLACK:
            self._set_alarm(start - boat.transit if boat.sailed_at is None else start)
            shut = self._access[job.kind].first(now, 0)[0] - boat.transit
            if shut > now:
                self._set_alarm(shut)
                for index in self._same_windows[job.kind]:
                    self._shut_until[index] = shut
            return None
        finishes = start + job.left <= closes + SLACK
        latest = start + job.left if finishes else closes
        # To call off work that keeps its device stopped would only stop a second device.
        soonest = latest if kind.keeps_device_stopped else min(start + least, latest)
        return Visit(job, boat, kind.settings.technicians, now, start, soonest, latest, finishes, latest)

    def _set_alarm(self, hour: float) -> None:
        if hour not in self._alarms:
            self._alarms.add(hour)
            self._clock.at(hour, self._alarms.discard, hour)

    def _fit(self, visit: Visit) -> bool:
        """End a new visit of routine work in time for the bookings, and say if it is still worth making."""
        job, boat, end, first_need = visit.job, visit.boat, visit.latest, self._first_need()
        if first_need < inf and not visit.finishes and self._farm.kinds[job.kind].keeps_device_stopped:
            # Once begun it is urgent too, so all its visits must fit.
            end = self._access[job.kind].finish(visit.start, job.left, self._shortest[job.kind])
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

    def _make_way(self) -> None:
        """Plan the end of all routine work under way, and the crews of the boats that are leaving."""
        now, routine, horizon = self._clock.now, [], -inf
        for boat in self._fleet.at_sea:
            leaving = boat.sailed_at == now and boat.transit and self._has_urgent_job(boat.vessel)
            for job, visit in boat.visits.items():
                if not job.urgent and visit.soonest < visit.latest:
                    routine.append(visit)
                elif not leaving:
                    if visit.end != visit.latest:
                        self._move_end(visit, visit.latest)
                    continue
                if visit.latest + boat.transit > horizon:
                    horizon = visit.latest + boat.transit
        if horizon > now and self._first_need() < horizon and self._bookings().any_before(horizon):
            self._shorten(routine)
        elif self._shortened:
            for visit in routine:
                self._move_end(visit, visit.latest)
            self._shortened = False

    def _shorten(self, routine: list[Visit]) -> None:
        """Give each visit the longest time that the bookings leave it, the most important first."""
        bookings, planned = self._bookings(), {visit: visit.end for visit in routine}
        for visit in routine:
            visit.end = bookings.soonest_end(visit)
        bookings.recount(*self._fleet.at_sea)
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

    def _has_urgent_job(self, vessel: int) -> bool:
        return vessel in [self._vessels[kind] for kind in self._backlog.urgent]

    def _waits(self, boat: Boat) -> bool:
        might = boat.transit and self._first_need() < self._clock.now + boat.transit
        return bool(might) and self._has_urgent_job(boat.vessel) and self._bookings().keeps_at_sea(boat)

    def _is_extended(self, vessel: int) -> bool:
        return self._owes(vessel, self._backlog.urgent) or self._owes(vessel, self._backlog.routine)

    def _owes(self, vessel: int, queues: Queues) -> bool:
        heads = [queue[0] for kind, queue in queues.items() if self._vessels[kind] == vessel]
        return any(job.begun or job.held_up for job in heads)

    def _note_hold_ups(self) -> None:
        """Mark the urgent jobs that routine work keeps from their charter, which is then extended."""
        for kind in self._chartered:
            vessel = self._vessels[kind]
            if kind not in self._backlog.urgent or self._fleet.hired_from[vessel] > self._clock.now:
                continue
            for boat in self._fleet.boats[vessel]:
                if boat.hired_at is None:
                    continue
                job = next((job for job in self._backlog.urgent[kind] if not job.begun), None)
                if job and not job.held_up and job.ready_at <= self._clock.now and self._holds_up(boat, job):
                    self._backlog.discard(job)
                    job.held_up = True
                    self._backlog.add(job)

    def _holds_up(self, boat: Boat, job: Job) -> bool:
        if boat.overdue:
            # No new charter can be ordered while this one is kept on.
            if boat.visits:
                return boat.on_routine_work
            return self._owes(boat.vessel, self._backlog.routine) and not self._owes(
                boat.vessel, self._backlog.urgent
            )
        if boat.sailed_at is None:
            short = self._farm.kinds[job.kind].settings.technicians > self._fleet.ashore
            if not (short and any(each.on_routine_work for each in self._fleet.at_sea)):
                return False
        elif not boat.on_routine_work:
            return False
        arrival = self._clock.now + boat.transit
        start, _ = self._access[job.kind].first(arrival, min(job.left, self._shortest[job.kind]))
        if start > arrival + SLACK:
            self._set_alarm(start - boat.transit)
        return start <= arrival + SLACK
