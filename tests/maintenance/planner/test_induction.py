"""Backward induction on hours that repeat, against Howard with the hour in the state."""

import numpy as np
import pytest

from smdp.maintenance.planner.bookings import bookings_table
from smdp.maintenance.planner.induction import induce, induce_in_turn, induce_round, induce_to_end
from smdp.maintenance.planner.options import Options
from smdp.maintenance.planner.waits import lengthened, with_squares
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


@pytest.mark.parametrize("reach", [0, 6, 15, 40])
def test_an_uncertain_end_averages_the_tides_out_of_the_cost_to_come(reach, options):
    """The mean of cos(k t) within ``reach`` of a time is its value there, times sinc(k reach)."""
    wait, period, hours = 50.0, 80, np.arange(200.0)
    after = np.tile(1000 * np.cos(2 * np.pi * hours / period) - 7 * hours, (TECS + 1, 1)).T.copy()
    waits = np.array([[wait, wait**2 + (reach + 0.01) ** 2 / 3]])  # A uniform distribution's mean square.
    values, orders = after[:2].copy(), np.arange(TECS + 1, dtype=np.int32)[None]
    induce(options._replace(uncertain=True), waits, REVENUE * hours, values, after, orders, held=True)
    end, cost, _ = campaign(1, 1, wait)
    tides = 1000 * np.cos(2 * np.pi * end / period) * np.sinc(2 * reach / period)
    assert values[0, 1] == pytest.approx(cost + tides - 7 * end, abs=0.5)  # The trapezoid rule's error.


def test_uncertain_waits_cost_what_each_end_does_on_average(options):
    """A plain induction, which sums over the ends. Waits are uniform from 4 to 16 hours."""
    hours, waits = 150, np.array([10.0, 100 + 6.01**2 / 3])
    earned = REVENUE * np.ones(hours)
    found = induce_to_end(options._replace(uncertain=True), np.tile(waits, (hours, 1)), earned, np.zeros(4))
    values, ends = found.values.copy(), np.r_[0.5, np.ones(11), 0.5] / 12
    for hour in range(hours - 30, -1, -1):
        for failed in range(TECS + 1):
            chance, onward = CHANCE * (TECS - failed), values[hour + 1]
            costs = [(failed + chance / 2) * REVENUE + np.interp(failed + chance, range(4), onward)]
            for replaced in range(1, failed + 1):
                took, cost, chance = campaign(failed, replaced, 10)
                then = ends @ values[hour + took - 6 : hour + took + 7]
                costs.append(cost + np.interp(failed - replaced + chance, range(4), then))
            values[hour, failed] = min(costs)
    assert found.orders.any()
    assert found.values == pytest.approx(values)


def test_laps_in_turn_are_one_long_induction(options):
    laps, earned = np.random.default_rng(0).uniform(0, 30, (3, 120, 1)), np.full(120, REVENUE)
    last, _ = induce_round(options, laps[2], earned, tail=50)
    found = list(induce_in_turn(options, laps[1::-1], last, tail=50))
    waits = np.concatenate([laps[0], laps[1], *[laps[2]] * 20])
    whole = induce_to_end(options, waits, np.full(len(waits), REVENUE), np.zeros(TECS + 1))
    assert np.concatenate(found[::-1]) == pytest.approx(whole.relative[:240], rel=1e-3)


def test_a_longer_campaign_adds_its_usual_further_wait_to_that_which_is_foreseen():
    def moments(first, further):
        """Of a first reference, and of a second that waits ``further``, independently."""
        return with_squares(np.array([[one, one + more] for one in first for more in further])).mean(axis=0)

    usual, expected = moments([0, 20, 70], [10, 90]), moments([2, 6], [10, 90])
    assert lengthened(expected[[0, 2]], usual, squared=True) == pytest.approx(expected)


def test_the_rows_of_a_calendar_give_back_every_order():
    rng, start = np.random.default_rng(0), np.datetime64("2030-01-01T00")
    orders = np.minimum(rng.choice([0, 0, 2, 9], (60, 6)), np.arange(6)).repeat(3, axis=0)
    rows = bookings_table(orders, start, "vessel")
    for (hour, failed), ordered in np.ndenumerate(orders):
        now = rows[(rows["from"] <= start + hour) & (start + hour < rows["to"]) & (rows["failed"] <= failed)]
        cell = now.sort_values("failed")["replace"].iloc[-1] if len(now) else 0
        assert (failed if cell == "all" else int(cell)) == ordered
