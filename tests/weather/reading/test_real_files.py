"""Real files. Expected figures are those that come with the test data, to the digits given there."""

import numpy as np
import pytest
import xarray as xr

from smdp.commands.weather.read import read_weather
from tests.weather.reading.samples import refused, said, save


@pytest.fixture
def folder(shared):
    return shared / "metocean"


@pytest.mark.parametrize(
    ("name", "means"),
    [
        ("alderney_2021_2022.csv", {"hs": "1.217", "tp": "8.194", "wind": "6.797", "current": "2.028"}),
        ("nora3_wind_sub_202101.csv", {"wind": "8.84"}),
        ("dtocean_metocean.xlsx", {"hs": "1.163", "current": "0.000"}),
        ("resourcecode_W001933N55743_201605_freq.nc", {"hs": "0.89", "wind": "5.00"}),
        ("alpha_ventus_2002_2014.parquet", {"hs": "0.825"}),
    ],
)
def test_means_of_records_without_gaps(folder, name, means):
    record = read_weather(folder / name)
    assert record.known(record.values).all()
    assert {key: f"{record.values[key].mean():.{len(text) - 2}f}" for key, text in means.items()} == means


def test_components_read_as_the_clean_file_does(folder):
    clean, parts = (read_weather(folder / f"alderney_{name}.csv") for name in ("2021_2022", "components"))
    assert (clean.hours, clean.start, list(clean.values)) == (17_520, parts.start, list(parts.values))
    for name, values in parts.values.items():
        np.testing.assert_allclose(values, clean.values[name][: parts.hours], atol=0.0051)


def test_the_alderney_tide_survives_three_hourly_sampling(folder, tmp_path):
    for name, error in (("alderney_components.csv", 0.01), ("alderney_2021_2022.csv", 0.16)):
        header, *rows = (folder / name).read_text().splitlines()
        rebuilt = read_weather(save(tmp_path, "\n".join([header, *rows[::3]]))).values["current"]
        truth = read_weather(folder / name).values["current"][: len(rebuilt)]
        assert np.sqrt(np.mean((rebuilt - truth) ** 2)) < error
        assert np.mean(rebuilt < 1) == pytest.approx(np.mean(truth < 1), abs=0.01)


def test_ndbc_1996(folder):
    record = read_weather(folder / "ndbc_44005_stdmet_1996.txt")
    assert str(record.start) == "1996-01-01T00"
    assert record.tables[0].dropped == {"repeated time": 168}
    assert np.nanmax(record.values["hs"]) == 6.84
    assert round(record.variables["wind"].longest_gap_hours / 730) == 4


def test_ndbc_2012(folder):
    path = folder / "ndbc_44005_stdmet_2012.txt"
    measured, filled = read_weather(path, longest_gap=0), read_weather(path)
    assert str(filled.start) == "2012-01-01T00"
    assert [round(measured.variables[name].mean, 2) for name in ("hs", "wind")] == [1.28, 6.32]
    assert filled.variables["hs"].mean == pytest.approx(1.28, abs=0.01)


def test_ndbc_realtime(folder):
    record = read_weather(folder / "ndbc_46097_stdmet_realtime.txt")
    # The file's last two lines: wind at 00:00, and waves at 00:10.
    assert str(record.start) == "2019-02-16T00"
    assert {name: values[0] for name, values in record.values.items()} == {"hs": 5.6, "tp": 15, "wind": 12}
    assert record.known(record.values).mean() > 0.99


def test_devon_buoy(folder):
    record = read_weather(folder / "cco_Bdf_waves2014.txt")
    good = record.tables[0].variables["hs"]
    assert (round(good.mean, 2), good.largest, np.nanmax(record.values["hs"])) == (1.23, 7.5, 7.5)
    # The flagged rows lie in storms, so the hours that are filled in raise the mean.
    assert 1.23 < record.variables["hs"].mean < 1.26
    assert "short of storms" in said(record)


def test_erddap_knots(folder):
    record = read_weather(folder / "erddap_irish_M2_wind.csv")
    assert record.tables[0].rows == 2000
    assert record.values["wind"][0] == pytest.approx(19.069 * 1852 / 3600, abs=1e-5)


def test_tacoma_is_no_calendar(folder):
    path = folder / "sam_tidal_PUG1527_tacoma_narrows.csv"
    assert "no real calendar" in refused(path)
    record = read_weather(path, typical_year=2001, columns={"current": "Speed"})
    assert (record.hours, record.values["current"][0]) == (8760, 0.91814244)


def test_era5_point_agrees_with_xarray(folder):
    path, point = folder / "era5_dutchcoast.nc", {"latitude": 52.5, "longitude": 3.5}
    assert "--latitude" in refused(path)
    assert "land" in refused(path, latitude=52, longitude=6)
    record = read_weather(path, **point)
    with xr.open_dataset(path) as data:
        np.testing.assert_allclose(record.values["hs"], data.swh.sel(point), atol=1e-5)
        np.testing.assert_allclose(record.values["tp"], data.pp1d.sel(point), atol=1e-5)
