"""Weather in a Python object reads as the same weather does in a file."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from smdp import InputError, read_weather
from tests.arrays import rough, saved
from tests.conftest import ROOT

RECORD = rough(7500)  # It holds both of the year's changes of the clock.
FRAME = RECORD.to_frame().drop(columns="tp")
INDEXED = FRAME.set_index("time")
LONDON = INDEXED.tz_localize("UTC").tz_convert("Europe/London")
FORMS = {
    "a column of times": FRAME,
    "an index with no name": INDEXED.rename_axis(None),
    "both": FRAME.set_index("time", drop=False),
    "a zone": LONDON,
    "text": FRAME.astype(str).set_index("time").rename_axis(None),
    "objects": LONDON.reset_index().astype(object),
    "periods": INDEXED.to_period("h"),
    "arrow": LONDON.reset_index().convert_dtypes(dtype_backend="pyarrow"),
    "single precision": INDEXED.astype("Float32"),
    "backwards, with repeats": pd.concat([FRAME[::-1], FRAME[:3]]),
    "options of its own": {"file": LONDON.tz_localize(None), "time_zone": "Europe/London"},
    "a Dataset": INDEXED.to_xarray(),
    "a Dataset with a zone": xr.Dataset.from_dataframe(LONDON),
    "a model's calendar": INDEXED.to_xarray().convert_calendar("noleap"),
    "parts": [INDEXED["hs"], INDEXED.to_xarray()["wind"], LONDON[["current"]]],
    "a record": RECORD,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_hours(form):
    assert read_weather(FORMS[form]).digest() == RECORD.digest()


def test_blemishes_get_the_notes_that_a_file_gets_and_the_frame_is_left_as_it_was(tmp_path):
    frame = FRAME[:500].rename(columns={"wind": "wind (knots)"})
    frame.loc[[5, *range(100, 120)], "hs"] = np.nan
    frame.loc[50, "hs"] = -999
    before = frame.copy()
    frame.to_csv(tmp_path / "a.csv", index=False)
    given, file = read_weather(frame), read_weather(tmp_path / "a.csv")
    assert given.digest() == file.digest()
    assert [note.replace("DataFrame", "file") for note in given.notes[1:]] == list(file.notes[1:])
    assert frame.equals(before)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (LONDON.tz_localize(None), "the DataFrame, row 7273: 2021-10-31 01:00 comes twice"),
        (FRAME[40:50].assign(hs="calm"), "the DataFrame, row 40: 'calm' in column 'hs' is not a number"),
        ([FRAME, INDEXED.reset_index(drop=True)], "DataFrame 2: no column of times"),
        (pd.concat({"a": INDEXED, "b": INDEXED}, names=["station"]), "2 values of 'station'"),
        (FRAME[:0], "there are no rows"),
        (xr.Dataset({"hs": ("x", [1.0, 2.0])}), "the Dataset: no variable is a single axis of time"),
        (INDEXED.to_xarray().expand_dims(latitude=[50, 51], longitude=[1]), "a grid of 2 points"),
        ({"file": RECORD, "units": {"wind": "knots"}}, "in m, s and m/s already"),
        (type(RECORD)(None, {}), "it lacks a start"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_place(given, message):
    with pytest.raises(InputError, match=message):
        read_weather(given)


def test_units_and_the_point_of_a_grid_are_taken_as_from_a_file(tmp_path):
    grid = INDEXED[:200].to_xarray() * xr.DataArray([1, 0.5], {"latitude": [50.0, 50.2]})
    grid = grid.expand_dims(longitude=[1.0])
    grid["wind"].attrs["units"] = "knots"
    grid.to_netcdf(tmp_path / "a.nc")
    frame = grid.to_dataframe()
    frame.attrs["units"] = {"wind": "knots"}
    for given in (grid, frame, tmp_path / "a.nc"):
        wind = read_weather(given, latitude=50.2, longitude=1).values["wind"]
        assert wind == pytest.approx(RECORD.values["wind"][:200] * 0.5 * 1852 / 3600, abs=1e-5)


def test_a_unit_that_a_renamed_column_left_behind_is_refused_and_a_dropped_columns_is_not():
    frame = INDEXED[:200].copy()
    frame.attrs["units"] = {"WSPD": "knots"}
    with pytest.raises(InputError, match=r"'knots' for 'WSPD'.*unit of 'wind'"):
        read_weather(frame)
    assert "wind" not in read_weather(frame.drop(columns="wind")).values


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("decode", [True, False])
@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/weather/reading/cases/*/*.nc")), ids=lambda p: p.stem
)
def test_flags_fills_and_valid_ranges_hold_in_an_opened_file(path, decode):
    with xr.open_dataset(path, decode_cf=decode) as data:
        site = {"latitude": 49.75, "longitude": -2.75} if "longitude" in data.dims else {}
        assert read_weather(data, **site).notes[1:] == read_weather(path, **site).notes[1:]


def test_times_that_xarray_decoded_without_their_zone_are_refused():
    hours = ("time", np.arange(48), {"units": "hours since 2021-01-01 00:00 UTC+10"})
    stored = xr.Dataset({"hs": ("time", RECORD.values["hs"][:48])}, {"time": hours})
    assert read_weather(stored).start == np.datetime64("2020-12-31T14")
    with pytest.raises(InputError, match="decode_times=False"):
        read_weather(xr.decode_cf(stored))


def test_a_record_that_was_read_keeps_its_components_its_place_and_its_notes(tmp_path):
    flow = np.sin(np.arange(300) / 1.977).round(3)
    frame = pd.DataFrame({"current_east": 2 * flow, "current_north": flow}, INDEXED.index[:300])
    first = read_weather(frame.drop(frame.index[[50, *range(100, 120)]]), latitude=49, longitude=-2)
    again = read_weather(first)
    assert (again.digest(), again.latitude) == (first.digest(), 49)
    assert np.array_equal(again.velocity, first.velocity, equal_nan=True)
    assert any("UTC is assumed" in note for note in again.notes)
    first.values["current"] *= 1.1
    assert read_weather(first).velocity is None
    assert len(repr(read_weather(saved(RECORD, tmp_path / "a.csv")))) < 200
