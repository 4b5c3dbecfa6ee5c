"""Small studies whose answers can be worked out by hand. At 1 MW, the MWh lost are the hours down."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from smdp.commands.degrade.command import degrade
from smdp.commands.simulate.command import simulate
from smdp.inputs.errors import InputError
from tests.running import refusal

CASES = Path(__file__).with_name("cases")


def lived(case, **settings):
    result = simulate(CASES / case / "study.toml", settings=settings, jobs=1)
    return result.figure("lost_mwh_per_year"), result.events


def hours(events, event, component):
    return events.query("event == @event and component == @component")["hour"].tolist()


def test_nightly_routine_work_does_not_delay_a_repair_in_daylight():
    down, events = lived("daylight-repair-starves")
    # From 07:00 at hour 5,263: 12 + 12 + 6 hours on three days running. The survey has the nights.
    assert down == pytest.approx(5263 + 54 - hours(events, "failed", "Gearbox")[0])
    assert round(down, 1) == 57.4
    assert hours(events, "work_started", "Survey")[:3] == [5275, 5299, 5317]
    assert len(hours(events, "job_finished", "Survey")) == 40


def test_a_repair_may_take_over_a_year():
    assert 2 * lived("long-job-traceback")[0] == pytest.approx(9000)


def test_a_device_stays_stopped_through_a_paused_repair_unless_the_study_lets_it_run():
    assert lived("open-device-restarts")[0] == pytest.approx(8 + 8 + 8 + 6 + 3 * 16)
    runs = {"farm.components.Gearbox.runs_between_visits": True}
    assert lived("open-device-restarts", **runs)[0] == pytest.approx(30)


@pytest.mark.parametrize("settings", [{}, {"farm.planned": None}])
def test_a_spare_sails_whether_or_not_a_boat_is_at_the_farm(settings):
    assert lived("parts-and-crew-teleport", **settings)[0] == pytest.approx(24 + 20 + 4)


def test_a_waiting_repair_becomes_urgent_when_redundancy_runs_out():
    down, events = lived("stale-urgency")
    stopped = hours(events, "failed", "Pump")[1]
    lamp_in_hand = min(hour for hour in hours(events, "job_finished", "Lamp") if hour > stopped)
    assert down == pytest.approx(lamp_in_hand - stopped + 12)
    assert round(down, 1) == 17.0


def test_a_misspelt_vessel_is_placed_in_the_table():
    message = refusal("simulate", CASES / "component-error-place" / "study.toml")
    assert "components.csv, line 3, vessel: there is no vessel 'crwe'. Did you mean 'crew'?" in message


@pytest.fixture
def trip(tmp_path):
    """The wait of a trip on a record that is calm until 08:00, and until 12:00 on every tenth day."""
    shutil.copytree(CASES / "round-trip", tmp_path, dirs_exist_ok=True)
    hour = np.arange(8760)
    calm = hour % 24 < np.where(hour // 24 % 10 == 9, 12, 8)
    times = pd.date_range("2001-01-01", periods=8760, freq="h")
    record = {"time": times, "hs": np.where(calm, 0.5, 3.0) + hour % 7 / 100, "wind": 5 + hour % 5}
    pd.DataFrame(record).to_csv(tmp_path / "record.csv", index=False)
    study = tmp_path / "study.toml"
    more = "[limits]\nloose = { hs = 4 }\nbreeze = { wind = 15 }"
    study.write_text(study.read_text().replace("[limits]", more))

    def wait(**keys):
        settings = {f"degrade.maintenance.visit.{key}": value for key, value in keys.items()}
        return degrade(study, settings=settings, jobs=1).waits.table().mean_wait_hours[0]

    return wait


@pytest.mark.parametrize(
    ("keys", "wait"),
    [
        ({}, 216),
        # Both legs would fit in the first two mornings, with the crew at sea through the night between.
        ({"repair_hours": 1, "travel_hours": 5}, 216),
        # The vessel's limit on the waves holds at the turbine, unless the repair has its own.
        ({"repair_limits": "breeze", "repair_hours": 3, "logistics_hours": 23}, 216 - 23),
        ({"repair_limits": "loose", "repair_hours": 18}, 3),
        # The boat leaves at 22:30, so as to have all eight calm hours from midnight.
        ({"travel_limits": "loose", "travel_hours": 1.5, "repair_hours": 8}, 22.5),
        ({"travel_limits": None, "travel_hours": 1.5, "repair_hours": 8}, 22.5),
    ],
)
def test_a_round_trip_waits_in_port_for_a_window_that_holds_it_all(trip, keys, wait):
    assert trip(**keys) == wait


def test_a_round_trip_that_no_window_holds_is_refused(trip):
    with pytest.raises(InputError, match=r"visit.travel_hours.*no unbroken window .*\(13 hours\)"):
        trip(repair_hours=7)
