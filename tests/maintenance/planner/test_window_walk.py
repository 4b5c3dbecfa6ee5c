"""Walking through lists of windows gives the hours that the tables of finish times give."""

import numpy as np
import pytest

from smdp.maintenance.planner.climate import Dates, as_series
from smdp.maintenance.planner.window_walk import WindowWalk
from smdp.operations.finish_times import tabulate
from smdp.operations.projection import TaskTree, durations
from smdp.operations.tasks import Limits, Task
from smdp.weather.series import Series

MEMBERS, SPAN, STARTS, HOURS = 3, 120, 40, 1000
ISSUED = np.array([20, 26, 660])  # The last course runs into February.


def campaigns(minutes):
    def limits(**ceilings):
        return Limits(**ceilings).checked_every(minutes)

    sail = Task("sail", 3.5, limits=limits(hs=2.5), closed_months=frozenset({1}))
    job = [
        Task("hold station", 1, limits=limits(hs=2.0, current=2.2)),
        Task("lift", 0.67, limits=limits(hs=1.5, current=0.9)),
        Task("no time", 0, limits=limits(hs=0.1)),
        Task("fasten", 2.25, limits=limits(hs=2.5), clock_hours=frozenset(range(6, 20))),
    ]
    return TaskTree.of([Task("notice", 12.5), sail, *job * jobs, sail] for jobs in (1, 2, 5))


@pytest.mark.parametrize(("minutes", "tide_is_known"), [(60, True), (10, True), (60, False)])
@pytest.mark.parametrize("seed", range(3))
def test_the_walk_takes_the_hours_of_the_tables(seed, minutes, tide_is_known):
    tree, random = campaigns(minutes), np.random.default_rng(seed)
    currents = np.abs(np.sin(np.arange(HOURS) * 2 * np.pi / 12.42)) * random.uniform(1, 3, (MEMBERS, 1))
    hs = random.choice([1.0, 1.8, 2.2, 3.0], (len(ISSUED), MEMBERS, SPAN // 5), p=[0.55, 0.15, 0.15, 0.15])
    hs, hours = hs.repeat(5, axis=2), ISSUED[:, None, None] + np.arange(SPAN)
    epoch = np.datetime64(0, "h")

    expected = np.empty((len(ISSUED), MEMBERS, STARTS, 3))
    for issue, member in np.ndindex(*hs.shape[:2]):
        waves = np.full(HOURS, np.nan)  # No work is possible beyond the course.
        waves[hours[issue, 0]] = hs[issue, member]
        table = tabulate(tree.steps, Series(epoch, {"hs": waves, "current": currents[member]}))
        expected[issue, member] = durations(tree, table, ISSUED[issue] + np.arange(STARTS))

    values = {"hs": hs} if tide_is_known else {"hs": hs, "current": currents[:, hours[:, 0]].swapaxes(0, 1)}
    walk = WindowWalk.of(tree, [Series(epoch, {"current": each}) for each in currents], tide_is_known)
    assert 0 < np.isinf(expected).mean() < 0.5
    found = walk.durations(as_series(values, Dates(hours, None)), ISSUED, STARTS)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)
