"""What a policy lays down beside its table, on scripted lives and on random farms."""

from random import Random

import pytest

from smdp.lifetime.farm.draws import Draws
from smdp.lifetime.farm.life import Case, Conditions, carry_on, life_of
from smdp.lifetime.farm.ordering import GOES, WAITS
from smdp.maintenance.farm.policy import FarmPolicy, VesselRule
from tests.lifetime.farm.farms import Story, farm_of, part, scripted
from tests.lifetime.farm.test_invariants import random_sea
from tests.lifetime.farm.test_prevention import SHIP, WARNS, random_keys, with_prevention

AT_ONCE = VesselRule.threshold(1)


def under(rule, lives, ship=SHIP, **keys):
    farm = farm_of(
        **{"devices": 3, "components": {"A": part(spare_cost=100)}, "vessels": {"ship": ship}} | keys
    )
    return scripted(FarmPolicy({"ship": rule}).applied(farm), lives)


@pytest.mark.parametrize("procurement", [0, 100, 500])
def test_after_the_last_order_nothing_is_ordered_and_no_spares_are_bought(procurement):
    components = {"A": part(spare_cost=100, procurement_hours=procurement)}
    lives = {("A", 0, 0): [5000], ("A", 1, 0): [7000]}
    story = under(AT_ONCE.with_side(last_order_days=100), lives, components=components)
    assert story.hours("work_started") == [5000 + max(procurement, 240)]
    assert story.hours("job_left_open") == [8760]
    assert story.totals["spares_cost_per_year"] == 100


def test_near_the_end_a_job_that_never_gets_its_vessel_costs_no_spares():
    story = under(VesselRule.threshold(2).with_side(last_order_days=20), {("A", 0, 0): [5000]})
    assert story.totals["om_cost_per_year"] == 0


def test_a_swap_is_not_given_up_because_the_old_units_parts_would_come_too_late():
    unit = {"scale_years": 1, "retrieve": "lift", "reinstall": "lift", "workshop_days": 1, "spares": 1}
    keys = {"components": {"A": unit | {"procurement_hours": 5000}}, "tasks": {"lift": {"hours": 2}}}
    assert under(AT_ONCE.with_side(last_order_days=20), {("A", 0, 0): [4200]}, **keys).visits() == [
        (4440, 4444)
    ]


def test_a_vessel_at_hand_has_a_last_date_too():
    story = under(AT_ONCE.with_side(last_order_days=100), {("A", 0, 0): [6359], ("A", 1, 0): [6361]}, {})
    assert story.visits() == [(6359, 6369)]
    assert story.totals["spares_cost_per_year"] == 100


def test_planned_work_still_orders_the_vessel_after_the_last_order():
    planned = {"Service": {"first_after_years": 0.9, "hours": 5}}
    story = under(AT_ONCE.with_side(last_order_days=100), {("A", 0, 0): [7000]}, planned=planned)
    assert story.hours("charter_ordered") == [7884]
    assert story.hours("job_finished") == [8134, 8139, 8144, 8149]
    assert story.totals["spares_cost_per_year"] == 100


@pytest.mark.parametrize(("ship", "notice"), [(SHIP, 240), ({"cost_per_trip": 5}, 0)])
@pytest.mark.parametrize(
    ("fails_at", "freedom", "ordered"), [(1000, 50, 1000), (9000, 50, 876 + 720), (9000, 10, 876 + 240)]
)
def test_planned_work_waits_for_a_repair_within_its_freedom(ship, notice, fails_at, freedom, ordered):
    planned = {"Service": {"first_after_years": 0.1, "hours": 5, "may_wait_days": freedom}}
    story = under(AT_ONCE.with_side(planned_wait_days=30), {("A", 0, 0): [fails_at]}, ship, planned=planned)
    assert story.hours("work_started")[0] == ordered + notice
    assert story.kinds.loc["Service", "jobs_left_open"] == 0
    assert len(story.hours("charter_ordered")) == bool(notice)


