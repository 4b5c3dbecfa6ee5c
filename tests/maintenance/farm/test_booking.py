"""A farm's planner, as the rule of a simulated life, knows only what its forecasts show."""

import numpy as np
import pytest

import smdp
from smdp.lifetime.farm.draws import Draws
from smdp.maintenance.farm.booking import NEVER, Bookings
from smdp.maintenance.farm.planners import booked
from smdp.weather.series import Series
from tests.lifetime.farm.farms import PLAIN, Story

REACH, EVERY = 96, 6
SHIP = {"round_the_clock": True, "day_rate": 50_000, "charter_days": 1, "longest_charter_days": 15}
STUDY = {
    "site": {"example": "wave"},
    "weather": {"realizations": 4},
    "forecast": {"hours": REACH, "issued_every_hours": EVERY},
    "limits": {"lift": {"hs": 1.5}},
    "model": {"max_failed": 4},
    "farm": PLAIN
    | {
        "devices": 6,
        "years": 2,
        "components": {
            "Nacelle": {
                "failure_rate_per_year": 1,
                "repair_hours": 8,
                "limits": "lift",
                "interruptible": False,
            }
        },
        "vessels": {"ship": SHIP | {"mobilization_days": 1}},
    },
}


@pytest.fixture(scope="module")
def planned_farm():
    result = smdp.optimize(STUDY, jobs=1)
    assert result.summary()["planner"]["level"] == "forecast"
    problem = result.problem
    farm = booked(problem.farm, result.planned.planners, problem.study, problem.weather)
    return farm, problem.weather.sample(0, problem.farm.hours)


@pytest.fixture(scope="module")
def rule_and_life(planned_farm):
    farm, life = planned_farm
    return farm.policy[0], life


def test_a_calendar_gives_the_fewest_jobs_that_order_and_never_asks():
    orders = np.array([[0, 0, 0], [0, 1, 1], [0, 0, 1], [1, 1, 1], [0, 0, 0]], dtype=bool)
    during = Bookings(10, orders).during(Series(np.datetime64(11, "h"), {"hs": np.zeros(4)}), 0)
    assert during.orders_from.tolist() == [1, 2, 1, NEVER]
    assert during.asks_from.tolist() == [NEVER] * 4


def test_a_calendar_that_times_a_table_orders_for_any_job_at_the_best_hours_of_a_fortnight():
    fewest = np.repeat([5, 3, 4, 4, 4, 4, 6, NEVER], 120)
    timed = Bookings(0, np.arange(9) >= fewest[:, None], times_table=True).orders_from
    assert timed[::120].tolist() == [5, 1, 1, 1, 1, 1, 1, 1]
    assert Bookings(0, np.arange(9) >= fewest[::-1, None], times_table=True).orders_from[::120].tolist() == [
        NEVER,
        6,
        1,
        1,
        4,
        4,
        1,
        1,
    ]


@pytest.mark.long
def test_a_revised_hour_is_the_same_whenever_it_is_asked_for(rule_and_life):
    rule, life = rule_and_life
    forward, backward, unasked = (rule.during(life, 0) for _ in range(3))
    hours = np.arange(1000, 1600)
    for early, late in zip(hours, hours[::-1], strict=True):
        forward.revise(early)
        backward.revise(late)
    assert (forward.asks_from[hours] == NEVER).all()
    assert (forward.orders_from[hours] != unasked.orders_from[hours]).any()
    assert (forward.orders_from[hours] == backward.orders_from[hours]).all()
    # Too few jobs to ask wait by the calendar, so they must wait by the forecast too.
    assert (forward.orders_from[hours] >= unasked.asks_from[hours]).all()


@pytest.mark.long
def test_weather_beyond_the_forecast_changes_no_order_and_weather_within_it_does(rule_and_life):
    rule, life = rule_and_life

    def orders(issued, changed_from, waves):
        """Whether each hour until the next forecast orders the vessel, with one to three jobs waiting."""
        hs = np.where(np.arange(life.hours) < changed_from, life.values["hs"], waves)
        during = rule.during(Series(life.start, {**life.values, "hs": hs}), 0)
        hours = range(issued, issued + EVERY)
        for hour in hours:
            during.revise(hour)
        return [jobs >= during.orders_from[hour] for hour in hours for jobs in (1, 2, 3)]

    issues = range(10 * EVERY, 8760, 120 * EVERY)
    assert all(orders(at, at + REACH, 0.2) == orders(at, at + REACH, 6.0) for at in issues)
    assert sum(orders(at, at + 24, 0.2) != orders(at, at + 24, 6.0) for at in issues) > len(issues) / 2


@pytest.mark.long
def test_in_a_simulated_life_only_weather_within_the_forecast_moves_a_charter(planned_farm):
    farm, life = planned_farm

    def ordered(changed_from=np.inf, waves=0.0):
        hs = np.where(np.arange(life.hours) < changed_from, life.values["hs"], waves)
        return Story(farm, Draws(1, 0), Series(life.start, {**life.values, "hs": hs})).hours(
            "charter_ordered"
        )

    orders, moved = ordered(), 0
    for number, hour in enumerate(orders, 1):
        issued = hour - hour % EVERY
        assert (
            ordered(issued + REACH, 6.0)[:number] == ordered(issued + REACH, 0.2)[:number] == orders[:number]
        )
        moved += ordered(issued + 24, 6.0)[:number] != orders[:number]
    assert moved > len(orders) / 2 > 1
