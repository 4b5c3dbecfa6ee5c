"""The advice for one vessel, in words that a coordinator can follow as they are written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from smdp.commands.advise.result import return_in_words
from smdp.inputs.errors import counted, listed
from smdp.inputs.times import in_words
from smdp.lifetime.engine.inputs import DAY
from smdp.lifetime.engine.state import SHARED
from smdp.lifetime.farm.model import FarmVessel
from smdp.lifetime.farm.ordering import WORKSHOP, Decision, DecisionTable
from smdp.lifetime.today.starting import Start
from smdp.maintenance.farm.words import called, terms_in_words
from smdp.maintenance.rollouts.deciding import Decided, Priced
from smdp.maintenance.rollouts.options import CANCEL, GO, HOLD, KEEP, POSTPONE, RELEASE, WAIT
from smdp.maintenance.rollouts.schedule import Pending, Schedule
from smdp.operations.months import Months
from smdp.report.text import rounded, sentence

MOST_NAMED = 6


@dataclass(frozen=True)
class Wording:
    """Without ``names_devices`` the user gave only counts, and the jobs are counted too."""

    start: Start
    decided: Decided
    schedule: Schedule
    currency: str
    names_devices: bool
    weather_matters: bool
    foreseen_hours: int

    @property
    def _vessel(self) -> FarmVessel:
        return self.start.farm.vessels[self.decided.vessel]

    @property
    def _name(self) -> str:
        return called(self._vessel)

    @property
    def _order(self) -> str:
        """Such as "order the ship"."""
        if self.decided.vessel == len(self.start.farm.vessels) - 1:
            return "start the work that needs no vessel"
        return f"{'order' if self._vessel.charter else 'send'} {self._name}"

    def _on(self, hour: float) -> str:
        return in_words(self.start.standing.time(hour))

    def _day(self, hour: float) -> str:
        return self._on(hour)[:14]

    def _when(self, hour: float) -> str:
        return "now" if hour <= self.start.standing.now else f"on {self._on(hour)}"

    @cached_property
    def shown(self) -> list[Priced]:
        """The advised option, and then the others from the cheapest.

        Of those that read alike, one is kept.
        """
        advised, policys = self.decided.advised, self.decided.priced[0]

        def key(priced: Priced) -> tuple[object, ...]:
            return priced.option.action, priced.at, priced.order_at, priced.option.terms.fetch

        kept = {key(advised): advised, key(policys): policys}
        for each in sorted(self.decided.priced, key=lambda each: each.gap.mean):
            kept.setdefault(key(each), each)
        shown = dict.fromkeys([advised, *kept.values()])
        return sorted(shown, key=lambda each: (each is not advised, each.gap.mean))

    def option(self, priced: Priced) -> str:
        """In a few words."""
        option, verb = priced.option, "order" if self._vessel.charter else "send"
        if option.action in (GO, WAIT):
            if priced.at == inf:
                return "Order no more" if self._is_final(priced) else "Wait for another failure"
            terms = self.decided.priced[0].option.terms
            others = ", for every unit" * (option.terms.fetch and not terms.fetch and option.action == GO)
            return (
                f"{verb.capitalize()} {self._when(priced.at)}{others}{', and then no more' * option.is_final}"
            )
        text = {
            HOLD: f"Hold it for {self._on(option.at)}",
            POSTPONE: f"Postpone it to {self._on(option.at)}",
            CANCEL: "Cancel it",
            RELEASE: "Release it now",
            KEEP: "Keep it for the work in hand"
            if option.is_policys
            else f"Keep it at least until {self._on(option.at)}",
        }[option.action]
        if priced.order_at < inf:
            further = "a further charter" if option.action in (HOLD, KEEP) else "again"
            return f"{text}, and order {further} {self._when(priced.order_at)}"
        return text + ", and order no more" * option.is_final

    def _is_final(self, priced: Priced) -> bool:
        """Whether the vessel is ordered no more, whatever fails."""
        is_too_late = self.start.standing.now > self.start.policy.rules[self.decided.vessel].last_order
        return priced.option.is_final or (is_too_late and priced.order_at == inf)

    def sentences(self, back: Mapping[str, str | None], serviced: str | None) -> Iterator[str]:
        yield self._advice()
        yield from self._hire()
        yield from return_in_words(back.get("back_in_service"), back.get("back_in_service_p90"))
        yield from self._planned(serviced)
        yield from self._against_others()
        if changes := list(self._changes()):
            yield f"Ask again if {listed(changes, 'or if', most=len(changes))}."

    def _advice(self) -> str:
        advised, jobs = self.decided.advised, self._jobs(self.decided.pending)
        option, name, for_jobs = advised.option, self._name, f", for {jobs}" * bool(jobs)
        again = (
            f" Order {'a further charter' if option.action in (HOLD, KEEP) else 'it again'} "
            f"{self._when(advised.order_at)}."
            if advised.order_at < inf
            else ""
        )
        if option.action == GO:
            return f"Go: {self._order} now{for_jobs}{self._terms()}."
        if option.action == WAIT and advised.at < inf:
            return f"Wait, and if nothing more fails, {self._order} on {self._on(advised.at)}{for_jobs}{self._terms()}."
        if option.action == WAIT:
            ends = self.start.standing.life_ends
            if self._is_final(advised):
                why = f"would not pay back before the farm's life ends on {self._day(ends)}"
                return f"Wait: do not {self._order} for {jobs or 'anything'}. It {why}."
            return f"Wait: do not {self._order} for {jobs or 'anything'}, unless more fails."
        booked = next(
            each.begins for each in self.start.standing.charters if each.vessel == self.decided.vessel
        )
        if option.action == HOLD:
            return f"Hold the charter of {name}, which begins on {self._on(booked)}{for_jobs}.{again}"
        if option.action == POSTPONE:
            fee = self._money(
                (self._vessel.settings.postponement_cost_per_day or 0) * (option.at - booked) / DAY
            )
            return f"Postpone the charter of {name} from {self._on(booked)} to {self._on(option.at)}{for_jobs}. That costs {fee}."
        left = f" That leaves {jobs} waiting." * bool(jobs and not again)
        if option.action == CANCEL:
            fee = self._money(self._vessel.settings.cancellation_cost or 0)
            return (
                f"Cancel the charter of {name}, which begins on {self._on(booked)}, for {fee}.{again}{left}"
            )
        if option.action == RELEASE:
            return f"Release {name} now.{again}{left}"
        if not option.is_policys:
            return f"Keep {name} on hire at least until {self._on(option.at)}{for_jobs}.{again}"
        if np.mean(self.schedule.work_begins < self.schedule.hire_ends) > 0.5:
            return f"Keep {name} on hire{for_jobs}."
        return f"Keep {name} on hire, though it is not likely to have work{f' on {jobs}' * bool(jobs)}."

    def _money(self, amount: float) -> str:
        return f"{rounded(amount)} {self.currency}"

    def _jobs(self, pending: Sequence[Pending]) -> str:
        """Such as "Gearbox on T2 and T5, and the Nacelle of T3 that is ashore"."""
        farm, groups = self.start.farm, dict[tuple[int, bool], list[int]]()
        for job in pending:
            groups.setdefault((job.kind, job.lacks_unit), []).append(job.device)
        parts = []
        for (kind, lacks_unit), devices in groups.items():
            name, distinct = farm.kinds[kind].name, sorted(set(devices))
            if devices[0] == SHARED:
                where = ""
            elif self.names_devices and len(distinct) <= MOST_NAMED:
                where = listed([farm.device_name(each) for each in distinct], most=MOST_NAMED)
            else:
                where = counted(len(distinct), "device")
            many = f" ({len(devices)} jobs)" * (len(devices) > len(distinct))
            if lacks_unit:
                parts.append(
                    "the return of "
                    f"{farm.kinds[farm.kinds[kind].stock.number].name}{f' to {where}' * bool(where)}"
                )
            else:
                parts.append(f"{name}{f' on {where}' * bool(where)}{many}")
        return "; ".join(parts) if len(parts) > 2 else ", and ".join(parts)

    def _terms(self) -> str:
        """A charter is said to be kept for the workshop only if it can last until the unit is back."""
        terms = (
            Decision(*self.schedule.order[1:])
            if self.schedule.order.hour < inf
            else self.decided.advised.option.terms
        )
        if terms.release == WORKSHOP and self.schedule.awaits_unit.mean() < 0.5:
            terms = terms._replace(release=0.0)
        parts = terms_in_words(self._vessel, terms)
        if self._second_order < inf:
            parts = [each.replace("all jobs are done", "this trip's work is done") for each in parts]
        return "".join(f". {sentence(each).rstrip('.')}" for each in parts)

    def _hire(self) -> Iterator[str]:
        schedule, action, now = self.schedule, self.decided.advised.option.action, self.start.standing.now
        if not self._vessel.charter:
            if (first := float(np.median(schedule.work_begins))) < inf and self.weather_matters:
                yield f"The work should begin on about {self._day(first)}."
            return
        if action == RELEASE or (begins := float(schedule.hire_begins[0])) == inf:
            return
        if action not in (HOLD, POSTPONE, KEEP):
            latest, closed = begins - self._vessel.charter.notice_hours, ""
            if latest >= schedule.order.hour + 1:
                why = "its closed months" if self._is_closed(begins - 1) else "it is unavailable"
                closed = f", after {why}. An order as late as {self._on(latest)} gives the same date"
            yield f"The charter begins on {self._on(begins)}{closed}."
        if (ends := float(np.median(schedule.hire_ends))) < inf:
            unit = ", once the unit from the workshop is back in place" * bool(
                schedule.awaits_unit.mean() >= 0.5
            )
            yield f"Expect to release it on {self._day(max(ends, now))}{unit}."
        if (again := self._second_order) < inf:
            yield f"Expect to order it again on {self._day(again)}, for the rest of the work."

    @property
    def _second_order(self) -> float:
        """When today's jobs are likely to need another charter."""
        again = float(np.median(self.schedule.second_order))
        return again if again <= np.median(self.schedule.done) else inf

    def _is_closed(self, hour: float) -> bool:
        return Months.since(self.start.standing.start).at(hour) in self._vessel.closed_months

    def _planned(self, done: str | None) -> Iterator[str]:
        planned, now = (
            [each for each in self.decided.pending if each.is_planned and not each.lacks_unit],
            self.start.standing.now,
        )
        for kind in dict.fromkeys(each.kind for each in planned):
            due = min(each.since for each in planned if each.kind == kind)
            yield f"{self.start.farm.kinds[kind].name} {'falls' if due > now else 'fell'} due on {self._day(due)}."
        if done:
            yield f"The planned work should be done on {in_words(done)[:14]}."

    def _against_others(self) -> Iterator[str]:
        advised, policys = self.decided.advised, self.decided.priced[0]
        if advised is not policys:
            gap = f"{rounded(policys.gap.mean)} ± {self._money(policys.gap.half_width)}"
            yield f'The stored policy says "{self.option(policys)}", which would cost {gap} more.'
        if ties := [self.option(each) for each in self.shown if each.is_tie and each is not advised]:
            names = listed([f'"{each}"' for each in ties], most=3)
            yield f"The futures cannot tell this from {names}, so choose among them as suits you."
        settings = self._vessel.settings
        fixed = {"postponed": settings.postponement_cost_per_day, "cancelled": settings.cancellation_cost}
        if advised.option.action == HOLD and (
            barred := [name for name, cost in fixed.items() if cost is None]
        ):
            keys = [
                "postponement_cost_per_day" if each == "postponed" else "cancellation_cost" for each in barred
            ]
            yield f"It cannot be {listed(barred, 'or')}, as the study gives it no {listed(keys, 'or')}."

    def _changes(self) -> Iterator[str]:
        """What would change the advice."""
        advised, standing = self.decided.advised, self.start.standing
        if len(self.decided.priced) == 1 or (self._is_final(advised) and advised.option.action == WAIT):
            return
        if advised.option.action in (WAIT, CANCEL, RELEASE, POSTPONE):
            yield f"anything else fails that needs {self._name}{self._threshold()}"
        own = [
            each for each in standing.ashore if self.start.farm.kinds[each.kind].vessel == self.decided.vessel
        ]
        if ready := [
            each.ready_at for each in own if each.ready_at is not None and each.ready_at > standing.now
        ]:
            yield f"the workshop's date of {self._day(min(ready))} moves"
        if parts := [
            each.parts_at
            for each in self.decided.pending
            if each.parts_at > max(each.since, standing.now) and self.names_devices
        ]:
            yield f"the spares come later than {self._day(max(parts))}"
        first = float(np.median(self.schedule.work_begins))
        if self.weather_matters and first < inf:
            is_foreseen = first < self.foreseen_hours
            yield (
                f"the forecast for {self._day(first)} worsens"
                if is_foreseen
                else f"a forecast shows bad weather for {self._day(first)}"
            )

    def _threshold(self) -> str:
        """The jobs from which the table orders the vessel this month, if those are more than wait now."""
        rule, now = self.start.farm.policy.get(self.decided.vessel), self.start.standing.now
        if not isinstance(rule, DecisionTable) or not self.decided.advised.option.is_policys:
            return ""
        row, waiting = (
            rule.by_count[Months.since(self.start.standing.start).at(now)],
            self.start.state.fleets[self.decided.vessel].jobs.length,
        )
        first = next((n for n, each in enumerate(row) if each[0]), 0)
        return f" (this month the policy orders it from {counted(first, 'job')})" * bool(first > waiting)

    def notes(self, policy_holds: bool) -> Iterator[str]:
        schedule = self.schedule
        if not policy_holds:
            yield f"The return to service has {self._name} ordered again as soon as there is work for it."
        has_work = np.isfinite(schedule.work_begins).any()
        if has_work and (share := np.mean(schedule.repaired == inf)):
            until = self._day(self.decided.horizon)
            yield f"Warning: in {share:.0%} of the weather tried, {self._name} has not done its repairs by {until}."
        is_ashore = any(self.start.farm.kinds[each.kind].leg for each in self.decided.pending)
        if not is_ashore and (share := np.mean(schedule.second_order < schedule.repaired)) > 0:
            yield f"In {share:.0%} of the weather tried, one charter of {self._name} leaves work undone."
        if any(each.is_planned for each in self.decided.pending) and len(self.decided.priced) > 1:
            yield "Planned work is assumed to bear a delay of 30 days from when it falls due, or of 14 from now."
