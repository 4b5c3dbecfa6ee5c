"""The forms in which a policy tells the engine when to order a vessel, and when to let it go."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from smdp.weather.series import Series

ALL = inf
"""As a number of jobs: however many there are."""

WORKSHOP = -1.0
"""As a release: the vessel is kept even for the units that are ashore, to put them back."""


class Decision(NamedTuple):
    """Order the vessel to do so many ``jobs``, or with none, wait.

    After its least days a charter is kept until no more jobs than ``release`` wait. Without ``fetch`` the
    vessel leaves in place any unit that still yields and has no spare.
    """

    jobs: float
    release: float = 0.0
    fetch: bool = True


WAITS, GOES = Decision(0.0), Decision(ALL)


class Order(NamedTuple):
    """A ``Decision`` for this ``hour``, or for never if that is infinite."""

    hour: float
    jobs: float = ALL
    release: float = 0
    fetch: bool = True


@dataclass(frozen=True)
class DecisionTable:
    """``by_count[month][jobs waiting]``, whose last decision holds upward.

    ``exceptions[month, counts]`` stands in its place in a state with these counts. ``job_columns`` says which
    of them counts the jobs of a leg, and ``unit_columns`` which counts a stock's units ashore.
    """

    by_count: Sequence[Sequence[Decision]]
    exceptions: Mapping[tuple[int, tuple[int, ...]], Decision]
    job_columns: Mapping[int, int]
    unit_columns: Mapping[int, int]


class HourlyOrders(Protocol):
    """A planner's orders in one life. Each array has an entry for each hour."""

    orders_from: NDArray[np.int16]
    """The fewest waiting jobs that order the vessel at the start of the hour."""
    asks_from: NDArray[np.int16]
    """The fewest with which ``revise`` must be called first."""

    def revise(self, hour: int) -> None:
        """Decide this hour by its forecast, and change the arrays in place."""


class OrdersByDate(Protocol):
    def during(self, weather: Series, life: int) -> HourlyOrders:
        """The orders on the dates of a life. They may use of the weather only what a forecast would show."""


Rule = DecisionTable | OrdersByDate
