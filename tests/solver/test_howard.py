from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from smdp.inputs.errors import InputError
from smdp.solver import Model, howard, price, solve
from tests.solver.oracles import TAXICAB, TIJMS, TOURS, by_enumeration, by_linear_program, every_policy, gains


def random_model(seed, most_targets):
    """With few targets for each pair, many policies have several recurrent classes."""
    rng = np.random.default_rng(seed)
    states = int(rng.integers(1, 6))
    rows = []
    for state in range(states):
        for action in range(rng.integers(1, 4)):
            targets = rng.choice(states, rng.integers(1, min(most_targets, states) + 1), replace=False)
            for target, chance in zip(targets, rng.dirichlet(np.ones(len(targets))), strict=True):
                rows.append(
                    (str(state), str(action), str(target), chance, rng.integers(1, 5), rng.integers(-5, 6))
                )
    return Model.from_transitions(rows)


def test_tijms_maintenance_follows_the_books_iterations():
    model = Model.from_transitions(TIJMS)
    never_early = model.policy_of({"1": "run", "2": "run", "3": "run", "4": "run", "5": "repair"})
    solution = solve(model, never_early)
    assert solution.history == pytest.approx([0.5128, 0.4462, 0.4338], abs=5e-5)
    assert solution.cost_rate == pytest.approx(95 / 219, abs=1e-12)
    assert model.named(solution.policy) == {"1": "run", "2": "run", "3": "run", "4": "repair", "5": "repair"}
    assert solution.residual < 1e-12


def test_taxicab_always_takes_the_stand():
    model = Model.from_transitions(TAXICAB)
    solution = solve(model)
    assert solution.cost_rate == pytest.approx(-1588 / 119, abs=1e-12)
    assert set(model.named(solution.policy).values()) == {"stand"}


def test_tours_reach_the_optimum_from_every_policy_with_several_classes():
    model = Model.from_transitions(TOURS)

    def classes(policy):
        chain = model.transitions[model.first[:-1] + np.array(policy)]
        return sparse.csgraph.connected_components(chain, connection="weak")[0]

    several = [policy for policy in every_policy(model) if classes(policy) > 1]
    assert len(several) == 80
    for policy in several:
        assert price(model, policy).gain == pytest.approx(gains(model, policy), abs=1e-9)
        assert solve(model, policy).gain == pytest.approx(-4, abs=1e-12)


@given(st.integers(0, 10**6), st.sampled_from([1, 2, 5]))
def test_random_models_agree_with_enumeration_and_a_linear_program(seed, most_targets):
    model = random_model(seed, most_targets)
    solution = solve(model)
    assert solution.gain == pytest.approx(by_enumeration(model), abs=1e-8)
    assert solution.gain.min() == pytest.approx(by_linear_program(model), abs=1e-7)
    assert solution.residual < 1e-7


def test_the_incumbent_wins_a_tie():
    model = Model.from_transitions(
        [("s", "a", "s", 1, 1, 2), ("s", "b", "s", 1, 3, 6), ("s", "c", "s", 1, 1, 3)]
    )
    assert [solve(model, [start]).policy[0] for start in range(2)] == [0, 1]


def test_an_optimal_warm_start_needs_one_evaluation():
    model = Model.from_transitions(TAXICAB)
    assert len(solve(model, solve(model).policy).history) == 1


def test_held_states_keep_their_action():
    model = Model.from_transitions(TAXICAB)
    solution = solve(model, [2, 0, 0], held=np.array([True, False, False]))
    best = min(gains(model, policy)[0] for policy in every_policy(model) if policy[0] == 2)
    assert (solution.policy[0], solution.cost_rate) == (2, pytest.approx(best))


def test_an_action_may_take_no_time():
    rows = [
        ("up", "run", "down", 1, 9, 0),
        ("down", "call", "shop", 1, 0, 4),
        ("shop", "mend", "up", 1, 1, 6),
    ]
    assert solve(Model.from_transitions(rows)).cost_rate == pytest.approx(1.0)


def test_running_out_of_iterations_is_an_error(monkeypatch):
    monkeypatch.setattr(howard, "MAX_ITERATIONS", 1)
    with pytest.raises(InputError, match="did not settle"):
        solve(Model.from_transitions(TAXICAB))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("s", "a", "s", 0.5, 1, 0)] * 2, "state 's', action 'a': duplicate"),
        ([("s", "a", "t", 1, 1, 0)], "state 't': it has no action"),
        ([("s", "a", "s", 0.9, 1, 0)], "state 's', action 'a': the probabilities add to 0.9"),
        ([("s", "a", "s", 1, -1, 0)], "state 's', action 'a': negative time"),
        ([("s", "a", "s", 1, 1, np.nan)], "state 's', action 'a': the time or cost is not"),
        ([("t", "a", "t", 1, 1, 0), ("s", "a", "s", 2, 1, 0), ("s", "a", "t", -1, 1, 0)], "'s'.*is negative"),
        ([("s", "a", "t", 1, 0, 1), ("t", "b", "s", 1, 0, 1), ("t", "c", "s", 1, 1, 1)], "takes no time"),
        ([], "no transitions"),
    ],
)
def test_a_malformed_model_is_refused_by_name(rows, message):
    with pytest.raises(InputError, match=message):
        Model.from_transitions(rows)


def test_malformed_arrays_are_refused_by_name():
    ones, stay = np.ones(2), sparse.csr_array(np.ones((2, 1)))
    with pytest.raises(InputError, match="state 's', action 'a': duplicate pair"):
        Model(np.array([0, 2]), ones, ones, stay, ["s"], ["a", "a"])
    with pytest.raises(InputError, match="state '1': it has no action"):
        Model(np.array([0, 2, 2]), ones, ones, sparse.csr_array(np.eye(2)))


@pytest.mark.parametrize("policy", [[0, 0], [0, 2, 0], [0, -1, 0], [0.5, 0, 0]])
def test_a_policy_that_does_not_fit_is_refused(policy):
    with pytest.raises(InputError, match="the policy"):
        price(Model.from_transitions(TAXICAB), policy)


@pytest.mark.parametrize("layout", ["csr_array", "csr_matrix", "coo_array", "csc_array", "own class"])
def test_an_entry_that_stands_twice_is_added_up(layout):
    """State 0 reaches state 1 in two ways, and a round of 8 + 2 hours costs 10."""
    given = sparse.csr_array(([0.5, 0.5, 1.0], [1, 1, 0], [0, 2, 3]), shape=(2, 2))
    arrays = np.array([0, 1, 2]), np.array([8.0, 2.0]), np.array([0.0, 10.0])
    if layout == "own class":
        model = SimpleNamespace(
            **dict(zip(("first", "time", "cost"), arrays, strict=True)), transitions=given
        )
    else:
        model = Model(*arrays, getattr(sparse, layout)(given))
    assert solve(model, [0, 0]).cost_rate == pytest.approx(1.0)
    assert given.data.tolist() == [0.5, 0.5, 1.0]
