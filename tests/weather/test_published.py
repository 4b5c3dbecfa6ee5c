"""pyvinecopulib and scipy are the outside checks; the orders are those printed by de Nie et al. (2019)."""

from itertools import combinations

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import kendalltau

from benchmarks.generator import step_pyvinecopulib
from smdp.weather.copulas import Copula, Program, Step, select_copula
from smdp.weather.dependence import kendall_tau, semi_correlations
from smdp.weather.published import base_order, vine_program
from smdp.weather.series import Record
from tests.weather.records import example, fitted, on_36_days, part, pooled

COPULAS = [
    Copula("gaussian", 0, (0.98,)),
    Copula("student", 0, (0.98, 2.0)),
    Copula("student", 0, (-0.6, 11.3)),
    Copula("frank", 0, (20.0,)),
    Copula("frank", 0, (-3.0,)),
    Copula("gumbel", 0, (1.0,)),
    Copula("gumbel", 0, (9.0,)),
    Copula("clayton", 0, (0.01,)),
    *(Copula(family, turn, (2.5,)) for family in ("clayton", "gumbel") for turn in (0, 90, 180, 270)),
]
VARIABLES = ("wind", "hs", "tp", "current")


def uniform(*shape):
    return np.random.default_rng(0).random(shape)


def on_ranks(program, ranks):
    return ndtr(program.run(ndtri(ranks)))


@pytest.mark.parametrize("copula", COPULAS, ids=lambda copula: f"{copula.name} {copula.parameters}")
@pytest.mark.parametrize("name", ["hfunc1", "hfunc2", "hinv1", "hinv2"])
def test_h_functions_agree_with_pyvinecopulib(copula, name):
    corners = [(u, v) for u in (1e-5, 0.5, 1 - 1e-5) for v in (1e-5, 0.5, 1 - 1e-5)]
    pairs = np.concatenate([uniform(500, 2), corners])
    second = name.endswith("2")
    step = Step(0, int(second), int(not second), 0, given_second=second, inverse="inv" in name)
    expected = getattr(copula.to_bicop(), name)(np.asfortranarray(pairs))
    np.testing.assert_allclose(on_ranks(Program.of([copula], [step]), pairs)[:, 0], expected, atol=1e-5)


@pytest.mark.parametrize(
    ("taus", "order"),
    [
        ((0.292, 0.062, 0.060, 0.229, 0.196, 0.393), ("current", "tp", "hs", "wind")),
        ((0.121, -0.089, -0.003, 0.077, -0.069, 0.394), ("current", "tp", "wind", "hs")),
    ],
    ids=["FORCE, tables 1 and 2", "EMEC, tables A1 and A2"],
)
def test_the_papers_taus_give_its_base_order(taus, order):
    table = dict(zip(combinations(VARIABLES, 2), taus, strict=True))
    assert base_order(VARIABLES, lambda *pair: table[pair], "current") == order
    assert base_order(VARIABLES, lambda *pair: table[pair]) in (order, order[::-1])


def given(columns, edge, target, others):
    """F(target | others) by the D-vine recursion of Aas et al. (2009), on pyvinecopulib's h-functions."""
    if not others:
        return columns[target]
    far = max(others, key=lambda other: abs(other - target))
    between = [other for other in others if other != far]
    pair = [given(columns, edge, node, between) for node in sorted((far, target))]
    bicop = edge(*sorted((far, target))).to_bicop()
    return (bicop.hfunc1 if far < target else bicop.hfunc2)(np.asfortranarray(np.column_stack(pair)))


def test_the_joint_vine_is_the_inverse_of_rosenblatts_transform():
    joint = [[], COPULAS[9:10], [COPULAS[2], COPULAS[15]], [COPULAS[10], COPULAS[4], COPULAS[13]]]
    inputs = uniform(300, 4)
    ranks = on_ranks(vine_program([], joint), inputs).T
    for node in range(4):
        found = given(ranks, lambda one, other: joint[other][other - one - 1], node, list(range(node)))
        np.testing.assert_allclose(found, inputs[:, node], atol=1e-4)