def test_two_warnings_can_count_as_one_failure():
    lives = {("A", 0, 0): [5000], ("A", 1, 0): [5000]}
    leads = {("warnings of A", 0, 0): [4000], ("warnings of A", 1, 0): [3000]}
    story = under(AT_ONCE.with_side(running_weight=0.5), lives | leads, components={"A": part(**WARNS)})
    assert story.hours("charter_ordered") == [2000]


def test_one_vessel_can_be_booked_again_before_its_first_charter_begins():
    rule = VesselRule(tuple((GOES,) if month in (0, 2, 3) else (WAITS,) for month in range(12)))
    ship = {"charter_days": 40, "mobilization_days": 120}
    assert under(rule, {}, ship).hours("charter_ordered") == [0]
    story = under(rule.with_side(orders=3), {}, ship)
    assert story.hours("charter_ordered") == [0, 59 * 24, 90 * 24]
    assert story.hours("hire_started") == [120 * 24, 179 * 24, 219 * 24]  # The last follows the one before.


@pytest.mark.parametrize(("is_timed", "fetched", "down"), [(False, 1000, 524), (True, 1498, 26 + 2)])
def test_a_unit_that_still_yields_can_be_fetched_to_land_with_its_parts(is_timed, fetched, down):
    unit = {"scale_years": 1, "retrieve": "lift", "reinstall": "lift", "workshop_days": 1}
    unit |= {"output_when_failed": 0.5, "procurement_hours": 500}
    keys = {"components": {"A": unit}, "tasks": {"lift": {"hours": 2}}}
    story = under(AT_ONCE.with_side(fetch_for_parts=is_timed), {("A", 0, 0): [1000]}, {}, **keys)
    assert story.visits() == [(fetched, fetched + 2), (1524, 1526)]
    assert story.down_hours == pytest.approx(down + 2 * (not is_timed))


def random_rule(random, vessel):
    rows = [(WAITS, GOES), (WAITS, WAITS, GOES), (WAITS,), *[(GOES,)] * bool(vessel.charter)]
    rule = random.choice([AT_ONCE, VesselRule(tuple(random.choice(rows) for _ in range(12)))])
    return rule.with_side(
        last_order_days=random.choice([None, 60, 200]),
        last_replacement_days=random.choice([None, 100]),
        running_weight=random.choice([1, 1, 0, 0.5]),
        planned_wait_days=random.choice([0, 20]),
        fetch_for_parts=random.random() < 0.5,
        orders=random.choice([1, 3]) if vessel.charter else 1,
    )


def random_life(seed):
    random = Random(seed)
    farm = farm_of(**with_prevention(random_keys(random), random))
    if seed % 3:
        farm = FarmPolicy({each.name: random_rule(random, each) for each in farm.vessels[:-1]}).applied(farm)
    return farm, random_sea(random), random


@pytest.mark.parametrize("seed", range(45))
def test_on_random_farms_the_ledger_balances_and_each_job_is_paid_for_once(seed):
    farm, series, random = random_life(seed)
    story = Story(farm, Draws(seed, 0), series)  # It raises if a balance fails.
    log = story.log[story.log["element"].notna() & story.log["job"].notna()]
    paid = (
        log[log["event"].isin(["warned", "failed", "reached_age_limit", "spares_bought"])]
        .groupby("job")["cost"]
        .sum()
    )
    failed, finished = (set(log.loc[log["event"] == event, "job"]) for event in ("failed", "job_finished"))
    assert all(paid[job] == (100 if job in failed else 70) for job in finished)
    begun = log[log["event"] == "work_started"].groupby("job")["hour"].min()
    failures = log[log["event"] == "failed"].set_index("job")["hour"]
    assert (failures.reindex(begun.index).fillna(0) <= begun).all()

    case, conditions = Case(farm), Conditions(series, Draws(seed, 0))
    stopped = carry_on(case, conditions.first_state(case), conditions, random.uniform(0, 8760))
    assert (
        life_of(carry_on(case, stopped.copy(), conditions)).log.entries.tolist()
        == story.life.log.entries.tolist()
    )
