"""MET Norway's and Stormglass's JSON, written as they send it, and forecasts whose step lengthens."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import (
    CASES,
    assert_expected,
    assert_same,
    following_remedies,
    read,
    refused,
    said,
    save,
    warnings_of,
    weather,
)

FRAME = weather(8)
ROWS = FRAME.assign(time=FRAME.time.dt.strftime("%Y-%m-%dT%H:%M:%SZ")).to_dict("records")
OCEAN = {"sea_surface_wave_height": ("hs", "m"), "sea_water_speed": ("current", "m/s")}
AIR = {"wind_speed": ("wind", "m/s"), "wind_speed_percentile_90": ("tp", "m/s")}


def met_norway(names):
    def step(row):
        details = {name: row[variable] for name, (variable, _) in names.items()}
        later = {"details": {"wind_speed": 30.0}}
        return {"time": row["time"], "data": {"instant": {"details": details}, "next_6_hours": later}}

    meta = {"units": {name: unit for name, (_, unit) in names.items()}}
    geometry = {"type": "Point", "coordinates": [3.1, 59.4]}
    return {"geometry": geometry, "properties": {"meta": meta, "timeseries": list(map(step, ROWS))}}


def stormglass(version=2, **factors):
    """Each parameter has the true value times a factor for each source."""
    variables = {"waveHeight": "hs", "wavePeriod": "tp", "currentSpeed": "current"}

    def values(row, name):
        by_source = {source: k * row[variables.get(name, "wind")] for source, k in factors[name].items()}
        return by_source if version == 2 else [{"source": k, "value": v} for k, v in by_source.items()]

    hours = [{"time": row["time"], **{name: values(row, name) for name in factors}} for row in ROWS]
    return {"hours": hours, "meta": {"lat": 59.4, "lng": 3.1}}


SEVERAL = {
    "waveHeight": {"dwd": 2, "noaa": 3, "sg": 1},
    "wavePeriod": {"sg": 0.8},
    "windSpeed": {"noaa": 3, "sg": 1},
    "windSpeed100m": {"noaa": 4, "sg": 2},
    "gust": {"sg": 2},
    "currentSpeed": {"meto": 1},
}


def test_the_cases():
    assert_expected(read_weather(CASES / "json-stormglass/forecast.json"), "json-stormglass")
    record = read_weather(CASES / "json-met-norway/forecast.json")
    expected = pd.read_csv(CASES / "json-met-norway/expected.csv", parse_dates=["time"], index_col="time")
    assert_same(record, expected.resample("h").interpolate().reset_index(), atol=1e-5)
    assert record.wind_height == 10 and "steps widen" in warnings_of(record)


def test_met_norway_s_two_products_are_joined(tmp_path):
    ocean, air = (json.dumps(met_norway(each)) for each in (OCEAN, AIR))
    names = ["hs", "wind", "current"]
    assert_same(read_weather([save(tmp_path, ocean, "a"), save(tmp_path, air, "b")]), FRAME, names)
    assert_same(read(tmp_path, f"{ocean}\n{air}"), FRAME, names)
    assert "km from the site" in warnings_of(read(tmp_path, ocean, latitude=59.4, longitude=-3.1))


@pytest.mark.parametrize("version", [1, 2])
def test_stormglass_s_own_choice_is_taken_unless_a_source_is_selected(tmp_path, version):
    path, names = save(tmp_path, json.dumps(stormglass(version, **SEVERAL))), ["hs", "wind", "current"]
    assert_same(record := read_weather(path), FRAME, names)
    assert "own choice 'sg'" in said(record) and record.wind_height == 10
    high = read_weather(path, select={"source": "dwd"}, wind_height=100)
    assert_same(high, FRAME.assign(hs=2 * FRAME.hs, wind=2 * FRAME.wind), names)
    assert "Choose from: 'dwd', 'noaa'" in refused(path, select={"model": "icon"})


@pytest.mark.parametrize("wind", [{"icon": 2, "noaa": 1}, {"smhi": 1, "yr": 2}])
def test_the_source_that_is_offered_settles_every_variable(tmp_path, wind):
    waves = {"dwd": 2, "noaa": 1} if "noaa" in wind else {"dwd": 1, "meteo": 2}
    path = save(tmp_path, json.dumps(stormglass(waveHeight=waves, windSpeed=wind)))
    assert "could be any of" in refused(path)
    assert_same(following_remedies(path, most=1), FRAME, ["hs", "wind"])


@pytest.mark.parametrize(
    ("document", "keys"),
    [(met_norway(OCEAN | AIR), ("properties", "timeseries")), (stormglass(**SEVERAL), ("hours",))],
)
def test_as_people_save_them(tmp_path, document, keys):
    steps = document[keys[0]] if len(keys) == 1 else document[keys[0]][keys[1]]
    pretty, flat = json.dumps(document, indent=2, sort_keys=True), pd.json_normalize(steps)
    windows = pretty.replace("\n", "\r\n")
    wrapped = (f"```json\n{pretty}\n```\n", f"// Monday\n{pretty}", f"HTTP/2 200\r\nage: 0\r\n\r\n{windows}")
    packed = (windows.encode("utf-16"), gzip.compress(pretty.encode()))
    for content in (*wrapped, *packed, json.dumps(steps), flat):
        assert_same(record := read(tmp_path, content), FRAME, ["hs", "wind", "current"])
        assert record.wind_height == 10
    assert_same(read_weather(flat), FRAME, ["hs", "wind", "current"])


def test_a_unit_after_a_dot_is_no_source(tmp_path):
    assert "no weather variable" in refused(save(tmp_path, FRAME[["time"]].assign(**{"WindSpeed.kt": 9})))


def test_what_the_services_send_in_place_of_weather(tmp_path):
    on_land = {"properties": {"meta": {"error": "no data at the given location"}, "timeseries": []}}
    assert "no data at the given location" in refused(save(tmp_path, json.dumps(on_land)))
    assert "API quota exceeded" in refused(save(tmp_path, '{"errors": {"key": "API quota exceeded"}}'))


def rising(hours):
    return pd.DataFrame(
        {"time": FRAME.time[0] + pd.to_timedelta(hours, "h"), "hs": 1 + np.array(hours) / 100}
    )


@pytest.mark.parametrize("longest_gap", [0, 3])
def test_a_step_that_lengthens_is_bridged_in_any_format(tmp_path, longest_gap):
    frame = rising([*range(12), *range(12, 24, 3), *range(24, 150, 6)])
    for given in (save(tmp_path, frame), frame, frame.set_index("time").to_xarray()):
        assert_same(record := read_weather(given, longest_gap=longest_gap), rising(range(145)), atol=1e-9)
        assert "steps widen" in warnings_of(record)


@pytest.mark.parametrize("hours", [[*range(12), 17], [*range(12), 17, 23, 24], [*range(2000), 2005, 2011]])
def test_gaps_late_in_a_record_are_no_steps(hours):
    assert read_weather(rising(hours).assign(hs=1.0)).variables["hs"].missing_hours >= 5
