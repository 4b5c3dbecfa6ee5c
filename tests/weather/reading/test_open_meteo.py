"""Open-Meteo's CSV and JSON, written here as its server writes them, from known values."""

import json

import openpyxl
import pandas as pd
import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import (
    CASES,
    assert_same,
    following_remedies,
    read,
    refused,
    said,
    save,
    weather,
)

FRAME = weather(12, start="2027-03-27 20:00")
FINE = weather(45, start="2027-03-27 20:00", step="15min")
WAVES = {"time": FRAME.time, "wave_height (m)": FRAME.hs, "wave_peak_period (s)": FRAME.tp}
DAILY = {"time": FRAME.time[::4], "wave_height_max (m)": [9.0] * 3, "wind_speed_10m_mean (m/s)": [20.0] * 3}
NOW = {"time": FRAME.time[:1], "wave_height (m)": [9.0]}


def location(offset=0, latitude=59.0, unix=False, **blocks):
    tables = {}
    for name, columns in blocks.items():
        time = columns["time"]
        local = (time + pd.Timedelta(seconds=offset)).dt.strftime("%Y-%m-%dT%H:%M")
        seconds = (time - pd.Timestamp(0)) // pd.Timedelta("1s")
        tables[name] = pd.DataFrame(columns | {"time": seconds if unix else local})
    keys = {"latitude": latitude, "longitude": -3.0, "elevation": 0.0, "utc_offset_seconds": offset}
    return keys | {"timezone": "Europe/London", "timezone_abbreviation": "BST"}, tables


def as_csv(*locations):
    def rows(tables):
        whole = pd.concat(tables, keys=range(len(tables)), names=["location_id", None]).droplevel(1)
        return whole.to_csv(index=len(tables) > 1, na_rep="NaN")

    blocks = ([tables[name] for _, tables in locations] for name in locations[0][1])
    return "\n".join(map(rows, [[pd.DataFrame([keys]) for keys, _ in locations], *blocks]))


def as_json(*locations):
    documents = []
    for number, (keys, tables) in enumerate(locations):
        documents.append(keys | ({"location_id": number} if number else {}))
        for name, table in tables.items():
            headings = [heading.rstrip(")").partition(" (") for heading in table]
            lists = (json.loads(table[heading].to_json(orient="values")) for heading in table)
            values = {
                key: each[0] if name == "current" else each
                for (key, _, _), each in zip(headings, lists, strict=True)
            }
            documents[-1] |= {f"{name}_units": {key: unit for key, _, unit in headings}, name: values}
    return json.dumps(documents if number else documents[0], indent=2)


@pytest.fixture(params=[as_csv, as_json])
def download(request):
    return request.param


@pytest.mark.parametrize(("offset", "unix"), [(-12_600, False), (20_700, False), (-28_800, True)])
def test_the_offset_holds_whatever_the_zone_s_name(tmp_path, download, offset, unix):
    text = download(location(offset, unix=unix, hourly=WAVES))
    assert_same(read(tmp_path, text), FRAME, ["hs", "tp"])
    assert_same(read(tmp_path, text, time_zone="Europe/London"), FRAME, ["hs", "tp"])


@pytest.mark.parametrize(("unit", "metres"), [("kn", 1852), ("mp/h", 1609.344), ("km/h", 1000)])
def test_units(tmp_path, download, unit, metres):
    hourly = {"wave_height (ft)": FRAME.hs / 0.3048, f"wind_speed_10m ({unit})": FRAME.wind * 3600 / metres}
    hourly |= {"time": FRAME.time, f"wind_gusts_10m ({unit})": 50, f"wind_speed_80m ({unit})": 40}
    assert_same(read(tmp_path, download(location(hourly=hourly))), FRAME, ["hs", "wind"], atol=1e-5)


def test_the_quarter_hours_give_what_the_hours_lack(tmp_path, download):
    fine = {"time": FINE.time, "wave_height (m)": FINE.hs + 1, "ocean_current_velocity (m/s)": FINE.current}
    record = read(
        tmp_path, download(location(3600, current=NOW, minutely_15=fine, hourly=WAVES, daily=DAILY))
    )
    assert_same(record, FRAME, ["hs", "tp", "current"])
    assert "current block" in said(record) and "daily block" in said(record)
    alone = read(tmp_path, download(location(minutely_15=fine)), variables=["current"])
    assert_same(alone, FRAME, ["current"])


