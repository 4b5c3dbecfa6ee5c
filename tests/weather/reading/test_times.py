"""Times are written by strftime or pandas' own zones, and must come back as they were."""

import pandas as pd
import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import assert_same, read, refused, said, save, weather

FRAME = weather()[["time", "hs"]]
TIME = FRAME.time


def stamped(frame, spelling):
    return frame.assign(time=frame.time.dt.strftime(spelling))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S.000 UTC",
        "%Y/%m/%d %H:%M",
        "%Y-%m-%d_%H:%M:%S",
        "%Y-%m-%d %H",
        "%d/%m/%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%d.%m.%Y %H.%M",
        "%d-%m-%Y %Hh%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%Y %H:%M:%S",
        "%d-%b-%y %H:%M",
        "%d%b%Y:%H:%M:%S",
        "%B %d, %Y %I:%M %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%a %b %d %H:%M:%S %Y",
        "%Y%m%d%H",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%SZ",
        "%Y%m%d %H%M",
    ],
)
def test_date_spellings(tmp_path, spelling):
    assert_same(read(tmp_path, stamped(FRAME, spelling)), FRAME)


SINCE_1970 = (TIME - pd.Timestamp(0)) / pd.Timedelta("1s")
BEFORE = TIME - pd.Timedelta("1h")
COLUMNS = {
    "Unix seconds": {"time": SINCE_1970.astype(int)},
    "Unix milliseconds": {"timestamp": 1000 * SINCE_1970.astype(int)},
    "spreadsheet days": {"Date": (SINCE_1970 / 86400 + 25569).round(5)},
    "hours since": {"time (hours since 2020-02-27 00:00)": range(72)},
    "date and clock": {"Date": TIME.dt.strftime("%d/%m/%Y"), "Time (GMT)": TIME.dt.strftime("%H:%M")},
    "date and hour": {"date": TIME.dt.strftime("%Y%m%d"), "hour": TIME.dt.hour},
    "date and hhmm": {"date": TIME.dt.date, "time": 100 * TIME.dt.hour},
    "midnight as 24:00": {"date": BEFORE.dt.date, "time": (BEFORE.dt.hour + 1).astype(str) + ":00"},
    "midnight left out": {"time": TIME.astype(str).str.removesuffix(" 00:00:00")},
    "French": {"Date": TIME.dt.strftime("%d %b %Y %H:%M").str.replace("Feb", "févr.")},
    "local beside UTC": {"time_local": TIME + pd.Timedelta("5h"), "time_utc": TIME},
    "offset on each": {"time": TIME.dt.tz_localize("UTC").dt.tz_convert("Asia/Kolkata")},
    "offset in the heading": {"Time (UTC-5)": TIME - pd.Timedelta("5h")},
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_columns_of_time(tmp_path, kind):
    assert_same(read(tmp_path, pd.DataFrame({**COLUMNS[kind], "hs": FRAME.hs})), FRAME)


@pytest.mark.parametrize(("order", "spelling"), [("day", "%d/%m/%Y %H:%M"), ("month", "%m/%d/%Y %H:%M")])
def test_day_or_month_first_is_never_guessed(tmp_path, order, spelling):
    frame = weather(start="2021-03-04")
    path = save(tmp_path, stamped(frame, spelling))
    assert "day or month first" in refused(path)
    assert_same(read_weather(path, day_order=order), frame)


def test_a_two_digit_year_in_front_is_not_taken_for_the_day(tmp_path):
    frame = weather(start="2021-03-14")
    path = save(tmp_path, stamped(frame, "%y-%m-%d %H:%M"))
    assert "year first" in refused(path)
    assert_same(read_weather(path, day_order="year"), frame)


def in_paris(frame):
    return frame.assign(
        time=frame.time.dt.tz_localize("UTC").dt.tz_convert("Europe/Paris").dt.tz_localize(None)
    )


@pytest.mark.parametrize("start", ["2021-03-27", "2021-10-30"])
@pytest.mark.parametrize("direction", [1, -1])
def test_daylight_saving(tmp_path, start, direction):
    frame = weather(start=start)
    assert_same(read(tmp_path, in_paris(frame)[::direction], time_zone="Europe/Paris"), frame)


def test_local_time_without_its_zone_is_refused(tmp_path):
    assert "daylight saving ends" in refused(save(tmp_path, in_paris(weather(start="2021-10-30"))))
    assert "--time-zone" in refused(save(tmp_path, FRAME.rename(columns={"time": "Time (CET)"})))
    assert "--time-zone" in refused(save(tmp_path, "# Time zone: local\n" + FRAME.to_csv(index=False)))


def test_a_zone_whose_clocks_the_file_does_not_follow_is_refused(tmp_path):
    message = refused(save(tmp_path, weather(start="2021-03-27")), time_zone="Europe/Paris")
    assert "line 28: 2021-03-28 02:00 does not exist" in message


def test_a_day_that_does_not_exist_is_refused(tmp_path):
    text = FRAME.to_csv(index=False).replace("2020", "2021")
    assert "line 50: '2021-02-29 00:00:00' is not a date" in refused(save(tmp_path, text))


def test_one_unreadable_time_in_many_is_dropped_and_reported(tmp_path):
    text = weather(200).to_csv(index=False).replace("2020-02-27 05", "2020-02-27 55")
    assert "Dropped 1 row: unreadable time (first: line 7" in said(read(tmp_path, text))


def test_a_counter_is_no_time(tmp_path):
    assert "'0' is not a date" in refused(save(tmp_path, FRAME.assign(time=range(72))))


def test_a_typical_year_does_not_pass_as_a_calendar(tmp_path):
    frame = weather(2880, start="2001-01-01")[["time", "hs"]]
    years = frame.time.dt.month.map({1: "2007", 2: "1999", 3: "2013", 4: "2004"})
    path = save(tmp_path, frame.assign(time=years + frame.time.dt.strftime("-%m-%d %H:%M")))
    assert "no real calendar" in refused(path)
    record = read_weather(path, typical_year=2001)
    assert_same(record, frame)
    assert "no real calendar" in said(record)


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "9"])
def test_a_zone_in_the_rows_of_metadata_is_followed(tmp_path, zone):
    table = FRAME.assign(time=TIME + pd.Timedelta("9h")).to_csv(index=False)
    assert_same(read(tmp_path, f"latitude,longitude,Time Zone\n35.1,139.7,{zone}\n{table}"), FRAME)
