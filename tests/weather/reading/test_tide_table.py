"""Tables of slack and maximum, made from a sine wave whose own values are the right answer."""

import numpy as np
import pandas as pd
import pytest

from tests.weather.reading.samples import assert_same, read, refused, save, warnings_of, weather

QUARTER = 186  # Minutes.
MINUTES = 20 + QUARTER * np.arange(17)
TABLE = pd.DataFrame(
    {
        "time": pd.Timestamp("2024-04-08") + pd.to_timedelta(MINUTES, "min"),
        "event": ["slack", "flood", "slack", "ebb"] * 4 + ["slack"],
        "current": [0.0, 2.0, 0.0, -2.0] * 4 + [0.0],
    }
)
HOURS = np.arange(1, 50)


def sine(minutes):
    return np.abs(2 * np.sin(np.pi / 2 * (minutes - 20) / QUARTER))


TRUTH = pd.DataFrame(
    {"time": pd.Timestamp("2024-04-08") + pd.to_timedelta(HOURS, "h"), "current": sine(60 * HOURS)}
)
KNOTS = (TABLE.current * 3600 / 1852).abs().astype(str)
WORDS = TABLE.event.map({"slack": "Slack Water", "flood": "Max Flood", "ebb": "Max Ebb"})
LAYOUTS = {
    "labelled": TABLE,
    "newest first": TABLE[::-1],
    "no labels": TABLE.drop(columns="event"),
    "no labels or signs": TABLE[["time"]].assign(current=TABLE.current.abs()),
    "slack not quite 0": TABLE.assign(current=TABLE.current + 0.01 * (TABLE.event == "slack")),
    "dashes at slack": pd.DataFrame(
        {
            "Date_Time (GMT)": TABLE.time.dt.strftime("%Y-%m-%d %I:%M %p"),
            " Stage": WORDS,
            " Speed (knots)": KNOTS.mask(TABLE.event == "slack", "-"),
        }
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_hours_follow_the_sine(tmp_path, layout):
    record = read(tmp_path, LAYOUTS[layout])
    assert_same(record, TRUTH, atol=2e-5)
    assert warnings_of(record) == ""


def test_the_largest_within_each_hour(tmp_path):
    largest = sine(60 * HOURS[:-1, None] + np.arange(60)).max(axis=1)
    np.testing.assert_allclose(
        read(tmp_path, TABLE, resample="max").values["current"][:48], largest, atol=0.07
    )


@pytest.mark.parametrize("lost", [[5], [6], [5, 6], [4, 5, 6]])
def test_a_lost_event_leaves_a_gap_and_no_calm(tmp_path, lost):
    record = read(tmp_path, TABLE.drop(index=lost))
    inside = (MINUTES[lost[0] - 1] < 60 * HOURS) & (MINUTES[lost[-1] + 1] > 60 * HOURS)
    assert_same(record, TRUTH.assign(current=TRUTH.current.mask(inside)), atol=2e-5)
    assert "lacks a slack or a maximum in 1 place" in warnings_of(record)


def test_two_maxima_of_one_flood_have_no_slack_between_them(tmp_path):
    times = ["00:30", "02:00", "04:00", "06:00", "08:30", "11:10", "14:20"]
    events = ["slack", "flood", "flood", "flood", "slack", "ebb", "slack"]
    table = pd.DataFrame({"time": times, "type": events, "current": [0, 2, 1, 1.8, 0, 2, 0]})
    record = read(tmp_path, table.assign(time="2024-04-08 " + table.time))
    np.testing.assert_allclose(record.values["current"][1:6], [2, 1.5, 1, 1.4, 1.8], atol=1e-5)
    assert warnings_of(record) == ""


def test_a_table_of_slacks_alone_is_no_calm(tmp_path):
    table = TABLE.assign(current=TABLE.current.where(TABLE.event == "slack"))
    assert "no hour that lies between" in refused(save(tmp_path, table))


def test_hourly_readings_that_are_labelled_stay_as_they_are(tmp_path):
    frame = weather()[["time", "current"]]
    assert_same(read(tmp_path, frame.assign(phase=np.where(frame.current < 1.2, "slack", "flood"))), frame)


def test_points_of_the_compass_are_no_events(tmp_path):
    frame = weather()[["time"]].assign(Speed=5.0, Direction=["S", "E", "SW"] * 24)
    assert "could be wind or current" in refused(save(tmp_path, frame))


def test_other_sparse_currents_off_the_hour_get_a_warning(tmp_path):
    frame = weather(start="2020-02-27 00:25")[["time", "current"]][::3]
    assert "shifts a tide" in warnings_of(read(tmp_path, frame))