def test_days_and_present_conditions_are_no_record(tmp_path, download):
    assert "no hourly readings" in refused(save(tmp_path, download(location(current=NOW, daily=DAILY))))


def test_one_of_several_locations_is_chosen_with_its_own_offset(tmp_path, download):
    other = location(0, 50.0, current=NOW, hourly=WAVES | {"wave_height (m)": 3.0})
    path = save(tmp_path, download(other, location(7200, current=NOW, hourly=WAVES)))
    assert "2 locations: '0 at 50, -3', '1 at 59, -3'" in refused(path)
    assert_same(read_weather(path, select={"location_id": 1}), FRAME, ["hs", "tp"])
    assert_same(read_weather(path, latitude=59.01, longitude=-3), FRAME, ["hs", "tp"])


def test_a_forecast_for_another_place_gets_a_warning(tmp_path, download):
    record = read(tmp_path, download(location(hourly=WAVES)), latitude=59, longitude=3)
    assert "Warning: took the point at latitude 59, longitude -3" in said(record)


def test_one_of_several_models_is_chosen(tmp_path, download):
    hourly = {"time": FRAME.time, "wave_height_ewam (m)": FRAME.hs, "wave_peak_period_ewam (s)": FRAME.tp}
    hourly |= {
        "wave_height_ecmwf_wam025 (m)": FRAME.hs + 1,
        "wave_peak_period_ecmwf_wam025 (undefined)": None,
    }
    path = save(tmp_path, download(location(hourly=hourly)))
    assert "'ewam', 'ecmwf_wam025'" in refused(path)
    assert_same(following_remedies(path), FRAME, ["hs", "tp"])
    assert_same(
        read_weather(path, select={"model": "ecmwf_wam025"}), FRAME.assign(hs=FRAME.hs + 1), ["hs"], 1e-9
    )


def test_downloads_that_are_joined_keep_their_own_offsets(tmp_path):
    early, late = (
        {name: cells[part] for name, cells in WAVES.items()} for part in (slice(6), slice(6, None))
    )
    text = as_csv(location(0, hourly=early)) + as_csv(location(3600, hourly=late))
    assert_same(read(tmp_path, text), FRAME, ["hs", "tp"])


def test_a_fault_after_a_long_block_is_placed_on_its_line(tmp_path):
    long = weather(1500, step="15min")
    text = as_csv(location(minutely_15={"time": long.time, "sea_level (m)": 0.5}, hourly=WAVES))
    line = len(text.splitlines())
    assert f"line {line}: 'x" in refused(save(tmp_path, text.replace(f",{FRAME.tp[11]}\n", ",x\n")))


def test_a_workbook(tmp_path):
    rows = [line.split(",") for line in as_csv(location(3600, hourly=WAVES, daily=DAILY)).splitlines()]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_same(read_weather(tmp_path / "a.xlsx"), FRAME, ["hs", "tp"])


def test_a_second_table_is_not_read_under_the_first_header(tmp_path):
    frame = weather(300)[["time", "hs", "tp"]]
    text = frame[:200].to_csv(index=False) + frame[200:][["time", "tp", "hs"]].to_csv(index=False)
    assert "line 202: a second table" in refused(save(tmp_path, text))
    assert_same(read(tmp_path, frame.to_csv(index=False) + "Time,UTC,\n"), frame)


@pytest.mark.parametrize("offset", [34_200, 20_700, 45_900, -12_600, -34_200])
@pytest.mark.parametrize("unix", [False, True])
def test_hourly_values_are_read_at_the_offset_cut_to_whole_hours(tmp_path, download, offset, unix):
    """As getTimerange2 of its server has it. The values of every 15 minutes have their true times."""
    labels = FRAME.time + pd.Timedelta(seconds=int(offset / 3600) * 3600 - offset)
    fine = {"time": FINE.time, "wind_speed_10m (m/s)": FINE.wind}
    text = download(location(offset, unix=unix, minutely_15=fine, hourly=WAVES | {"time": labels}))
    assert_same(read(tmp_path, text), FRAME, ["hs", "tp", "wind"])


@pytest.mark.parametrize("name", ["gmt.json", "darwin.json"])
def test_the_case_of_darwin(name):
    frame = read_weather(CASES / "openmeteo-half-hour-zone" / name).to_frame()
    assert frame.hs.tolist() == pytest.approx((1 + frame.time.dt.hour / 100).tolist())
