"""The turbine's net against closed forms, and its balances."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import weibull_min

from smdp.lifetime.degradation.outcomes import check_balance
from smdp.lifetime.degradation.renewal import expected_in_life
from smdp.lifetime.degradation.settings import MonitoringSettings
from smdp.lifetime.degradation.turbine import Stop, Turbine
from smdp.lifetime.petri.lives import simulate_net
from smdp.operations.components import Component
from tests.lifetime.degradation.turbines import YEAR, component, mean_agrees, paper_turbine, plan, tallied
from tests.lifetime.petri.nets import share_agrees

THREE = {"degraded": (300, 1), "critical": (200, 2), "failed": (100, 5)}
QUICK = {"job": Stop(plan(repair=1e-6))}


@pytest.mark.parametrize("rule", ["degraded", "critical", "failed"])
def test_every_component_of_the_paper_agrees_with_renewal_theory(rule):
    turbine = paper_turbine()
    stops = {kind: Stop(stop.plan, np.array([0, 50, 4000.0])) for kind, stop in turbine.stops.items()}
    turbine = Turbine([replace(c, intervene_at=rule) for c in turbine.components], stops)
    exact = [
        expected_in_life(c.cycle, (s := stops[c.cycle[-1].job.name]).plan.hours + s.waits, 25 * YEAR)
        for c in turbine.components
    ]
    result = tallied(turbine, 25 * YEAR, 4000)
    assert mean_agrees(result["component_repairs"], [e.repairs for e in exact])
    assert mean_agrees(result["component_downtime_hours"], [e.downtime_hours for e in exact])


def test_chance_of_having_degraded_is_the_weibull_distribution():
    result = tallied(Turbine([component(shape=1.3, **THREE)], QUICK), 600, 10_000, points=6)
    reached = result["reached"][:, 0]
    assert share_agrees(reached[:, 1], 10_000, weibull_min.cdf(np.linspace(0, 600, 7), 1.3, scale=300))
    assert not reached[:, 2:].any()


def test_conditions_under_failing_monitoring_follow_the_markov_chain():
    """With instant repairs: watched and normal; then unwatched and normal, degraded or critical."""
    blind, wear = 1 / 500, [1 / 300, 1 / 200, 1 / 100]
    generator = np.array(
        [
            [-blind, blind, 0, 0, 0],
            [0, -wear[0], wear[0], 0, 0],
            [0, 0, -wear[1], wear[1], 0],
            [0, wear[2], 0, -wear[2], wear[2]],  # The last column counts failures.
            [0, 0, 0, 0, 0],
        ]
    )
    chain = np.array([expm(generator * t)[0] for t in np.linspace(0, 1200, 5)])
    monitoring = MonitoringSettings(failure_rate_per_year=blind * YEAR)
    result = tallied(Turbine([component(**THREE)], QUICK, 0, monitoring), 1200, 10_000, points=4)
    assert share_agrees(result["marked"][:, 0, 1:3], 10_000, chain[:, 2:4])
    assert mean_agrees(result["component_failures"], chain[-1, 4])


def test_repaired_monitoring_sees_what_it_missed():
    """Each failure of the monitoring lasts 100 hours, in which the part has no time to fail."""
    monitoring = MonitoringSettings(failure_rate_per_year=YEAR / 100, repair_hours=100)
    part = component(shape=50, degraded=(1000, 1), failed=(300, 5))
    result = tallied(Turbine([part], QUICK, 0, monitoring), 200_000, 30)
    assert result["component_failures"][1] == 0
    assert result["turbine_unmonitored_hours"][1] == pytest.approx(100_000, rel=0.02)
    # Half of the time it is unwatched, and then has 50 hours left on average.
    assert result["component_repairs"][1] == pytest.approx(
        200_000 / (part.stages[0].mean_hours + 25), rel=0.01
    )


def test_second_failures_during_a_repair_overlap_and_series_availability_is_the_product():
    parts = [component("a", failed=(100, 7)), component("b", failed=(50, 0)), Component("never", ())]
    result = tallied(Turbine(parts, {"job": Stop(plan(30, 5, 10))}, 2.0), 1e6, 20)
    assert mean_agrees(result["turbine_availability"], 100 / 150 * 50 / 100)
    assert mean_agrees(result["component_downtime_hours"], [1e6 / 3, 1e6 / 2, 0])
    assert mean_agrees(result["turbine_cost"], 1e6 * (7 / 150 + 2.0 * 2 / 3))


def test_a_failure_in_the_last_hour_is_paid_for_and_stops_the_turbine_only_to_the_end():
    turbine = Turbine([component(shape=100, failed=(10, 500))], {"job": Stop(plan(24, 1, 3))}, 2.0)
    lives = simulate_net(turbine.net(), 10.5, 50)
    failed_at = lives.first_marked[:, lives.place("part: failed")]
    check_balance(turbine, lives)
    assert failed_at.max() > 9.5
    assert lives.cost == pytest.approx(500 + 2.0 * (10.5 - failed_at))


@pytest.mark.parametrize(
    ("array", "name", "balance"),
    [
        ("token_hours", "part: normal", "hours by condition"),
        ("token_hours", "part: repair (job)", "hours by step"),
        ("marked_hours", "stopped", "stopped hours"),
        ("final_marking", "part: repair (job)", "jobs"),
    ],
)
def test_each_balance_can_fail(array, name, balance):
    turbine = Turbine([component(**THREE)], {"job": Stop(plan(5, 1, 3))})
    lives = simulate_net(turbine.net(), 1000, 3)
    wrong = getattr(lives, array).copy()
    wrong[1, lives.place(name)] += 1
    with pytest.raises(RuntimeError, match=balance):
        check_balance(turbine, replace(lives, **{array: wrong}))
