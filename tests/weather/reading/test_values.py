"""Columns, units, codes and flags. Conversion factors are the definitions of the units."""

import numpy as np
import pytest

from smdp.commands.weather.read import read_weather
from smdp.weather.reading.names import recognise
from tests.weather.reading.samples import assert_same, read, refused, said, save, tide, weather

FRAME = weather(200)


@pytest.mark.parametrize(
    ("name", "heading", "per_si"),
    [
        ("wind", "Wind Speed (knots)", 3600 / 1852),
        ("wind", "wind_kn", 3600 / 1852),
        ("wind", "wind_speed_10m (km/h)", 3.6),
        ("wind", "Wind in mph", 3600 / 1609.344),
        ("wind", "WSPD [m s**-1]", 1),
        ("wind", "wind_m_s", 1),
        ("wind", "U10", 1),
        ("wind", "WS_kts_Avg", 3600 / 1852),
        ("wind", "Wind (10 m)", 1),
        ("current", "current_cm_s", 100),
        ("current", "Speed (cm/s)", 100),
        ("current", "sea_water_speed [cm s⁻¹]", 100),
        ("current", "Mag (mm/s)", 1000),
        ("hs", "Hm0, ft", 1 / 0.3048),
        ("hs", "hs_m", 1),
        ("hs", "Significant wave height (centimetres)", 100),
        ("tp", "VTPK", 1),
    ],
)
def test_names_and_units(tmp_path, name, heading, per_si):
    frame = FRAME[["time"]].assign(**{heading: FRAME[name] * per_si})
    assert_same(read(tmp_path, frame), FRAME, [name], atol=1e-5)


@pytest.mark.parametrize(
    "heading",
    [
        "Hmax",
        "Tz",
        "mwp",
        "APD",
        "WavePeriod",
        "gust",
        "Wind (deg)",
        "wind_direction",
        "shww",
        "tp (m)",
        "SwH_max",
    ],
)
def test_other_quantities_are_not_taken_for_ours(heading):
    assert recognise(heading).role is None


def test_components_frequency_and_signed_current(tmp_path):
    east, north = 0.6 * FRAME.wind, -0.8 * FRAME.wind
    frame = FRAME[["time", "hs"]].assign(fp=1 / FRAME.tp, u10=east, v10=north, u100=2 * east, v100=2 * north)
    record = read(tmp_path, frame.assign(current=tide(range(200))))
    assert_same(record, FRAME, atol=6e-4)
    assert "signed" in said(record)
    higher = read(tmp_path, frame, wind_height=100)
    np.testing.assert_allclose(higher.values["wind"], 2 * FRAME.wind, atol=1e-5)
    assert "Choose from: 10, 100" in refused(save(tmp_path, frame), wind_height=50)


def test_the_user_names_columns_and_units(tmp_path):
    frame = FRAME.assign(B=FRAME.wind * 3.6, wind=0.0).rename(columns={"time": "When"})
    assert_same(read(tmp_path, frame, columns={"wind": "b"}, units={"wind": "km/h"}), FRAME, atol=1e-5)


@pytest.mark.parametrize(
    "code", ["99.00", "999", "9999.0", "-999.9", "-9", "-1", "1e20", "MM", "n/a", "--", ""]
)
def test_a_missing_value_is_never_calm(tmp_path, code):
    frame = FRAME.astype(dict.fromkeys(("hs", "tp", "wind", "current"), object))
    frame.iloc[20:30, 1:] = code
    for values in read(tmp_path, frame).values.values():
        assert np.flatnonzero(np.isnan(values)).tolist() == list(range(20, 30))


def test_99_is_a_reading_where_the_readings_reach_it(tmp_path):
    frame = FRAME[["time"]].assign(**{"current (cm/s)": (100 * FRAME.current).round()})
    frame.iloc[5, 1] = 99
    assert read(tmp_path, frame).values["current"][5] == 0.99
    frame = FRAME[["time"]].assign(**{"wind (kt)": FRAME.wind})
    frame.iloc[5, 1] = 99
    assert np.isnan(read(tmp_path, frame, longest_gap=0).values["wind"][5])


