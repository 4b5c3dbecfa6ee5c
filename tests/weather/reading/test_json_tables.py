"""The JSON of the Met Office and CO-OPS, with CO-OPS's CSV beside it; and JSON that is not weather."""

import json

import numpy as np
import pandas as pd
import pytest

from smdp.commands.weather.read import read_weather
from smdp.weather.reading import json_tables
from tests.weather.reading.samples import (
    CASES,
    assert_expected,
    assert_same,
    following_remedies,
    offered,
    read,
    refused,
    save,
    tide,
    warnings_of,
    weather,
)

FRAME = weather(25)
FINE = weather(241, step="6min")
STAMPS = FINE.time.dt.strftime("%Y-%m-%d %H:%M")
PER_SI = {"cm/s": 100, "knots": 3600 / 1852, "m/s": 1}
MET_OFFICE = (CASES / "json-forecast-metoffice/hourly.json").read_text()


def rows(**columns):
    return pd.DataFrame(columns).to_dict("records")


def test_the_met_office_three_hourly_in_the_unit_that_it_states(tmp_path):
    document = json.loads(MET_OFFICE.replace('"m/s"', '"knots"'))
    series = document["features"][0]["properties"]["timeSeries"]
    series[:] = series[::3]
    knots = np.interp(range(49), range(0, 49, 3), [row["windSpeed10m"] for row in series])
    np.testing.assert_allclose(
        read(tmp_path, json.dumps(document)).values["wind"], knots * 1852 / 3600, atol=2e-5
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_pretty_printed_in_any_encoding(tmp_path, encoding):
    text = "\r\n" + json.dumps(json.loads(MET_OFFICE), indent="\t")
    assert_expected(read(tmp_path, text.encode(encoding)), "json-forecast-metoffice")


@pytest.mark.parametrize(("depth", "unit"), [("meters", "cm/s"), ("feet", "knots")])
def test_coops_predictions(tmp_path, depth, unit):
    signed = tide(np.arange(241) / 10) * PER_SI[unit]
    by_axis = {
        "Time": STAMPS,
        "Depth": "4.9",
        "Velocity_Major": signed,
        "meanFloodDir": 35,
        "meanEbbDir": 214,
        "Bin": "8",
    }
    by_compass = {
        "Time": STAMPS,
        "Depth": None,
        "Speed": np.abs(signed).astype(str),
        "Direction": 35,
        "Bin": "8",
    }
    for columns in (by_axis, by_compass):
        document = {"current_predictions": {"units": f"{depth}, {unit}", "cp": rows(**columns)}}
        assert_same(read(tmp_path, json.dumps(document)), FRAME, ["current"], atol=6e-4)
        assert_same(following_remedies(save(tmp_path, pd.DataFrame(columns))), FRAME, ["current"], atol=6e-4)


def test_coops_slack_and_maximum(tmp_path):
    table = pd.read_csv(CASES / "tide-slack-and-max/predictions.csv", skipinitialspace=True)
    document = {"current_predictions": {"units": "meters, cm/s", "cp": table.to_dict("records")}}
    assert_expected(read(tmp_path, json.dumps(document)), "tide-slack-and-max", atol=0.0051)


@pytest.mark.parametrize("unit", ["cm/s", "knots"])
def test_coops_currents_are_never_taken_for_metres_per_second(tmp_path, unit):
    speeds = (FINE.current * PER_SI[unit]).astype(str)
    document = {"metadata": {"id": "cb0102"}, "data": rows(t=STAMPS, s=speeds, d="290", b="6")}
    table = pd.DataFrame({"Date Time": STAMPS, " Speed": speeds, " Direction": 290, " Bin ": 6})
    for content in (json.dumps(document), table):
        assert offered(refused(save(tmp_path, content))) == [{"units": {"current": unit}}]
        assert_same(read(tmp_path, content, units={"current": unit}), FRAME, ["current"], atol=1e-5)


def test_coops_wind_is_asked_its_unit_and_its_flags_count(tmp_path):
    speeds, jumped = (FINE.wind * PER_SI["knots"]).astype(str), FINE.index.isin(range(45, 106)).astype(int)
    flags = [f"0,{each}" for each in jumped]
    document = {"data": rows(t=STAMPS, s=speeds, d="96.0", dr="E", g="40.0", f=flags)}
    table = pd.DataFrame({"t": STAMPS, "s": speeds, "d": 96.0, "dr": "E", "g": 40.0, "x": 0, "r": jumped})
    text = "Date Time, Speed, Direction, Direction, Gust, X, R \n" + table.to_csv(index=False, header=False)
    expected = FRAME.assign(wind=FRAME.wind.mask(FRAME.index.isin(range(5, 11))))
    for content in (json.dumps(document), text):
        message = refused(save(tmp_path, content))
        assert "either m/s or knots" in message and not offered(message)
        assert_same(read(tmp_path, content, units={"wind": "knots"}), expected, ["wind"], atol=1e-5)
    assert "taken to be in m/s" in warnings_of(read(tmp_path, text, columns={"wind": "Speed"}))


@pytest.mark.parametrize("lines", [False, True])
def test_a_plain_list_of_rows(tmp_path, lines):
    assert_same(read(tmp_path, FRAME.to_json(orient="records", lines=lines, date_format="iso")), FRAME)


@pytest.mark.parametrize("title", ['{"site": "M2"}', "[Station M2]", '["M2"] buoy'])
def test_a_title_in_brackets_does_not_make_a_table_json(tmp_path, title):
    assert_same(read(tmp_path, f"{title}\n{FRAME.to_csv(index=False)}"), FRAME)


NO_WEATHER = {
    "Latitude must be in range": '{"error":true,"reason":"Latitude must be in range of -90 to 90."}',
    "No data was found": '{"error": {"message": "No data was found."}}',
    "Invalid Credentials": '{"code":"900901","message":"Invalid Credentials"}',
    "Wrong Station": "Date Time, Speed, Direction, Bin \nError: Wrong Station ID\n",
    "Weak and variable": '{"current_predictions":{"units":"feet, knots","cp":"Weak and variable"}}',
    "neither currents nor wind": '{"data":[{"t":"2024-01-01 00:00","v":"1.2","s":"0.01","f":"0,0,0,0"}]}',
    "daily forecast": MET_OFFICE.replace("windSpeed10m", "midday10MWindSpeed"),
    "cut off": MET_OFFICE[:4000],
    "line 1: this JSON is damaged": MET_OFFICE.replace(":", "=", 1),
    "nested too deeply": "[" * 200_000,
    "is not laid out": '{"a":' * 500 + "9" * 9000 + "}" * 500,
    "differ in length": '{"utc_offset_seconds":0,"hourly":{"time":["2024-01-01T00:00"],"wave_height":[1,2]}}',
    "no offset from UTC": '{"utc_offset_seconds":"x","hourly":{"time":["2024-01-01"],"wave_height":[1]}}',
}


@pytest.mark.parametrize("cause", NO_WEATHER)
def test_what_is_not_weather_is_refused_with_its_cause(tmp_path, cause):
    assert cause in refused(save(tmp_path, NO_WEATHER[cause]))


def test_the_size_of_json_is_limited(tmp_path, monkeypatch):
    path = save(tmp_path, MET_OFFICE)
    assert read_weather(path).hours == 49
    monkeypatch.setattr(json_tables, "LARGEST_JSON", 1000)
    assert "more than the limit" in refused(path)
