"""When a vessel is ordered: a charter, or the call-out of a vessel at hand.

The policy decides on repairs. Planned work orders a vessel by the study's own rule, and the repairs go along.
"""

from __future__ import annotations

from math import ceil, inf

from smdp.lifetime.engine import lists
from smdp.lifetime.engine.agenda import DECIDE, schedule
from smdp.lifetime.engine.backlog import enqueue
from smdp.lifetime.engine.charters import note_order, order_charter
from smdp.lifetime.engine.demand import is_optional, reconsider
from smdp.lifetime.engine.inputs import AT_ONCE, BY_PLANNER, GO, WAIT, OrderDecision
from smdp.lifetime.engine.simulator import Simulator
from smdp.lifetime.engine.state import NONE, Boat, Job
from smdp.lifetime.engine.workshop import is_away
from smdp.numerics.compiled import compilable
from smdp.operations.months import month_begins, month_number


@compilable
def decide(sim: Simulator, vessel: int) -> None:
    """Order the vessel if its rule says so. If not, the rule has set the hour at which to decide again."""
    fleet = sim.fleets[vessel]
    if not (fleet.must_decide or fleet.decides_again_at == sim.status.now):
        return
    fleet.must_decide = False
    if fleet.is_deferred:
        return
    if sim.vessels[vessel].is_chartered:
        if sim.status.now <= sim.rules[vessel].last_order:
            _order_charters(sim, vessel)
    elif _has_planned_work_held(sim, vessel):
        call_out(sim, vessel, inf, True)
    elif fleet.called_for:
        if fleet.serves_all:
            call_out(sim, vessel, inf, fleet.fetches)
    elif fleet.jobs.length:
        decision = by_policy(sim, vessel, lists.first(sim, fleet.jobs), fleet.jobs.length)
        call_out(sim, vessel, decision.jobs, decision.fetch)


@compilable
def end_deferral(sim: Simulator, vessel: int) -> None:
    """Give the order that was put off until now, if there is one, and let the rule decide from here on."""
    fleet, terms = sim.fleets[vessel], sim.vessels[vessel]
    if fleet.is_to_be_ordered and not terms.is_chartered:
        call_out(sim, vessel, inf, fleet.order_fetches)
    for index in range(terms.first_boat, terms.end_boat):
        boat = sim.boats[index]
        if fleet.is_to_be_ordered and terms.is_chartered and not boat.is_ordered:
            note_order(sim, vessel, inf, fleet.order_release, fleet.order_fetches)
            order_charter(sim, boat, sim.decisions[GO])
            boat.release, boat.fetches = fleet.order_release, fleet.order_fetches
            _end_before_next(sim, boat)
    fleet.is_deferred = fleet.is_to_be_ordered = False
    reconsider(sim, vessel)


@compilable
def _end_before_next(sim: Simulator, boat: Boat) -> None:
    """The only vessel of a class must be free in time for a later charter that is booked."""
    terms = sim.vessels[boat.vessel]
    for index in range(terms.first_boat, terms.end_boat):
        other = sim.boats[index]
        if terms.most_charters == 1 and other.is_ordered and other.hire_begins > boat.hire_begins:
            boat.last_hour = min(boat.last_hour, other.hire_begins)


@compilable
def _order_charters(sim: Simulator, vessel: int) -> None:
    """Order boats, one by one, for the jobs beyond the teams that are ordered already."""
    terms, jobs, served = sim.vessels[vessel], sim.fleets[vessel].jobs, 0
    for index in range(terms.first_boat, terms.end_boat):
        served += terms.teams * sim.boats[index].is_ordered
    for index in range(terms.first_boat, terms.end_boat):
        if served >= terms.most_charters * terms.teams:
            return
        if sim.boats[index].is_ordered or 0 < served >= jobs.length:
            continue
        unserved = lists.first(sim, jobs)
        for _ in range(served):
            unserved = lists.after(sim, jobs, unserved)
        decision = _for_charter(sim, vessel, unserved, jobs.length - served)
        if not decision.jobs:
            return
        order_charter(sim, sim.boats[index], decision)
        served += terms.teams


@compilable
def _for_charter(sim: Simulator, vessel: int, first: Job, waiting: int) -> OrderDecision:
    """The decision on the jobs from ``first`` to the end of the fleet's list."""
    is_enough = waiting >= sim.vessels[vessel].after_jobs
    if sim.rules[vessel].method == AT_ONCE:
        return sim.decisions[GO if is_enough else WAIT]
    if sim.rules[vessel].times_planned_work and is_enough:
        return by_policy(sim, vessel, first, waiting)
    job, repairs = first, 0
    while job.slot != NONE:
        repairs += job.element >= 0
        job = lists.after(sim, sim.fleets[vessel].jobs, job)
    return sim.decisions[GO] if is_enough and repairs < waiting else by_policy(sim, vessel, first, repairs)


