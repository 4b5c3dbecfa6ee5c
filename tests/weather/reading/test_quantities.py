"""What is only named like a variable is not read as it, in any format."""

import numpy as np
import pytest
import xarray as xr

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import (
    CASES,
    assert_expected,
    assert_same,
    following_remedies,
    offered,
    read,
    refused,
    said,
    save,
    tide,
    warnings_of,
    weather,
)

FRAME = weather(30)
TIME = FRAME[["time"]]
CHANNEL = {"latitude": 49.75, "longitude": -2.75}
FLOW = tide(range(30))


def dataset(coords=None, **variables):
    """Each variable is its values and its attributes."""
    fields = {name: ("time", np.asarray(values), attrs) for name, (values, attrs) in variables.items()}
    return xr.Dataset(fields, {"time": FRAME.time.to_numpy(), **(coords or {})})


@pytest.mark.parametrize(
    ("case", "file"),
    [
        ("copernicus-tide-left-out", "all.nc"),
        ("copernicus-tide-left-out", "parts.nc"),
        ("netcdf-maximum-wind", "forecast.nc"),
        ("netcdf-rain-as-tp", "forecast.nc"),
    ],
)
def test_netcdf_cases_as_files_and_as_datasets(case, file):
    names = ["current" if "tide" in case else "wind"]
    assert_expected(read_weather(CASES / case / file, **CHANNEL), case, names)
    with xr.open_dataset(CASES / case / file) as data:
        assert_expected(read_weather(data, **CHANNEL), case, names)


@pytest.mark.parametrize(
    ("name", "heading", "what"),
    [
        ("wind", "Wind speed (max) [m/s]", "a maximum"),
        ("wind", "Wind (peak) (m/s)", "a maximum"),
        ("wind", "Wind speed (min) [m/s]", "a minimum"),
        ("wind", "Wind speed [m/s] (std dev)", "a spread"),
        ("wind", "Wind (3 s gust) (m/s)", "a gust"),
        ("wind", "Wind (850 hPa) (m/s)", "a wind aloft"),
        ("hs", "Hs (P90) (m)", "a percentile"),
        ("hs", "Hs (error) (m)", "an error estimate"),
        ("hs", "Hs (anomaly) (m)", "an anomaly"),
        ("hs", "Wave height (swell 1) (m)", "only part of the sea"),
        ("hs", "Hs (8-12 s) (m)", "only a band of periods"),
        ("hs", "Hs (T>10s) (m)", "only a band of periods"),
        ("hs", "Hs (f < 0.1 Hz) (m)", "only a band of periods"),
        ("hs", "Hs (long period) (m)", "only a band of periods"),
        ("hs", "Hs (%)", "another quantity"),
        ("tp", "tp (kg m-2)", "another quantity"),
        ("current", "Current (residual) (m/s)", "a current without its tide"),
    ],
)
def test_a_heading_shows_another_quantity(tmp_path, name, heading, what):
    alone = save(tmp_path, TIME.assign(**{heading: FRAME[name]}))
    message = refused(alone)
    assert f"is {what}" in message and "--columns" not in message
    unit = {"hs": "m", "tp": "s"}.get(name, "m/s")
    assert f"is {what}" in warnings_of(read_weather(alone, columns={name: "2"}, units={name: unit}))
    both = TIME.assign(**{heading: FRAME[name] / 2, f"{name} (mean)": FRAME[name]})
    assert_same(read_weather(both), FRAME, [name])


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("wind", {"cell_methods": "time: maximum (interval: 1 hour)"}),
        ("hs", {"cell_methods": "area: mean realization: standard_deviation"}),
        ("hs", {"standard_name": "sea_surface_wave_significant_height standard_error"}),
        ("hs", {"standard_name": "sea_surface_swell_wave_significant_height"}),
        ("hs", {"long_name": "Significant height of total swell"}),
        ("hs", {"GRIB_dataType": "es"}),
        ("hs", {"units": "m2"}),
        ("tp", {"standard_name": "sea_surface_wave_mean_period"}),
        ("tp", {"long_name": "Total precipitation"}),
        ("wind", {"standard_name": "wind_speed_of_gust"}),
        ("wind", {"GRIB_typeOfLevel": "isobaricInhPa"}),
        ("current", {"standard_name": "sea_water_speed_assuming_no_tide"}),
    ],
    ids=range(12),
)
def test_attributes_show_another_quantity(name, attrs):
    assert "Give a file that has the variable itself" in refused(dataset(**{name: (FRAME[name], attrs)}))


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("wind", {"cell_methods": "time: mean", "long_name": "10 min average wind speed"}),
        ("wind", {"long_name": "Bias corrected wind speed, GFS 0p25"}),
        ("hs", {"long_name": "significant height of wind and swell waves"}),
        ("hs", {"long_name": "four times the standard deviation of the surface elevation"}),
        ("tp", {"long_name": "Wave period at the maximum of the variance spectrum"}),
        ("current", {"long_name": "Speed from the circulation model, including tides"}),
    ],
    ids=range(6),
)
def test_the_variable_itself_may_be_described_in_the_same_words(name, attrs):
    assert_same(read_weather(dataset(**{name: (FRAME[name], attrs)})), FRAME, [name])


