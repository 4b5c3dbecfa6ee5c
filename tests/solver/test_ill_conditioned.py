"""Rare transitions, huge costs and long chains, against exact fractions and closed forms."""

import decimal
import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy import sparse

from smdp.inputs.errors import InputError
from smdp.solver import Evaluation, Model, howard, price, solve, weigh_actions
from tests.fuzz import ROUNDS
from tests.running import refusal, smdp_json
from tests.solver.oracles import TAXICAB, exact_gains


def extreme_states(seed):
    """For each state its actions: probabilities down to 1e-15, and costs up to 1e15, as fractions."""
    rng = random.Random(seed)
    size, signs = rng.randint(1, 5), rng.choice([[1], [1], [-1], [1, -1]])
    states = []
    for state in range(size):
        states.append([])
        for _ in range(rng.randint(1, 3 if size < 5 else 2)):
            main, *others = rng.sample(range(size), rng.randint(1, min(size, 3)))
            chances = {
                j: Fraction(rng.randint(1, 4), 10 ** rng.choice([1, 1, 3, 9, 12, 15, 15])) for j in others
            }
            chances[main] = 1 - sum(chances.values())
            cost = rng.choice(signs) * rng.randint(0, 3) * 10 ** rng.choice([0, 0, 0, 1, 6, 12, 15])
            # An action that takes no time can reach a lower state, so that no loop is free of time.
            time = rng.choice([1, 1, 2, 7, 1000, 0 if min(chances) < state else 3])
            states[-1].append((chances, time, cost))
    return states


def model_of(states):
    return Model.from_transitions(
        (str(state), str(action), str(target), float(chance), time, cost)
        for state, actions in enumerate(states)
        for action, (chances, time, cost) in enumerate(actions)
        for target, chance in chances.items()
    )


def as_held(states):
    """The fractions that the floats are. Where costs cancel, their last digits decide the answer."""
    held = []
    for state, actions in enumerate(states):
        held.append([])
        for chances, time, cost in actions:
            away = {j: Fraction(float(chance)) for j, chance in chances.items() if j != state}
            held[-1].append((away | {state: 1 - sum(away.values())}, time, cost))
    return held


@pytest.mark.parametrize("batch", range(4))
def test_extreme_models_agree_with_every_policy_priced_in_fractions(batch):
    for seed in range(batch, 160 * ROUNDS, 4):
        states = extreme_states(seed)
        model, costs = model_of(states), [cost for actions in states for _, _, cost in actions]
        states = as_held(states) if min(costs) < 0 < max(costs) else states
        policies = product(*(range(len(actions)) for actions in states))
        exact = {p: exact_gains([actions[a] for actions, a in zip(states, p, strict=True)]) for p in policies}
        least = pytest.approx([float(min(each)) for each in zip(*exact.values(), strict=True)], 1e-9, 1e-60)
        start = random.Random(seed).choice(list(exact))
        solution = solve(model, start)
        assert list(solution.gain) == least, seed
        assert [float(gain) for gain in exact[tuple(solution.policy)]] == least, seed
        assert solution.certificate.backward_error <= 1e-12, seed
        assert list(price(model, start).gain) == pytest.approx(list(map(float, exact[start])), 1e-9, 1e-60), (
            seed
        )


def solved(tmp_path, rows):
    lines = ["state,action,next_state,probability,time,cost", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "model.csv").write_text("\n".join(lines))
    answer = smdp_json("solve", tmp_path / "model.csv")
    assert answer["certificate"]["backward_error"] <= 1e-12
    return answer


def walk(states, away, ends):
    """It drifts away from its only way out, which leads with equal chance to each of the ``ends``."""
    back = round(1 - away, 12)
    rows = [("s0", "go", f"end{rate}", back / len(ends), 1, 1) for rate in ends]
    for state in range(states):
        rows.append((f"s{state}", "go", f"s{min(state + 1, states - 1)}", away, 1, 1))
        rows += [(f"s{state}", "go", f"s{state - 1}", back, 1, 1)] if state else []
    return rows + [(f"end{rate}", "stay", f"end{rate}", 1, 1, rate) for rate in ends]


@pytest.mark.parametrize(("states", "away", "ends"), [(20, 0.9, [1, 3]), (40, 0.75, [2]), (400, 0.9, [1, 3])])
def test_a_finite_walk_leaves_in_the_end(tmp_path, states, away, ends):
    answer = solved(tmp_path, walk(states, away, ends))
    assert [state["cost_rate"] for state in answer["states"][:states]] == pytest.approx([2] * states, 1e-12)
    assert answer["residual"] < 1e-9


@pytest.mark.parametrize("penalty", [1e12, 1e15, 1e200])
def test_a_huge_cost_hides_no_improvement_elsewhere(tmp_path, penalty):
    rows = [("up", "slow", "up", 1, 9, 10), ("up", "fast", "up", 1, 2, 1)]
    rows += [("wreck", "pay", "up", 1, 1, penalty)]
    answer = solved(tmp_path, rows)
    assert (answer["cost_rate"], answer["policy"]["up"]) == (0.5, "fast")


def test_a_small_saving_on_the_way_to_a_huge_cost_is_taken(tmp_path):
    rows = [("a", "dear", "b", 1, 1, 1.01), ("a", "cheap", "b", 1, 1, 1), ("b", "pay", "c", 1, 1, 1e15)]
    assert solved(tmp_path, [*rows, ("c", "stay", "c", 1, 1, 1)])["policy"]["a"] == "cheap"


