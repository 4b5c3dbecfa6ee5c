"""Warnings and replacement by age: scripted lives worked by hand, closed forms, and random farms."""

from math import exp, gamma
from random import Random

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import sem

from smdp.inputs.errors import InputError
from smdp.lifetime.farm.cautions import input_warnings
from smdp.lifetime.farm.draws import Draws
from tests.lifetime.farm.farms import Story, farm_of, many_lives, part, scripted, sea
from tests.lifetime.farm.test_ashore import random_farm_ashore
from tests.lifetime.farm.test_invariants import chartered_farm, random_farm, random_sea

# With these a scripted lead is in hours, as a scripted life is.
WARNS = {"warned_share": 1, "warning_days": 365, "spare_cost": 600, "preventive_cost": 250}
SHIP = {"charter_days": 5, "mobilization_days": 10}


def warned(lives, leads, series=None, component=(), **keys):
    farm = farm_of(components={"A": part(**WARNS, preventive_hours=4) | dict(component)}, **keys)
    return scripted(farm, {("A", 0, 0): lives, ("warnings of A", 0, 0): leads}, series)


def test_a_warning_raises_a_job_that_stops_the_device_only_for_its_own_work():
    story = warned([1000], [300], vessels={"ship": SHIP})
    assert story.hours("warned") == story.hours("charter_ordered") == [700]
    assert story.visits() == [(940, 944)]
    assert story.hours("failed") == []
    assert story.down_hours == pytest.approx(4)
    assert story.totals["spares_cost_per_year"] == 250
    assert story.kinds.loc["A", ["failures_per_year", "preventive_jobs_per_year"]].tolist() == [0, 1]


def test_if_the_element_fails_first_the_job_becomes_the_repair_and_costs_that_in_all():
    story = warned([1000], [100], vessels={"ship": SHIP})
    assert (story.hours("warned"), story.hours("failed")) == ([900], [1000])
    assert story.visits() == [(1140, 1150)]
    assert story.down_hours == pytest.approx(150)
    assert story.totals["spares_cost_per_year"] == 600
    assert story.kinds.loc["A", ["jobs_per_year", "failures_per_year"]].tolist() == [1, 1]


def test_spares_that_a_warning_ordered_serve_the_repair():
    story = warned([1000], [100], component={"procurement_hours": 150})
    assert story.visits() == [(1050, 1060)]


def test_an_element_does_not_fail_once_its_replacement_is_begun():
    story = warned([1000], [2], sea((1001, 1100)), {"limits": "calm"})
    assert story.visits() == [(998, 1001), (1100, 1101)]
    assert story.hours("failed") == []
    assert story.down_hours == pytest.approx(103)


def test_a_boat_that_is_on_its_way_to_a_warning_does_the_repair():
    story = warned([1000], [2], vessels={"boat": {"transit_hours": 5}})
    assert story.hours("sailed") == [998]
    assert story.visits() == [(1003, 1013)]


def test_a_lead_that_is_longer_than_the_life_warns_as_the_element_is_fitted():
    assert warned([50, 9000], [400, 0]).visits() == [(0, 4)]


def test_an_element_that_rests_warns_by_its_running_hours():
    components = {"A": part(**WARNS, preventive_hours=4), "B": part(repair_hours=60)}
    lives = {("A", 0, 0): [1000], ("warnings of A", 0, 0): [300], ("B", 0, 0): [100]}
    assert scripted(farm_of(components=components, ageing="running"), lives).hours("warned") == [760]


def test_a_false_alarm_has_a_sound_element_replaced():
    farm = farm_of(components={"A": part(false_alarms_per_year=1, spare_cost=600, preventive_cost=250)})
    story = scripted(farm, {("A", 0, 0): [1000, 3000], ("false alarms of A", 0, 0): [400]})
    assert story.visits() == [(400, 410), (3410, 3420)]
    assert story.totals["spares_cost_per_year"] == 850