def test_the_lagged_vine_is_the_same_vine_moved_on_an_hour_at_a_time():
    lagged = [COPULAS[10], COPULAS[2], COPULAS[13]]
    inputs = uniform(300, 1)
    ranks = on_ranks(vine_program([lagged], [[]]), inputs)[:, 0]
    columns = np.lib.stride_tricks.sliding_window_view(ranks, 4).T
    found = [
        given(columns, lambda one, other: lagged[other - one - 1], node, list(range(node)))
        for node in range(4)
    ]
    opening = [each[0] for each in found[:3]]
    np.testing.assert_allclose(np.concatenate([opening, found[3]]), inputs[:, 0], atol=1e-4)


def test_whole_realizations_agree_with_stepping_pyvinecopulib():
    generator = on_36_days("published")
    inputs = np.array([generator.inputs(index, 200)[2] for index in range(5)])
    ours = [generator.program.run(each) for each in inputs]
    np.testing.assert_allclose(ndtr(ours), step_pyvinecopulib(generator, ndtr(inputs)), atol=1e-3)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize("copula", [COPULAS[4], COPULAS[9], COPULAS[14]], ids=lambda copula: copula.name)
def test_the_family_behind_a_sample_is_found(copula, criterion):
    first, second = uniform(2, 1000)
    second = copula.to_bicop().hinv1(np.asfortranarray(np.column_stack([first, second])))
    found = select_copula(first, np.where(np.arange(1000) % 10, second, np.nan), criterion)
    assert (found.name, found.parameters) == (copula.name, pytest.approx(copula.parameters, rel=0.15))


def test_realizations_keep_the_taus_and_moments_as_in_tables_4_and_5():
    record, generator = part(example("force"), 2400, 874), on_36_days("published")
    made = {name: pooled(generator, name, 100, 874).ravel() for name in VARIABLES}
    assert all(len(vine) == 2 for vine in generator.lagged) and generator.order[0] == "current"
    for one, other in combinations(VARIABLES, 2):
        # The paper's own realization is 0.115 from its record for hs and tp.
        expected = kendalltau(record.values[one], record.values[other]).statistic
        assert kendall_tau(made[one], made[other]) == pytest.approx(expected, abs=0.06)
    for name, values in record.values.items():
        assert (made[name].mean(), made[name].std()) == pytest.approx((values.mean(), values.std()), rel=0.08)


def test_a_gaussian_chain_is_recovered_between_gaps():
    """Stretches of an AR(1) process whose sign flips at each gap: pairs across the gaps would weaken it."""
    noise = np.random.default_rng(2).standard_normal(2400)
    for hour in range(1, len(noise)):
        noise[hour] = 0.9 * noise[hour - 1] + np.sqrt(1 - 0.81) * noise[hour]
    stretches = noise.reshape(60, 40) * (-1) ** np.arange(60)[:, None]
    hs = np.exp(np.pad(stretches, ((0, 0), (0, 1)), constant_values=np.nan).ravel())
    generator = fitted(
        Record(np.datetime64("2021-01-01T00"), {"hs": hs}), method="published", lags=1, criterion="bic"
    )
    assert generator.lagged == ((Copula("gaussian", 0, pytest.approx((0.9,), abs=0.02)),),)


@pytest.mark.parametrize("digits", [0, 1, 8])
def test_kendalls_tau_agrees_with_a_count_of_pairs_through_ties_and_gaps(digits):
    first, second = np.random.default_rng(digits).standard_normal((2, 700))
    first, second = first.round(digits), (second - first).round(digits)
    first[::9] = np.nan
    a, b = (np.sign(np.subtract.outer(*[each[np.isfinite(first)]] * 2)) for each in (first, second))
    expected = (a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum())
    assert kendall_tau(first, second) == pytest.approx(expected, abs=1e-12)
    assert np.isnan(kendall_tau(first, np.ones(700)))


def test_semi_correlations_of_independent_and_of_tail_dependent_pairs():
    """Independence gives zero in each quadrant, and Clayton's copula has only a lower tail."""
    assert semi_correlations(*uniform(2, 40_000)) == pytest.approx((0, 0, 0), abs=0.03)
    pairs = np.asfortranarray(uniform(5000, 2))
    low, overall, high = semi_correlations(pairs[:, 0], COPULAS[8].to_bicop().hinv1(pairs))
    assert low > overall > high + 0.3
