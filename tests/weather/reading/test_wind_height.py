"""A record knows the height of its wind, and keeps it wherever it goes."""

import json

import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import assert_same, read, save, warnings_of, weather

FRAME = weather(24)
TIME = FRAME[["time"]]


@pytest.mark.parametrize(
    ("heading", "options", "height"),
    [
        ("wind_speed_100m", {}, 100),
        ("ws80", {}, 80),
        ("Wind speed at 4.1 m", {}, 4.1),
        ("wind", {"wind_height": 120}, 120),
        ("wind", {}, None),
        ("WSPD2", {}, None),
    ],
)
def test_the_height_is_the_heading_s_or_the_user_s(tmp_path, heading, options, height):
    path, clean = save(tmp_path, TIME.assign(**{heading: FRAME.wind})), tmp_path / "clean.csv"
    record = read_weather(path, clean, **options)
    assert [each.wind_height for each in (record, read_weather(clean), read_weather(record))] == [height] * 3


def test_a_clean_file_of_release_1_1_has_its_height_in_a_note(tmp_path):
    read_weather(TIME.assign(ws100=FRAME.wind), clean := tmp_path / "clean.csv")
    beside = tmp_path / "clean.csv.notes.json"
    notes = ["The wind is that at 100 m. It was not scaled to 10 m."]
    beside.write_text(json.dumps(json.loads(beside.read_text()) | {"wind_height": None, "notes": notes}))
    assert read_weather(clean).wind_height == 100


def test_a_height_that_is_selected_from_rows(tmp_path):
    rows = FRAME[["time", "wind"]].merge(TIME.assign(height=[10, 90] * 12)[["height"]][:2], how="cross")
    assert read(tmp_path, rows, select={"height": 90}).wind_height == 90


def test_files_with_the_wind_at_different_heights():
    low, high = TIME.assign(ws10=FRAME.wind), TIME.assign(ws100=1.3 * FRAME.wind)
    assert_same(read_weather([high, low]), FRAME, ["wind"])
    assert "is at 100 m, and the rest at 10 m" in warnings_of(read_weather([low[:12], high[12:]]))
