"""The compiled event loop of a replay: failures, decisions and campaigns on a record that repeats."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smdp.maintenance.array.outcomes import earned_by
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.compiled import compiled
from smdp.operations.campaigns import Routine, lay_out
from smdp.operations.finish_times import FinishTimes, finish_time

WORK_COST, WAITING_HOURS, REPLACED, LOST_REVENUE, LOST_HOURS, CAMPAIGNS = range(6)
"""The columns of the totals."""

MOST_LOGGED = 20_000

_NOW, _NEXT_SHOCK, _RAISED, _FAILED = range(4)


class Operations(NamedTuple):
    """The record and the campaign. ``step_hours`` and ``step_cost`` are each step's own, without waiting."""

    routine: Routine
    windows: FinishTimes
    step_hours: FloatArray
    step_cost: FloatArray
    earnings: FloatArray
    platforms: int
    tecs_per_platform: int


class Rule(NamedTuple):
    """A policy, with the directory of its states, and the outlook at each issue of each batch."""

    table: IntArray
    by_count: IntArray
    cap: int
    tokens: np.ndarray
    keys: np.ndarray
    order: IntArray
    outlook: IntArray
    every: int


class Shocks(NamedTuple):
    """Each TEC is struck at the failure rate, and fails if it was working. The last time is infinite.

    Every policy meets the same shocks, so that a comparison between two is sharper than either cost.
    """

    time: FloatArray
    tec: IntArray


@compiled
def run_events(given: Operations, rule: Rule, shocks: Shocks, batches: int, batch_hours: float) -> tuple:
    """The totals of each batch, and a log of the campaigns on the first pass of the record.

    A row of the log holds the start, the hours, the TECs replaced, the outlook, and the failed by platform.
    """
    period = given.windows.period
    totals = np.zeros((batches + 1, 6))
    log, logged = np.empty((MOST_LOGGED, 4 + given.platforms)), 0
    down = np.zeros(given.platforms, dtype=np.int64)
    at = np.array([0.0, 0.0, -1.0, 0.0])
    while at[_NOW] < batches * batch_hours:
        now, failed = at[_NOW], int(at[_FAILED])
        batch = int(now // batch_hours)
        if failed <= rule.cap:
            key = np.uint64(0)
            for count in down:
                key += rule.tokens[count]
            choices = rule.table[:, rule.order[np.searchsorted(rule.keys, key)]]
        else:
            choices = rule.by_count[:, failed]
        lap = now // period * period
        issue = int((now - lap) // rule.every)
        outlooks = rule.outlook[batch % len(rule.outlook)]
        outlook = outlooks[issue]
        if choices[outlook] == 0:
            until = min(shocks.time[int(at[_NEXT_SHOCK])], (batch + 1) * batch_hours)
            if choices.max() > 0:
                while issue < len(outlooks) and lap + issue * rule.every < until:
                    if choices[outlooks[issue]] > 0:
                        break
                    issue += 1
                until = min(until, lap + min(issue * rule.every, period))
            _advance(given, shocks, down, at, totals, batch_hours, until)
            continue
        row = log[min(logged, MOST_LOGGED - 1)]
        for platform in range(given.platforms):
            row[4 + platform] = down[platform]
        _campaign(given, shocks, down, at, totals, batch_hours, choices[outlook])
        row[0], row[1], row[2], row[3] = now, at[_NOW] - now, choices[outlook], outlook
        logged += now < period and logged < MOST_LOGGED - 1
    return totals[:batches], log[:logged]


@compiled
def _advance(
    given: Operations,
    shocks: Shocks,
    down: IntArray,
    at: FloatArray,
    totals: FloatArray,
    batch_hours: float,
    until: float,
) -> None:
    """Move the clock on, counting what is lost and letting TECs fail."""
    until = max(until, at[_NOW])
    while True:
        now, shock = at[_NOW], int(at[_NEXT_SHOCK])
        batch = int(now // batch_hours)
        end = min(until, shocks.time[shock], (batch + 1) * batch_hours)
        idle = at[_FAILED] + (given.tecs_per_platform - down[int(at[_RAISED])] if at[_RAISED] >= 0 else 0)
        row = min(batch, len(totals) - 1)
        totals[row, LOST_REVENUE] += idle * (earned_by(given.earnings, end) - earned_by(given.earnings, now))
        totals[row, LOST_HOURS] += idle * (end - now)
        at[_NOW] = end
        if end == shocks.time[shock]:
            at[_NEXT_SHOCK] += 1
            # The TECs of a platform are alike, so its failed ones may be taken to be its first.
            platform, place = divmod(shocks.tec[shock], given.tecs_per_platform)
            if place >= down[platform]:
                down[platform] += 1
                at[_FAILED] += 1
        if end == until:
            return


@compiled
def _campaign(
    given: Operations,
    shocks: Shocks,
    down: IntArray,
    at: FloatArray,
    totals: FloatArray,
    batch_hours: float,
    count: int,
) -> None:
    """Replace ``count`` TECs, fullest platform first. Any that fail meanwhile are left."""
    total = totals[int(at[_NOW] // batch_hours)]
    total[CAMPAIGNS] += 1
    total[REPLACED] += count
    others, sites = down.copy(), 0
    plan, platforms = np.empty((1, len(down)), dtype=np.int64), np.empty(len(down), dtype=np.int64)
    while count:
        platforms[sites] = fullest = np.argmax(others)
        plan[0, sites] = min(others[fullest], count)
        others[fullest], count, sites = 0, count - plan[0, sites], sites + 1
    plan[0, sites:] = 0
    steps, _, visits = lay_out(given.routine, plan)
    clock, visit = at[_NOW], 0
    for place, step in enumerate(steps):
        ready, clock = clock, finish_time(given.windows, step, clock)
        total[WORK_COST] += given.step_cost[step]
        total[WAITING_HOURS] += max(clock - ready - given.step_hours[step], 0.0)
        if visit < len(visits) and place == visits[visit, 2]:
            _advance(given, shocks, down, at, totals, batch_hours, clock - given.step_hours[step])
            at[_RAISED] = platforms[visits[visit, 1]]
        if visit < len(visits) and place == visits[visit, 3]:
            _advance(given, shocks, down, at, totals, batch_hours, clock)
            down[int(at[_RAISED])] -= visits[visit, 4]
            at[_FAILED] -= visits[visit, 4]
            at[_RAISED], visit = -1, visit + 1
    _advance(given, shocks, down, at, totals, batch_hours, clock)
