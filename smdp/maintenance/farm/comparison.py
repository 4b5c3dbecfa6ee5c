"""Tables of rules side by side: one is chosen on some simulated lives, and all are priced on others."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from smdp.inputs.numbers import rounded
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.farm.last_orders import in_months, with_last_month
from smdp.maintenance.farm.lives import Priced, choosing_lives, price_farms, pricing_lives
from smdp.maintenance.farm.policy import FarmPolicy, VesselRule
from smdp.maintenance.farm.stages import Fitted, Stages
from smdp.maintenance.policy.comparison import Compared
from smdp.maintenance.policy.names import AT_ONCE, KEPT, MIXED, NO_MORE, OWN_RULES, WAIT_FOR
from smdp.maintenance.policy.ranking import POOLED

NEAR, HOPELESS = 0.06, 2
"""Fixed thresholds that are predicted to cost a vessel so much more than its best one are simulated too.

So are the best three, unless they cost so many times as much.
"""

MOST_THRESHOLDS = 8
FAR_OFF = 0.05


@dataclass(frozen=True)
class PricedRules:
    """A table of rules, its ``predicted`` cost per hour, and the pricing lives under it."""

    policy: FarmPolicy
    predicted: float
    priced: Priced


@dataclass(frozen=True)
class Comparison:
    """A farm's tables of rules by name: ``compared`` on the pricing lives, and on the ``choosing`` lives.

    A predicted cost is that of the vessels' SMDPs plus the ``rest`` of the farm, as simulated under its own
    rules. Costs are per hour.
    """

    fitted: Sequence[Fitted]
    rest: float
    policies: dict[str, FarmPolicy]
    compared: dict[str, Compared[Priced]]
    choosing: dict[str, float]

    @property
    def recommended_name(self) -> str:
        """The cheapest on the choosing lives. A tie goes to the study's own rules."""
        return min(self.choosing, key=self.choosing.__getitem__)

    @property
    def tables(self) -> dict[str, PricedRules]:
        """Each table of rules with its costs."""
        return {
            name: PricedRules(self.policies[name], each.predicted, each.replay)
            for name, each in self.compared.items()
        }

    @property
    def recommended(self) -> PricedRules:
        return self.tables[self.recommended_name]

    @property
    def priced(self) -> Priced:
        """The pricing lives under the recommended rules."""
        return self.compared[self.recommended_name].replay

    def doubts(self, currency: str) -> list[str]:
        """Warnings where the simulation belies a vessel's model."""
        doubts, priced = [], self.priced
        for each in () if priced.farm.standing else self.fitted:  # The models know of no standing.
            predicted = each.under(self.recommended.policy.rules[each.name]).cost_rate
            simulated = priced.of_vessel(each.service.index)
            if abs(predicted - simulated) > FAR_OFF * priced.cost_per_hour + priced.half_width:
                doubts.append(
                    f"For '{each.name}' and its repairs the model predicts "
                    f"{rounded(predicted * HOURS_PER_YEAR)} {currency} a year, and the simulation gives "
                    f"{rounded(simulated * HOURS_PER_YEAR)}. Budget on the second; a still cheaper rule may "
                    "exist."
                )
        return doubts


