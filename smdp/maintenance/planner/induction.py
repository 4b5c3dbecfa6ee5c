"""Backward induction over hours (Puterman 1994, section 4.5), with the number failed as the state.

With ``m`` the failures to expect and ``T`` a campaign's hours, the cost to come is

    V(t, n) = min((n + m / 2) earned(t) + V(t + 1, n + m),
                  min over options of cost + V(t + T, n - replaced + m)).

``V`` is read on a straight line between whole hours and levels of the count, and beyond the highest. On hours
that repeat, it is taken round until each lap adds the same to every state (section 8.5).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smdp.maintenance.array.levels import level_of
from smdp.maintenance.planner.options import COST, FAILURES, HOURS, Options
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.compiled import compiled, inlined

MOST_LAPS = 200
TOLERANCE = 1e-5


class Induced(NamedTuple):
    """By hour and level: the cost to come, and the TECs to replace, of which 0 is to wait.

    ``earnings`` are a working TEC's up to each hour, and ``waits`` those that the orders reckon with.
    """

    values: FloatArray
    orders: IntArray
    earnings: FloatArray
    waits: FloatArray

    @property
    def relative(self) -> FloatArray:
        """What the failed TECs add to the cost to come."""
        return self.values - self.values[:, :1]


class UnsettledError(ArithmeticError):
    """The cost to come does not settle, as when repairs are decades apart."""


def induce_to_end(
    options: Options, waits: FloatArray, earned: FloatArray, last: FloatArray, held: IntArray | None = None
) -> Induced:
    """``earned`` is what a TEC earns in each hour, and ``last`` the cost to come after them.

    The orders are the best ones, unless some are ``held``.
    """
    values, earnings = np.tile(last, (len(waits) + 1, 1)), np.append(0.0, np.cumsum(earned))
    orders = np.zeros((len(waits), len(last)), dtype=np.int32) if held is None else held.astype(np.int32)
    induce(options, waits, earnings, values, values, orders, held is not None)
    return Induced(values, orders, earnings, waits)


def induce_round(options: Options, waits: FloatArray, earned: FloatArray, tail: int) -> tuple[Induced, float]:
    """The optimum on hours that repeat, and its cost rate. All but the orders run on for ``tail`` hours."""
    hours = len(waits)
    lap = hours * (tail // hours + 1)
    places = np.arange(lap + tail) % hours
    waits, earnings = waits[places], np.append(0.0, np.cumsum(earned[places]))
    values = np.zeros((lap + tail + 1, len(options.hourly)))
    orders = np.zeros((lap, values.shape[1]), dtype=np.int32)
    for _ in range(MOST_LAPS):
        values[lap:] = values[: tail + 1]
        induce(options, waits[:lap], earnings, values, values, orders)
        added = values[: tail + 1] - values[lap:]
        if np.ptp(added) <= TOLERANCE * added.max():
            return Induced(values, orders[:hours], earnings, waits), float(added.mean() / lap)
    raise UnsettledError


@inlined
def _between(levels: IntArray, place: IntArray, count: float) -> tuple[int, float]:
    """The level below a count, and how far it is on the way to the next."""
    below = place[min(int(count), len(place) - 1)]
    return below, (count - levels[below]) / (levels[below + 1] - levels[below])


@inlined
def _at(values: FloatArray, hour: int, below: int, share: float) -> float:
    return values[hour, below] + share * (values[hour, below + 1] - values[hour, below])


@inlined
def _outcome(options: Options, option: int, which: int, waits: FloatArray, row: int) -> float:
    outcome = options.outcomes[option, which, 0]
    for term in range(options.nearest.shape[1]):
        outcome += options.outcomes[option, which, 1 + term] * waits[row, options.nearest[option, term]]
    return outcome


def induce(
    options: Options,
    waits: FloatArray,
    earnings: FloatArray,
    values: FloatArray,
    after: FloatArray,
    orders: IntArray,
    held: bool = False,
) -> None:
    """Fill ``values`` and ``orders`` back from the row after the last of ``waits``.

    ``waits`` is by hour and reference, and ``after`` is the cost to come once a campaign has ended.
    Orders that are ``held`` are priced as they are.
    """
    place = level_of(options.levels, np.arange(options.levels[-1]))
    _induce(options, place, waits, earnings, values, after, orders, held)


@compiled
def _induce(
    options: Options,
    place: IntArray,
    waits: FloatArray,
    earnings: FloatArray,
    values: FloatArray,
    after: FloatArray,
    orders: IntArray,
    held: bool,
) -> None:
    last, levels = len(after) - 1, options.levels
    for hour in range(len(waits) - 1, -1, -1):
        earned = earnings[hour + 1] - earnings[hour]
        for level in range(values.shape[1]):
            failed, failures = levels[level], options.hourly[level]
            below, share = _between(levels, place, failed + failures)
            least = (failed + failures / 2) * earned + _at(values, hour + 1, below, share)
            given, orders[hour, level] = orders[hour, level], 0
            for option in range(options.first[level], options.first[level + 1]):
                replaced = options.replaced[option]
                if held and replaced != given:
                    continue
                end = min(hour + max(_outcome(options, option, HOURS, waits, hour), 1.0), last)
                left = failed - replaced + max(_outcome(options, option, FAILURES, waits, hour), 0.0)
                whole = min(int(end), last - 1)
                below, share = _between(levels, place, left)
                cost = _at(after, whole, below, share)
                cost += (end - whole) * (_at(after, whole + 1, below, share) - cost)
                # The options are priced at the mean power, and the tide may bring more or less.
                unusual = earnings[whole] - earnings[hour] - options.revenue * (whole - hour)
                cost += _outcome(options, option, COST, waits, hour) + (failed - replaced / 2) * unusual
                if held or cost < least:
                    least, orders[hour, level] = cost, replaced
            values[hour, level] = least
