import numpy as np
import pandas as pd
import pytest

from smdp.weather.tide import fit_tide
from tests.weather.records import example, fitted, part


def rotary_tide(hours):
    """The speed of an ellipse of M2, S2, N2 and K1 with a residual flow: the closed form to predict."""
    periods = np.array([12.4206012, 12.0, 12.6583475, 23.9344697])[:, None]
    angles = 2 * np.pi * hours / periods + np.array([0.3, 2.0, 4.0, 1.0])[:, None]
    return np.hypot(
        0.1 + np.array([2.4, 0.8, 0.4, 0.2]) @ np.cos(angles), np.array([0.5, 0.1, 0.1, 0.1]) @ np.sin(angles)
    )


@pytest.mark.parametrize(("known", "tolerance"), [(874, 0.1), (8760, 0.02)])
@pytest.mark.parametrize("first", [-5000, 250_000])
def test_the_tide_is_predicted_decades_from_its_record(known, tolerance, first):
    predicted = fit_tide(rotary_tide(np.arange(known))).current(first, 4000)
    assert np.sqrt(np.mean((predicted - rotary_tide(first + np.arange(4000))) ** 2)) < tolerance


def test_kept_predictions_serve_only_their_own_tide_and_hours():
    tides = {share: fit_tide(share * rotary_tide(np.arange(8760))) for share in (1.0, 0.5)}
    for first, hours in [(20_000, 100), (26_000, 900), (18_000, 10_000), (20_500, 3)]:
        for share, tide in tides.items():
            predicted = tide.predicted(first, hours)
            assert predicted == pytest.approx(share * rotary_tide(first + np.arange(hours)), abs=0.2)
            predicted[:] = -1  # A caller's changes must not reach the next.


def test_the_record_is_copied_and_only_its_gaps_are_predicted():
    truth = rotary_tide(np.arange(-10, 3010))
    measured = truth[10:-10] + 0.05 * np.random.default_rng(0).random(3000)
    measured[1000:1200] = np.nan
    current = fit_tide(measured).current(-10, 3020)
    known = np.isfinite(measured)
    np.testing.assert_array_equal(current[10:-10][known], measured[known])
    assert np.abs(current - truth).max() < 0.25


def test_a_current_that_is_no_tide_is_generated_like_the_wind():
    drift = example("wind").values["wind"][:4000] / 20
    assert fit_tide(drift) is None
    generator = fitted(part(example("wave"), 0, 4000, current=drift), ["current"])
    assert any("not mainly tidal" in note for note in generator.notes)
    assert generator.sample(0, 100_000).values["current"].mean() == pytest.approx(drift.mean(), rel=0.07)


@pytest.mark.parametrize(("known", "tolerance"), [(874, 0.1), (8760, 0.05)])
def test_the_rest_of_the_alderney_tide_follows_from_its_start(shared, known, tolerance):
    current = pd.read_csv(shared / "metocean/alderney_2021_2022.csv")["current"].to_numpy()
    predicted = fit_tide(current[:known]).current(known, len(current) - known)
    assert np.sqrt(np.mean((predicted - current[known:]) ** 2)) < tolerance


@pytest.mark.parametrize(("first", "other"), [(0, 8760), (8760, 0)])
def test_with_nodal_factors_one_alderney_year_predicts_the_other(shared, first, other):
    current = pd.read_csv(shared / "metocean/alderney_2021_2022.csv")["current"].to_numpy()
    tide = fit_tide(current[first:][:8760], np.datetime64("2021-01-01T00") + first)
    assert np.sqrt(np.mean((tide.predicted(other - first, 8760) - current[other:][:8760]) ** 2)) < 0.03