def test_a_warned_unit_has_its_own_time_in_the_workshop():
    unit = {"scale_years": 1, "retrieve": "lift", "reinstall": "lift", "workshop_days": 20}
    farm = farm_of(
        tasks={"lift": {"hours": 2}}, components={"A": unit | WARNS | {"preventive_workshop_days": 5}}
    )
    story = scripted(farm, {("A", 0, 0): [1000], ("warnings of A", 0, 0): [50]})
    assert story.visits() == [(950, 952), (1072, 1074)]
    assert story.hours("failed") == []


def test_listed_tasks_are_scaled_to_the_preventive_hours():
    tasks = {"open": {"hours": 2}, "mend": {"hours": 6, "limits": "calm"}}
    component = {"scale_years": 1, "tasks": ["open", "mend"], "preventive_hours": 4} | WARNS
    farm = farm_of(tasks=tasks, components={"A": component})
    story = scripted(farm, {("A", 0, 0): [1000], ("warnings of A", 0, 0): [500]}, sea((400, 600)))
    assert story.visits() == [(500, 501), (600, 603)]


def by_age(ship, devices=5):
    """Device 1 fails at hour 4000, and device 2 was made new at hour 1250.

    Each replacement takes 50 hours.
    """
    component = part(shape=2, repair_hours=10, preventive_hours=50, replace_after_years=0.25, spare_cost=7)
    farm = farm_of(devices=devices, components={"A": component}, vessels={"ship": SHIP | ship})
    return scripted(farm, {("A", 0, 0): [4000**2 / 8760], ("A", 1, 0): [1000**2 / 8760]})


@pytest.mark.parametrize("ship", [{}, {"longest_charter_days": 30}])
def test_a_charter_fills_its_least_days_with_the_oldest_and_is_kept_only_to_finish_one(ship):
    story = by_age(ship)
    assert story.hours("charter_ordered") == [1000, 4000]
    assert story.visits() == [(1240, 1250), (4240, 4250), (4250, 4300), (4300, 4350), (4350, 4400)]
    assert story.log.loc[story.log["event"] == "work_started", "device"].tolist() == [2, 1, 3, 4, 5]
    assert story.hours("hire_ended") == [1360, 4408 if ship else 4400]
    assert story.totals["spares_cost_per_year"] == 5 * 7  # None are bought for device 2, which had no turn.


def test_a_replacement_by_age_that_a_storm_holds_up_gives_way_and_keeps_no_charter():
    component = part(shape=1, limits="calm", replace_after_years=0.1, **WARNS)
    farm = farm_of(
        devices=3, components={"A": component}, vessels={"ship": SHIP | {"longest_charter_days": 60}}
    )
    lives = {("A", 0, 0): [1000], ("A", 2, 0): [5000], ("warnings of A", 2, 0): [3700]}
    story = scripted(farm, lives, sea((1250, 1400)))
    assert (story.hours("reached_age_limit"), story.hours("job_dropped")) == ([1250], [1300])
    assert story.visits() == [(1240, 1250), (1400, 1410)]
    assert story.hours("hire_ended") == [1432]
    assert story.kinds.loc["A", ["jobs_per_year", "jobs_left_open"]].tolist() == [2, 0]


def within_chance(samples, expected):
    return abs(samples.mean() - expected) < 2.9 * sem(samples)


@pytest.mark.parametrize(("shape", "age"), [(3, 0.5), (1.5, 1.2)])
def test_one_element_costs_what_the_closed_form_of_age_replacement_says(shape, age):
    """Barlow and Proschan (1965): (c_f F(T) + c_p S(T)) over the integral of S up to T."""
    keys = {"spare_cost": 1000, "preventive_cost": 200, "replace_after_years": age / 10, "shape": shape}
    lives = many_lives(
        farm_of(years=100, components={"A": part(scale_years=0.1, repair_hours=0, **keys)}), 20
    )
    survives = exp(-(age**shape))
    cycle = quad(lambda t: exp(-(t**shape)), 0, age)[0] / 10
    assert within_chance(lives["om_cost_per_year"], (1000 * (1 - survives) + 200 * survives) / cycle)
    assert within_chance(lives["failures_per_year"], (1 - survives) / cycle)


