"""Whoever pastes a remedy gets the right record, or a warning; if the file cannot tell, none is offered."""

import re

import numpy as np
import pandas as pd
import pytest

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import (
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

FRAME = weather()
TIME = FRAME[["time"]]
FLOW = tide(range(72))


def with_components(east, north, size=FLOW):
    return TIME.assign(**{east: 0.6 * size, north: -0.8 * size})


@pytest.mark.parametrize(
    ("name", "east", "north"),
    [
        ("current", "Current speed (East) [m/s]", "Current speed (North) [m/s]"),
        ("current", "CurrentE", "CurrentN"),
        ("current", "current_speed_u", "current_speed_v"),
        ("current", "Eastward water velocity", "Northward water velocity"),
        ("current", "Current (E-W)", "Current (N-S)"),
        ("wind", "Wind (u)", "Wind (v)"),
        ("wind", "10m_u_component_of_wind", "10m_v_component_of_wind"),
        ("wind", "UGRD_10maboveground", "VGRD_10maboveground"),
        ("wind", "zonal_wind_speed_m_s", "meridional_wind_speed_m_s"),
        ("wind", "U10", "V10"),
    ],
)
def test_components_in_any_words(tmp_path, name, east, north):
    frame = with_components(east, north, FLOW if name == "current" else FRAME.wind)
    path = save(tmp_path, frame)
    assert_same(read_weather(path), FRAME, [name], atol=6e-4)
    assert_same(following_remedies(path, columns={name: north}), FRAME, [name], atol=6e-4)
    alone = save(tmp_path, frame.drop(columns=east))
    assert "only one component" in refused(alone) and not offered(refused(alone))


@pytest.mark.parametrize(("east", "north"), [("u", "v"), ("Velocity East", "Velocity North"), ("Ve", "Vn")])
def test_components_of_an_unnamed_flow_are_offered_together(tmp_path, east, north):
    path = save(tmp_path, with_components(east, north))
    for name, options in zip(("current", "wind"), offered(refused(path)), strict=True):
        assert_same(read_weather(path, **options), TIME.assign(**{name: FRAME.current}), atol=6e-4)


def test_a_component_under_an_unknown_name_is_still_not_the_speed(tmp_path):
    path = save(tmp_path, with_components("ADCP7_E", "ADCP7_N"))
    assert_same(following_remedies(path, columns={"current": "2"}), FRAME, ["current"], atol=6e-4)


@pytest.mark.parametrize("heading", ["u", "Current (East)", "Current (Up)", "Velocity_Minor"])
def test_a_lone_component_that_is_named_as_the_current_gets_a_warning(tmp_path, heading):
    record = read(tmp_path, TIME.assign(**{heading: FLOW}), columns={"current": "2"})
    assert "only one component" in warnings_of(record)


def test_the_components_of_one_bin_are_offered_together(tmp_path):
    frame = with_components("East 1 (cm/s)", "North 1 (cm/s)", 100 * FLOW)
    path = save(tmp_path, frame.assign(**{"East 2 (cm/s)": 50 * FLOW, "North 2 (cm/s)": 9 * FLOW}))
    assert_same(following_remedies(path), FRAME, ["current"], atol=6e-4)


def test_two_anemometers_are_not_added_up_as_components(tmp_path):
    path = save(tmp_path, TIME.assign(**{"Wind speed (North)": FRAME.wind, "Wind speed (East)": FRAME.wind}))
    assert "wind could be any of" in refused(path)
    assert_same(read_weather(path, columns={"wind": "2"}), FRAME, ["wind"])


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("hs", TIME.assign(hs=100 * FRAME.hs)),
        ("current", TIME.assign(**{"current (m/s)": 100 * FRAME.current})),
        ("tp", TIME.assign(tp=1 / FRAME.tp)),
        ("current", TIME.assign(current=100 * FRAME.current)),
    ],
)
def test_a_unit_is_offered_where_no_other_is_plausible(tmp_path, name, frame):
    (options,) = offered(refused(save(tmp_path, frame)))
    assert_same(read(tmp_path, frame, **options), FRAME, [name], atol=1e-5)