def test_a_run_of_zeros_is_pointed_out_and_can_be_declared_missing(tmp_path):
    frame = FRAME.copy()
    frame.loc[50:99, "hs"] = 0
    assert "exactly 0 for 50 hours" in said(read(tmp_path, frame))
    assert np.isnan(read(tmp_path, frame, missing=[0]).values["hs"][50:100]).all()


@pytest.mark.parametrize("values", [(0, 0, 0, 0), (0.1, 5, 1, 0.2), (9, 14, 25, 5)])
def test_a_flat_calm_and_a_permanent_storm_are_read(tmp_path, values):
    frame = FRAME.assign(**dict(zip(("hs", "tp", "wind", "current"), values, strict=True)))
    assert_same(read(tmp_path, frame), frame)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"hs": 100 * FRAME.hs}, "--units hs=cm"),
        ({"current": 100 * FRAME.current}, "--units current=cm/s"),
        ({"wind": 3.6 * FRAME.wind}, "wind in column 'wind' is implausible"),
        ({"tp": 1 / FRAME.tp}, "--units tp=Hz"),
        ({"hs": FRAME.hs - 1}, "negative"),
        ({"hs": "high"}, "line 2: 'high' in column 'hs' is not a number"),
        ({"Hm0": FRAME.hs}, "hs could be any of 'hs', 'Hm0'"),
        ({"hs": None, "Hs (cm)": FRAME.hs}, "never exceeds"),
        ({"wind": None, "Wind (Beaufort)": 4}, "no known unit"),
    ],
)
def test_what_is_implausible_or_ambiguous_is_refused(tmp_path, change, cause):
    assert cause in refused(save(tmp_path, FRAME.assign(**change)))


def test_a_unit_in_the_title_is_not_overlooked(tmp_path):
    assert "speaks of knots" in refused(save(tmp_path, "Speeds in knots\n" + FRAME.to_csv(index=False)))


def test_a_bare_speed_must_be_named(tmp_path):
    path = save(tmp_path, FRAME[["time"]].assign(Speed=FRAME.current))
    assert "could be wind or current" in refused(path)
    assert_same(read_weather(path, columns={"current": "Speed"}), FRAME, ["current"])


def test_a_single_spike_is_left_out_and_reported(tmp_path):
    record = read(tmp_path, FRAME.assign(hs=FRAME.hs.mask(FRAME.index == 7, 327.0)), longest_gap=0)
    assert np.isnan(record.values["hs"][7])
    assert "1 impossible value (first: line 9" in said(record)


@pytest.mark.parametrize(
    ("column", "good", "bad", "spoilt"),
    [
        ("Flag", 0, 1, ["hs", "tp", "wind", "current"]),
        ("QC", "good", "suspect", ["hs", "tp", "wind", "current"]),
        ("hs_qc", 1, 4, ["hs"]),
        ("wind_speed_qc_agg", 2, 3, ["wind"]),
    ],
)
def test_flagged_readings_are_dropped(tmp_path, column, good, bad, spoilt):
    frame = FRAME.assign(**{column: [bad if 20 <= row < 30 else good for row in range(200)]})
    missing = {name: np.isnan(values).sum() for name, values in read(tmp_path, frame).values.items()}
    assert missing == {name: 10 * (name in spoilt) for name in missing}
    assert_same(read(tmp_path, frame, good_flags=[good, bad]), FRAME)


def test_flags_of_no_clear_convention_are_refused(tmp_path):
    assert "--good-flags" in refused(save(tmp_path, FRAME.assign(flag=FRAME.index % 2)))


def test_a_unit_that_stands_in_a_column_of_its_own_is_not_passed_over(tmp_path):
    frame = FRAME[["time", "wind"]]
    assert "column 'Units' speaks of knots" in refused(save(tmp_path, frame.assign(Units="knots")))
    assert_same(read(tmp_path, frame.assign(Units="m/s")), frame, ["wind"])