@compilable
def _has_planned_work_held(sim: Simulator, vessel: int) -> bool:
    jobs = sim.fleets[vessel].jobs
    job = lists.first(sim, jobs)
    while job.slot != NONE and (job.element >= 0 or job.is_called_for):
        job = lists.after(sim, jobs, job)
    return job.slot != NONE


@compilable
def call_out(sim: Simulator, vessel: int, most: float, fetch: bool) -> None:
    """Send a vessel at hand for so many jobs, the urgent first.

    Once it is called out for all, it also serves those that come, until none is left.
    """
    fleet = sim.fleets[vessel]
    fleet.serves_all, fleet.fetches = most == inf, fetch
    for urgent in (True, False):
        job = lists.first(sim, fleet.jobs)
        while job.slot != NONE and most > 0:
            if job.is_urgent == urgent and not job.is_called_for and (fetch or not is_optional(sim, job)):
                note_order(sim, vessel, most, 0.0, fetch)
                job.is_called_for, most = True, most - 1
                fleet.called_for += 1
                enqueue(sim, job)
            job = lists.after(sim, fleet.jobs, job)


@compilable
def by_policy(sim: Simulator, vessel: int, first: Job, repairs: int) -> OrderDecision:
    """What a table or a planner decides on so many repairs, from ``first`` to the end of the fleet's list."""
    if sim.rules[vessel].method == BY_PLANNER:
        return sim.decisions[GO if _planner_orders(sim, vessel, repairs) else WAIT]
    rule, month = sim.rules[vessel], month_number(sim.origin, sim.status.now)
    row, most = rule.first_decision + month % 12 * rule.decisions_a_month, rule.decisions_a_month - 1
    decision = sim.decisions[row + min(repairs, most)]
    counts = repairs + _units_in_column(sim, vessel, -1)
    alike = sim.decisions[row + min(counts, most)]
    for exception in range(alike.first_exception, alike.end_exception):
        if _is_in_state(sim, vessel, first, exception):
            decision = sim.decisions[exception]
            break
    # A rule that charters by the calendar, with no job waiting, does so once in a month.
    if sim.decisions[row].jobs and sim.status.now < sim.fleets[vessel].next_month:
        decision = sim.decisions[WAIT]
    if not (decision.jobs and decision.fetch):  # Either may leave jobs waiting.
        _decide_again(sim, vessel, month_begins(sim.origin, month + 1))
    return decision


@compilable
def _units_in_column(sim: Simulator, vessel: int, column: int) -> int:
    """The vessel's units ashore that a column of its states counts; with -1, that any column does."""
    units = 0
    for slot in range(1, sim.status.unit_slots):
        own = sim.unit_columns[sim.units[slot].stock]
        units += is_away(sim, sim.units[slot], vessel) and own >= 0 and (own == column or column < 0)
    return units


@compilable
def _is_in_state(sim: Simulator, vessel: int, first: Job, exception: int) -> bool:
    """Whether the repairs from ``first`` on, and the units ashore, are those for which an exception holds."""
    for column in range(sim.states.shape[1]):
        job, found = first, _units_in_column(sim, vessel, column)
        while job.slot != NONE:
            found += sim.job_columns[job.leg] == column
            job = lists.after(sim, sim.fleets[vessel].jobs, job)
        if found != sim.states[exception, column]:
            return False
    return True


@compilable
def _planner_orders(sim: Simulator, vessel: int, repairs: int) -> bool:
    """A planner orders at the start of an hour. Where it goes by a forecast, the engine stops to ask it."""
    planner, hours, hour = sim.rules[vessel].planner, sim.orders_from.shape[1], ceil(sim.status.now)
    if not repairs:
        return False
    while hour < hours and repairs < min(sim.orders_from[planner, hour], sim.asks_from[planner, hour]):
        hour += 1
    if hour >= hours:
        return False
    if hour > sim.status.now:
        _decide_again(sim, vessel, float(hour))
        return False
    if repairs >= sim.asks_from[planner, hour]:
        sim.status.asking, sim.fleets[vessel].must_decide = vessel, True
        schedule(sim, sim.status.now, DECIDE, vessel)
        return False
    return True


@compilable
def _decide_again(sim: Simulator, vessel: int, hour: float) -> None:
    if hour != sim.fleets[vessel].decides_again_at:
        sim.fleets[vessel].decides_again_at = hour
        schedule(sim, hour, DECIDE, vessel)
