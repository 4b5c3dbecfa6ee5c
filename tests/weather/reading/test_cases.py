"""Made-up numbers in the layouts of real services. The right values are in each case's expected.csv."""

import re

import netCDF4
import numpy as np
import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import (
    CASES,
    assert_expected,
    following_remedies,
    offered,
    refused,
    said,
    save,
    warnings_of,
)

# The file, its hours, and the variables that it has if expected.csv has more.
PLAIN = [
    ("adcp-east-north/adcp.csv", 48, None),
    ("adcp-east-north/plain.csv", 48, None),
    ("date-with-spaces/boya.csv", 48, None),
    ("json-forecast-coops/predictions.json", 72, None),
    ("json-forecast-metoffice/hourly.json", 49, None),
    ("json-forecast-openmeteo/marine.json", 70, None),
    ("names-not-known/epic.csv", 24, ["hs", "tp", "current"]),
    ("names-not-known/imos.csv", 24, ["hs", "tp"]),
    ("names-not-known/meds.csv", 24, ["hs", "tp"]),
    ("names-not-known/mph.csv", 24, ["wind"]),
    ("names-not-known/pacioos.csv", 24, ["hs", "tp"]),
    ("names-not-known/swan.csv", 24, ["hs", "tp"]),
    ("names-not-known/wgrib2.csv", 24, ["hs", "tp", "wind"]),
    ("nora10/nora10.txt", 118, None),
    ("openmeteo-daily-block/marine.csv", 72, None),
    ("openmeteo-offset/winter.csv", 72, None),
    ("openmeteo-unixtime/marine.csv", 48, None),
    ("swan-table/point.tab", 48, None),
    ("ww3-compact-bulletin/site.cbull", 36, None),
    ("swan-table/renamed.tab", 48, None),
    ("ww3-bulletin/point.bull", 48, None),
    ("zone-in-header/buoy.csv", 48, None),
]


@pytest.mark.parametrize(("name", "hours", "variables"), PLAIN)
def test_a_case_is_read_without_options(name, hours, variables):
    record = read_weather(CASES / name)
    assert_expected(record, name.split("/")[0], variables)
    assert (record.hours, warnings_of(record)) == (hours, "")


def test_one_offset_holds_through_a_change_of_the_clocks():
    record = read_weather(CASES / "openmeteo-offset/spring.csv")
    assert_expected(record, "openmeteo-offset", table="expected-spring.csv")
    assert (record.hours, record.variables["hs"].filled_hours) == (72, 0)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("json-forecast-coops/predictions.json", "UTC is assumed"),
        ("openmeteo-daily-block/marine.csv", "the current block at line 4 and the daily block at line 81"),
        ("ww3-bulletin/point.bull", "tp is not read"),
        ("zone-in-header/buoy.csv", "converted from AEST (UTC+10:00)"),
    ],
)
def test_what_was_assumed_or_left_out_is_said(name, note):
    assert note in said(read_weather(CASES / name))


def test_swan_times_are_whole_hours():
    record = read_weather(CASES / "swan-table/point.tab")
    written = np.loadtxt(CASES / "swan-table/point.tab", comments="%")
    np.testing.assert_array_equal([record.values["hs"], record.values["tp"]], written[:, [1, 3]].T)


def test_the_five_null_hours_of_a_spanish_buoy_are_missing():
    assert read_weather(CASES / "date-with-spaces/boya.csv").variables["hs"].missing_hours == 5


def test_ndbc_s_swell_height_is_not_hs():
    path = CASES / "ndbc-spec/buoy.spec"
    record = read_weather(path)
    assert list(record.values) == ["hs"]
    np.testing.assert_array_equal(record.values["hs"], np.loadtxt(path, usecols=5)[::-1])


@pytest.mark.parametrize(("name", "column"), [("adcp", "Velocity (Beam1|X|East) (m/s)"), ("plain", "2")])
def test_one_component_that_is_named_as_the_current_leads_to_both(name, column):
    path = CASES / f"adcp-east-north/{name}.csv"
    (both,) = offered(refused(path, columns={"current": column}))
    assert both == {"columns": {"current_east": "2", "current_north": "3"}}
    assert_expected(read_weather(path, **both), "adcp-east-north")


def test_the_remedy_for_a_current_without_a_unit_is_the_plausible_one():
    path = CASES / "coops-knots/currents.csv"
    assert offered(refused(path)) == [{"units": {"current": "cm/s"}}]
    assert_expected(following_remedies(path), "coops-knots")
    assert "implausibly high" in warnings_of(read_weather(path, units={"current": "knots"}))


def test_slack_and_maximum_keep_their_minutes():
    record = following_remedies(CASES / "tide-slack-and-max/predictions.csv")
    # The table of expected values has two decimals.
    assert_expected(record, "tide-slack-and-max", atol=0.0051)
    assert warnings_of(record) == ""


def test_grib():
    record = read_weather(CASES / "grib/forecast.grib2", latitude=59.25, longitude=2.0)
    assert_expected(record, "grib", atol=0.001)
    assert record.hours == 25


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("netcdf-flags/imos.nc", 50),
        ("netcdf-flags/partial.nc", 50),
        ("netcdf-flags/strvals.nc", 50),
        ("netcdf-missing/valid.nc", 24),
        ("netcdf-missing/defaultfill_packed.nc", 12),
    ],
)
def test_netcdf_is_masked_as_netcdf4_masks_it_and_by_its_flags(name, missing):
    with netCDF4.Dataset(CASES / name) as data:
        _, height, *flags = (variable[:] for variable in data.variables.values())
    expected = np.ma.masked_where(flags[0] > 2 if flags else False, height).astype(float).filled(np.nan)
    assert np.isnan(expected).sum() == missing
    np.testing.assert_allclose(read_weather(CASES / name, longest_gap=0).values["hs"], expected, atol=1e-5)
    np.testing.assert_array_equal(np.isnan(read_weather(CASES / name).values["hs"]), np.isnan(expected))


def with_semicolons(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


SAVED = {
    "mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 and CR": lambda text: text.replace("\n", "\r").encode("utf-16"),
    "code page": lambda text: text.rstrip().encode("cp1252"),
}
SEPARATED = {"semicolons": with_semicolons, "tabs": lambda text: text.replace(",", "\t")}
TABLES = ["openmeteo-daily-block/marine.csv", "tide-slack-and-max/predictions.csv", "zone-in-header/buoy.csv"]
OTHERS = ["json-forecast-openmeteo/marine.json", "swan-table/point.tab", "ww3-bulletin/point.bull"]


@pytest.mark.parametrize("name", [*TABLES, *OTHERS, "nora10/nora10.txt", "date-with-spaces/boya.csv"])
def test_a_layout_reads_the_same_however_it_is_saved(tmp_path, name):
    text, digest = (CASES / name).read_text(encoding="utf-8"), following_remedies(CASES / name).digest()
    for how, change in (SAVED | SEPARATED if name in TABLES else SAVED).items():
        assert following_remedies(save(tmp_path, change(text))).digest() == digest, how
