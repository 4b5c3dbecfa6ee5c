"""The engine can stop anywhere, and its state is all that it needs to go on."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from smdp.lifetime.engine.loop import advance
from smdp.lifetime.farm.draws import Draws
from smdp.lifetime.farm.life import Case, Conditions, carry_on, life_of, live
from smdp.lifetime.farm.log import Event
from smdp.lifetime.farm.ordering import ALL, GOES, WAITS, WORKSHOP, Decision
from smdp.maintenance.farm.policy import FarmPolicy, VesselRule
from tests.lifetime.farm.farms import Script, farm_of, part, sea
from tests.lifetime.farm.test_ashore import random_farm_ashore
from tests.lifetime.farm.test_invariants import chartered_farm, random_farm, random_sea

NEVER = np.iinfo(np.int16).max


class Asked:
    """A planner that must be asked at every hour, and orders for two jobs at noon."""

    def __init__(self):
        self.hours = []

    def during(self, weather, life):
        self.orders_from, self.asks_from = np.full(8760, NEVER, np.int16), np.ones(8760, np.int16)
        return self

    def revise(self, hour):
        self.hours.append(hour)
        self.orders_from[hour], self.asks_from[hour] = 2 if hour % 24 == 12 else NEVER, NEVER


def random_case(seed):
    random = Random(seed)
    farm = farm_of(**random.choice([random_farm, chartered_farm, random_farm_ashore])(random))
    if seed % 3:
        decisions = [GOES, WAITS, Decision(ALL, WORKSHOP), Decision(ALL, fetch=False), Decision(1)]
        rules = [VesselRule(tuple((WAITS, random.choice(decisions), GOES) for _ in range(12))) for _ in "ab"]
        farm = FarmPolicy(dict(zip(("boat", "ship"), rules, strict=True))).applied(farm)
    if seed % 3 == 2:
        farm = replace(farm, policy={**farm.policy, 1: Asked()})
    return Case(farm), Conditions(random_sea(random), Draws(seed, 0)), random


def everything(life):
    return vars(life) | {"log": life.log.entries.tolist()}


@pytest.mark.parametrize("seed", range(36))
def test_a_life_that_is_stopped_copied_and_carried_on_ends_as_the_unbroken_one(seed):
    case, conditions, random = random_case(seed)
    unbroken = live(case, conditions)
    # At any time, and at the very hours of events.
    stops = [*(random.uniform(0, 8760) for _ in range(3)), *random.choices(unbroken.log.hour, k=3)]
    state = conditions.first_state(case)
    for hour in sorted(stops):
        stopped = carry_on(case, state, conditions, hour)
        assert stopped.status[0].logged == (unbroken.log.hour < hour).sum() or hour == 8760
        state = stopped.copy()
        carry_on(case, stopped, conditions)  # What becomes of the original must not touch the copy.
    assert everything(life_of(carry_on(case, state, conditions))) == everything(unbroken)


@pytest.mark.parametrize("seed", range(6))
def test_without_a_log_a_life_costs_what_its_log_adds_up_to(seed):
    case, conditions, _ = random_case(seed)
    priced = {
        name: vessel.model_copy(update={"day_rate": 900})
        for name, vessel in case.farm.settings.vessels.items()
    }
    keys = case.farm.settings.model_copy(update={"vessels": priced}).model_dump(exclude_defaults=True)
    case = Case(farm_of(**keys))
    state = conditions.first_state(case)
    status = carry_on(case, state._replace(log=state.log[:0]), conditions).status[0]
    life = live(case, conditions)
    assert status.spent == pytest.approx(life.log.cost.sum())
    assert status.spent >= 900 * 365
    assert status.lost_revenue == life.lost_revenue


def test_a_planner_is_asked_only_while_a_job_waits_and_never_ahead_of_the_hour():
    ship = {"charter_days": 2, "mobilization_days": 1}
    farm, planner = farm_of(devices=2, components={"A": part()}, vessels={"ship": ship}), Asked()
    case = Case(replace(farm, policy={0: planner}))
    conditions = Conditions(sea(), Script({("A", 0, 0): [100.5], ("A", 1, 0): [110]}))
    carry_on(case, conditions.first_state(case), conditions, 120)
    assert planner.hours == list(range(101, 120))
    planner.hours.clear()
    log = live(case, conditions).log
    assert (planner.hours, log.hour[log.event == Event.CHARTER_ORDERED].tolist()) == (
        list(range(101, 133)),
        [132],
    )


def test_the_engine_asks_for_room_before_a_table_is_full():
    case, conditions, _ = random_case(0)
    state = conditions.first_state(case)
    state = state._replace(log=state.log[:500])
    assert not advance(case.tables, state, conditions.weather(case.farm), case.policy, np.inf)
    assert 0 < state.status[0].logged <= 500
    assert everything(life_of(carry_on(case, state, conditions))) == everything(live(case, conditions))