def compare(stages: Stages, fitted: Sequence[Fitted]) -> Comparison:
    """The study's own rules, the fixed thresholds that come near the best, and the SMDPs' optimum.

    For the rest of a life there are also rules that stop chartering: now, or after some month.
    """
    problem = stages.problem
    policies = {OWN_RULES: problem.own_rules}
    for name, policy in _thresholds(fitted).items():
        if policy not in policies.values():
            policies[name] = policy
    if fitted:
        policies[POOLED] = FarmPolicy({each.name: each.rule for each in fitted})
    if any(each.kept is not each.solved for each in fitted):
        policies[KEPT] = FarmPolicy(
            {each.name: VesselRule.of(each.queue, each.kept.decisions) for each in fitted}
        )
    ending: dict[str, FarmPolicy] = {}
    if problem.farm.standing and (chartered := [each.name for each in fitted if each.service.vessel.charter]):
        ending = {NO_MORE: in_months(policies[POOLED], chartered, ())}
        ending |= _cheapest(stages, with_last_month(policies[POOLED], chartered, problem.farm.standing))
    policies |= ending
    # The first of equals is chosen. A rule that only happens not to order ties with one that never does.
    in_turn = sorted(policies, key=lambda name: name not in (OWN_RULES, NO_MORE))
    tried = price(stages, {name: policies[name] for name in in_turn}, choosing=True)
    # The vessels hardly affect each other, so each can have the rule under which it did best.
    best = {f.name: min(tried, key=lambda name: tried[name].of_vessel(f.service.index)) for f in fitted}
    mixed = FarmPolicy({vessel: policies[name].rules[vessel] for vessel, name in best.items()})
    if mixed not in policies.values():
        policies[MIXED] = mixed
        tried |= price(stages, {MIXED: mixed}, choosing=True)
    priced = price(stages, policies)
    rest = priced[OWN_RULES].cost_per_hour - sum(
        priced[OWN_RULES].of_vessel(each.service.index) for each in fitted
    )

    def predicted(policy: FarmPolicy) -> float:
        if ending and any(rule.stops_ordering for rule in policy.rules.values()):
            return math.nan  # The models are of the long run, and cannot price the end of a life.
        return rest + sum(each.under(policy.rules[each.name]).cost_rate for each in fitted)

    compared = {name: Compared(predicted(each), priced[name]) for name, each in policies.items()}
    return Comparison(
        fitted, rest, policies, compared, {name: each.cost_per_hour for name, each in tried.items()}
    )


def _cheapest(stages: Stages, policies: dict[str, FarmPolicy]) -> dict[str, FarmPolicy]:
    """The one of some policies, if there are any, that costs least on the choosing lives."""
    tried = price(stages, policies, choosing=True) if policies else {}
    return {name: policies[name] for name in sorted(tried, key=lambda name: tried[name].cost_per_hour)[:1]}


def price(stages: Stages, policies: Mapping[str, FarmPolicy], choosing: bool = False) -> dict[str, Priced]:
    """Each policy on the pricing lives, or on the choosing lives."""
    problem, study = stages.problem, stages.problem.study
    stage = stages.case + ("choose the rules" if choosing else "simulate the lives")
    # A policy that has several names is simulated once, under the first.
    firsts = {name: next(n for n in policies if policies[n] == each) for name, each in policies.items()}
    farms = {name: policies[name].applied(problem.farm) for name in firsts.values()}
    lives = choosing_lives(study, problem.farm) if choosing else pricing_lives(study)
    priced = price_farms(problem, farms, stages.workers, stage, lives)
    return {name: priced[first] for name, first in firsts.items()}


def _thresholds(fitted: Sequence[Fitted]) -> dict[str, FarmPolicy]:
    """First each vessel's best threshold, then each one's second best, and so on."""
    near = {}
    for each in fitted:
        costs, unsure = each.thresholds, each.service.vessel.number > 1
        limit = (1 + NEAR) * min(costs.values())
        leading = [n for n in list(costs)[: 3 + 3 * unsure] if costs[n] <= HOPELESS * limit]
        near[each.name] = [n for n in costs if n in leading or costs[n] <= limit][:MOST_THRESHOLDS]
    turns = range(max(map(len, near.values()), default=0))
    chosen = sorted(tuple(each[turn if turn < len(each) else 0] for each in near.values()) for turn in turns)
    return {
        _name(dict(zip(near, each, strict=True))): FarmPolicy(
            dict(zip(near, map(VesselRule.threshold, each), strict=True))
        )
        for each in chosen
    }


def _name(thresholds: Mapping[str, int]) -> str:
    if set(thresholds.values()) == {1}:
        return AT_ONCE
    return WAIT_FOR + ", ".join(
        f"{n} ({name})" if len(thresholds) > 1 else str(n) for name, n in thresholds.items()
    )
