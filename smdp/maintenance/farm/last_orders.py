"""Rules for the end of a farm's life, when a charter may no longer pay back.

The SMDPs are of the long run and know no end, so these are tried beside their optimum on simulated lives.
A table of rules goes by the calendar month. It can thus hold a last date only in the last twelve months.
"""

from __future__ import annotations

import calendar
from collections.abc import Collection, Sequence
from dataclasses import replace

from smdp.lifetime.farm.ordering import WAITS
from smdp.lifetime.today.standing import Standing
from smdp.maintenance.farm.policy import FarmPolicy, VesselRule
from smdp.maintenance.policy.names import LAST_ORDER, ONLY_ORDER
from smdp.operations.months import month_number
from smdp.weather.series import hours_since_1970


def in_months(policy: FarmPolicy, vessels: Collection[str], months: Collection[int]) -> FarmPolicy:
    """The policy with no order of these vessels outside some months. January is 0."""
    rules = {name: _in_months(policy.rules[name], months) for name in vessels}
    return FarmPolicy({**policy.rules, **rules})


def _in_months(rule: VesselRule, months: Collection[int]) -> VesselRule:
    by_count = tuple(row if month in months else (WAITS,) for month, row in enumerate(rule.by_count))
    if exceptions := {case: each for case, each in rule.exceptions.items() if case[0] in months}:
        return replace(rule, by_count=by_count, exceptions=exceptions)
    return VesselRule(by_count, vessels=rule.vessels if months else None)


def with_last_month(
    optimum: FarmPolicy, vessels: Collection[str], standing: Standing
) -> dict[str, FarmPolicy]:
    """For each month that is left but the last: the optimum until then, and orders in that month alone."""
    months, policies = _months_left(standing), {}
    at_once = FarmPolicy({**optimum.rules, **dict.fromkeys(vessels, VesselRule.threshold(1))})
    for count, month in enumerate(months[:-1], 1):
        name = calendar.month_name[month + 1]
        policies[LAST_ORDER + name] = in_months(optimum, vessels, months[:count])
        policies[ONLY_ORDER + name] = in_months(at_once, vessels, [month])
    return policies


def _months_left(standing: Standing) -> Sequence[int]:
    """In order; or none, if a month is to come twice."""
    origin = hours_since_1970(standing.start)
    numbers = range(month_number(origin, 0.0), month_number(origin, standing.hours - 1.0) + 1)
    return [number % 12 for number in numbers] if len(numbers) <= 12 else []