@pytest.mark.parametrize(
    "frame",
    [
        TIME.assign(wind=3.6 * FRAME.wind),
        TIME.assign(**{"Wind (Beaufort)": 4}),
        TIME.assign(hs=FRAME.hs.mask(FRAME.index < 9, 88.0)),
        TIME.assign(hs=FRAME.hs.mask(FRAME.index < 9, 88.0).mask(FRAME.index < 4, 77.0)),
        TIME.assign(Velocity_Major=3 * FLOW, meanFloodDir=35, meanEbbDir=214),
        TIME.assign(hs=FRAME.hs, flag=FRAME.index % 2),
        TIME.assign(hs=FRAME.hs, flag="bad"),
        TIME.assign(hs=FRAME.hs, Hm0=FRAME.hs + 1),
        TIME.assign(wind=FLOW),
        pd.concat([FRAME.assign(lat=50, lon=1), FRAME.assign(lat=51, lon=1)]),
    ],
    ids=range(10),
)
def test_nothing_is_offered_where_the_file_cannot_tell(tmp_path, frame):
    assert offered(refused(save(tmp_path, frame))) == []


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_the_order_that_makes_the_dates_run_on_is_offered_first(tmp_path, spelling):
    frame = weather(start="2021-03-04")
    assert_same(
        following_remedies(save(tmp_path, frame.assign(time=frame.time.dt.strftime(spelling)))), frame
    )


def test_leaving_out_a_sparse_current_keeps_the_other_variables(tmp_path):
    frame = weather(73)[::6]
    first, second = offered(refused(path := save(tmp_path, frame)))
    record = read_weather(path, **first, **second)
    np.testing.assert_array_equal(
        [each[::6] for each in record.values.values()], frame[["hs", "tp", "wind"]].T
    )


@pytest.mark.parametrize(
    ("frame", "units", "doubt"),
    [
        (TIME.assign(current=17 + FRAME.current), {"current": "knots"}, "implausibly high"),
        (TIME.assign(**{"current (m/s)": 9 + FRAME.current}), {}, "implausibly high"),
        (FRAME, {"current": "cm/s"}, "implausibly low"),
        (FRAME, {"hs": "cm"}, "implausibly low"),
        (FRAME.assign(wind=0), {}, "wind is 0 throughout"),
        (FRAME, {"tp": "Hz"}, "implausibly low"),
        (TIME.assign(wind=4 * FRAME.wind), {"wind": "m/s"}, "implausibly high"),
        (TIME.assign(hs=FRAME.tp, tp=FRAME.hs), {}, "too high for waves of that tp"),
    ],
    ids=range(8),
)
def test_an_implausible_record_gets_a_warning(tmp_path, frame, units, doubt):
    assert doubt in warnings_of(read(tmp_path, frame, units=units))


def test_keeping_bad_readings_gets_a_warning(tmp_path):
    record = read(tmp_path, FRAME.assign(flag=["good"] * 70 + ["bad"] * 2), good_flags=["good", "bad"])
    assert "keeps readings flagged 'bad'" in warnings_of(record)


def test_a_column_in_an_unknown_unit_can_be_left_out(tmp_path):
    path = save(tmp_path, TIME.assign(hs=FRAME.hs, **{"Wind (Beaufort)": 4}))
    assert_same(following_remedies(path, most=1), FRAME, ["hs"])


def test_the_point_that_is_offered_for_land_has_data(tmp_path):
    points = [(-16.0, 364.0, np.nan), (-16.0, 364.0833333, FRAME.hs), (-16.1, 364.0, 2 * FRAME.hs)]
    path = save(tmp_path, pd.concat(TIME.assign(lat=y, lon=x, hs=hs) for y, x, hs in points))
    point = re.findall(r"--(l\w+) ([-\d.]+)", refused(path, latitude=-16, longitude=4))
    assert_same(read_weather(path, **{name: float(value) for name, value in point}), FRAME, ["hs"])
