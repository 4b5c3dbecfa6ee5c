"""GRIB files written by ecCodes on a grid of 3 by 3 points. Only one point has the true value."""

import gzip
import sys

import eccodes
import numpy as np
import pytest

from smdp.commands.weather.read import read_weather
from smdp.weather.reading import grib, grib_fields
from tests.weather.reading.samples import CASES, assert_expected, refused, said, save, warnings_of

SITE = {"latitude": 59.5, "longitude": -3.0}
WAVES = {"discipline": 10, "parameterCategory": 0}
CODES = {
    "swh": WAVES | {"parameterNumber": 3},
    "shww": WAVES | {"parameterNumber": 5},
    "perpw": WAVES | {"parameterNumber": 11},
    "ws": {"parameterCategory": 2, "parameterNumber": 1},
    "u": {"parameterCategory": 2, "parameterNumber": 2},
    "v": {"parameterCategory": 2, "parameterNumber": 3},
    "ucurr": {"discipline": 10, "parameterCategory": 1, "parameterNumber": 2},
    "vcurr": {"discipline": 10, "parameterCategory": 1, "parameterNumber": 3},
    "tp": {"shortName": "tp"},
}
GRID = {
    "centre": "kwbc",
    "Ni": 3,
    "Nj": 3,
    "latitudeOfFirstGridPointInDegrees": 59.5,
    "latitudeOfLastGridPointInDegrees": 59.0,
    "longitudeOfFirstGridPointInDegrees": 356.75,
    "longitudeOfLastGridPointInDegrees": 357.25,
    "iDirectionIncrementInDegrees": 0.25,
    "jDirectionIncrementInDegrees": 0.25,
    "dataDate": 20231231,
    "dataTime": 1200,
}


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """A process for each reading would take a second."""
    monkeypatch.setattr(grib, "_ask", grib_fields.answer)


def field(name, step, value, land=(), point=1, **keys):
    handle = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
    for key, each in (GRID | CODES[name] | keys | {"forecastTime": step, "bitmapPresent": 1}).items():
        eccodes.codes_set(handle, key, each)
    values = np.where(np.arange(9) == point, value, value + 1.0)
    values[list(land)] = 9999
    eccodes.codes_set_values(handle, values)
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def series(name, steps, value, **keys):
    """A field for each step, rising by 0.01 an hour."""
    return b"".join(field(name, step, value + step / 100, **keys) for step in steps)


def read(folder, content, **options):
    return read_weather(save(folder, content), **SITE, **options)


def assert_rising(values, first, hours):
    np.testing.assert_allclose(values, first + np.arange(hours) / 100, atol=1e-4)


def level(kind, value):
    return {"typeOfFirstFixedSurface": kind, "level": value}


def test_gfs_wave_names_west_of_greenwich_over_the_new_year(tmp_path):
    values = {"swh": 2, "shww": 1, "perpw": 9, "ws": 7, "u": 1, "v": 1}
    record = read(tmp_path, b"".join(series(name, [9, 12, 15], value) for name, value in values.items()))
    assert (str(record.start), list(record.values)) == ("2023-12-31T21", ["hs", "tp", "wind"])
    for name, first in (("hs", 2.09), ("tp", 9.09), ("wind", 7.09)):
        assert_rising(record.values[name], first, 7)


def test_the_wind_is_that_at_ten_metres_and_rain_is_no_period(tmp_path):
    levels = {1: level(103, 10), 2: level(103, 80), 3: level(100, 850)}
    content = b"".join(
        field(n, 0, size * k, **keys) for k, keys in levels.items() for n, size in (("u", 3), ("v", -4))
    )
    content += field("tp", 0, 5)
    assert read(tmp_path, content).values == {"wind": pytest.approx([5], abs=1e-4)}
    assert read(tmp_path, content, wind_height=80).values == {"wind": pytest.approx([10], abs=1e-4)}
    assert "no weather variable" in refused(save(tmp_path, field("ws", 0, 30, **levels[3])), **SITE)


def test_a_depth_must_be_chosen(tmp_path):
    parts = (("ucurr", 0.3), ("vcurr", 0.4))
    content = b"".join(
        field(name, 0, size * 10 / depth, **level(160, depth)) for depth in (5, 10) for name, size in parts
    )
    assert "--select level=5" in refused(save(tmp_path, content), **SITE)
    record = read(tmp_path, content + field("swh", 0, 2), select={"level": 10})
    assert record.values == {"hs": pytest.approx([2]), "current": pytest.approx([0.5], abs=1e-4)}


