"""The failures to come of elements that are in use, against closed forms."""

from math import exp, gamma

import numpy as np
import pytest
from scipy import integrate, stats

from smdp.lifetime.farm.draws import Draws, OneStream
from smdp.lifetime.farm.life import Case, Conditions, carry_on, life_of
from smdp.lifetime.farm.log import Event
from tests.lifetime.farm.farms import farm_of, part, sea
from tests.lifetime.today.states import standing, story_from

DEVICES, SCALE, SHAPE = 2000, 10, 3


def survival(years):
    return exp(-((years / SCALE) ** SHAPE))


def first_failures(state, **keys):
    """In years, on each device of a life that the engine runs."""
    farm = farm_of(devices=DEVICES, years=60, components={"A": part(scale_years=SCALE, shape=SHAPE)}, **keys)
    log = story_from(farm, state, hours=25 * 8760).log
    hours = log[log["event"] == "failed"].groupby("device")["hour"].min()
    assert len(hours) == DEVICES
    return hours.to_numpy() / 8760


@pytest.mark.parametrize("age", [0, 12])
def test_an_aged_element_has_the_weibull_life_that_is_left_at_its_age(age):
    left = first_failures({"ages": {"A": age}})
    assert stats.kstest(left, np.vectorize(lambda t: 1 - survival(age + t) / survival(age))).pvalue > 0.01


def test_with_no_dates_the_life_left_is_that_of_the_long_run():
    mean = SCALE * gamma(1 + 1 / SHAPE)
    equilibrium = np.vectorize(lambda t: integrate.quad(survival, 0, t)[0] / mean)
    assert stats.kstest(first_failures({}), equilibrium).pvalue > 0.01


def test_an_age_that_is_not_given_is_the_farms_unless_the_element_was_replaced():
    """In 6 years hardly any fails twice, so one that failed at u is 6 - u old."""
    density = stats.weibull_min(SHAPE, scale=SCALE).pdf
    lasts = survival(6 + 3) + integrate.quad(lambda u: density(u) * survival(6 - u + 3), 0, 6)[0]
    share = np.mean(first_failures({}, commissioned="2015-01-03") > 3)
    assert share == pytest.approx(lasts, abs=3 * np.sqrt(lasts * (1 - lasts) / DEVICES))


@pytest.mark.parametrize("ageing", ["calendar", "running"])
def test_failures_on_fixed_dates_come_as_often_as_those_of_lives_that_begin_at_each_repair(ageing):
    """Each of two elements is up for a year and down for half of one. At rest, neither can fail."""
    component = part(scale_years=1, repair_hours=4380, elements=2)
    case = Case(standing(farm_of(devices=300, years=30, ageing=ageing, components={"A": component}), {}))
    conditions = Conditions(sea(hours=30 * 8760), Draws(1, 0))
    state = case.start.with_failures(case.start.state, OneStream(np.random.default_rng(1)), fixed_dates=True)
    a_year = (life_of(carry_on(case, state, conditions)).log.event == Event.FAILED).sum() / 300 / 30
    assert a_year == pytest.approx(2 / 1.5 if ageing == "calendar" else 1, rel=0.025)


def lives_left(state, **keys):
    """In years. The vessel never comes, so every element runs until it fails."""
    component = part(scale_years=SCALE, shape=SHAPE, warned_share=0.8, warning_days=365, **keys)
    ship = {"charter_days": 1, "charter_after_jobs": 5000}
    farm = farm_of(devices=600, years=60, components={"A": component}, vessels={"ship": ship})
    log = story_from(farm, {"ages": {"A": 6}} | state, hours=25 * 8760).log
    return log.loc[log["event"] == "failed", "hour"].to_numpy() / 8760


def follows(samples, likelihood):
    """Whether they have the life left at 6 years, weighted by the chance of what monitoring showed."""
    years = np.linspace(0, 25, 5001)
    chances = np.cumsum(stats.weibull_min(SHAPE, scale=SCALE).pdf(6 + years) * likelihood(years))
    return stats.kstest(samples, lambda t: np.interp(t, years, chances / chances[-1])).pvalue > 0.01


@pytest.mark.parametrize("false_alarms", [0, 0.05])
def test_a_listed_warning_shortens_the_life_by_bayes_rule(false_alarms):
    warnings = [{"device": n + 1, "component": "A", "since": "2020-07-02"} for n in range(600)]
    left = lives_left({"warnings": warnings}, false_alarms_per_year=false_alarms)
    assert follows(left, lambda t: 0.8 * np.exp(-t - 0.5) * (1 - false_alarms) + false_alarms)
    assert not follows(left, np.ones_like)


def test_an_element_that_has_given_no_warning_has_longer():
    left = lives_left({})
    assert follows(left, lambda t: 1 - 0.8 * np.exp(-t))
    assert not follows(left, np.ones_like)
    assert follows(lives_left({}, on_warning="ignore"), np.ones_like)
