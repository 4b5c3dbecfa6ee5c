"""Replay and hindsight against closed forms and plain simulations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from smdp.inputs.errors import InputError
from smdp.maintenance.array.model import build_model
from smdp.maintenance.array.outcomes import campaign_outcomes
from smdp.maintenance.policy.hindsight import hindsight_bound
from smdp.maintenance.policy.outlook import Outlooks
from smdp.maintenance.policy.policy import Policy
from smdp.operations.projection import project
from smdp.solver import solve
from tests.arrays import calm, campaign, fullest_first, problem, rough, vessel_of

BUSY = {
    "array__platforms": 3,
    "array__tecs_per_platform": 4,
    "array__failure_rate_per_year": 6,
    "model__kind": "detailed",
}
CURVE = [[0.5, 0], [2.5, 110], [3, 110]]


def simulate(case, decide, batches, hours, seed=5):
    """Each TEC has a life of its own. Gives by batch: vessel, waiting, parts, lost revenue, lost hours."""
    asset, record, rng = case.asset, case.record, np.random.default_rng(seed)
    power = np.full(record.hours, asset.mean_power_kw)
    if asset.power_curve:
        power = np.interp(record.values["current"], *np.array(asset.power_curve).T, left=0, right=0)
    earned = np.append(0, np.cumsum(np.resize(power, batches * hours + 9000))) * asset.tariff_per_kwh
    fails = rng.exponential(1 / asset.rate_per_hour, (asset.platforms, asset.tecs_per_platform))
    totals, now = np.zeros((batches, 5)), 0.0

    def idle(start, end):
        whole = np.arange(int(start), int(end) + 2)
        return np.diff(np.interp([start, end], whole, earned[whole]))[0], end - start

    while now < batches * hours:
        total, counts = totals[int(now // hours)], (fails <= now).sum(axis=1).tolist()
        if not (count := decide(sorted(counts, reverse=True))):
            now = fails[fails > now].min()
            continue
        end, work, waiting, visits = campaign(
            vessel_of(case.study), record, now, fullest_first(counts, count)
        )
        total[:3] += work, waiting, count * asset.replacement_cost
        for platform, raised, lowered, replaced in visits:
            for failure in fails[platform][fails[platform] > raised]:
                total[3:] += idle(raised, min(failure, lowered))
            for tec in np.argsort(fails[platform])[:replaced]:
                total[3:] += idle(fails[platform, tec], lowered)
                fails[platform, tec] = lowered + rng.exponential(1 / asset.rate_per_hour)
        now = end
    return totals / hours


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {
            "vessel__unbroken_visit": True,
            "tasks__replace__hours": 0.25,
            "tasks__emerge__hours": 1,
            "array__power_curve": CURVE,
        },
    ],
)
def test_replay_agrees_with_a_plain_simulation(settings):
    def decide(counts):
        return min(sum(counts), 4) if counts[0] >= 2 or sum(counts) >= 3 else 0

    case = problem(rough(), **BUSY, **settings, replay__years=3000)
    states = case.asset.states(12)
    replay = case.replayer.replay(
        Policy.by_state(states, np.array([decide(row) for row in states.counts.tolist()]))
    )
    plain = simulate(case, decide, batches=30, hours=30_000)
    error = plain.std(axis=0, ddof=1) / np.sqrt(len(plain))
    found = [*replay.parts.values(), (1 - replay.availability) * 12]
    assert np.all(np.abs(found - plain.mean(axis=0)) < 3.5 * error)
    costs = plain[:, :4].sum(axis=1)
    assert abs(replay.cost_per_hour - costs.mean()) < replay.half_width + 2.05 * costs.std(ddof=1) / np.sqrt(
        30
    )


def test_one_tec_on_a_flat_calm_meets_its_closed_form():
    """It is lost for 32 hours of a 35-hour campaign, and one that fails in the last 3 waits for their end."""
    rate = 20 / 8760
    case = problem(calm(), array__platforms=1, array__tecs_per_platform=1, array__failure_rate_per_year=20)
    cycle = 35 + np.exp(-3 * rate) / rate
    lost = cycle - 1 / rate
    expected = (35 * 500 + 10400 + lost * 4.4) / cycle
    replay = case.replayer.replay(Policy.threshold(case.asset, 1))
    assert abs(replay.cost_per_hour - expected) < replay.half_width < 0.02 * expected
    assert replay.availability == pytest.approx(1 - lost / cycle, abs=2e-3)
    assert replay.campaigns_per_year == pytest.approx(8760 / cycle, rel=0.02)
    assert replay.parts["waiting"] == pytest.approx(0, abs=1e-6)


def test_a_policy_that_never_goes_loses_all_revenue():
    case = problem(calm(), **BUSY)
    replay = case.replayer.replay(Policy.threshold(case.asset, 13))
    assert replay.cost_per_hour == pytest.approx(12 * 4.4, rel=1e-3)


def test_on_a_flat_calm_replay_the_detailed_model_and_hindsight_agree():
    case = problem(calm(), model__kind="detailed", replay__years=20_000)
    actions = case.asset.actions(14)
    outcomes = campaign_outcomes(case.asset, actions, project(actions.tree, case.record))
    solution = solve(build_model(case.asset, actions, [outcomes]))
    replay = case.replayer.replay(Policy.by_state(actions.structure.states, solution.policy))
    assert (
        abs(replay.cost_per_hour - solution.cost_rate) < 1.5 * replay.half_width < 0.005 * solution.cost_rate
    )
    assert case.hindsight(solution.cost_rate) == pytest.approx(solution.cost_rate, rel=3e-4)
    assert case.replayer.yearly_costs(
        Policy.by_state(actions.structure.states, solution.policy)
    ).mean() == pytest.approx(8760 * replay.cost_per_hour, rel=1e-3)


def test_hindsight_for_one_tec_agrees_with_plain_backward_induction():
    case = problem(
        rough(600),
        array__platforms=1,
        array__tecs_per_platform=1,
        array__failure_rate_per_year=8,
        array__mean_power_kw=110,
        array__tariff_per_kwh=2,
    )
    rate, revenue, hours = 8 / 8760, 220, 600 * 30
    campaigns = [campaign(vessel_of(case.study), case.record, start, [0]) for start in range(600)]
    up, down = np.zeros((2, hours + 2000))
    for hour in reversed(range(hours)):
        end, work, waiting, [(_, _, lowered, _)] = campaigns[hour % 600]
        took, fails = int(end - hour % 600), 1 - np.exp(-rate * (end - lowered))
        go = work + waiting + 10400 + (took - fails / rate) * revenue
        down[hour] = min(
            revenue + down[hour + 1], go + fails * down[hour + took] + (1 - fails) * up[hour + took]
        )
        fails = 1 - np.exp(-rate)
        up[hour] = (1 - fails / rate) * revenue + fails * down[hour + 1] + (1 - fails) * up[hour + 1]
    assert hindsight_bound(case.asset, case.replayer.cycle, 1) == pytest.approx(
        (up[0] - up[6000]) / 6000, rel=1e-4
    )


def test_hindsight_for_an_array_agrees_with_an_induction_that_weighs_every_campaign():
    two_of_three = {"array__platforms": 2, "array__tecs_per_platform": 3, "array__tariff_per_kwh": 0.7}
    case, cap, hours = problem(rough(600), **BUSY | two_of_three), 4, 600 * 10
    asset, actions, series = case.asset, case.asset.actions(cap), case.replayer.cycle.slice(0, 4000)
    graph, failed = actions.structure.graph, actions.structure.states.failed
    one_more = np.diag(1.0 * (failed == cap))
    one_more[np.repeat(np.arange(len(failed)), np.diff(graph.links)), graph.worse] = graph.chance
    powers = np.array([np.linalg.matrix_power(one_more, k) for k in range(7)])
    hourly = binom.pmf(np.arange(7), 6 - failed[:, None], -np.expm1(-asset.rate_per_hour))
    failing = (6 - failed) * asset.rate_per_hour
    an_hour = (failed + failing / 2) * asset.revenue_per_hour + (failed == cap) * failing * 10400
    an_hour_on = np.einsum("sk,ksj->sj", hourly, powers)
    campaigns = []
    for start in range(600):
        outcomes = campaign_outcomes(asset, actions, project(actions.tree, series, start), start=start)
        model, failures = build_model(asset, actions, [outcomes]), outcomes.failures[graph.kind]
        leads = np.einsum("pk,kpj->pj", failures, powers[: failures.shape[1], graph.restored])
        campaigns.append((outcomes.hours[graph.kind].astype(int), model.cost, leads))
    values = np.zeros((hours + 2000, len(failed)))
    for hour in reversed(range(hours)):
        took, cost, leads = campaigns[hour % 600]
        by_pair = cost + (leads * values[hour + took]).sum(axis=1)
        by_pair[graph.first[:-1]] = an_hour + an_hour_on @ values[hour + 1]
        values[hour] = np.minimum.reduceat(by_pair, graph.first[:-1])
    rate = (values[0, 0] - values[600, 0]) / 600
    assert hindsight_bound(asset, case.replayer.cycle, cap) == pytest.approx(rate, rel=1e-4)
    assert rate < 0.9 * an_hour[-1]  # Repairs pay, so the campaigns bear on it.


def test_a_low_cap_leaves_hindsight_below_a_high_one_and_below_every_threshold():
    case = problem(rough(), **{**BUSY, "array__failure_rate_per_year": 1}, array__mean_power_kw=110)
    low, whole = (hindsight_bound(case.asset, case.replayer.cycle, cap) for cap in (2, 12))
    assert (
        low
        < whole
        < min(case.replayer.replay(Policy.threshold(case.asset, n)).cost_per_hour for n in range(1, 7))
    )


def test_the_record_beyond_the_forecasts_reach_changes_no_earlier_decision():
    def campaigns(record):
        case = problem(
            record, **{**BUSY, "array__failure_rate_per_year": 20}, forecast__hours=72, replay__years=20
        )
        failed = np.arange(13)
        rule = np.array([failed, failed * (failed >= 9)])
        return case.replayer.replay(
            Policy.by_failed(case.asset, rule, Outlooks(("good", "poor"), (45, 0)))
        ).campaigns

    record, decisions = rough(8000), ["hour", "state", "replace", "outlook"]
    before = campaigns(record)
    hours = before.query("outlook == 'good (45%+)'")["hour"].iloc[3:30:5].astype(int)
    assert len(hours) == 6
    for hour in hours:
        for reach, same in ((72, True), (10, False)):
            stormy = (np.arange(8000) >= hour + reach) & (np.arange(8000) < hour + 500)
            after = campaigns(
                replace(record, values={**record.values, "hs": record.values["hs"] + 9 * stormy})
            )
            early = [each[each["hour"] < hour + 1][decisions] for each in (before, after)]
            # Within its reach a storm must turn a good outlook, or the test could not fail.
            assert early[0].equals(early[1]) == same


def test_a_gap_in_the_record_is_neither_calm_nor_a_storm():
    record = calm(4000)
    record.values["hs"][1000:3000] = np.nan
    case = problem(record, **BUSY)
    waiting = case.replayer.replay(Policy.threshold(case.asset, 1)).parts["waiting"]
    assert 0 < waiting < 500 * 3 / 2000
    assert any("gap" in note for note in case.notes)


@pytest.mark.parametrize(
    ("settings", "least"),
    [
        ({"array__tariff_per_kwh": 0.003}, 81),
        ({"tasks__mobilize__hours": 4380, "tasks__mobilize__cost_per_hour": 0}, 3),
    ],
)
def test_hindsight_stays_a_bound_where_repairs_do_not_pay_or_take_months(settings, least):
    case = problem(calm(1000), **settings)
    replay = case.replayer.replay(Policy.threshold(case.asset, least))
    assert 0.5 * replay.cost_per_hour < case.hindsight(replay.cost_per_hour) < 1.01 * replay.cost_per_hour


def test_a_window_counts_only_where_the_power_is_known_too():
    record = calm()
    record.values["hs"][:500], record.values["current"][500:] = 9, np.nan
    with pytest.raises(InputError, match="can never fit"):
        problem(
            record, array__power_curve=CURVE, limits__station__current=None, limits__lifting__current=None
        )
