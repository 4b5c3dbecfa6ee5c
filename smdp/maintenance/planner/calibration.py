"""How far the planner may count on the forecasts that are still to come.

Beyond a forecast's reach the cost to come lies between the calendar's, ``h``, and that with all the weather
known, ``a + b h``. Taking the second for it puts orders off for a perfect timing that never comes, and the
more so the shorter the forecast is beside a campaign. So the planner takes

    (1 - w) h + w (a + b h),        w = (C_calendar - C_forecast) / (C_calendar - C_known),

where each ``C`` is the cost of generated years at that level of knowledge. The forecast level's orders depend
on ``w`` in turn, but their cost does so little near its least, and two substitutions settle it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from smdp.maintenance.planner.climate import Dates, as_series
from smdp.maintenance.planner.induction import Induced, cost_to_end
from smdp.maintenance.planner.planner import Planner, Subject, learning_year
from smdp.maintenance.policy.forecast import Forecaster
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.sampling import stream
from smdp.weather.series import CALENDAR_YEAR_HOURS

YEARS = 2
FIRST_WEIGHT, SUBSTITUTIONS = 0.5, 2
LONGEST_INTERVAL = 24
"""Hours between issues. Fewer issues than the study's take far less time, and do nearly as well."""


@dataclass(frozen=True)
class _Year:
    """One generated year: the ``waits`` that its campaigns meet, and those ``foreseen`` at each issue."""

    waits: FloatArray
    foreseen: FloatArray


def calibrated(planner: Planner[Subject], forecaster: Forecaster | None) -> Planner[Subject]:
    """With ``foresight`` for this forecast, in place of that for a perfect one."""
    if forecaster is None or not forecaster.horizon or not planner.climate.weather:
        return planner
    return _weighted(planner, foresight_weight(planner, forecaster))


def foresight_weight(planner: Planner[Subject], forecaster: Forecaster) -> float:
    """``w``: the share of the saving from knowing all the weather that these forecasts bring."""
    every = max(forecaster.settings.issued_every_hours, min(forecaster.horizon // 2, LONGEST_INTERVAL))
    forecaster = replace(
        forecaster, settings=forecaster.settings.model_copy(update={"issued_every_hours": every})
    )
    dates, issued = learning_year(planner.tide, planner.tail), np.arange(0, CALENDAR_YEAR_HOURS, every)
    calendar = planner.usual_year(dates)
    # The ensemble is of the first members, so the last are weather that it has not seen on these dates.
    numbers = range(planner.climate.members - YEARS, planner.climate.members)
    years = [_year(planner, forecaster, calendar, dates, issued, number) for number in numbers]

    def cost(year: _Year, orders: IntArray | None) -> float:
        last = calendar.relative[CALENDAR_YEAR_HOURS]
        return cost_to_end(planner.options, year.waits, calendar.earnings, last, orders)

    def by_forecast(year: _Year, weight: float) -> IntArray:
        orders = _weighted(planner, weight).ordered_on(calendar, year.foreseen, issued)
        return np.concatenate(orders[:, :every])[:CALENDAR_YEAR_HOURS]

    blind, known = (sum(cost(year, orders) for year in years) for orders in (calendar.orders, None))
    if not blind - known > 1e-9 * abs(blind):
        return 1.0  # The weather makes no difference, and nor does the weight.
    weight = FIRST_WEIGHT
    for _ in range(SUBSTITUTIONS):
        saved = blind - sum(cost(year, by_forecast(year, weight)) for year in years)
        weight = min(max(saved / (blind - known), 0.0), 1.0)
    return round(weight, 3)


def _year(
    planner: Planner[Subject],
    forecaster: Forecaster,
    calendar: Induced,
    dates: Dates,
    issued: IntArray,
    number: int,
) -> _Year:
    series = as_series(planner.climate.member(number, dates), dates)
    forecasts = forecaster.forecasts(series, len(issued), stream(0, "calibration", number))
    foreseen = planner.forecast_waits(calendar, dates, forecaster, forecasts, issued)
    return _Year(planner.mean_waits(dates, [number]), foreseen)


def _weighted(planner: Planner[Subject], weight: float) -> Planner[Subject]:
    assert planner.foresight is not None
    constant, slope = planner.foresight
    return replace(planner, foresight=np.array([weight * constant, 1 - weight + weight * slope]))
