"""The planner sees no future, and its campaigns are the detailed model's."""

from dataclasses import replace

import numpy as np
import pytest

from smdp.maintenance.planner.calibration import calibrated, foresight_weight, without_sampling_error
from smdp.maintenance.planner.climate import Climate, Dates
from smdp.maintenance.planner.files import planner_bytes, planner_from
from smdp.maintenance.planner.planner import Planner
from smdp.maintenance.planner.pricing import OnRecord
from smdp.maintenance.policy.forecast import Forecaster
from smdp.maintenance.policy.replay import Orders
from smdp.weather.cyclic import CyclicRecord
from smdp.weather.generators import fit_generator, tide_of
from smdp.weather.series import CALENDAR_YEAR_HOURS
from tests.arrays import calm, campaign, problem, rough, vessel_of

SETTINGS = {"model__kind": "detailed", "weather__method": "seasonal", "forecast__hours": 72}


@pytest.fixture(scope="module")
def case():
    return problem(rough(3000), **SETTINGS)


@pytest.fixture(scope="module")
def planner(case):
    generator = fit_generator(case.record, case.study.weather, case.asset.variables)
    return Planner.fit(case.asset, generator, tide_of(generator), years=4, cap=9, usual=2)


def both_levels(planner, case, record):
    on_record = OnRecord(planner, CyclicRecord.of(record, case.asset.variables))
    calendar, _ = planner.repeating(on_record.dates, on_record.waits(range(16))["waits"] / 16)
    return calendar.orders, on_record.orders(calendar, case.forecaster, seed=1, draw=0)["orders"][0]


def test_no_decision_depends_on_weather_beyond_the_forecast(planner, case):
    changed_from, other = 1200, rough(3000, seed=5).values | {"current": np.full(3000, 0.1)}
    values = {
        name: np.append(each[:changed_from], other[name][changed_from:])
        for name, each in case.record.values.items()
    }
    calendar, orders = both_levels(planner, case, case.record)
    other_calendar, other_orders = both_levels(planner, case, replace(case.record, values=values))
    blind = changed_from - 72 + 6  # The forecast issued then is the first that reaches the change.
    assert orders[:blind].any()
    assert (orders[:blind] == other_orders[:blind]).all()
    assert (orders[blind:] != other_orders[blind:]).any()
    assert (calendar == other_calendar).all()
    assert 0 < (calendar[:, 4] > 0).mean() < 1


def test_a_stored_planner_gives_the_same_orders(planner, case):
    stored = planner_from(planner_bytes(planner), case.asset)
    for own, other in zip(
        both_levels(planner, case, case.record), both_levels(stored, case, case.record), strict=True
    ):
        assert (own == other).all()


def forecasting(case, **changes):
    return Forecaster.of(case.study.forecast.model_copy(update=changes), case.asset.campaign)


def test_the_planner_counts_on_later_forecasts_as_far_as_they_tell_the_weather(planner, case):
    useless = forecasting(case, error_at_0h=1000, error_at_48h=1000, issued_every_hours=24)
    perfect = forecasting(case, hours=168, error_at_0h=0.001, error_at_48h=0.001)
    assert foresight_weight(planner, useless) < 0.1
    assert foresight_weight(planner, perfect) > 0.8


@pytest.mark.parametrize("left", [0, 0.4, 1])
def test_the_luck_of_an_ensemble_is_taken_out_and_what_the_forecast_shows_is_kept(left):
    angle = np.linspace(0, 2 * np.pi, 48, endpoint=False)[:, None, None]
    usual, luck, shown = 30 + angle, 3 * np.sin(angle), 9 * np.cos(2 * angle)  # The last two are orthogonal.
    foreseen = usual + shown + left * luck
    assert without_sampling_error(foreseen, usual + luck, usual) == pytest.approx(usual + shown)


def test_a_forecast_that_barely_outlasts_the_notice_still_saves_money(planner, case):
    short = forecasting(case, hours=32, issued_every_hours=8)
    on_record = OnRecord(calibrated(planner, short), case.replayer.cycle)
    calendar, _ = planner.repeating(on_record.dates, on_record.waits(range(16))["waits"] / 16)
    levels = calendar.orders[None], on_record.orders(calendar, short, seed=1, draw=0)["orders"]
    blind, revised = (case.replayer.replay(Orders(each, planner.options.levels)) for each in levels)
    assert blind.is_dearer_than(revised)


@pytest.fixture(scope="module")
def aggregated(case):
    generator = fit_generator(case.record, case.study.weather, case.asset.variables)
    return Planner.fit(replace(case.asset, aggregated=True), generator, tide_of(generator), 4, 20, 2)


def test_an_aggregated_planner_can_order_all_that_a_table_can(aggregated):
    assert aggregated.options.replaced.max() == 18  # Six deck loads, the last of the ladder under the cap.


def test_an_aggregated_planner_counts_on_a_perfect_forecast_and_not_on_a_useless_one(aggregated, case):
    useless = forecasting(case, error_at_0h=1000, error_at_48h=1000, issued_every_hours=24)
    perfect = forecasting(case, hours=168, error_at_0h=0.001, error_at_48h=0.001, issued_every_hours=24)
    assert foresight_weight(aggregated, useless) < 0.1
    assert foresight_weight(aggregated, perfect) > 0


def test_a_stored_aggregated_planner_gives_the_same_orders(aggregated, case):
    stored = planner_from(planner_bytes(aggregated), aggregated.asset)
    for own, other in zip(
        *(both_levels(each, case, case.record) for each in (aggregated, stored)), strict=True
    ):
        assert own.any()
        assert (own == other).all()


def test_further_members_are_other_hours_of_the_same_season():
    climate = Climate({"hs": np.arange(2 * CALENDAR_YEAR_HOURS).reshape(2, -1)}, 2, 0.0)
    hours = climate.member(np.arange(8 * climate.members), Dates(np.array([4000]), None))["hs"]
    assert len(set(hours)) == len(hours)
    assert np.abs(hours % CALENDAR_YEAR_HOURS - 4000).max() <= 14 * 24


def test_a_calendar_does_not_depend_on_where_it_ends(planner):
    start = np.datetime64("2040-02-01T00")
    short, long = (planner.calendar(planner.dates(start, hours)).orders[:240] for hours in (240, 4000))
    assert short.any()
    assert (short == long).mean() > 0.99


def test_in_a_calm_the_tecs_are_back_when_the_last_platform_is_lowered():
    case = problem(calm(), **SETTINGS)
    planner = Planner.fit(case.asset, fit_generator(case.record, case.study.weather), None, 4, 6, 2)
    dates = planner.dates(np.datetime64("2030-01-01T00"), 24)
    *_, visits = campaign(vessel_of(case.study), case.record, 5.5, [0, 0, 1, 2])
    assert planner.hours_to_service(np.array([2, 1, 1, 0, 0]), dates, 5.5, None) == pytest.approx(
        visits[-1][2]
    )
