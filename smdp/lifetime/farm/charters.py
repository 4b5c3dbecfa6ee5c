"""Charters: each is ordered by its rule, begins after its notice, and is kept or released."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import inf

from smdp.lifetime.farm.events import Clock, WorkOrder
from smdp.lifetime.farm.fleet import Boat, Fleet
from smdp.lifetime.farm.log import Event
from smdp.lifetime.farm.ordering import WORKSHOP, Decisions, Order, Threshold
from smdp.lifetime.farm.workshop import Workshop
from smdp.operations.months import Months
from smdp.operations.windows import SLACK

DAY = 24.0


class Charters:
    """A policy decides on repairs. Planned work orders a vessel by the study's own rule, and keeps it."""

    def __init__(
        self, fleet: Fleet, clock: Clock, months: Months, policy: Mapping[int, Decisions], workshop: Workshop
    ) -> None:
        self._fleet, self._clock, self._months, self._policy = fleet, clock, months, policy
        self._workshop = workshop
        terms = {index: boats[0].terms.charter for index, boats in enumerate(fleet.boats)}
        self._own = {index: Threshold(each.after_jobs) for index, each in terms.items() if each}
        self._jobs: dict[int, list[WorkOrder]] = {vessel: [] for vessel in self._own}
        self._asks_at = dict.fromkeys(self._own, inf)
        self._next_month = dict.fromkeys(self._own, 0.0)
        self._overdue: list[Boat] = []
        for vessel in self._own.keys() & policy.keys():
            clock.at(0.0, self.decide, vessel)

    def add(self, job: WorkOrder) -> None:
        self._jobs[job.spec.vessel].append(job)

    def remove(self, job: WorkOrder) -> None:
        """A job that is done, or withdrawn.

        The caller is to ``decide`` once all that follows from it is known.
        """
        self._jobs[job.spec.vessel].remove(job)

    def end_overdue(self, is_extended: Callable[[int], bool]) -> None:
        """End the charters that have run out, once their boats are in port."""
        for boat in self._overdue[:]:
            if boat.sailed_at is None and (self._clock.now >= boat.last_hour or not is_extended(boat.vessel)):
                self._overdue.remove(boat)
                self._fleet.end_hire(boat)
                self.decide(boat.vessel)

    def in_prospect(self, vessel: int) -> list[Boat]:
        """The boats that may come on hire, as far as is known now. Only the first is foreseen unordered."""
        boats = self._fleet.boats[vessel]
        return [boat for boat in boats if boat.ordered or not boat.number] if vessel in self._own else boats

    def first_hire(self, job: WorkOrder, hour: float) -> float:
        """The first time from ``hour`` at which any boat could be on hire for a job, if it were kept on."""
        first = inf
        for boat in self.in_prospect(job.spec.vessel):
            first = min(first, self.on_hire_from(boat, job, hour, True))
            if first <= hour:
                return hour
        return first

    def on_hire_from(self, boat: Boat, job: WorkOrder, hour: float, extended: bool) -> float:
        """The start of the first hire that could serve a job from ``hour`` on, as far as is known now.

        With ``extended``, the present charter is taken to be kept on for as long as the job needs.
        """
        charter, now = boat.terms.charter, self._clock.now
        if charter is None:
            return 0.0
        has_time = boat.has_time(job, hour + job.out)
        if boat.ordered and has_time and (extended or job.begun or job.held_up):
            return boat.due_at
        length, notice = charter.longest_hours or charter.hours, charter.notice_hours
        uncounted = now < job.ready_at - notice < inf
        jobs = self._jobs[boat.vessel]
        will_be_ordered = (
            not boat.number and self._next_order(boat.vessel, jobs + [job] * uncounted).hour <= now
        )
        if not boat.ordered:
            begins = boat.terms.hire_dates(self._months, job.ready_at - notice)[0] if uncounted else inf
            due = max(begins, job.ready_at) if will_be_ordered else inf
        elif not has_time:
            return boat.terms.hire_dates(self._months, boat.last_hour)[0] if will_be_ordered else inf
        elif boat.quota <= 0:
            return inf
        elif boat.overdue:
            due = boat.terms.hire_dates(self._months, now)[0] if will_be_ordered else inf
        else:
            due = boat.due_at
        if hour >= due + length:
            # As each charter ends with the job undone, the next is ordered.
            missed = (hour - due - length) // (length + notice) + 1
            due = due + missed * (length + notice) if will_be_ordered else inf
        return due

    def _next_order(self, vessel: int, jobs: Sequence[WorkOrder]) -> Order:
        now = self._clock.now
        own = self._own[vessel].next_order(now, [job.leg for job in jobs])
        if vessel not in self._policy:
            return own
        repairs, rule = [job.leg for job in jobs if job.element >= 0], self._policy[vessel]
        if len(repairs) < len(jobs) and own.hour <= now:
            return own
        # A rule that charters by the calendar, with no job waiting, does so once in a month.
        since = self._next_month[vessel]
        since = since if since > now and rule.next_order(now, []).hour <= now else now
        return rule.next_order(since, repairs, self._workshop.ashore(vessel))

    def decide(self, vessel: int) -> None:
        """Order a boat for the jobs that lack one, if the rule says so, or else ask again when it might."""
        boats, clock = self._fleet.boats[vessel], self._clock
        served = sum(boat.terms.teams for boat in boats if boat.ordered)
        for boat in boats:
            if boat.ordered or (served and len(self._jobs[vessel]) <= served):
                continue
            hour, quota, release, boat.fetches = self._next_order(vessel, self._jobs[vessel][served:])
            if hour > clock.now:
                if hour != self._asks_at[vessel]:
                    self._asks_at[vessel] = hour
                    clock.at(hour, self.decide, vessel)
                break
            assert boat.terms.charter is not None
            self._next_month[vessel] = next(self._months.following(clock.now))[2]
            boat.due_at, boat.last_hour = boat.terms.hire_dates(self._months, clock.now)
            boat.ordered, boat.quota, boat.until = True, quota, boat.due_at + boat.terms.charter.hours
            self._fleet.write(Event.CHARTER_ORDERED, boat, boat.terms.charter.fee)
            clock.at(boat.due_at, self._begin, boat, release)
            served += boat.terms.teams
        self._fleet.hired_from[vessel] = min((boat.due_at for boat in boats if boat.ordered), default=inf)

    def _begin(self, boat: Boat, release: float) -> None:
        clock, charter = self._clock, boat.terms.charter
        self._fleet.hire(boat)
        if charter and charter.longest_hours:
            self._review_at(boat.until, boat, release)
        else:
            clock.at(boat.until, self._expire, boat)
            clock.wake(boat.last_hour)

    def _expire(self, boat: Boat) -> None:
        boat.overdue = True
        self._overdue.append(boat)

    def _review_at(self, hour: float, boat: Boat, release: float) -> None:
        # Scheduled anew at its hour, so that it comes after a job that ends at that very time.
        self._clock.at(hour, self._clock.at, hour, self._review, boat, release, decides=False)

    def _review(self, boat: Boat, release: float) -> None:
        """Keep the boat for another day, or release it. A job counts if its parts come within that day."""
        now = self._clock.now
        tomorrow = min(now + DAY, boat.last_hour)
        others = sum(each.hired_at is not None for each in self._fleet.boats[boat.vessel][: boat.number])
        jobs = [job for job in self._jobs[boat.vessel] if job.begun or boat.fetches or not job.is_optional]
        due = [job.ready_at for job in jobs] + self._workshop.due(boat.vessel) if release == WORKSHOP else []
        jobs = [job for job in jobs if job.begun or job.ready_at < tomorrow]
        jobs = sorted(jobs, key=lambda job: not job.begun)[others * boat.terms.teams :]
        wanted = len(jobs) > max(release, 0) or any(job.element < 0 for job in jobs)
        wanted = boat.quota > 0 and (wanted or min(due, default=inf) < boat.last_hour)
        busy = boat.visits or (boat.transit and boat.sailed_at is not None)
        if tomorrow > now + SLACK and (wanted or busy or any(job.begun or job.held_up for job in jobs)):
            boat.until, boat.overdue = tomorrow if wanted else now, not wanted
            self._review_at(tomorrow, boat, release)
        else:
            boat.until = boat.last_hour = now
            self._expire(boat)
