"""The race between options, on costs whose true means are known."""

import numpy as np
import pytest
from scipy import stats

from smdp.maintenance.farm.race import Race, race


def raced(means, spread, seed=0, allowed=6000):
    random, work = np.random.default_rng(seed), []

    def run(options, numbers):
        work.append(len(options) * len(numbers))
        shared = 1000 * random.standard_normal((len(numbers), 1))
        return (
            1e6
            + shared
            + np.take(means, options)
            + spread * random.standard_normal((len(numbers), len(options)))
        )

    return race(run, len(means), 64, lambda: sum(work), allowed), sum(work)


def test_clearly_dearer_options_are_dropped_early_and_the_work_is_kept_to():
    found, work = raced([5, 0, 0.1, 50, 80], spread=10)
    assert found.best() in (1, 2)
    assert max(map(len, found.costs[3:])) <= 256 < len(found.costs[1])
    assert work <= 6000


def test_the_policy_stays_unless_another_is_cheaper_beyond_the_interval():
    changed = [raced([0, 0], spread=10, seed=seed, allowed=500)[0].best() for seed in range(200)]
    assert np.mean(changed) < 0.07  # One side of a 95% interval, looked at a few times.
    assert all(raced([10, 0], spread=10, seed=seed)[0].best() == 1 for seed in range(20))


def test_futures_that_share_their_weather_are_one_sample():
    by_course = np.random.default_rng(1).standard_normal(8)
    gap = Race([np.tile(by_course, 50), np.zeros(400)], courses=8).gap(0, 1)
    low, high = stats.ttest_1samp(by_course, 0).confidence_interval()
    assert gap == pytest.approx((by_course.mean(), (high - low) / 2))