def test_coordinates_show_a_percentile_a_wind_aloft_and_a_height():
    wind = {"ws": (FRAME.wind, {})}
    assert "a percentile" in refused(dataset({"quantile": 0.9}, **wind))
    assert_same(read_weather(dataset({"quantile": 0.5}, **wind)), FRAME, ["wind"])
    assert "only part of the sea" in refused(dataset(hs=(FRAME.hs, {})).expand_dims(partition=[1, 2]))
    aloft = refused(dataset(**wind).expand_dims(pressure_level=[850, 500]))
    assert "a wind aloft" in aloft and not offered(aloft)
    assert read_weather(dataset({"heightAboveGround": 80.0}, **wind)).wind_height == 80


def test_rain_with_no_unit_is_known_by_its_neighbours_or_its_values(tmp_path):
    showers = np.maximum(0, 0.8 * np.sin(np.arange(30) / 3))
    beside_ecmwf = TIME.assign(u10=FRAME.wind, v10=0, tp=3 + showers.cumsum())
    assert_same(read(tmp_path, beside_ecmwf), FRAME, ["wind"])
    assert_same(read(tmp_path, beside_ecmwf.assign(swh=FRAME.hs)), FRAME, ["hs", "wind"])
    assert_same(read(tmp_path, TIME.assign(pp1d=FRAME.tp, tp=showers)), FRAME, ["tp"])
    record = read(tmp_path, TIME.assign(hs=FRAME.hs, tp=6 * showers))
    assert list(record.values) == ["hs"] and "'tp' is precipitation" in said(record)
    assert_same(
        read(tmp_path, FRAME[["time", "hs", "tp"]].assign(u10=FRAME.wind, v10=0)), FRAME, list(FRAME)[1:4]
    )


@pytest.mark.parametrize(
    "names",
    [
        ("uo", "vo", "utide", "vtide"),
        ("u_residual", "v_residual", "Tidal current east", "Tidal current north"),
    ],
)
def test_the_tide_and_the_residual_are_added_as_vectors(tmp_path, names):
    parts = dict(zip(names, (0.3, -0.1, 0.6 * FLOW - 0.3, 0.8 * FLOW + 0.1), strict=True))
    path = save(tmp_path, TIME.assign(**parts))
    record = read_weather(path)
    assert_same(record, FRAME, ["current"], atol=6e-4)
    np.testing.assert_allclose(record.velocity, (0.6 + 0.8j) * FLOW, atol=1e-9)
    named = read_weather(path, columns={"current_east": names[0], "current_north": names[1]})
    assert "without its tide" in warnings_of(named)


def test_speeds_of_the_parts_are_not_added(tmp_path):
    parts = TIME.assign(**{"Tidal current": FRAME.current, "Residual current": 0.2})
    record = read(tmp_path, parts)
    assert_same(record, FRAME, ["current"])
    assert "the tide alone" in warnings_of(record)
    whole = read(tmp_path, parts.assign(**{"Tidal current": 1.0, "Total current speed": FRAME.current}))
    assert_same(whole, FRAME, ["current"])


def test_the_circulation_alone_is_no_current():
    with xr.open_dataset(CASES / "copernicus-tide-left-out/all.nc") as data:
        message = refused(data[["uo", "vo"]], **CHANNEL)
    assert "without its tide" in message and "--columns" not in message


def test_the_statistic_that_is_offered_is_the_mean():
    both = xr.concat([dataset(hs=(k * FRAME.hs, {})) for k in (0.1, 1)], "statistic")
    assert_same(following_remedies(both.assign_coords(statistic=["std", "mean"]), most=1), FRAME, ["hs"])


def test_the_tide_beside_unnamed_components_gets_a_warning():
    assert "the tide alone" in warnings_of(read_weather(TIME.assign(u=FLOW, v=1, u_tide=FLOW, v_tide=0)))
