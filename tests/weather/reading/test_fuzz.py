"""Damaged and hostile files are read or refused: no traceback, no library's warning and no hang."""

import json
import time

import pytest

from smdp.commands.weather.read import read_weather
from smdp.inputs.errors import InputError
from tests.fuzz import survives
from tests.weather.reading.samples import CASES, refused, save, weather
from tests.weather.reading.test_open_meteo import DAILY, NOW, WAVES, as_csv, as_json, location
from tests.weather.reading.test_point_forecasts import AIR, OCEAN, SEVERAL, met_norway, stormglass

FRAME = weather(8)
PLACES = [location(3600, latitude, current=NOW, hourly=WAVES, daily=DAILY) for latitude in (59, 50)]
SITE = {"latitude": 59, "longitude": -3}
WIND = '{"t":"2024-04-08 0%d:00","s":"5.2","d":"96","dr":"E","g":"7.0","f":"0,0"}'


def case(name, lines=24):
    return b"".join((CASES / name).read_bytes().splitlines(keepends=True)[:lines])


def dated(spelling):
    return FRAME.assign(time=FRAME.time.dt.strftime(spelling)).to_csv(index=False).encode()


SAMPLES = {
    "clean": (dated("%Y-%m-%d %H:%M"), {}),
    "words and zones": (dated("%a %d %b %y %I:%M %p AEST"), {}),
    "day first": (b"# Time zone: Europe/Paris\n" + dated("%d/%m/%Y %H:%M"), {}),
    "Unix": (case("openmeteo-unixtime/marine.csv"), {}),
    "zone in a heading": (case("zone-in-header/buoy.csv"), {"resample": "max"}),
    "spaces": (case("date-with-spaces/boya.csv"), {}),
    "components": (case("adcp-east-north/adcp.csv"), {}),
    "NDBC": (case("ndbc-spec/buoy.spec"), {}),
    "NORA10": (case("nora10/nora10.txt", 12), {}),
    "SWAN": (case("swan-table/point.tab"), {}),
    "bulletin": (case("ww3-bulletin/point.bull"), {}),
    "compact bulletin": (case("ww3-compact-bulletin/site.cbull"), {}),
    "MET Norway": (json.dumps(met_norway(OCEAN | AIR), indent=1).encode(), SITE),
    "Stormglass": (json.dumps(stormglass(**SEVERAL), indent=1).encode(), SITE),
    "Stormglass 1": (json.dumps(stormglass(1, **SEVERAL), indent=1).encode(), {"select": {"model": "noaa"}}),
    "half-hour zone": (case("openmeteo-half-hour-zone/darwin.json"), {}),
    "parts of a current": (
        FRAME.assign(uo=0.1, vo=0, utide=FRAME.hs, vtide=1).drop(columns="current").to_csv().encode(),
        {},
    ),
    "tide table": (case("tide-slack-and-max/predictions.csv"), {"units": {"current": "cm/s"}}),
    "Open-Meteo CSV": (as_csv(*PLACES).encode(), SITE),
    "Open-Meteo JSON": (as_json(*PLACES).encode(), SITE),
    "Met Office": (case("json-forecast-metoffice/hourly.json"), {}),
    "CO-OPS predictions": (case("json-forecast-coops/predictions.json"), {}),
    "CO-OPS wind": (
        f'{{"data":[{",".join(WIND % n for n in range(6))}]}}'.encode(),
        {"units": {"wind": "kn"}},
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_fuzz(tmp_path, name):
    raw, options = SAMPLES[name]
    assert read_weather(save(tmp_path, raw), **options).hours > 5
    survives(lambda path: read_weather(path, **options), tmp_path / "site.csv", raw, seed=len(raw), count=3)


def test_one_huge_line_is_refused_by_its_length(tmp_path):
    assert "line 10: it is longer than the limit" in refused(
        save(tmp_path, SAMPLES["clean"][0] + b"1," * 600_000)
    )


@pytest.mark.parametrize("piece", ["1", " ", "(", "a-", ",", '"', "time "])
def test_long_cells_do_not_slow_the_patterns_down(tmp_path, piece):
    """A pattern that backtracks takes minutes over these."""
    cell = piece * (100_000 // len(piece)) + "!"
    rows = ["time,hs", "2021-01-01 00:00,1"]
    started = time.process_time()
    for lines in (
        [cell, *rows],
        [f"time,hs,{cell}", rows[1] + ",1"],
        [*rows, f"{cell},1", f"2021-01-01 01:00,{cell}"],
    ):
        try:
            read_weather(save(tmp_path, "\n".join(lines)))
        except InputError as error:
            assert len(str(error)) < 3000
    assert time.process_time() - started < 3
