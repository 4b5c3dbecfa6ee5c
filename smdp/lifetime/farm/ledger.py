"""Every figure of a life, read from its event log, and the balances that prove the log whole.

Energy delivered follows the stops and deratings that the simulator wrote, and energy lost a recount of the
failed elements. The two must add up to the ideal.
"""

from __future__ import annotations

import math

import numpy as np

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm.log import Event, Life, Log
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.outages import blame, lost_to_deratings
from smdp.numerics.arrays import BoolArray, FloatArray, IntArray
from smdp.weather.starts import months_of

COSTS = ("spares_cost", "vessel_cost", "mobilization_cost", "labour_cost", "fixed_cost")
PERIOD_COLUMNS = ("ideal_mwh", "delivered_mwh", "device_hours", "up_hours", "failures", *COSTS)
KIND_COLUMNS = ("jobs", "finished", "hours_to_finish", "work_hours", "down_hours", "lost_mwh", "spares_cost")
VESSEL_COLUMNS = ("charters", "days_on_hire", "trips", "hours_at_sea", "cost")
UNIT_COLUMNS = ("in_place", "in_transit", "waiting_for_bay", "in_workshop", "ready")
_MOVES = {
    Event.UNIT_RETRIEVED: ("in_place", "in_transit"),
    Event.UNIT_LANDED: ("in_transit", "waiting_for_bay"),
    Event.WORKSHOP_STARTED: ("waiting_for_bay", "in_workshop"),
    Event.WORKSHOP_ENDED: ("in_workshop", "ready"),
    Event.UNIT_RECALLED: ("ready", "waiting_for_bay"),
    Event.UNIT_SENT: ("ready", "in_transit"),
    Event.UNIT_INSTALLED: ("in_transit", "in_place"),
}

Ledger = dict[str, FloatArray]
"""Tables ``year``, ``month``, ``kind``, ``vessel`` and ``unit``. Their last axes hold the columns above."""


class BalanceError(RuntimeError):
    """A total of the simulator disagrees with its event log: a fault in smdp, not in the study."""


def build_ledger(farm: Farm, life: Life, start: np.datetime64, power_kw: FloatArray) -> Ledger:
    edges, year, month = _periods(farm, start)
    periods = _by_period(farm, life.log, edges, month, power_kw / 1000)
    ledger = {
        "year": _grouped(periods, year, farm.settings.years),
        "month": _grouped(periods, month, 12),
        "kind": _by_kind(farm, life.log, power_kw / 1000),
        "vessel": _by_vessel(farm, life.log),
        "unit": _by_unit(farm, life),
    }
    _check(farm, life, ledger)
    return ledger


def _periods(farm: Farm, start: np.datetime64) -> tuple[IntArray, IntArray, IntArray]:
    """Edges that cut the life into years and calendar months, and the year and month of each piece."""
    first = start.astype("datetime64[h]")
    months = first.astype("datetime64[M]") + np.arange(12 * farm.settings.years + 1)
    years = np.arange(0, farm.hours + 1, int(HOURS_PER_YEAR))
    edges = np.union1d(np.clip((months - first).astype(int), 0, farm.hours), years)
    opening = edges[:-1]
    return edges, opening // int(HOURS_PER_YEAR), months_of(first + opening)


def _grouped(periods: FloatArray, group: IntArray, groups: int) -> FloatArray:
    return np.column_stack([_total(group, column, groups) for column in periods.T])


def _accrued(hours: FloatArray, steps: FloatArray | IntArray, edges: IntArray) -> FloatArray:
    """The integral, between each pair of edges, of a rate that changes by ``steps`` at ``hours``."""
    hours, steps = hours[steps != 0], steps[steps != 0]
    piece = np.searchsorted(edges, hours, side="right") - 1
    rate = np.cumsum(np.bincount(piece, steps, len(edges)))
    unspent = np.bincount(piece, steps * (hours - edges[piece]), len(edges))
    return rate[:-1] * np.diff(edges).astype(float) - unspent[:-1]


def _by_period(farm: Farm, log: Log, edges: IntArray, month: IntArray, power_mw: FloatArray) -> FloatArray:
    settings, widths = farm.settings, np.diff(edges)
    stops = log.steps(Event.DEVICE_STOPPED, Event.DEVICE_RESTARTED)
    running = settings.devices - _accrued(log.hour, stops, np.arange(farm.hours + 1))
    yielding = running - _accrued(*lost_to_deratings(farm, log), np.arange(farm.hours + 1))
    hires = log.steps(Event.HIRE_STARTED, Event.HIRE_ENDED)
    hire = sum(
        _accrued(log.hour, hires * (log.vessel == index), edges) * np.array(vessel.hourly_rates)[month]
        for index, vessel in enumerate(farm.vessels)
    )
    at_sea = np.array([vessel.cost_per_hour_at_sea for vessel in farm.vessels])[log.vessel]
    fuel = at_sea * log.steps(Event.SAILED, Event.RETURNED)
    team = np.array([kind.technicians for kind in farm.kinds])[log.kind]
    wages = team * settings.technicians.cost_per_hour * log.steps(Event.WORK_STARTED, Event.WORK_ENDED)

    def paid(*events: Event) -> FloatArray:
        return np.histogram(log.hour[log.of(*events)], edges, weights=log.cost[log.of(*events)])[0]

    columns = {
        "ideal_mwh": settings.devices * np.add.reduceat(power_mw, edges[:-1]),
        "delivered_mwh": np.add.reduceat(yielding * power_mw, edges[:-1]),
        "device_hours": settings.devices * widths,
        "up_hours": np.add.reduceat(running, edges[:-1]),
        "failures": np.histogram(log.hour[log.of(Event.FAILED)], edges)[0],
        "spares_cost": paid(Event.FAILED, Event.FELL_DUE),
        "vessel_cost": hire + _accrued(log.hour, fuel, edges) + paid(Event.SAILED),
        "mobilization_cost": paid(Event.CHARTER_ORDERED),
        "labour_cost": _accrued(log.hour, wages, edges)
        + paid(Event.JOB_JOINED)
        + _salaries(farm) * widths / HOURS_PER_YEAR,
        "fixed_cost": settings.fixed_cost_per_year * widths / HOURS_PER_YEAR,
    }
    return np.column_stack([columns[name] for name in PERIOD_COLUMNS])


