"""Today's decision for each vessel of a farm, from the jobs that wait."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smdp.commands.advise.result import (
    AdviceResult,
    Recommendation,
    no_order_in_words,
    order_in_words,
    other_choice_in_words,
    return_in_words,
)
from smdp.commands.plan.forecast import ForecastOptions
from smdp.commands.plan.knowledge import Files, read_for_vessels
from smdp.inputs.errors import counted, listed
from smdp.inputs.times import in_words
from smdp.lifetime.farm.ordering import Order
from smdp.maintenance.farm.labels import Spellings
from smdp.maintenance.farm.planning import rising
from smdp.maintenance.farm.policy import Decision, names_of, next_order, own_rule
from smdp.maintenance.farm.return_to_service import hours_to_service
from smdp.maintenance.farm.service import Choice, Service
from smdp.maintenance.farm.standing import Standing, read_standing
from smdp.maintenance.farm.words import called, terms_in_words
from smdp.maintenance.planner.climate import Dates
from smdp.maintenance.planner.ensemble import member_courses
from smdp.maintenance.planner.knowledge import SEARCHED_DAYS, Knowledge, return_to_service
from smdp.numerics.arrays import IntArray
from smdp.operations.months import Months
from smdp.run.stored import StoredRun, as_written
from smdp.run.stored_farm import StoredFarm

FOLLOWED_HOURS = 2 * 8760
"""How long after the notice the work is followed."""


@dataclass(frozen=True, kw_only=True)
class VesselAdvice(Recommendation):
    """Today's decision for one vessel of a farm. Times are in UTC, as ISO text."""

    vessel: str
    """The vessel's name."""
    follow: str
    """What decided: "planner" or "table"."""
    extra_cost: float | None
    """By the table: what the other choice would cost more, once, in the study's currency."""
    words: tuple[str, ...]
    """All of it in sentences."""


@dataclass(frozen=True, repr=False, kw_only=True)
class FarmAdvice(AdviceResult):
    """Today's decision for a farm: that of each vessel, and their sum. Times are in UTC, as ISO text.

    The ``decision`` is "go" if any vessel is to be ordered now. ``order_at`` is the first of the vessels'
    orders, and the return to service is the last of theirs.
    """

    vessels: tuple[VesselAdvice, ...]
    """The advice for each vessel that a job waits for."""

    def lines(self) -> list[str]:
        """The answer as the command prints it."""
        lines = [line for each in self.vessels for line in ("", *each.words)]
        return lines[1:] or ["No job waits, so there is nothing to order."]


def advise_farm(
    run: StoredRun,
    text: str,
    forecast: Files,
    options: ForecastOptions,
    now: np.datetime64 | None,
    workshop_days: Sequence[float] = (),
) -> FarmAdvice:
    stored = StoredFarm(run)
    farm, (counts, standing) = stored.farm, read_standing(stored.farm, text, workshop_days)
    now, known = read_for_vessels(run, stored.followed, forecast, options, now)
    notes, vessels = stored.planner_notes(), []
    if standing.ashore and not workshop_days:
        notes.append(
            "Each unit ashore is taken to be half way through the workshop. Give --workshop-days if you know."
        )
    for service in (Service(farm, index) for index in range(len(farm.vessels))):
        own = standing.of_vessel(farm, service.index)
        if any(each.jobs for *_, each in own.timeline()):
            vessels.append(_for_vessel(stored, service, own, now, known.get(service.vessel.name), notes))

    def latest(key: str) -> str | None:
        times = [getattr(each, key) for each in vessels]
        return max(times) if times and all(times) else None

    return FarmAdvice(
        state=",".join(f"{name}={count}" for name, count in counts.items()),
        failed=sum(each.failed for each in vessels),
        decision="go" if any(each.replace for each in vessels) else "wait",
        replace=sum(each.replace for each in vessels),
        order_at=min((each.order_at for each in vessels if each.order_at), default=None),
        back_in_service=latest("back_in_service"),
        back_in_service_p90=latest("back_in_service_p90"),
        now=str(now.astype("datetime64[m]")),
        currency=run.study.currency,
        vessels=tuple(vessels),
        notes=tuple(dict.fromkeys(notes)),
    )


