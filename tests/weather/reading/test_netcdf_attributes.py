"""Valid ranges, default fills and linked flags, in files whose stored numbers are written one by one."""

import netCDF4
import numpy as np
import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import following_remedies, refused, said, warnings_of

HS = np.array([1.0, 2.0, 0.0, 1.5, 22.0, 3.0, 2.5, 2.0, 1.0])
OUTSIDE = np.where(np.isin(HS, [0, 22]), np.nan, HS)
STORED = (100 * HS - 500).astype("i2")
PACKED = {"scale_factor": 0.01, "add_offset": 5.0}


def written(folder, origin="2020-01-01", **variables):
    """Each variable is its stored values and its attributes. A second axis is the height."""
    with netCDF4.Dataset(folder / "site.nc", "w") as data:
        axes = {
            "time": (np.arange(9.0), {"units": f"hours since {origin}"}),
            "height": (np.array([80, 10]), {}),
        }
        for name, (values, _) in axes.items():
            data.createDimension(name, len(values))
        for name, (values, attrs) in (axes | variables).items():
            dimensions = (name,) if name in axes else tuple(axes)[: values.ndim]
            variable = data.createVariable(name, values.dtype, dimensions)
            variable.set_auto_maskandscale(False)
            variable.setncatts(attrs)
            variable[:] = values
    return folder / "site.nc"


def assert_read(path, expected, name="hs", **options):
    record = read_weather(path, longest_gap=0, **options)
    np.testing.assert_allclose(record.values[name], expected, atol=1e-5)
    return record


RANGES = {
    "range": (HS.astype("f4"), {"valid_range": np.array([0.01, 20], "f4")}),
    "text": (HS, {"valid_min": "0.01", "valid_max": "20."}),
    "packed": (STORED, PACKED | {"valid_range": np.array([-499, 1500], "i2")}),
    "packed, as floats": (STORED, PACKED | {"valid_min": -499.0, "valid_max": 1500.0}),
    "unpacked": (STORED, PACKED | {"valid_range": np.array([1, 3], "f4")}),
    "unsigned": (
        (10 * HS).astype("u1").view("i1"),
        {"scale_factor": 0.1, "_Unsigned": "true", "valid_range": np.array([1, 200], "u1").view("i1")},
    ),
}


@pytest.mark.parametrize("kind", RANGES)
def test_values_outside_the_valid_range_are_missing(tmp_path, kind):
    record = assert_read(written(tmp_path, hs=RANGES[kind]), OUTSIDE)
    assert "left out 2 values outside its valid range (0 to 22)" in said(record)


def test_a_wide_unpacked_range_is_not_taken_for_a_narrow_packed_one(tmp_path):
    attrs = {"units": "m", "scale_factor": 0.001, "valid_min": 0.0, "valid_max": 100.0}
    assert_read(written(tmp_path, hs=((1000 * HS).astype("i2"), attrs)), HS)


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_the_default_fill_of_each_type_is_missing(tmp_path, kind):
    stored = np.array([10, 20, netCDF4.default_fillvals[kind], 15, 30, 10, 10, 10, 10], kind)
    path = written(tmp_path, hs=(stored, {"scale_factor": 0.01, "add_offset": 2.0}))
    assert "never written" in said(assert_read(path, [2.1, 2.2, np.nan, 2.15, 2.3, 2.1, 2.1, 2.1, 2.1]))


def flags(codes, **attrs):
    """The last code holds to the end."""
    return np.array([*codes, *[codes[-1]] * (len(HS) - len(codes))], "i1"), attrs


FLAGS = {
    "several": {
        "a": flags([1, 1, 4, 2, 1, 1], flag_values=[1, 2, 4], flag_meanings="pass not_evaluated fail"),
        "b": flags([0, 0, 0, 0, 1, 0], flag_values=[0, 1], flag_meanings="unspecified sensor_issues"),
        "error": (np.arange(9.0), {"standard_name": "sea_surface_wave_significant_height standard_error"}),
        "sensor": flags([0, 0, 0, 1, 1, 1], flag_values=[0, 1], flag_meanings="primary secondary"),
    },
    "masks": {"a": flags([0, 1, 2, 0, 5, 1], flag_masks=[1, 2, 4], flag_meanings="good spike low_battery")},
    "masks and values": {
        "a": flags(
            [1, 1, 2, 1, 3, 1], flag_masks=[3, 3, 3], flag_values=[1, 2, 3], flag_meanings="ok poor bad"
        )
    },
    "negated": {
        "a": flags([5, 5, 0, 5, 1, 5], flag_values="0b 1b 5b", flag_meanings="not_good invalid valid")
    },
    "only faults named": {"a": flags([7, 7, 0, 7, 0, 7], flag_values=[0, 7], flag_meanings="bad measured")},
    "characters": {
        "a": (np.array(list("114131111"), "S1"), {"flag_values": "1 3 4", "flag_meanings": "good poor bad"})
    },
    "no meanings": {"a": flags([1, 1, 4, 1, 4, 1], standard_name="status_flag")},
}


@pytest.mark.parametrize("kind", FLAGS)
def test_linked_flags_judge_their_own_variable_alone(tmp_path, kind):
    hs = HS, {"ancillary_variables": " ".join([*FLAGS[kind], "absent"])}
    record = assert_read(written(tmp_path, hs=hs, wind=(5 + HS, {}), **FLAGS[kind]), OUTSIDE)
    np.testing.assert_array_equal(record.values["wind"], 5 + HS)


def test_good_flags_are_for_the_flag_that_has_them(tmp_path):
    path = written(tmp_path, hs=(HS, {"ancillary_variables": "a b"}), **FLAGS["several"])
    record = assert_read(path, np.where(HS == 22, np.nan, HS), good_flags=[1, 2, 4])
    assert "keeps readings flagged '4'" in warnings_of(record)


def test_a_flag_on_either_component_spoils_the_speed_at_its_own_height(tmp_path):
    meanings = {"flag_values": [1, 4], "flag_meanings": "good bad"}
    variables = {}
    for name, size, bad in (("uwnd", 3.0, 2), ("vwnd", 4.0, 4)):
        codes = np.stack([np.full(9, 4), np.where(np.arange(9) == bad, 4, 1)], axis=1)
        variables[name] = np.full((9, 2), size), {"ancillary_variables": f"of_{name}"}
        variables[f"of_{name}"] = flags(codes, **meanings)
    assert_read(written(tmp_path, **variables), 5 + 0 * OUTSIDE, "wind")


def test_a_component_is_not_taken_for_the_speed(tmp_path):
    path = written(tmp_path, u=(np.full(9, 0.3), {}), v=(np.full(9, -0.4), {}))
    for options in ({}, {"columns": {"current": "u"}}):
        np.testing.assert_allclose(following_remedies(path, **options).values["current"], 0.5)
    alone = written(tmp_path, current=(HS / 10, {"standard_name": "eastward_sea_water_velocity"}))
    assert "only one component" in refused(alone)


@pytest.mark.parametrize("zone", ["+10:00", "AEST", "Australia/Brisbane", "UTC+10"])
def test_a_zone_after_the_origin_of_time(tmp_path, zone):
    assert (
        str(read_weather(written(tmp_path, f"2020-01-01 10:00:00 {zone}", hs=(HS / 9, {}))).start)
        == "2020-01-01T00"
    )


def test_a_local_origin_is_asked_about(tmp_path):
    assert "--time-zone" in refused(written(tmp_path, "2020-01-01 10:00:00 local", hs=(HS / 9, {})))
