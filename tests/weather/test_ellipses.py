"""The tide from east and north components. utide.reconstruct is the outside check."""

import pickle
import subprocess
import sys
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import utide

from smdp.weather.generators import tide_of
from smdp.weather.reading.record import read_site
from smdp.weather.settings_site import SiteSettings
from smdp.weather.tide import Tide, _kept_blocks, fit_tide
from tests.weather.records import fitted

START = np.datetime64("2021-03-01T00")
YEAR = 8766


def made_velocity(hours):
    """Ellipses of M2, S2, N2, K1, O1 and M4, each on its own axis, and a residual flow."""
    periods = np.array([12.4206012, 12.0, 12.6583475, 23.9344697, 25.8193417, 6.2103006])[:, None]
    angles = 2 * np.pi * np.arange(hours) / periods + np.array([0.3, 2.0, 4.0, 1.0, 5.0, 3.0])[:, None]
    axes = np.exp(1j * np.array([0.7, 0.8, 0.6, 2.0, 2.4, 1.2]))
    major, minor = np.array([[2.4, 0.8, 0.4, 0.3, 0.2, 0.2], [0.5, 0.1, -0.1, 0.1, 0.05, -0.1]])
    return 0.1 - 0.2j + (axes * major) @ np.cos(angles) + 1j * (axes * minor) @ np.sin(angles)


@cache
def made_tide(latitude):
    velocity = made_velocity(1500)
    return fit_tide(np.abs(velocity), START, velocity, latitude)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def from_file(folder, columns, step=1, **site):
    frame = pd.DataFrame({"time": START + np.arange(1500), **columns})
    frame[::step].to_csv(folder / "site.csv", index=False, float_format="%.3f")
    return read_site(SiteSettings(record=[folder / "site.csv"], **site))


@pytest.mark.parametrize(("latitude", "years"), [(59, -5), (59, 10), (-41, 20)])
def test_years_ahead_the_prediction_is_that_of_utide(latitude, years):
    velocity, first = made_velocity(1500), years * YEAR
    options = {"lat": latitude, "trend": False, "conf_int": "none", "verbose": False}
    fit = utide.solve(START + np.arange(1500), velocity.real, velocity.imag, **options)
    expected = utide.reconstruct(START + first + np.arange(2000), fit, verbose=False)
    predicted = made_tide(latitude).predicted(first, 2000)
    assert np.abs(predicted - np.hypot(expected.u, expected.v)).max() < 0.005


def test_a_site_on_the_equator_is_analysed():
    assert rms(made_tide(0).predicted(1500, 500) - np.abs(made_velocity(2000)[1500:])) < 0.01
    assert "components (by utide)" in made_tide(0).note


def test_an_hour_is_the_same_in_any_range():
    whole = made_tide(59).predicted(-1000, 5000)
    for first, hours in [(-1000, 1), (-1, 2), (719, 0), (1234, 2000)]:
        _kept_blocks.cache_clear()
        np.testing.assert_array_equal(made_tide(59).predicted(first, hours), whole[first + 1000 :][:hours])


def test_the_tide_is_stored_as_plain_arrays(tmp_path):
    tide = made_tide(59)
    np.savez(tmp_path / "tide.npz", **{name: each for name, each in asdict(tide).items() if each is not None})
    with np.load(tmp_path / "tide.npz", allow_pickle=False) as arrays:
        loaded = Tide(**{name: each if each.ndim else each.item() for name, each in arrays.items()})
    expected = tide.predicted(YEAR, 100)
    _kept_blocks.cache_clear()
    np.testing.assert_array_equal(loaded.predicted(YEAR, 100), expected)
    assert loaded.note == tide.note


def test_predicting_does_not_load_utide():
    code = (
        "import pickle, sys; pickle.load(sys.stdin.buffer).predicted(0, 9); assert 'utide' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], input=pickle.dumps(made_tide(59)), check=True)


@pytest.mark.parametrize("fault", ["compass turned", "nearly all missing"])
def test_the_speed_is_analysed_when_the_components_are_worse(fault):
    velocity = made_velocity(1500)
    speed = np.abs(velocity)
    if fault == "compass turned":
        velocity[600:] *= 1j
    else:
        velocity[:1300] = np.nan
    tide = fit_tide(speed, START, velocity)
    assert "analysis of its speed" in tide.note
    assert tide.error == fit_tide(speed, START).error


@pytest.mark.parametrize(("step", "site"), [(1, {}), (3, {"latitude": 59, "longitude": -3})])
def test_the_components_of_a_file_reach_the_generator(tmp_path, step, site):
    truth = made_velocity(2500)
    velocity = truth[:1500].copy()
    velocity[600:660] = complex(np.nan, np.nan)
    record = from_file(tmp_path, {"ucur": velocity.real, "vcur": velocity.imag}, step, **site)
    np.testing.assert_allclose(record.velocity[::step], velocity[::step], atol=1e-3)
    assert np.isfinite(record.velocity).sum() == 1440 / step
    generator = fitted(record, ["current"], start="2021-03-01T00:00")
    assert "east and north components" in tide_of(generator).note
    assert tide_of(generator).note in generator.notes
    assert ("assumed latitude of 50" in tide_of(generator).note) == (not site)
    assert rms(generator.sample(0, 2500).values["current"][1500:] - np.abs(truth[1500:])) < 0.02


@pytest.mark.parametrize("part", [np.abs, np.real])
def test_a_speed_or_a_signed_current_has_no_components(tmp_path, part):
    assert from_file(tmp_path, {"current": part(made_velocity(1500))}).velocity is None


@pytest.mark.parametrize("known", [874, 1416])
def test_weeks_of_alderney_components_predict_the_rest_of_two_years(shared, known):
    record = read_site(SiteSettings(record=[shared / "metocean/alderney_components.csv"]))
    current = pd.read_csv(shared / "metocean/alderney_2021_2022.csv")["current"].to_numpy()
    tide = fit_tide(record.values["current"][:known], record.start, record.velocity[:known], 49.712)
    assert "east and north components" in tide.note
    assert rms(tide.predicted(known, len(current) - known) - current[known:]) < 0.01


@pytest.mark.parametrize("step", [6, 12, 25])
def test_readings_too_far_apart_for_ellipses_are_analysed_by_speed(step):
    velocity = np.full(360 * step, np.nan, dtype=complex)
    velocity[::step] = made_velocity(360 * step)[::step]
    assert "analysis of its speed" in fit_tide(np.abs(velocity), START, velocity).note


def test_the_note_gives_a_pure_tides_error_as_a_bound():
    assert made_tide(59).error < 0.005
    assert "is under 0.01 m/s on hours left out of the fit: this current is almost pure" in made_tide(59).note
    assert replace(made_tide(59), error=0.0134).note.endswith("is 0.013 m/s on hours left out of the fit.")