def _for_vessel(
    stored: StoredFarm,
    service: Service,
    standing: Standing,
    now: np.datetime64,
    known: Knowledge | None,
    notes: list[str],
) -> VesselAdvice:
    vessel, start, dates = service.vessel, now.astype("datetime64[h]"), None
    months, late = Months.since(start), float((now - start) / np.timedelta64(1, "h"))
    timeline = list(standing.timeline())
    today = timeline[0][2]
    if known is None:
        rule = stored.policy_for(stored.farm).rules.get(vessel.name, own_rule(vessel))
        found = [next_order(rule, months, late + since, then.jobs, then.away) for since, _, then in timeline]
    else:
        orders, dates, remarks = known.orders(stored.followed[vessel.name], 24 * SEARCHED_DAYS)
        booked = rising(orders)
        found = [_first_booking(booked, len(then.jobs), since, late) for since, _, then in timeline]
        notes += [*known.notes, *remarks]
    # The first order that comes before the next unit is due; or else the last, which is never.
    first = next((n for n, (_, until, _) in enumerate(timeline) if found[n].hour < late + until), -1)
    order, then = found[first], timeline[first][2]
    goes, failed, what = order.hour <= late, len(today.jobs), counted(len(then.jobs), "job")
    if len(then.jobs) > failed:
        what += f" (by then {counted(len(then.jobs) - failed, 'more unit')} will be due)"
    verb = (
        f"{'order' if vessel.charter else 'send'} {called(vessel)}"
        if service.index < len(stored.farm.vessels) - 1
        else f"start the work on {listed(list(dict.fromkeys(then.jobs)))}"
    )
    order_at, back = None, dict[str, str | None](back_in_service=None, back_in_service_p90=None)
    words = [no_order_in_words(verb, what, by_planner=known is not None)]
    if order.hour < math.inf:
        order_at = str(start.astype("datetime64[m]") + round(60 * order.hour))
        terms = "; ".join([f"for {what}", *terms_in_words(vessel, Decision(*order[1:]))])
        words = [order_in_words(verb, terms, order_at, goes), *_arrival(service, start, order.hour)]
        back |= _return(stored, service, then, order, start, known, dates, notes)
    # While closed months would hold the vessel up, waiting costs nothing, whatever the month's mean says.
    is_free = goes and _is_held_up(service, months, late)
    extra = None if known or is_free else _extra_cost(stored, service, today, months.at(late))
    words += return_in_words(*back.values())
    if extra is not None and extra > 0:
        other = "Waiting for the next job or month" if goes else "Going now"
        currency = stored.run.study.currency
        words.append(other_choice_in_words(other, extra, currency, "as an average over the month"))
    return VesselAdvice(
        vessel=vessel.name,
        failed=failed,
        decision="go" if goes else "wait",
        replace=int(min(order.jobs, failed)) if goes else 0,
        follow="planner" if known else "table",
        order_at=order_at,
        extra_cost=extra,
        words=tuple(words),
        **back,
    )


def _is_held_up(service: Service, months: Months, ordered: float) -> bool:
    """Whether closed months keep a vessel away for an hour or more beyond its notice."""
    return bool(service.hire_dates(months, ordered)[0] - ordered - service.notice >= 1)


def _arrival(service: Service, start: np.datetime64, ordered: float) -> list[str]:
    """When a charter would begin, and until when an order could be put off for the same date."""
    if not service.vessel.charter:
        return []
    months = Months.since(start)
    begins = service.hire_dates(months, ordered)[0]
    comes, latest = (
        in_words(str(start.astype("datetime64[m]") + round(60 * hour)))
        for hour in (begins, begins - service.notice)
    )
    closed = f", after its closed months. An order as late as {latest} gives the same date"
    return [f"The charter begins on {comes}{closed if _is_held_up(service, months, ordered) else ''}."]


def _first_booking(orders: IntArray, jobs: int, since: float, late: float) -> Order:
    """The planner's first order for so many jobs, from the hour ``since``."""
    hours = np.flatnonzero(orders[:, min(jobs, orders.shape[1] - 1)])
    return Order(max(float(min(hours[hours >= since], default=math.inf)), late))


def _return(
    stored: StoredFarm,
    service: Service,
    standing: Standing,
    order: Order,
    start: np.datetime64,
    known: Knowledge | None,
    planned: Dates | None,
    notes: list[str],
) -> dict[str, str | None]:
    """When the jobs would be done. ``planned`` has the user's own tide table, if there is one."""
    if (found := stored.climate()) is None:
        return {}
    climate, tide = found
    dates = Dates.of(
        Months.since(start).origin + np.arange(int(order.hour + service.notice) + FOLLOWED_HOURS), tide
    )
    if planned is not None and planned.tide is not None and dates.tide is not None:
        dates.tide[: len(planned.tide)] = planned.tide[: len(dates.tide)]
    courses = member_courses(climate, dates, known.forecast if known else None)
    jobs, ashore = standing.counts, [(kind.name, hour) for kind, hour in standing.ashore]
    hours, hires = hours_to_service(
        service, jobs, order.hour, courses, Choice(order.release, order.fetch), ashore
    )
    name = called(service.vessel)
    if np.isinf(hours).any():
        notes.append(
            f"Warning: in {np.isinf(hours).mean():.0%} of the weather tried, {name} needs over two years."
        )
    if service.is_ashore.any():
        notes.append(f"The return to service has {name} ordered again as soon as a unit is due.")
    elif service.vessel.charter and (hires > 1).any():
        notes.append(
            f"In {(hires > 1).mean():.0%} of the weather tried, one charter of {name} leaves work undone. "
            "The return to service is with the next ordered as it ends."
        )
    if any(
        kind.procurement_hours > service.notice and not kind.leg
        for kind in service.kinds
        if kind.name in jobs
    ):
        when = f"by the time that {name} is" if service.notice else "today"
        notes.append(f"Count a job only if its spares will be at the port {when}.")
    return return_to_service(start, hours)


def _extra_cost(stored: StoredFarm, service: Service, standing: Standing, month: int) -> float | None:
    if not service.is_choice:
        return None
    states, jobs = Spellings(names_of(stored.farm, service.index)), standing.counts
    vessels, path = Spellings([each.name for each in stored.farm.vessels]), stored.run.folder / "advice.csv"
    table = stored.run.table(path.name, ["vessel", "month", "state", "failed", "extra_cost"])
    with as_written(path):
        for row in table[
            (table["month"] == month + 1) & (table["failed"] == len(standing.jobs))
        ].itertuples():
            if vessels.meant_by(row.vessel) == service.vessel.name:
                counts = states.jobs_in(row.state, str(path))
                if all(sum(jobs.get(name, 0) for name in group) == n for group, n in counts.items()):
                    return None if math.isnan(row.extra_cost) else float(row.extra_cost)
    return None
