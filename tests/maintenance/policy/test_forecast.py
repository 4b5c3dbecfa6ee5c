import numpy as np
import pytest

from smdp.inputs.errors import InputError
from smdp.maintenance.policy.forecast import _persist
from smdp.maintenance.policy.outlook import Outlooks
from tests.arrays import calm, problem, rough


def test_errors_are_standard_and_persist_along_a_forecast_and_between_issues():
    errors = _persist(np.random.default_rng(0).standard_normal((40_000, 72)), 6, 24.0)
    assert errors.std(axis=0) == pytest.approx(1, abs=0.04)
    assert np.corrcoef(errors[:, 30], errors[:, 54])[0, 1] == pytest.approx(np.exp(-1), abs=0.04)
    assert np.corrcoef(errors[:-1, 54], errors[1:, 48])[0, 1] == pytest.approx(np.exp(-6 / 24), abs=0.02)


def test_the_error_is_the_studys_at_48_hours_and_grows_with_lead():
    spread = problem(calm(), forecast__error_at_48h=0.4).forecaster.spread
    assert np.sqrt(np.expm1(spread[[0, 12, 48]] ** 2)) == pytest.approx([0, 0.2, 0.4])


def test_workability_runs_from_a_storm_or_a_missing_hour_to_a_calm():
    forecaster, record = problem(calm(), forecast={}).forecaster, calm(72)
    assert forecaster.workability(record, 1, None) == pytest.approx([1], abs=1e-6)
    # Of the 9 hours at sea for one TEC, only the 4 of sailing have no limit on the current.
    record.values["current"][:] = 3
    assert forecaster.workability(record, 1, None) == pytest.approx([4 / 9], abs=1e-6)
    for hs in (np.nan, 40):
        record.values["hs"][:] = hs
        assert forecaster.workability(record, 1, None) == pytest.approx([0], abs=1e-6)


def test_a_users_forecast_is_read_as_replay_reads_its_own():
    class Steady:
        def standard_normal(self, shape):
            return np.ones(shape)

    forecaster, record = problem(calm(), forecast={}).forecaster, rough(72, seed=3)
    errors = _persist(np.ones((1, 72)), 6, 24.0)[0]
    shown = forecaster.workability(record, 1, Steady())
    for name in ("hs", "wind"):
        record.values[name] *= np.exp(forecaster.spread * errors - forecaster.spread**2 / 2)
    assert forecaster.workability(record, 1, None) == pytest.approx(shown)


def test_a_forecast_that_ends_before_the_vessel_is_ready_guides_no_order():
    assert [problem(calm(), forecast__hours=hours).forecaster.horizon for hours in (24, 72)] == [0, 48]


def test_the_error_grows_from_that_of_the_first_hour():
    forecaster = problem(calm(), forecast__error_at_0h=0.1, forecast__error_at_48h=0.3).forecaster
    shown = forecaster.forecasts(calm(60_100), 10_000, np.random.default_rng(0))["hs"] / 0.1
    assert shown.mean(axis=0)[[0, 48]] == pytest.approx(1, abs=0.03)
    assert shown.std(axis=0)[[0, 48]] == pytest.approx([0.1, 0.3], rel=0.06)
    with pytest.raises(InputError, match="Raise error_at_48h"):
        problem(calm(), forecast__error_at_0h=0.3)


def test_an_outlook_holds_from_its_floor_and_equal_forecasts_make_one():
    outlooks = Outlooks(("good", "fair", "poor"), (75, 50, 0))
    assert outlooks.classify(np.array([1, 0.75, 0.74, 0.5, 0])).tolist() == [0, 0, 1, 1, 2]
    assert Outlooks.dividing(np.full(100, 0.9), 5).labels == ["any (0%+)"]