def test_a_member_must_be_chosen_and_a_spread_is_no_wave_height(tmp_path):
    members = [{"productDefinitionTemplateNumber": 1, "perturbationNumber": number} for number in (0, 1)]
    content = series("swh", [0, 3], 1, **members[0]) + series("swh", [0, 3], 2, **members[1])
    assert "2 values of 'member'" in refused(save(tmp_path, content), **SITE)
    assert_rising(read(tmp_path, content, select={"member": 1}).values["hs"], 2, 4)
    mean, spread = ({"productDefinitionTemplateNumber": 2, "derivedForecast": kind} for kind in (0, 4))
    content = series("swh", [0, 3], 0.2, **spread) + series("swh", [0, 3], 2, **mean)
    assert_rising(read(tmp_path, content).values["hs"], 2, 4)


def test_each_time_takes_the_newest_run(tmp_path):
    content = series("swh", [0, 3], 2.03, dataTime=1500) + series("swh", range(8), 1)
    record = read(tmp_path, content)
    np.testing.assert_allclose(record.values["hs"], np.arange(8) / 100 + [1, 1, 1, 2, 2, 2, 2, 1], atol=1e-4)
    assert "each time takes the newest" in said(record)
    assert_rising(read(tmp_path, content, select={"run": "2023-12-31 12:00"}).values["hs"], 1, 8)


def test_two_models_in_one_file_are_refused(tmp_path):
    assert "disagree" in refused(save(tmp_path, field("swh", 0, 1) + field("swh", 0, 2)), **SITE)


def test_steps_that_widen_are_interpolated_with_a_warning_and_a_lost_step_is_a_gap(tmp_path):
    record = read(tmp_path, series("swh", [0, 3, 6, 12, 18, 24, 30], 1))
    assert_rising(record.values["hs"], 1, 31)
    assert "after 2023-12-31 18:00 the forecast's steps widen" in warnings_of(record)
    assert read(tmp_path, series("swh", [0, 3, 9, 12, 15], 1)).variables["hs"].missing_hours == 5


def test_steps_in_minutes(tmp_path):
    record = read(tmp_path, series("swh", range(0, 121, 30), 1, indicatorOfUnitOfTimeRange=0))
    np.testing.assert_allclose(record.values["hs"], [1, 1.6, 2.2], atol=1e-4)


def test_a_file_for_each_step_and_component_is_one_forecast(tmp_path):
    parts = [(name, step, size) for step in (6, 0, 3, 12) for name, size in (("u", 0.6), ("v", 0.8))]
    paths = [save(tmp_path, field(n, step, size * (5 + step / 100)), f"{n}{step}") for n, step, size in parts]
    assert_rising(read_weather(paths, **SITE).values["wind"], 5, 13)


def test_points_that_run_north_to_south_first(tmp_path):
    assert_rising(
        read(tmp_path, series("swh", [0, 3], 1, point=3, jPointsAreConsecutive=1)).values["hs"], 1, 4
    )


def test_two_fields_in_one_message_after_a_bulletin_s_heading(tmp_path):
    east, north = field("u", 0, 3), field("v", 0, 4)
    # The second field repeats all but the first 16 + 21 + 72 bytes, which are sections 0, 1 and 3.
    body = east[16:-4] + north[109:]
    content = b"HWXA88 KWBC 311200\r\r\n" + east[:8] + (16 + len(body)).to_bytes(8) + body
    assert read(tmp_path, content).values == {"wind": pytest.approx([5], abs=1e-4)}


def test_land_is_refused_and_ice_is_missing(tmp_path):
    path = save(tmp_path, series("ws", [0, 3], 7) + series("swh", [0, 3], 1, land=[0, 1]))
    assert "probably land. The nearest point with data is 14 km away" in refused(path, **SITE)
    assert "grid of 9 points" in refused(path)
    assert "outside" in refused(path, latitude=59.5, longitude=3)
    content = series("swh", [0, 3], 1) + series("swh", [6], 1, land=[1]) + series("swh", [9, 12], 1)
    assert read(tmp_path, content).variables["hs"].missing_hours == 5


def test_what_cannot_be_read_says_why(tmp_path, monkeypatch):
    content = series("swh", [0, 3], 1)
    assert "cut off" in refused(save(tmp_path, content[:-30]), **SITE)
    assert "to and fro" in refused(save(tmp_path, field("swh", 0, 1, alternativeRowScanning=1)), **SITE)
    assert "Unpack" in refused(save(tmp_path, gzip.compress(content)), **SITE)
    monkeypatch.setitem(sys.modules, "eccodes", None)
    assert 'pip install ".[grib]"' in refused(save(tmp_path, content), **SITE)


def test_a_field_that_crashes_eccodes_is_refused(tmp_path, monkeypatch):
    monkeypatch.undo()
    content = bytearray((CASES / "grib/forecast.grib2").read_bytes())
    content[18] = 255  # In the length of the first section.
    assert "Fetch it again" in refused(save(tmp_path, bytes(content)), latitude=59.25, longitude=2)


