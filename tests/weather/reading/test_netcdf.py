"""Files laid out as the data services lay them out, filled with known values."""

import numpy as np
import pytest
import xarray as xr

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import assert_same, refused, weather

FRAME = weather()
SITE = {"latitude": 50.4, "longitude": -1.6}


def saved(tmp_path, data, **options):
    data.to_netcdf(tmp_path / "site.nc", **options)
    return tmp_path / "site.nc"


def grid(time="valid_time"):
    """Only the point at 50.5 N, 358.5 E has the true values, and the one at 50 N, 358 E is land."""
    factor = np.array([[2, 1, 2], [np.nan, 2, 2]])

    def field(values, units):
        return (time, "latitude", "longitude"), values.to_numpy()[:, None, None] * factor, {"units": units}

    fields = {
        "swh": field(FRAME.hs, "m"),
        "pp1d": field(FRAME.tp, "seconds"),
        "mwp": field(0.8 * FRAME.tp, "s"),
        "tp": field(0.001 * FRAME.hs, "m"),  # Total precipitation.
        "u10": field(0.6 * FRAME.wind, "m s**-1"),
        "v10": field(0.8 * FRAME.wind, "m s**-1"),
    }
    return xr.Dataset(
        fields, {time: FRAME.time.to_numpy(), "latitude": [50.5, 50], "longitude": [358, 358.5, 359]}
    )


def test_era5_as_it_comes_today(tmp_path):
    data = grid().assign_coords(number=0, expver=("valid_time", ["0001"] * 72))
    assert_same(read_weather(saved(tmp_path, data), **SITE), FRAME, ["hs", "tp", "wind"], atol=1e-5)


def test_era5_packed_and_in_two_versions(tmp_path):
    data = grid("time")
    final = data.time < data.time[40]
    data = xr.concat([data.where(final), data.where(~final)], "expver").assign_coords(expver=[1, 5])
    packing = {name: {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -32767} for name in data}
    path = saved(tmp_path, data, format="NETCDF3_64BIT", encoding=packing)
    assert_same(read_weather(path, **SITE), FRAME, ["hs", "tp", "wind"], atol=1e-3)


def test_a_grid_needs_a_point_at_sea(tmp_path):
    path = saved(tmp_path, grid())
    assert "grid of 6 points" in refused(path)
    assert "36 km away: --latitude 50 --longitude 358.5" in refused(path, latitude=50, longitude=-2)
    assert "outside" in refused(path, latitude=-1.6, longitude=50.4)


def test_a_depth_must_be_chosen(tmp_path):
    east = ("time", "depth"), np.outer(FRAME.current, [1, 0.5]), {"units": "m s-1"}
    north = ("time", "depth"), np.zeros((72, 2)), {"units": "m s-1"}
    path = saved(
        tmp_path, xr.Dataset({"uo": east, "vo": north}, {"time": FRAME.time.values, "depth": [0.494, 20]})
    )
    assert "--select depth=0.49" in refused(path)
    assert_same(read_weather(path, select={"depth": 0.49}), FRAME, ["current"])


def test_a_mooring_with_one_level_for_each_variable_and_declared_flags(tmp_path):
    def at_level(values, level):
        return ("TIME", "DEPTH"), np.where(np.arange(2) == level, np.asarray(values)[:, None], np.nan)

    meanings = {"flag_values": [0, 1, 4], "flag_meanings": "no_qc_performed good_data bad_data"}
    data = {
        "VHM0": at_level(FRAME.hs, 1),
        "VAVH": at_level(0.9 * FRAME.hs, 1),
        "VHM0_QC": (*at_level([0] * 30 + [4] * 10 + [1] * 32, 1), meanings),
        "WSPD": at_level(FRAME.wind, 0),
    }
    record = read_weather(saved(tmp_path, xr.Dataset(data, {"TIME": FRAME.time.values})))
    assert_same(record, FRAME.assign(hs=FRAME.hs.mask(FRAME.index.isin(range(30, 40)))), ["hs", "wind"])


@pytest.mark.parametrize("calendar", ["standard", "all_leap"])
def test_standard_names_and_heights(tmp_path, calendar):
    attrs = {"standard_name": "wind_speed", "units": "m/s"}
    time = "t", np.arange(72), {"units": "hours since 2020-02-27", "calendar": calendar}
    data = xr.Dataset(
        {"x1": (("t", "height"), np.outer(FRAME.wind, [2, 1]), attrs)}, {"t": time, "height": [80, 10]}
    )
    assert_same(read_weather(saved(tmp_path, data)), FRAME, ["wind"])


@pytest.mark.parametrize(
    "origin", ["27 05:30:00 5:30", "27 05:45 +05:45", "26 20:30 -3:30", "27 00:00:0.0 0:00"]
)
def test_an_origin_of_time_in_a_zone_of_odd_minutes(origin):
    time = ("time", np.arange(72), {"units": f"hours since 2020-02-{origin}"})
    assert_same(
        read_weather(xr.Dataset({"hs": ("time", FRAME.hs.to_numpy())}, {"time": time})), FRAME, ["hs"]
    )
