"""smdp reads back what it writes, whatever the components and vessels are called."""

import shlex

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import smdp
from smdp.maintenance.farm.files import read_farm_policy
from smdp.maintenance.farm.labels import parse_jobs
from smdp.maintenance.farm.policy import GOES, WAITS, FarmPolicy, VesselRule
from smdp.report.export import from_csv, to_csv
from tests.lifetime.farm.farms import PLAIN, farm_of, part

AWKWARD = [
    "Main\ngearbox",
    "y=3,z",
    "x=1, y",
    "a|b",
    "a",
    "b",
    "A",
    " a",
    "a  b",
    "a b",
    "#ship",
    "total",
    "'=1",
    "=1+1",
]
AWKWARD += [
    '"a"',
    '"',
    "",
    "e\u0301",
    "\xe9",
    "a\xa0b",
    "a\r",
    "a\0",
    "NA",
    "7",
    "1,5",
    "a;b",
    "Cable ashore",
    "a\n#b",
]
NAME = st.sampled_from(AWKWARD) | st.text(" \n\t\r,;|=\"'#-a1\\\ufeff", max_size=5) | st.text(max_size=4)


@settings(max_examples=100)
@given(
    st.lists(NAME, min_size=3, max_size=3, unique=True), st.lists(NAME, min_size=2, max_size=2, unique=True)
)
@example(["a", "b", "a=1,b"], ["#ship", "Total"])
def test_a_policy_file_reads_back_as_the_policy(tmp_path_factory, components, vessels):
    parts = {name: part(vessel=vessels[0]) for name in components} | {"Other one": part(vessel=vessels[1])}
    farm = farm_of(components=parts, vessels={name: {"cost_per_trip": 1} for name in vessels})
    groups = (tuple(components[:2]), (components[2],))
    rule = VesselRule(((WAITS, WAITS, GOES),) * 12, groups, {(3, (0, 1)): GOES, (4, (1, 1)): WAITS})
    policy = FarmPolicy({vessels[0]: rule, vessels[1]: VesselRule.threshold(3)})
    (path := tmp_path_factory.getbasetemp() / "policy.csv").write_text(to_csv(policy.to_frame()), "utf-8")
    assert read_farm_policy(path, farm)[0] == read_farm_policy(policy.to_frame(), farm)[0] == policy


@settings(max_examples=200)
@given(NAME)
def test_a_table_reads_back_with_its_text(name):
    frame = pd.DataFrame({"name": [name, "other"], "n": [1, 2]})
    expected = name.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "\ufffd")
    assert from_csv(to_csv(frame), {"name": ""}).to_numpy().tolist() == [[expected, 1], ["other", 2]]


@pytest.mark.parametrize("name", ["Main\ngearbox", "y=3,z", "x=1, y", "a|b"])
def test_a_name_needs_no_quotes_where_it_is_plain_which_is_meant(name):
    """As release 1.1.0 wrote them, and as people type them."""
    assert parse_jobs(f"Blade=1,{name}=2", ["Blade", name], "") == {("Blade",): 1, (name,): 2}
    assert parse_jobs("main gearbox = 1", ["Main\ngearbox", name], "") == {("Main\ngearbox",): 1}


def test_every_command_reads_the_folder_of_a_farm_with_awkward_names(tmp_path):
    table = 'component,failure_rate_per_year,repair_hours,output_when_failed\n"Main\ngearbox",0.4,10,0\n'
    (tmp_path / "parts.csv").write_text(f'{table}"y=3,z ashore",0.4,210,0.9\n')
    ship = {"charter_days": 3, "day_rate": 9000, "mobilization_cost": 90000, "mobilization_days": 5}
    farm = PLAIN | {"devices": 6, "years": 3, "mean_power_kw": 800, "vessels": {"#1: ship": ship}}
    farm["component_table"] = str(tmp_path / "parts.csv")
    study, out = {"farm": farm, "weather": {"realizations": 10}, "model": {"max_failed": 3}}, tmp_path / "out"
    result = smdp.optimize(study, out, jobs=1, report=False)
    assert "state" in result.policies["pooled"].to_frame()
    assert smdp.advise(out, "Main gearbox=1", now="2030-05-01").decision == "go"
    assert smdp.advise(out, {"y=3,z ashore": 1}, now="2030-05-01").decision == "wait"
    assert len(smdp.plan(out, start="2030-05-01", days=3).bookings)
    assert smdp.replay(study, out).cost_per_hour == pytest.approx(result.simulated_cost_per_hour)
    assert len(smdp.rank(out)) and len(smdp.ranges(out, depends=True))
    assert smdp.open_results(out).vessels["vessel"].tolist() == ["#1: ship"]

    policy = out / "policies/recommended.csv"
    policy.write_text("".join((out / "policies/pooled.csv").read_text().splitlines(True)[:2]))
    for notes in (
        smdp.advise(out, "Main gearbox=1", now="2030-05-01").notes,
        smdp.advise(smdp.open_results(out), "Main gearbox=1", now="2030-05-01").notes,
        smdp.plan(out, start="2030-05-01", days=3).notes,
        smdp.replay(study, out).notes,
        smdp.rank(out).attrs["notes"],
    ):
        assert sum(f"Warning: {policy} is no longer as smdp wrote it" in note for note in notes) == 1


def test_a_component_cannot_have_the_name_of_anothers_units():
    gear = {"scale_years": 5, "retrieve": "lift", "reinstall": "lift", "workshop_days": 5}
    farm = PLAIN | {"components": {"Gear": gear, "Gear due": part()}, "tasks": {"lift": {"hours": 1}}}
    with pytest.raises(smdp.InputError, match="counts the units of 'Gear'"):
        smdp.optimize({"farm": farm}, jobs=1)


@pytest.mark.parametrize("name", ["Part 0", "A|B", "it's"])
def test_the_suggested_state_can_be_pasted_into_a_shell(name):
    with pytest.raises(smdp.InputError) as refused:
        parse_jobs("1", [name, "Other"], "--failed")
    [typed] = shlex.split(refused.value.remedy.removeprefix("Write it like ").removesuffix("."))
    assert parse_jobs(typed, [name, "Other"], "--failed") == {(name,): 2}
