"""When the jobs that wait now would all be done, on each course that the weather could take."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import ceil

import numpy as np

from smdp.maintenance.farm.grouping import Layout
from smdp.maintenance.farm.policy import DUE as TO_PUT_BACK
from smdp.maintenance.farm.projection import GAPS
from smdp.maintenance.farm.projector import Projector
from smdp.maintenance.farm.service import Choice, Service
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.operations.months import Months
from smdp.weather.series import Series

TICK = 6.0


def hours_to_service(
    service: Service,
    jobs: Mapping[str, int],
    ordered: float,
    courses: Iterable[Series],
    choice: Choice = Choice(),  # noqa: B008 (a tuple)
    ashore: Sequence[tuple[str, float]] = (),
) -> tuple[FloatArray, IntArray]:
    """For each course, the hour at which the last job is finished, or infinity, and the hires that it takes.

    Nothing more fails, and the parts are at the port. Each unit ``ashore`` has its component, and the hour
    at which it is due. The first hire is by the ``choice``; another is ordered as soon as there is work.
    """
    groups, ticks = (
        tuple((place,) for place in range(len(service.repairs))),
        [ceil((hour - ordered) / TICK) for _, hour in ashore],
    )
    layout = Layout.of(service, groups, 1, 1)._replace(ticks=max([1, *ticks]), tick_hours=TICK)
    names = [kind.name for kind in service.kinds]
    due, away = np.zeros(len(layout.stocks)), np.zeros((len(layout.stocks), layout.ticks))
    for place in layout.ashore:
        due[layout.stock_of(place)] += jobs.get(names[place] + TO_PUT_BACK, 0)
    for (name, _), tick in zip(ashore, ticks, strict=True):
        away[layout.stock_of(names.index(name)), max(tick - 1, 0)] += 1
    missing = due + np.maximum(away.sum(axis=1) - layout.spares(service), 0)
    counts = np.concatenate([[jobs.get(name, 0) for name in names], missing, away.ravel()]).astype(np.int64)[
        None
    ]
    more, draws = np.zeros_like(counts), np.zeros((1, 3, 1))
    projector = Projector(service, layout, counts, more, np.zeros((1, 2)), orders_again=True)
    draws[:, GAPS], hours, hires = np.inf, [], []
    for series in courses:
        weather = projector.weather(series, np.zeros(series.hours))
        dates = np.array([[ordered, *service.hire_dates(Months.since(series.start), ordered)]], dtype=float)
        end = projector.project(weather, np.zeros(1, dtype=np.int64), dates, draws, [choice])[0, 0, 0]
        hours.append(end.ended_at if end.ended_at < series.hours else np.inf)
        hires.append(max(end.charters, 1))
    return np.array(hours), np.array(hires)
