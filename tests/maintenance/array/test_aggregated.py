"""Aggregated states against closed forms and the exact model, and the choice between the two."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import comb
from scipy.stats import binom

import smdp
from smdp.maintenance.array import sizing
from smdp.maintenance.array.aggregation import spreads
from smdp.maintenance.array.levels import count_levels, held_upward, level_of, levels_risen
from smdp.maintenance.array.stages import Stages
from smdp.maintenance.planner.options import HOURS, fit_options, reference_sizes
from smdp.run.workers import Workers
from smdp.solver.cap import Unsolved
from smdp.solver.stationary import visits_by_elimination
from smdp.weather.generators import fit_generator
from tests.arrays import PAPER, QUICK, problem, rough

DETAILED = QUICK | {"model.kind": "detailed", "model.max_failed": "auto"}


def stages_of(**settings):
    case = problem(rough(), **DETAILED | settings)
    return Stages(case, fit_generator(case.record, case.study.weather), Workers())


def test_failures_are_shared_between_levels_so_as_to_keep_their_mean():
    levels, left = count_levels(1000), np.array([0, 3, 41, 500, 0])
    trials, chance = np.array([80, 997, 700, 500, 1000]), np.array([0.02, 0.1, 0.4, 0.001, 0.9])
    rows = levels_risen(levels, left, trials, chance)
    reached = levels[np.minimum(level_of(levels, left)[:, None] + np.arange(rows.shape[1]), len(levels) - 1)]
    assert (rows * reached).sum(axis=1) == pytest.approx(left + trials * chance)
    assert rows[0, :12] == pytest.approx(binom.pmf(np.arange(12), 80, 0.02))


def test_a_decision_holds_upward_as_a_count_or_as_all():
    assert held_upward(np.array([0, 0, 2, 6]), np.array([0, 1, 3, 6]), 8).tolist() == [
        0,
        0,
        0,
        2,
        2,
        2,
        6,
        7,
        8,
    ]


def test_the_planner_sees_no_count_at_which_a_campaign_is_suddenly_a_platform_shorter():
    asset = problem(rough(), **DETAILED | {"array.platforms": 40, "model.states": "aggregated"}).asset
    options = fit_options(asset, 120, reference_sizes(asset, 120, 2), [], 0)
    failed = options.levels.repeat(np.diff(options.first))
    hours = options.outcomes[(options.replaced == 6) & (failed > 6), HOURS, 0]
    platform = asset.vessel.emerge.hours + asset.vessel.submerge.hours + asset.vessel.transit.hours
    assert hours[0] - hours[-1] > 3 * platform  # From nearly six platforms to about two.
    assert np.abs(np.diff(hours)).max() < platform / 2


def test_the_spreads_touch_as_many_platforms_as_random_failures_do():
    states = stages_of(array__platforms=20, model__states="aggregated").problem.asset.states(320)
    for failed, (counts, weights) in zip(states.levels, spreads(states), strict=True):
        assert (counts.sum(axis=1) == failed).all()
        assert counts.max() <= 16
        touched = 20 * (1 - comb(304, failed) / comb(320, failed))
        assert weights @ (counts > 0).sum(axis=1) == pytest.approx(touched, rel=0.04)


def test_elimination_keeps_the_digits_of_states_that_are_hardly_ever_visited():
    up, size = 0.999, 60
    chain = np.diag([up] * (size - 1), 1) + np.diag([1 - up] * (size - 1), -1)
    chain[0, 0], chain[-1, -1] = 1 - up, up
    expected = (up / (1 - up)) ** np.arange(1.0 - size, 1)
    assert visits_by_elimination(chain) == pytest.approx(expected / expected.sum(), rel=1e-9, abs=0)
    assert visits_by_elimination(np.array([[0, 0.5, 0.5], [0, 1, 0], [0, 0, 1]])) is None


@pytest.mark.parametrize("kind", ["detailed", "published"])
def test_with_one_tec_on_each_platform_nothing_is_lost(kind):
    array = {"array.platforms": 30, "array.tecs_per_platform": 1, "model.kind": kind, "model.max_failed": 30}
    exact, counted = (stages_of(**array, model__states=each).pooled() for each in ("exact", "aggregated"))
    assert counted.cost_per_hour == pytest.approx(exact.cost_per_hour, rel=1e-6)


def test_the_policy_replays_within_a_percent_of_the_exact_one():
    exact, counted = (
        stages_of(array__failure_rate_per_year=1.2, model__states=s) for s in ("exact", "aggregated")
    )
    best, rule = exact.pooled(), counted.tables()[1]
    replayed = [exact.problem.replayer.replay(each.policy).cost_per_hour for each in (best, rule)]
    assert replayed[1] == pytest.approx(replayed[0], rel=0.01)
    assert rule.cost_per_hour == pytest.approx(best.cost_per_hour, rel=0.002)
    assert best.cost_per_hour < counted.pooled().cost_per_hour < 1.03 * best.cost_per_hour


@pytest.mark.parametrize(
    ("settings", "aggregated"),
    [
        ({}, False),
        ({"array.platforms": 8}, False),
        ({"array.platforms": 40}, True),
        ({"array.platforms": 40, "model.max_failed": 9}, False),
        ({"array.platforms": 40, "model.kind": "published", "model.max_failed": None}, True),
        ({"array.failure_rate_per_year": 3}, True),
        ({"array.platforms": 1000, "array.tecs_per_platform": 1, "array.failure_rate_per_year": 3}, True),
    ],
)
def test_the_states_are_chosen_before_the_work_and_no_array_is_refused(settings, aggregated):
    case = problem(rough(), **DETAILED | settings)
    case.require_room()
    assert case.asset.aggregated == any("aggregated" in note for note in case.notes) == aggregated


def test_exact_states_that_outgrow_memory_after_all_are_aggregated(monkeypatch):
    monkeypatch.setattr(sizing, "expected_cap", lambda *_: 0)
    stages = stages_of(array__platforms=8, array__failure_rate_per_year=3, model__memory_gb=0.355)
    assert not stages.problem.asset.aggregated
    assert stages.tables()[1].policy.states.aggregated


@pytest.mark.parametrize("error", [Unsolved, smdp.InputError])
def test_a_mixed_model_that_is_not_solved_gives_way_with_a_warning(error, monkeypatch):
    stages, solved = stages_of(model__states="aggregated"), Stages.pooled

    def pooled(self):
        if self.problem.asset.exact_up_to:
            raise error("the model", "it mixes too slowly", "")
        return solved(self)

    monkeypatch.setattr(Stages, "pooled", pooled)
    if error is Unsolved:
        table, case = stages.tables()[1], stages.problem
        assert "not solved: it mixes too slowly" in table.doubts(case, case.replayer.replay(table.policy))[0]
    else:  # Such as a killed worker, which is no reason for a coarser answer.
        with pytest.raises(error):
            stages.tables()


def test_every_command_reads_an_aggregated_result(tmp_path):
    settings = DETAILED | {
        "array.failure_rate_per_year": 3,
        "array.mean_power_kw": 110,
        "weather.realizations": 8,
    }
    result = smdp.optimize(PAPER, tmp_path, settings=settings, record=rough(), jobs=1, report=False)
    costs = result.comparison.set_index("policy")["replayed"]
    assert result.summary()["aggregated"]
    assert costs["hindsight"] < min(costs["planner"], costs["pooled"]) < costs["repair at once"]
    table = tmp_path / "policies" / "recommended.csv"
    replayed = smdp.replay(PAPER, table, settings=settings, record=rough())
    assert replayed.cost_per_hour == pytest.approx(result.replayed_cost_per_hour)
    assert smdp.advise(tmp_path, [1, 0, 0, 0, 0], now="2030-01-01").decision == "wait"
    advice = smdp.advise(tmp_path, [16, 9, 12, 14, 10], now="2030-01-01")
    assert (advice.replace, advice.by_platform[0]) == (
        result.recommended.by_count[0, 61],
        min(advice.replace, 16),
    )
    assert advice.extra_cost > 0
    assert smdp.plan(tmp_path, start="2030-01-01", days=5).max_failed == 80


def test_hindsight_by_count_is_left_out_where_a_policy_beats_it(monkeypatch):
    rule = pd.DataFrame({"failed": [3], "replace": ["all"]})
    settings = DETAILED | {"model.states": "aggregated", "replay.years": 50}
    for hindsight, is_shown in (1.0, True), (1e6, False):
        monkeypatch.setattr(
            "smdp.maintenance.planner.hindsight.hindsight_by_count", lambda *_, figure=hindsight: figure
        )
        result = smdp.replay(PAPER, rule, settings=settings, record=rough())
        assert (result.hindsight_per_hour == hindsight) is is_shown
        assert any("Hindsight is left out" in note for note in result.notes) is not is_shown