def test_a_title_that_begins_with_grib_is_text(tmp_path):
    assert read_weather(save(tmp_path, "GRIB extract\ntime,hs\n2021-01-01 00:00,1.5\n")).values["hs"] == [1.5]


@pytest.mark.parametrize(
    ("file", "what"),
    [
        ("grib-band-as-hs/band.grib2", "only a band of periods"),
        ("grib-band-as-hs/error.grib2", "an error estimate"),
        ("grib1-spread-as-hs/spread.grib", "a spread"),
        ("grib-unstructured-fetch-again/icon.grib2", "holds no coordinates"),
    ],
)
def test_a_file_without_the_total_sea_says_what_it_holds(file, what):
    message = refused(CASES / file, **SITE)
    assert what in message and "--columns" not in message and "Fetch it again" not in message


@pytest.mark.parametrize(
    ("file", "site", "hs"),
    [
        ("grib-band-as-hs/total-and-band.grib2", SITE, 2),
        ("grib1-spread-as-hs/mean-and-spread.grib", SITE, 2),
        ("site-inside-grid-refused/barents.grib2", {"latitude": 71.25, "longitude": 22.25}, 1.5),
        ("site-inside-grid-refused/both-ends.grib2", {"latitude": 54.4, "longitude": 0.3}, 1.5),
    ],
)
def test_the_total_sea_at_the_site(file, site, hs):
    np.testing.assert_allclose(read_weather(CASES / file, **site).values["hs"], hs)


@pytest.mark.parametrize(
    "keys",
    [
        {"productDefinitionTemplateNumber": 5},
        {"productDefinitionTemplateNumber": 6, "percentileValue": 90},
        {"productDefinitionTemplateNumber": 2, "derivedForecast": 9},
        {"productDefinitionTemplateNumber": 8, "typeOfStatisticalProcessing": 2},
        {"typeOfGeneratingProcess": 6},
        {"typeOfGeneratingProcess": 18},
    ],
    ids=range(6),
)
def test_no_statistic_passes_for_the_sea(tmp_path, keys):
    assert read(tmp_path, field("swh", 0, 5, **keys) + field("swh", 0, 2)).values == {
        "hs": pytest.approx([2])
    }


def grib1(**keys):
    """The first field of the case of currents, with other keys."""
    with (CASES / "grib1-currents/currents.grb").open("rb") as file:
        handle = eccodes.codes_grib_new_from_file(file)
    for key, each in keys.items():
        eccodes.codes_set(handle, key, each)
    eccodes.codes_set_values(handle, np.full(eccodes.codes_get_size(handle, "values"), 0.5))
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def test_grib1_currents_of_any_centre(tmp_path):
    site = {"latitude": 49.75, "longitude": -2.75}
    assert_expected(read_weather(CASES / "grib1-currents/currents.grb", **site), "grib1-currents", atol=2e-4)
    for centre, table in ((7, 2), (78, 2), (88, 1), (255, 3)):
        keys = {"centre": centre, "table2Version": table, "indicatorOfTypeOfLevel": 160}
        path = save(tmp_path, b"".join(grib1(**keys, indicatorOfParameter=each) for each in (49, 50)))
        assert read_weather(path, **site).values == {"current": pytest.approx([0.5**0.5], abs=1e-4)}
        path = save(tmp_path, b"".join(grib1(**keys, indicatorOfParameter=each) for each in (47, 48)))
        assert read_weather(path, **site).values == {"current": pytest.approx([0.5], abs=1e-4)}


def test_fields_without_a_name_can_be_told_apart(tmp_path):
    path = save(
        tmp_path, b"".join(grib1(table2Version=254, indicatorOfParameter=each) for each in (201, 202))
    )
    site = {"latitude": 49.75, "longitude": -2.75}
    assert "in full: 'unknown (254.201)'" in refused(path, columns={"hs": "unknown"}, **site)
    assert read_weather(path, columns={"hs": "unknown (254.201)"}, **site).values == {"hs": [0.5]}


def test_noaa_s_grib1_spread_is_no_wave_height(tmp_path):
    plain = grib1(deleteLocalDefinition=1, centre=7, subCentre=2, indicatorOfParameter=100)
    # Octets 41 to 45 of the first section: an ensemble, all of it, and its standard deviation.
    body = (45).to_bytes(3) + plain[11:36] + bytes(12) + bytes([1, 5, 1, 11, 255]) + plain[36:]
    path = save(tmp_path, b"GRIB" + (8 + len(body)).to_bytes(3) + b"\x01" + body)
    assert "a spread" in refused(path, latitude=49.75, longitude=-2.75)