@pytest.mark.parametrize("leak", [1e-9, 1e-12, 1e-15, 1e-300])
def test_any_leak_is_taken_in_the_end(tmp_path, leak):
    rows = [("up", "safe", "up", 1, 1, 1), ("up", "risky", "up", 1 - leak, 1, 0)]
    rows += [("up", "risky", "lost", leak, 1, 0), ("lost", "stay", "lost", 1, 1, 2)]
    answer = solved(tmp_path, rows)
    assert (answer["cost_rate"], answer["policy"]["up"]) == (1, "safe")
    model = Model.from_transitions(rows)
    assert list(weigh_actions(model, solve(model)).values) == [0, np.inf, 0]


@pytest.mark.parametrize("stages", [1, 2, 30])
def test_a_way_to_a_better_rate_is_found_behind_any_number_of_rare_steps(tmp_path, stages):
    rows = [("s0", "stay", "s0", 1, 1, 2)]
    for stage in range(stages):
        rows += [
            (f"s{stage}", "try", "s0", 1 - 1e-12, 1, 2),
            (f"s{stage}", "try", f"s{stage + 1}", 1e-12, 1, 2),
        ]
    answer = solved(tmp_path, [*rows, (f"s{stages}", "stay", f"s{stages}", 1, 1, 1)])
    assert (answer["cost_rate"], answer["policy"]["s0"]) == (1, "try")


@pytest.mark.parametrize("staying", [lambda state: 1, lambda state: 1 + state], ids=["level", "rising"])
def test_a_free_state_is_found_at_the_end_of_a_long_line(tmp_path, staying):
    rows = []
    for state in range(1100):
        rows += [(state, "stay", state, 1, 1, staying(state)), (state, "on", state + 1, 1, 1, 2)]
    answer = solved(tmp_path, [*rows, (1100, "stay", 1100, 1, 1, 0)])
    assert answer["cost_rate"] == 0
    assert [answer["policy"][str(state)] for state in range(1100)] == ["on"] * 1100
    assert answer["iterations"] < 30


def test_a_reward_is_found_at_the_end_of_a_long_round(tmp_path):
    rows = []
    for state in range(1100):
        rows += [(state, "home", 0, 1, 1, 1), (state, "on", state + 1, 1, 1, 2)]
    answer = solved(tmp_path, [*rows, (1100, "home", 0, 1, 1, -3301)])
    assert answer["cost_rate"] == pytest.approx((2200 - 3301) / 1101)
    assert answer["iterations"] < 30


def test_a_large_model_with_several_classes_needs_no_decimals():
    """The gambler's ruin: a fair walk ends at the top with a chance in proportion to its start."""
    size = 20_001
    steps = sparse.diags_array([0.5, 0.5], offsets=[-1, 1], shape=(size, size)).tolil()
    steps[0, :2], steps[-1, -2:] = [1, 0], [0, 1]
    cost = np.append(np.ones(size - 1), 3)
    solution = solve(Model(np.arange(size + 1), np.ones(size), cost, sparse.csr_array(steps)))
    assert solution.gain == pytest.approx(np.linspace(1, 3, size), rel=1e-12)
    assert solution.certificate.digits == 16


def test_what_cannot_be_certified_is_refused(monkeypatch):
    monkeypatch.setattr(howard, "MOST_ARITHMETIC", 100)
    with pytest.raises(InputError, match="no answer could be certified"):
        solve(Model.from_transitions(walk(40, 0.9, [1, 3])))


def test_a_callers_decimal_context_is_neither_used_nor_changed():
    with decimal.localcontext(prec=3, traps=[decimal.Inexact, decimal.FloatOperation]) as context:
        assert solve(Model.from_transitions(walk(40, 0.9, [1, 3]))).cost_rate == pytest.approx(2, 1e-14)
        assert (context.prec, any(context.flags.values())) == (3, False)


@dataclass
class Careless:
    """A user's own process, whose evaluation is off."""

    inner: Model
    error: float

    def __getattr__(self, name):
        if name not in ("first", "time", "cost", "opening_policy", "expect", "weigh"):
            raise AttributeError(name)
        return getattr(self.inner, name)

    def evaluate(self, pairs, guess):
        right = self.inner.evaluate(pairs, guess)
        return Evaluation(right.gain * (1 + self.error), right.bias)


@pytest.mark.parametrize("error", [0, 1e-6, np.nan])
def test_a_models_own_evaluation_is_not_taken_on_trust(error):
    solution = solve(Careless(Model.from_transitions(TAXICAB), error))
    assert solution.cost_rate == pytest.approx(-1588 / 119, abs=1e-12)


def test_digits_that_are_lost_on_reading_are_not_lost_silently(tmp_path):
    rows = [("a", "go", "b", 1, 1, "1000000000000000.1"), ("b", "go", "a", 1, 1, -1e15)]
    answer = solved(tmp_path, rows)
    assert "may be off by about 0.2" in answer["notes"][0]
    assert answer["cost_rate"] == pytest.approx(0.05, abs=0.2)
    assert solved(tmp_path, TAXICAB)["notes"] == []
    (tmp_path / "model.csv").write_text("state,action,next_state,probability,time,cost\na,go,a,1e-400,1,0")
    assert "too small a number" in refusal("solve", tmp_path / "model.csv")
