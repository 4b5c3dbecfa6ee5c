"""Zones in headings, units rows and titles. The clocks are set by pandas' own zones."""

import pandas as pd
import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import (
    assert_same,
    following_remedies,
    offered,
    read,
    refused,
    said,
    save,
    warnings_of,
    weather,
)

FRAME = weather(12, start="2021-07-14")[["time", "hs"]]


def written(zone, top, frame=FRAME):
    """``top`` is everything above the rows."""
    local = frame.time.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    return f"{top}\n{frame.assign(time=local).to_csv(index=False, header=False)}"


@pytest.mark.parametrize(
    ("zone", "top"),
    [
        ("Asia/Tokyo", "time_jst,hs"),
        ("Asia/Tokyo", "DateTimeJST,hs"),
        ("Asia/Tokyo", "Time [UTC plus 9],hs"),
        ("Asia/Tokyo", "Time (UTC+9h),hs"),
        ("Australia/Darwin", "Time ACST,hs"),
        ("Australia/Darwin", "Time (UTC+9.5),hs"),
        ("Europe/Paris", "Time (CEST),hs"),
        ("Pacific/Auckland", "time,hs\nNZST,m"),
        ("Asia/Kolkata", "Time (+05:30),hs"),
        ("Asia/Kolkata", "Time (IST = GMT +0530),hs"),
        ("America/St_Johns", "Time (UTC\u22122:30),hs"),
        ("America/Port-au-Prince", "Time (America/Port-au-Prince),hs"),
        ("US/Pacific", "time,hs\nUS/Pacific,m"),
        ("Indian/Reunion", "# Time zone: Indian/Reunion\ntime,hs"),
        ("Australia/Perth", "Site,Rottnest\nTimezone,AWST\nDepth,48\ntime,hs"),
        ("Australia/Brisbane", "All times AEST\ntime,hs"),
        ("Australia/Brisbane", "Date and time are given as AEST\ntime,hs"),
        ("Asia/Kolkata", "# utc_offset_seconds: 19800\ntime,hs"),
        ("Asia/Kolkata", "UTC offset = 5.5\ntime,hs"),
        ("UTC", "Time (yyyy-mm-ddThh:mm:ssZ),hs"),
        ("UTC", "Time (start of interval),hs"),
        ("UTC", "# Times are in UTC (local time is UTC+10)\ntime,hs"),
        ("UTC", "WEST buoy, US/Canada border\ntime,hs"),
    ],
)
def test_a_stated_zone_is_followed(tmp_path, zone, top):
    assert_same(read(tmp_path, written(zone, top)), FRAME)


@pytest.mark.parametrize(
    "top",
    [
        "Time (CST),hs",
        "Time (IST),hs",
        "Time (MST),hs",
        "Date_Time (LST/LDT),hs",
        "Time (GMT/BST),hs",
        "Time (UTC+1 with DST),hs",
        "Time (local),hs",
        "Time (XYZT),hs",
        "Time (Queensland),hs",
        "Time (Mars/Olympus),hs",
        "Time (UTC+25),hs",
        "time_utc_10,hs",
        "time_chst,hs",
        "Date Time (LT),hs",
        "Time ET,hs",
        "Time Brisbane,hs",
        "time,hs\nChST,m",
        "Time zone: ship\ntime,hs",
        "Times are Eastern Standard Time\ntime,hs",
        "Mooloolaba buoy (AEST)\ntime,hs",
    ],
)
def test_a_doubtful_zone_is_asked_about_and_none_is_suggested(tmp_path, top):
    path = save(tmp_path, written("Asia/Shanghai", top))
    message = refused(path)
    assert "--time-zone ZONE" in message and not offered(message)
    assert_same(read_weather(path, time_zone="+08:00"), FRAME)


@pytest.mark.parametrize(("zone", "name"), [("America/Los_Angeles", "PST"), ("Europe/Paris", "CET")])
def test_the_remedy_for_a_loosely_used_name_is_that_of_its_own_country(tmp_path, zone, name):
    assert_same(following_remedies(save(tmp_path, written(zone, f"Time ({name}),hs"))), FRAME)


def test_a_summer_name_over_winter_is_asked_about(tmp_path):
    frame = weather(start="2021-10-30")[["time", "hs"]]
    path = save(tmp_path, written("Europe/Paris", "Time (CEST),hs", frame))
    assert "daylight saving" in refused(path)
    assert_same(following_remedies(path), frame)


def test_aest_that_follows_sydney_s_clocks_is_caught(tmp_path):
    frame = weather(start="2021-04-02")[["time", "hs"]]
    assert "comes twice" in refused(save(tmp_path, written("Australia/Sydney", "Time (AEST),hs", frame)))


def test_a_zone_under_the_table_counts(tmp_path):
    assert_same(read(tmp_path, written("Asia/Tokyo", "time,hs") + "All times are in JST\n"), FRAME)


def test_the_zone_of_a_download_s_own_time_is_only_a_warning(tmp_path):
    record = read(tmp_path, written("UTC", "# Fetched 2021-08-01 09:15 EDT\ntime,hs"))
    assert_same(record, FRAME)
    assert "EDT" in warnings_of(record)


def test_each_row_may_name_its_zone(tmp_path):
    frame = weather(start="2021-11-06")[["time", "hs"]]
    local = frame.time.dt.tz_localize("UTC").dt.tz_convert("America/New_York")
    clock, names = local.dt.strftime("%Y-%m-%d %H:%M"), local.dt.strftime("%Z")
    assert_same(read(tmp_path, frame.assign(time=clock + names)), frame)
    assert_same(read(tmp_path, frame.assign(time=clock, tz=names)), frame)
    assert_same(read(tmp_path, frame.assign(time=clock, timezone="America/New_York")), frame)
    for unclear in (frame.assign(time=clock + " CST"), frame.assign(time=clock, tz="CST")):
        assert "line 2: it is not clear which time zone" in refused(save(tmp_path, unclear))
        assert_same(read(tmp_path, unclear, time_zone="America/New_York"), frame)


def test_a_zone_after_the_origin_of_counted_times(tmp_path):
    frame = pd.DataFrame({"time (hours since 2021-07-14 10:00 +10:00)": range(12), "hs": FRAME.hs})
    assert_same(read(tmp_path, frame), FRAME)


def test_no_zone_shifts_unix_times(tmp_path):
    frame = FRAME.assign(time=(FRAME.time - pd.Timestamp(0)) // pd.Timedelta("1s"))
    record = read(tmp_path, "Time zone: Asia/Tokyo\n" + frame.to_csv(index=False), time_zone="+09:00")
    assert_same(record, FRAME)
    assert "time_zone had no effect" in said(record)
