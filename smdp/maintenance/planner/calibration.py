"""How far the planner may count on the forecasts that are still to come.

Beyond a forecast's reach the cost to come lies between the calendar's, ``h``, and that with all the weather
known, ``a + b h``. Taking the second for it puts orders off for a perfect timing that never comes, and the
more so the shorter the forecast is beside a campaign. So the planner takes

    (1 - w) h + w (a + b h),        w = (C_calendar - C_forecast) / (C_calendar - C_known) / 0.9, up to 1,

where each ``C`` is the cost of a generated year at that level of knowledge. The first two are priced on the
waiting that they expect, since the luck of a few storms would swamp the difference. The forecast level's
orders depend on ``w`` in turn, but their cost does so little near its least, and two substitutions settle it.

A small ensemble expects calms and storms that are only its members' own. Orders that are priced on those seem
to save money even with no forecast, so that sampling error is taken out first.

The 0.9 is empirical, from generated years of two sites. It makes up for the induction over one forecast,
which does not know that newer ones will come meanwhile, and so thinks too little of waiting.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from smdp.maintenance.planner.climate import as_series
from smdp.maintenance.planner.induction import induce_to_end
from smdp.maintenance.planner.planner import Planner, Subject, learning_year
from smdp.maintenance.policy.forecast import Forecaster
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.sampling import stream
from smdp.weather.series import CALENDAR_YEAR_HOURS

YEARS, MEMBERS = 8, 12
"""The ensemble holds every one of so few years, so that a stormy one tells on both levels alike."""

FULL_SHARE, FIRST_WEIGHT, SUBSTITUTIONS = 0.9, 0.75, 2


def calibrated(planner: Planner[Subject], forecaster: Forecaster | None) -> Planner[Subject]:
    """With ``foresight`` for this forecast, in place of that for a perfect one."""
    if forecaster is None or not forecaster.horizon or not planner.climate.weather:
        return planner
    return _weighted(planner, foresight_weight(planner, forecaster))


def foresight_weight(planner: Planner[Subject], forecaster: Forecaster) -> float:
    """``w``, from the share of the saving from knowing all the weather that these forecasts bring."""
    planner = replace(planner, climate=planner.climate.first(YEARS))
    dates, every = learning_year(planner.tide, planner.tail), forecaster.settings.issued_every_hours
    calendar, issued = planner.usual_year(dates), np.arange(0, CALENDAR_YEAR_HOURS, every)
    # The ensemble is of the first members, so the last is weather that it has not seen on these dates.
    last = planner.climate.members - 1
    weather = as_series(planner.climate.member(last, dates), dates)
    forecasts = forecaster.forecasts(weather, len(issued), stream(0, "calibration"))
    lookahead = planner.lookahead(forecaster, dates, MEMBERS)
    blank = {name: np.full_like(each, np.nan) for name, each in forecasts.items()}
    foreseen = without_sampling_error(
        planner.forecast_waits(calendar, lookahead, forecasts, issued),
        planner.forecast_waits(calendar, lookahead, blank, issued),
        calendar.waits[issued[:, None] + np.arange(lookahead.horizon)],
    )

    def cost(waits: FloatArray, orders: IntArray | None = None) -> float:
        earned, then = np.diff(calendar.earnings[: len(waits) + 1]), calendar.relative[len(waits)]
        return float(induce_to_end(planner.options, waits, earned, then, orders).values[0, 0])

    def hourly(by_issue: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate(by_issue[:, :every])[:CALENDAR_YEAR_HOURS]

    blind, known = cost(calendar.waits[:CALENDAR_YEAR_HOURS]), cost(planner.mean_waits(dates, [last]))
    if not blind - known > 1e-9 * abs(blind):
        return 1.0  # The weather makes no difference, and nor does the weight.
    weight = FIRST_WEIGHT
    for _ in range(SUBSTITUTIONS):
        after = _weighted(planner, weight).cost_to_come(calendar)
        orders = planner.ordered_on(calendar, after, foreseen, issued)
        share = (blind - cost(hourly(foreseen), hourly(orders))) / (blind - known)
        weight = min(max(share / FULL_SHARE, 0.0), 1.0)
    return round(weight, 3)


def without_sampling_error(foreseen: FloatArray, unaided: FloatArray, usual: FloatArray) -> FloatArray:
    """An ensemble's ``foreseen`` waits, less the part that is only the luck of its members.

    Each is by issue, hour and figure. ``unaided`` are the same members' waits with no forecast, and ``usual``
    the calendar's. Their difference is a control variate, and least squares finds the share that is left.
    """
    luck = unaided - usual
    left = ((foreseen - usual) * luck).sum(axis=0) / ((luck**2).sum(axis=0) + 1e-12)
    return np.maximum(foreseen - left.clip(0, 1) * luck, 0)


def _weighted(planner: Planner[Subject], weight: float) -> Planner[Subject]:
    assert planner.foresight is not None
    constant, slope = planner.foresight
    return replace(planner, foresight=np.array([weight * constant, 1 - weight + weight * slope]))