def _salaries(farm: Farm) -> float:
    return (farm.settings.technicians.number or 0) * farm.settings.technicians.salary_per_year


def _total(index: IntArray, weights: FloatArray | BoolArray, length: int) -> FloatArray:
    """Sums by index, without the entries whose index is -1."""
    return np.bincount(index + 1, weights, length + 1)[1:].astype(float)


def _by_kind(farm: Farm, log: Log, power_mw: FloatArray) -> FloatArray:
    raised, finished = log.of(Event.FAILED, Event.FELL_DUE), log.of(Event.JOB_FINISHED)
    waited = np.zeros(len(log.hour))
    waited[finished] = log.hour[finished] - log.hour[raised][log.job[finished]]
    work = -log.hour * log.steps(Event.WORK_STARTED, Event.WORK_ENDED)
    sums = [_total(log.kind, each, len(farm.kinds)) for each in (raised, finished, waited, work)]
    spares = _total(log.kind, log.cost * raised, len(farm.kinds))
    return np.column_stack([*sums, *blame(farm, log, power_mw), spares])


def _by_vessel(farm: Farm, log: Log) -> FloatArray:
    columns = (
        log.of(Event.CHARTER_ORDERED),
        -log.hour * log.steps(Event.HIRE_STARTED, Event.HIRE_ENDED) / 24,
        log.of(Event.SAILED),
        -log.hour * log.steps(Event.SAILED, Event.RETURNED),
        log.cost * (log.job < 0),
    )
    return np.column_stack([_total(log.vessel, each, len(farm.vessels))[:-1] for each in columns])


def _by_unit(farm: Farm, life: Life) -> FloatArray:
    """For each stock, the mean number of its units in each place. No place may hold fewer than none."""
    log, means = life.log, np.zeros((len(farm.kinds), len(UNIT_COLUMNS)))
    moves = np.zeros((len(Event) + 1, len(UNIT_COLUMNS)))
    for event, places in _MOVES.items():
        moves[event, [UNIT_COLUMNS.index(place) for place in places]] = -1, 1
    in_bays = np.cumsum(moves[log.event, UNIT_COLUMNS.index("in_workshop")]) if farm.halves else 0
    stocks = np.array([kind.stock.number for kind in farm.kinds])
    for component, spares in dict.fromkeys(half.stock for half in farm.halves):
        entries = np.flatnonzero(log.of(*_MOVES) & (stocks[log.kind] == component))
        fitted = 1 if farm.kinds[component].name in farm.settings.shared else farm.settings.devices
        held = np.cumsum(np.vstack([[fitted, 0, 0, 0, spares], moves[log.event[entries]]]), axis=0)
        outbound = log.steps(Event.UNIT_SENT, Event.UNIT_INSTALLED)[entries].sum()
        too_many = np.max(in_bays, initial=0) > (farm.settings.workshop.bays or math.inf)
        if held.min() < 0 or too_many or held[-1, 1:].sum() - outbound != life.units_off.get(component, 0):
            raise BalanceError(
                f"The balance of units fails in the event log, for {farm.kinds[component].name}."
            )
        means[component] = np.diff([0, *log.hour[entries], farm.hours]) @ held / farm.hours
    return means


def _check(farm: Farm, life: Life, ledger: Ledger) -> None:
    total = dict(zip(PERIOD_COLUMNS, ledger["year"].sum(axis=0), strict=True))
    kinds = dict(zip(KIND_COLUMNS, ledger["kind"].sum(axis=0), strict=True))
    called_for = ledger["kind"][:, KIND_COLUMNS.index("jobs")] @ [kind.hours for kind in farm.kinds]
    standing = farm.settings.years * (_salaries(farm) + farm.settings.fixed_cost_per_year)
    balances = {
        "energy": (total["delivered_mwh"] + kinds["lost_mwh"], total["ideal_mwh"]),
        "hours": (total["up_hours"] + kinds["down_hours"], farm.settings.devices * farm.hours),
        "downtime": (kinds["down_hours"], life.down_hours),
        "jobs": (kinds["finished"] + life.open_jobs, kinds["jobs"]),
        "work": (kinds["work_hours"] + life.hours_left, called_for),
        "money": (sum(total[name] for name in COSTS), life.log.cost.sum() + standing),
    }
    for name, (found, wanted) in balances.items():
        if not math.isclose(found, wanted, rel_tol=1e-8, abs_tol=1e-3):
            raise BalanceError(
                f"The balance of {name} fails in the event log: {found:.9g} against {wanted:.9g}."
            )