@pytest.mark.parametrize("shape", [1, 3])
def test_warnings_avert_the_failures_that_the_delay_time_model_says(shape):
    """A job begins a fixed time after its warning, and so in time if both lead and life are longer."""
    share, lead, delay, scale = 0.8, 12 / 365, 4 / 365, 0.2
    keys = {"warned_share": share, "warning_days": 12, "procurement_hours": 96, "shape": shape}
    component = part(scale_years=scale, repair_hours=0, spare_cost=1000, preventive_cost=200, **keys)
    lives = many_lives(farm_of(years=100, components={"A": component}), 30)

    def survives(t):
        return exp(-((t / scale) ** shape))

    averted = share * exp(-delay / lead) * survives(delay)
    # A cycle lasts until the warning, or else the failure, and then for the delay.
    warned_for = quad(lambda t: survives(t) * exp(-t / lead), 0, np.inf)[0]
    cycle = scale * gamma(1 + 1 / shape) - share * warned_for + delay
    assert within_chance(lives["failures_per_year"], (1 - averted) / cycle)
    assert within_chance(lives["om_cost_per_year"], (1000 - 800 * averted) / cycle)


def random_keys(random):
    return random.choice([random_farm, chartered_farm, random_farm_ashore])(random)


def with_prevention(keys, random, **fixed):
    """Each component gets some of the keys."""

    def changed(own):
        life = 365 * own.get("scale_years", 1 / (own.get("failure_rate_per_year") or 1))
        new = {"warned_share": random.choice([0.5, 1]), "warning_days": life * random.choice([0.01, 0.3])}
        new |= {"false_alarms_per_year": random.choice([0, 2]), "preventive_cost": 70, "spare_cost": 100}
        if not fixed and random.random() < 0.5:
            new |= {"replace_after_years": life / 365 * random.choice([0.3, 1])}
        early = "preventive_workshop_days" if "workshop_days" in own else "preventive_hours"
        return own | new | {early: random.choice([0, 1.5])} | fixed

    tables = [table for table in ("components", "shared") if table in keys]
    return keys | {table: {name: changed(own) for name, own in keys[table].items()} for table in tables}


@pytest.mark.parametrize("seed", range(24))
def test_with_warnings_ignored_every_life_is_as_it_was(seed):
    random = Random(seed)
    keys, series = random_keys(random), random_sea(random)
    plain, ignoring = (
        Story(farm_of(**each), Draws(seed, 0), series).log.drop(columns="cost")
        for each in (keys, with_prevention(keys, random, on_warning="ignore"))
    )
    assert len(plain) > 20
    assert plain.equals(ignoring)


@pytest.mark.parametrize(
    ("keys", "place", "words"),
    [
        ({"warned_share": 0.5}, "A", "Give warning_days"),
        ({"warning_days": 30}, "A.warning_days", "no failure is announced"),
        ({"warned_share": 0.5, "warning_days": 4000}, "A.warning_days", "before the element is fitted"),
        ({"on_warning": "ignore"}, "A.on_warning", "there are no warnings"),
        ({"preventive_workshop_days": 3}, "A.preventive_workshop_days", "only to a repair ashore"),
        ({"replace_after_years": 1e-7}, "A", "a life would hold about"),
    ],
)
def test_a_key_that_cannot_act_is_refused(keys, place, words):
    with pytest.raises(InputError, match=words) as error:
        farm_of(components={"A": part(**keys)})
    assert error.value.place == f"farm.components.{place}"


def test_preventive_work_that_can_never_pay_is_warned_of():
    components = {"A": part(preventive_cost=5), "B": part(replace_after_years=0.5)}
    first, second = input_warnings(farm_of(components=components), None)
    assert "preventive_cost of 'A' changes nothing" in first
    assert "replacing 'B' by age prevents no failures" in second
