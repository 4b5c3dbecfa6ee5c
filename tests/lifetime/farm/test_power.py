"""Power matrices as they are published, and power in the wrong unit."""

import pandas as pd
import pytest

import smdp
from smdp.lifetime.farm.power_table import read_power_matrix
from tests.arrays import PAPER
from tests.fuzz import survives
from tests.lifetime.farm.farms import PLAIN

CELLS = "\n1,20,90\n3,200,600\n"
HEADERS = [
    *(
        f"{corner},5,9"
        for corner in ("Hs (m)", "Hs/Te", "", "Hs\\Tp", "Hm0 [m] / Te [s]", "Wave height", "kW", "Te (s)")
    ),
    "Hs (m),5 s,9 s",
    "Hs,Te=5,Te=9",
    "Pelamis P1,,\nHs (m),Te (s),\n,5.0,9.0",
]


def matrix_of(text, folder):
    (path := folder / "matrix.csv").write_text(text)
    return read_power_matrix(path, 750)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("header", HEADERS)
def test_a_matrix_reads_the_same_under_any_heading(header, separator, tmp_path):
    matrix = matrix_of((header + CELLS).replace(",", separator), tmp_path)
    assert (matrix.hs.tolist(), matrix.period.tolist(), matrix.kw.tolist()) == (
        [1, 3],
        [5, 9],
        [[20, 90], [200, 600]],
    )


def test_a_matrix_in_the_middle_of_a_sheet_reads_the_same(tmp_path):
    table = pd.DataFrame([[20, 90], [200, 600]], index=[1, 3], columns=[5, 9])
    table.to_excel(tmp_path / "matrix.xlsx", startrow=2, startcol=1)
    assert read_power_matrix(tmp_path / "matrix.xlsx", 750).kw.tolist() == [[20, 90], [200, 600]]


@pytest.mark.parametrize("corner", ["", "Te/Hs", "Tp (s)", "Hs/Te"])
def test_a_matrix_with_its_periods_down_the_side_is_refused(corner, tmp_path):
    with pytest.raises(smdp.InputError, match="the rows may be periods"):
        matrix_of(f"{corner},1,3\n5,20,200\n9,90,600\n", tmp_path)


@pytest.mark.parametrize("corner", ["Hs (ft)", "Hs [cm]", "Hmax (m)", "Hrms/Te", "Wave height in feet\nHs"])
def test_another_height_does_not_pass_for_hs_in_metres(corner, tmp_path):
    with pytest.raises(smdp.InputError, match="significant wave heights in metres"):
        matrix_of(f"{corner},5,9{CELLS}", tmp_path)


@pytest.mark.parametrize(
    "header", ["Hs/Te,5,9", ",Te (s),\nHs (m),5,9", "kW,Te\nHs (m),5,9", "Hs (m),Te=5,Te=9"]
)
def test_another_period_is_noticed_wherever_the_heading_names_it(header, tmp_path):
    assert matrix_of(header + CELLS, tmp_path).other_period == "Te"
    assert matrix_of(header.replace("Te", "Tp") + CELLS, tmp_path).other_period == ""


@pytest.mark.parametrize("header", HEADERS[1::4])
def test_fuzzed_matrices(header, tmp_path):
    raw = (header + CELLS).encode()
    assert survives(lambda path: read_power_matrix(path, 750), tmp_path / "matrix.csv", raw, len(raw), 150)


def farm_with(**power):
    farm = (
        {key: each for key, each in PLAIN.items() if key != "mean_power_kw"} | {"rated_power_kw": 750} | power
    )
    farm["components"] = {"Pump": {"failure_rate_per_year": 0, "repair_hours": 1}}
    times = pd.date_range("2021-01-01", periods=8760, freq="h")
    weather = pd.DataFrame(
        {"hs": [1.99, 2.01] * 4380, "tp": [7.01, 6.99] * 4380, "wind": [7, 9] * 4380}, times
    )
    return {"site": {"record": weather}, "weather": {"method": "record", "realizations": 1}, "farm": farm}


def test_a_matrix_in_mw_is_refused_and_in_kw_gives_the_energy_by_hand(tmp_path):
    study = farm_with(power_matrix=str(tmp_path / "matrix.csv"))
    (tmp_path / "matrix.csv").write_text("Hs (m),5,9\n1,0.02,0.09\n3,0.2,0.6\n")
    with pytest.raises(
        smdp.InputError, match=r"farm.power_matrix: it peaks at 0.6 kW, which is 0.08% .* in MW"
    ):
        smdp.simulate(study, jobs=1)
    (tmp_path / "matrix.csv").write_text(f"Hs (m),5,9{CELLS}")
    result = smdp.simulate(study, jobs=1)
    assert result.figure("ideal_mwh_per_year") == pytest.approx(8.76 * (20 + 90 + 200 + 600) / 4, rel=0.01)
    assert not any("power" in note for note in result.notes)


def test_a_curve_or_a_mean_far_below_the_rating_is_warned_of():
    curve = farm_with(power_curve=[[3, 0], [12, 100]], power_curve_of="wind")
    assert any("peaks at 100 kW, only 13.3%" in note for note in smdp.simulate(curve, jobs=1).notes)
    assert any(
        "under 1% of the rated" in note for note in smdp.simulate(farm_with(mean_power_kw=0.3), jobs=1).notes
    )


def test_a_curve_in_mw_is_refused_for_a_farm_and_for_an_array():
    with pytest.raises(smdp.InputError, match="in MW"):
        smdp.optimize(farm_with(power_curve=[[3, 0], [12, 0.75]], power_curve_of="wind"), jobs=1)
    with pytest.raises(smdp.InputError, match=r"array.power_curve.* in MW"):
        smdp.optimize(PAPER, settings={"array.power_curve": [[1, 0], [3, 0.1]]}, jobs=1)
