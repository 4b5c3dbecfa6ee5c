"""A stored planner under another notice or other limits, against optimizing for them afresh."""

import pytest

import smdp
from smdp.maintenance.farm.lives import Priced, live_through
from smdp.maintenance.farm.planners import booked
from smdp.run.workers import Workers
from tests.conftest import ROOT

pytestmark = pytest.mark.long

STORED = ROOT / "tests/stored/1.1.0"
FARM, ARRAY = STORED / "farm.toml", STORED / "array.toml"


def cost(result, case="base"):
    return sum(result.figure(f"{each}_per_year", case) for each in ("om_cost", "lost_revenue")) / 8760


@pytest.mark.parametrize(
    "change", [{"farm.vessels.ship.mobilization_days": 10}, {"limits.slack.current": 0.9}]
)
def test_a_farms_planner_costs_what_one_made_for_the_change_does(change):
    made = smdp.optimize(FARM, settings=change, jobs=1)
    # The stored planner orders by itself, with no table and no last order, so the fresh one must too.
    farm, weather = made.problem.farm, made.problem.weather
    [lives] = live_through(
        [booked(farm, made.planned.planners, made.study, weather)], weather, made.study, Workers(1)
    )
    fresh = Priced(farm, lives).cost_per_hour
    result = smdp.simulate(FARM, policy=STORED / "farm", settings=change, jobs=1)
    assert cost(result) == pytest.approx(fresh, rel=0.03)
    assert any("fitted again" in note for note in result.notes)


def test_only_the_cases_with_other_timing_are_fitted_again():
    variations = {
        "slower": {"vessels": {"ship": {"mobilization_days": 10}}},
        "dearer": {"vessels": {"ship": {"day_rate": 50_000}}},
        "at hand": {
            "vessels": {"other": {"transit_hours": 2}},
            "components": {"Nacelle": {"vessel": "other"}},
        },
    }
    changes = {
        "farm.variations": variations,
        "farm.components.Nacelle.vessel": "ship",
        "weather.realizations": 2,
    }
    notes = smdp.simulate(FARM, policy=STORED / "farm", settings=changes, jobs=1).notes
    assert [note for note in notes if note.startswith("In the case")] == [
        "In the case 'slower': the planner of 'ship' is fitted again, for the change to the notice.",
        "In the case 'at hand': the planner of 'ship' is not used, as no repair charters such a vessel.",
    ]


def test_an_arrays_planner_costs_what_one_made_for_the_notice_does():
    change = {"tasks.mobilize.hours": 100}
    fresh = smdp.optimize(ARRAY, settings=change, jobs=1).comparison.set_index("policy")["replayed"][
        "planner"
    ]
    result = smdp.replay(ARRAY, STORED / "array", settings=change)
    assert result.cost_per_hour == pytest.approx(fresh, rel=0.02)
    assert "The planner is fitted again, for the change to the notice." in result.notes


@pytest.mark.parametrize(("study", "limits"), [(FARM, "slack"), (ARRAY, "lifting")], ids=["farm", "array"])
def test_a_planner_is_refused_for_a_limit_on_weather_that_it_does_not_hold(study, limits):
    folder, change = study.with_suffix(""), {f"limits.{limits}.wind": 12, "weather.realizations": 2}
    with pytest.raises(smdp.InputError, match="its planner knows nothing of wind"):
        smdp.replay(study, folder, settings=change)
    assert smdp.replay(study, folder / "policies/recommended.csv", settings=change).cost_per_hour > 0
