import json

import pandas as pd
import pytest

from smdp.commands.simulate.command import simulate
from tests.running import refusal, smdp, smdp_json

STUDY = """
name = "<script>alert(1)</script>"
[weather]
realizations = 4
[farm]
devices = 2
years = 2
rated_power_kw = 500
mean_power_kw = 200
tariff_per_kwh = 0.2
technicians.shift = [7, 19]
[farm.components."@SUM(1) <b>$x$"]
failure_rate_per_year = 3
repair_hours = 20
[farm.variations."<i>quick"]
technicians.shift = [0, 24]
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_the_folder_holds_the_tables_and_a_page_in_which_names_stay_text(study, tmp_path):
    out = tmp_path / "results"
    printed = smdp_json("simulate", study, "--out", out, "--jobs", 1)
    assert json.loads((out / "summary.json").read_text())["cases"] == printed["cases"]
    lives = pd.read_csv(out / "lives.csv").query("case == 'base'")
    assert printed["time_availability"] == pytest.approx(lives["time_availability"].mean())
    assert printed["ideal_mwh_per_year"] == pytest.approx(2 * 0.2 * 8760)
    assert printed["differences"]["<i>quick"]["time_availability"]["difference"] > 0
    assert pd.read_csv(out / "components.csv")["component"][0].startswith("'@")
    html = (out / "report.html").read_text()
    assert html.partition("</header>")[0].count("Warning: only 4 lives were run") == 1
    assert "&lt;i&gt;quick" in html and not any(tag in html for tag in ("<script", "<b>", "<i>"))
    assert {"block_diagram_1", "risk_matrix", "convergence"} <= {f.stem for f in (out / "figures").iterdir()}


def test_one_life_of_one_device_that_never_fails_has_a_page(study, tmp_path):
    study.write_text(STUDY.partition("[farm.variations")[0].replace("year = 3", "year = 0"))
    changes = ("--set", "weather.realizations=1", "--set", "farm.devices=1", "--set", "farm.years=1")
    assert "run 100.0% of the time" in smdp("simulate", study, "--out", tmp_path / "out", *changes).stdout
    assert "<td>nan" not in (tmp_path / "out" / "report.html").read_text()


def test_an_unbroken_job_longer_than_a_shift_is_refused_at_its_line(study):
    study.write_text(STUDY.replace("repair_hours = 20", "repair_hours = 20\ninterruptible = false"))
    message = refusal("simulate", study)
    assert "line 12" in message and "interruptible = true" in message


def test_a_variation_finds_its_files_beside_the_study(study, tmp_path):
    (tmp_path / "sturdy.csv").write_text("component,failure_rate_per_year,repair_hours\nCable,0,5")
    study.write_text(STUDY + 'component_table = "sturdy.csv"')
    result = simulate(study, settings={"weather.realizations": 1})
    assert result.components.query("component == 'Cable'")["case"].tolist() == ["<i>quick"]


def test_a_result_shows_itself_briefly(study):
    shown = repr(simulate(study, jobs=1))
    assert "MWh a year" in shown and len(shown) < 2000


@pytest.mark.parametrize(
    ("command", "name", "message"),
    [
        ("simulate", "a.csv", "a folder, not a .csv file"),
        ("availability", "a.xlsx", "a folder, not a .xlsx file"),
        ("weather sample", "a.xlsx", "CSV, not .xlsx"),
        ("weather read", "a.parquet", "CSV, not .parquet"),
    ],
)
def test_a_name_that_belies_what_is_written_is_refused(study, tmp_path, command, name, message):
    assert message in refusal(*command.split(), study, "--out", tmp_path / name)
    assert not (tmp_path / name).exists()
