"""A report lists the settings that its run used, and no others."""

import json

import pandas as pd
import pytest

from smdp.study.inputs_used import inputs_table
from smdp.study.loading import load_study, study_from
from tests.running import smdp


def listed(values, command):
    return dict(inputs_table(study_from(values), command, list(values))[["setting", "source"]].to_numpy())


@pytest.mark.parametrize(
    ("key", "using", "not_using"),
    [
        ("weather.lags", {"method": "published"}, {"method": "seasonal"}),
        ("weather.criterion", {"method": "published"}, {"method": "record"}),
        ("site.longest_gap", {"record": "a.csv"}, {"example": "wave"}),
        ("site.resample", {"record": "a.csv"}, {"example": "wave"}),
        (
            "network.monte_carlo.repair_delay_hours",
            {"monte_carlo": {}},
            {"monte_carlo": {"inspection": "monthly"}},
        ),
    ],
)
def test_a_default_is_listed_only_where_it_has_an_effect(key, using, not_using):
    table = key.split(".")[0]
    assert listed({table: using}, "availability")[key] == "default"
    assert key not in listed({table: not_using}, "availability")


def test_optimize_lists_the_networks_prices_but_not_what_availability_alone_reads():
    keys = listed({"network": {"capital": {"hub": 1}}}, "optimize")
    assert (keys["network.capital.hub"], keys["network.capital.connector"]) == ("given", "default")
    assert "network.static_month" not in keys


def test_availability_lists_its_seed_and_no_prices(tmp_path):
    smdp(
        "availability",
        "--groups",
        1,
        "--months",
        2,
        "--set",
        "network.monte_carlo.lives=5",
        "--out",
        tmp_path,
    )
    keys = set(pd.read_excel(tmp_path / "results.xlsx", "inputs")["setting"])
    assert {"weather.seed", "network.static_month", "network.monte_carlo.lives"} <= keys
    assert not any(key.startswith(("network.capital", "network.tasks", "weather.method")) for key in keys)


def test_values_are_shown_as_a_study_writes_them(tmp_path):
    values = {
        "site": {"record": str(tmp_path / "a.csv")},
        "vessel": {"capacity": 2, "waiting_cost_per_hour": 1},
    }
    shown = inputs_table(study_from(values), "optimize", list(values)).set_index("setting")["value"]
    assert (shown["site.record"], shown["vessel.unbroken_visit"]) == (str(tmp_path / "a.csv"), "false")


def test_files_in_the_studys_folder_are_named_from_there(tmp_path):
    (tmp_path / "site").mkdir()
    study, outside = tmp_path / "site" / "study.toml", (tmp_path / "b.csv").resolve()
    study.write_text(f"[site]\nrecord = ['data/a.csv', '{outside}']\n")
    shown = inputs_table(load_study(study), "optimize", ["site"]).set_index("setting")["value"]
    assert json.loads(shown["site.record"]) == ["data/a.csv", str(outside)]
