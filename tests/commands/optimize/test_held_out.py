"""A farm's policy is chosen on some lives, and priced on others."""

from dataclasses import replace

import numpy as np
import pytest

import smdp
from smdp.commands.optimize.farm.page import page
from smdp.maintenance.farm import lives
from smdp.maintenance.farm.comparison import _chosen
from tests.commands.optimize.test_farm import SMALL_FARM, TIDAL, simulated, study_in
from tests.lifetime.farm.farms import PLAIN

# Batches of three and four cost nearly the same, so a few short lives often rank them the wrong way.
BOAT = {
    "devices": 10,
    "years": 2,
    "rated_power_kw": 100,
    "mean_power_kw": 50,
    "tariff_per_kwh": 0.1,
    "components": {"Pump": {"failure_rate_per_year": 1, "repair_hours": 0}},
    "vessels": {"boat": {"cost_per_trip": 30000}},
}


def boat(count, seed=1):
    return {"farm": BOAT, "weather": {"realizations": count, "seed": seed}}


@pytest.mark.long
def test_the_pricing_lives_have_no_part_in_the_choice_and_the_words_admit_a_cheaper_row():
    beaten = 0
    for seed in range(5):
        one, few = (smdp.optimize(boat(count, seed), jobs=1) for count in (1, 3))
        assert one.recommended == few.recommended
        for result in (one, few):
            table = result.comparison.set_index("policy")
            assert not np.isclose(table["choosing_cost"], table["replayed"]).any()
            is_beaten = table["replayed"].min() < result.simulated_cost_per_hour
            assert ("came out cheaper than the recommended" in "\n".join(result.lines())) == is_beaten
            if is_beaten:
                beaten += 1
                assert simulated(result.study, policy=result).mean() == pytest.approx(
                    result.simulated_cost_per_hour
                )
    assert beaten


def test_other_rules_displace_the_refined_ones_only_beyond_the_paired_interval():
    refined = np.array([10.0, 20, 30, 40])
    costs = {"own rules": refined + 5, "refined": refined, "lucky": refined - [9, -4, 3, -2]}
    assert _chosen("refined", costs) == "refined"
    assert _chosen("refined", costs | {"steady": refined - [1, 1.1, 0.9, 1]}) == "steady"
    assert _chosen("refined", costs | {"own rules": refined}) == "own rules"


def test_a_recommended_policy_that_loses_on_the_pricing_lives_is_reported_as_a_loss():
    result = smdp.optimize(boat(3), jobs=1)
    best, own = result.best_name, "own rules"
    swapped = replace(
        result,
        compared=replace(
            result.compared,
            compared=result.policy_costs | {own: result.policy_costs[best], best: result.policy_costs[own]},
        ),
    )
    assert swapped.summary()["best"] == best and swapped.best_per_year["saving"] < 0
    assert swapped.lines()[2].startswith("Loss:") and page(swapped).facts[1][0].startswith("Lost a year")


@pytest.mark.long
def test_the_planner_is_chosen_on_other_lives_too_and_shared_weather_is_admitted(tmp_path, monkeypatch):
    lived = {}

    def spy(farms, weather, seed, numbers):
        planned = any(type(rule).__name__ in ("Bookings", "TimedTable") for rule in farms[-1].policy.values())
        lived.setdefault(planned, set()).update(numbers)
        return ledgers_of(farms, weather, seed, numbers)

    ledgers_of = lives.ledgers_of
    monkeypatch.setattr(lives, "ledgers_of", spy)
    result = smdp.optimize(study_in(tmp_path, TIDAL), settings=SMALL_FARM | {"farm.years": 1}, jobs=1)
    assert lived[True] == lived[False] == {*range(4), *range(3_000_000, 3_000_040)}
    assert result.summary()["held_out"] == {"failures": True, "weather": False}
    assert "share the record's weather" in result.scope_sentence


def test_an_array_says_that_its_saving_is_not_held_out(optimized):
    assert optimized[0].summary()["held_out"] == {"failures": False, "weather": False}
    assert any("not held out" in line for line in optimized[0].lines())


def test_the_comparison_of_a_farm_keeps_its_attributes_of_release_1_1():
    parts = {"Pump": {"failure_rate_per_year": 1, "repair_hours": 1}}
    farm = PLAIN | {"devices": 4, "components": parts, "vessels": {"boat": {"cost_per_trip": 20_000}}}
    result = smdp.optimize({"farm": farm, "weather": {"realizations": 2}}, jobs=1)
    chosen = result.compared.tables[result.recommended_name]
    assert chosen.policy == result.compared.recommended.policy == result.recommended
    assert (chosen.predicted, chosen.priced.cost_per_hour) == (
        result.predicted_cost_per_hour,
        result.simulated_cost_per_hour,
    )
    assert [each.name for each in result.compared.fitted] == ["boat"]
    assert chosen.priced.campaigns_per_year([0]) == result.vessels["campaigns_per_year"][0]
