"""Backward induction on hours that repeat, against Howard with the hour in the state."""

import numpy as np
import pytest

from smdp.maintenance.planner.bookings import bookings_table
from smdp.maintenance.planner.induction import induce_round, induce_to_end
from smdp.maintenance.planner.options import Options
from smdp.solver import Model, price, solve

PERIOD, TECS, CHANCE, REVENUE = 24, 3, 0.01, 10.0
CAMPAIGNS = [(failed, replaced) for failed in range(1, TECS + 1) for replaced in range(1, failed + 1)]


def campaign(failed, replaced, wait):
    """Its hours, its cost, and the chance of a failure meanwhile."""
    hours = 3 + 2 * replaced + wait
    return hours, 150 + 40 * replaced + 25 * wait + failed * REVENUE * hours, 0.004 * hours


def with_the_hour_in_the_state(waits):
    rows = []
    for hour, wait in enumerate(waits):
        for failed in range(TECS + 1):
            chance = CHANCE * (TECS - failed)
            choices = {0: (1, (failed + chance / 2) * REVENUE, chance)}
            choices |= {x: campaign(n, x, wait) for n, x in CAMPAIGNS if n == failed}
            for x, (hours, cost, chance) in choices.items():
                for more, p in enumerate([1 - chance, chance]):
                    after = f"{(hour + hours) % PERIOD} {failed - x + more}"
                    rows += [(f"{hour} {failed}", str(x), after, p, hours, cost)] * (p > 0)
    return Model.from_transitions(rows)


@pytest.fixture(scope="module")
def options():
    outcomes = np.zeros((len(CAMPAIGNS), 3, 3))
    outcomes[:, :, 0] = [campaign(n, x, 0) for n, x in CAMPAIGNS]
    outcomes[:, :, 1] = [campaign(n, x, 1) for n, x in CAMPAIGNS] - outcomes[:, :, 0]
    failed, replaced = np.array(CAMPAIGNS).T.copy()
    first, nearest = np.searchsorted(failed, np.arange(TECS + 2)), np.zeros((len(failed), 2), dtype=int)
    return Options(
        first,
        replaced,
        nearest,
        outcomes,
        CHANCE * (TECS - np.arange(TECS + 1)),
        REVENUE,
        np.arange(TECS + 1),
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_periodic_case_equals_howards_optimum(seed, options):
    waits = np.random.default_rng(seed).integers(0, 30, PERIOD)
    induced, rate = induce_round(options, waits[:, None].astype(float), np.full(PERIOD, REVENUE), tail=100)

    model = with_the_hour_in_the_state(waits.tolist())
    optimum = solve(model).cost_rate
    policy = model.policy_of({f"{hour} {n}": str(x) for (hour, n), x in np.ndenumerate(induced.orders)})
    assert 0 < (induced.orders[:, 1] > 0).sum() < PERIOD
    assert rate == pytest.approx(optimum, rel=1e-5)
    assert price(model, policy).cost_rate == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_given_orders_cost_what_howard_prices_them_at(seed, options):
    rng = np.random.default_rng(seed)
    waits, orders = rng.integers(0, 30, PERIOD), rng.integers(0, 1 + np.arange(TECS + 1), (PERIOD, TECS + 1))

    def cost(laps):
        hours, column = laps * PERIOD, np.tile(waits, laps)[:, None].astype(float)
        held = np.tile(orders, (laps, 1))
        return induce_to_end(options, column, np.full(hours, REVENUE), np.zeros(TECS + 1), held).values[0, 0]

    model = with_the_hour_in_the_state(waits.tolist())
    policy = model.policy_of({f"{hour} {n}": str(x) for (hour, n), x in np.ndenumerate(orders)})
    assert (cost(200) - cost(100)) / (100 * PERIOD) == pytest.approx(price(model, policy).cost_rate, rel=1e-7)


def test_the_rows_of_a_calendar_give_back_every_order():
    rng, start = np.random.default_rng(0), np.datetime64("2030-01-01T00")
    orders = np.minimum(rng.choice([0, 0, 2, 9], (60, 6)), np.arange(6)).repeat(3, axis=0)
    rows = bookings_table(orders, start, "vessel")
    for (hour, failed), ordered in np.ndenumerate(orders):
        now = rows[(rows["from"] <= start + hour) & (start + hour < rows["to"]) & (rows["failed"] <= failed)]
        cell = now.sort_values("failed")["replace"].iloc[-1] if len(now) else 0
        assert (failed if cell == "all" else int(cell)) == ordered
