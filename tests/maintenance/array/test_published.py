"""The published model against the paper, and against its rules written out state by state."""

from itertools import combinations_with_replacement
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp.maintenance.array.model import build_model
from smdp.maintenance.array.outcomes import campaign_outcomes
from smdp.maintenance.array.states import list_states, states_by_failed
from smdp.maintenance.policy.ranges import decision_ranges
from smdp.operations.projection import project
from smdp.solver import Model, solve
from tests.arrays import calm, campaign, fullest_first, problem, rough, vessel_of
from tests.solver.oracles import by_enumeration, by_linear_program


def solved(case):
    actions = case.asset.actions(case.caps.fixed)
    outcomes = campaign_outcomes(case.asset, actions, project(actions.tree, case.record))
    return actions.structure.states, solve(build_model(case.asset, actions, [outcomes]))


def written_out(case):
    asset, cap, rows = case.asset, case.caps.fixed, {}
    size, rate, revenue = asset.tecs_per_platform, asset.rate_per_hour, asset.revenue_per_hour

    def add(state, action, after, fails, time, cost):
        outcomes = [(after, 1 - fails)]
        for platform, count in enumerate(after):
            bumped = [*after[:platform], count + 1, *after[platform + 1 :]]
            outcomes.append((bumped, fails * (size - count) / (asset.tecs - sum(after))))
        for target, chance in outcomes:
            key = (str(state), action, str(tuple(sorted(target))))
            if chance > 0:
                rows[key] = (rows.get(key, [0])[0] + chance, time, cost)

    for state in combinations_with_replacement(range(size + 1), asset.platforms):
        failed = sum(state)
        if failed < cap:
            wait = 1 / ((asset.tecs - failed) * rate)
            add(state, "wait", state, 1, wait, failed * revenue * wait)
        for count in range(1, failed + 1) if failed <= cap else ():
            platforms = fullest_first(state, count)
            hours, work, waiting, _ = campaign(vessel_of(case.study), case.record, 0, platforms)
            left = [each - platforms.count(platform) for platform, each in enumerate(state)]
            cost = work + waiting + count * asset.replacement_cost + failed * hours * revenue
            add(state, str(count), left, min(hours * rate * (asset.tecs - failed), 1), hours, cost)
    return Model.from_transitions([(*key, *row) for key, row in rows.items()])


def test_the_papers_array_has_its_83_and_20349_states():
    assert len(list_states(5, 16, 9)) == 83
    assert len(list_states(5, 16, 80)) == sum(states_by_failed(5, 16, 80)) == comb(21, 5) == 20349


def test_the_likelihood_of_a_state_is_hypergeometric():
    states = list_states(3, 4, 3)
    chances = dict(zip(states.labels, states.likelihood, strict=True))
    expected = {"[3 0 0]": 3 * 4, "[2 1 0]": 6 * 6 * 4, "[1 1 1]": 4**3}
    assert {label: chances[label] * comb(12, 3) for label in expected} == pytest.approx(expected)


def test_a_flat_calm_gives_table_e1():
    """The ranges are the paper's; the cost is that of an independent program on the same assumed rates."""
    states, solution = solved(problem(calm()))
    assert solution.cost_rate == pytest.approx(52.634912, abs=1e-6)
    assert decision_ranges(states.failed, solution.policy > 0) == [
        ("never", 0, 2),
        ("depends", 3, 5),
        ("always", 6, 9),
    ]
    assert np.all((solution.policy == 0) | (solution.policy == states.failed))


def test_a_dearer_vessel_gives_ranges_that_are_not_three_blocks():
    rates = {f"tasks__{name}__cost_per_hour": 700 for name, _ in problem(calm()).study.tasks}
    states, solution = solved(problem(calm(), vessel__waiting_cost_per_hour=700, **rates))
    ranges = decision_ranges(states.failed, solution.policy > 0)
    assert ("always", 6, 6) in ranges
    assert ("depends", 7, 7) in ranges


@given(
    st.integers(1, 4),
    st.integers(1, 4),
    st.integers(1, 4),
    st.integers(1, 7),
    st.sampled_from([0.29, 3, 40]),
    st.booleans(),
    st.integers(0, 99),
)
def test_small_arrays_agree_with_a_linear_program(platforms, tecs, deck, cap, rate, unbroken, seed):
    case = problem(
        rough(seed=seed),
        array__platforms=platforms,
        array__tecs_per_platform=tecs,
        array__failure_rate_per_year=rate,
        array__mean_power_kw=110,
        vessel__capacity=deck,
        vessel__unbroken_visit=unbroken,
        tasks__replace__hours=0.4,
        tasks__emerge__hours=1.25,
        tasks__submerge__hours=0.5,
        model__max_failed=cap,
    )
    assert solved(case)[1].gain.min() == pytest.approx(by_linear_program(written_out(case)), rel=1e-6)


@pytest.mark.parametrize(("platforms", "tecs", "deck"), [(2, 2, 1), (1, 4, 3), (4, 1, 2), (2, 2, 3)])
def test_small_arrays_agree_with_enumeration(platforms, tecs, deck):
    shape = {"array__platforms": platforms, "array__tecs_per_platform": tecs, "vessel__capacity": deck}
    case = problem(rough(), array__failure_rate_per_year=2, **shape)
    assert solved(case)[1].cost_rate == pytest.approx(by_enumeration(written_out(case))[0], rel=1e-8)


def test_one_tec_is_an_alternating_renewal_process():
    campaign_hours, life = 24 + 1 + 2 + 2 + 1 + 2 + 2 + 1, 8760 / 0.29
    expected = (campaign_hours * (500 + 40 * 0.11) + 10400) / (life + campaign_hours)
    case = problem(calm(), array__platforms=1, array__tecs_per_platform=1)
    assert solved(case)[1].cost_rate == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("kind", ["published", "detailed"])
def test_tecs_that_never_fail_cost_nothing_and_are_all_worth_replacing(kind):
    states, solution = solved(problem(calm(), array__failure_rate_per_year=0, model__kind=kind))
    assert solution.gain == pytest.approx(0, abs=1e-12)
    assert np.all(solution.policy[states.failed > 0] > 0)
