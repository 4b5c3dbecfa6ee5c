"""What a policy costs on the record."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.policy.comparison import breakdown_of
from smdp.report.text import MONEY, rounded, to_text
from smdp.run.result import Brief

_KINDS = {"waiting": "waiting for weather"}


@dataclass(frozen=True, repr=False)
class PolicyReplay(Brief):
    """What a policy costs on the record, with lost revenue. Money is in the study's currency."""

    cost_per_hour: float
    """The same as ``replayed_cost_per_hour``."""
    half_width: float
    """Half of the 95% interval, per hour. It covers luck, not how typical the record's years are."""
    interval: tuple[float, float]
    """The 95% interval of the cost per hour."""
    parts: dict[str, float]
    """As ``breakdown``, but an array's spares are under the key "parts"."""
    availability: float
    """The share of the time that the devices run, from 0 to 1."""
    campaigns_per_year: float
    """The mean number of outings of a vessel in a year."""
    hindsight_per_hour: float
    """The least possible cost per hour, knowing all the weather. NaN for a farm."""
    years: float
    """The years of failures that were replayed."""
    campaigns: pd.DataFrame
    """The campaigns of one pass of the record, or of one life."""
    currency: str
    """The study's currency."""
    record: dict[str, Any] | None
    """The record's source, hash, start and hours, and whether it is generated."""
    notes: tuple[str, ...]
    """What was understood or assumed. Those that begin with "Warning:" need action."""

    @property
    def replayed_cost_per_hour(self) -> float:
        """The mean cost of an hour on the record."""
        return self.cost_per_hour

    @property
    def mean_cost_per_year(self) -> float:
        """The mean cost of a year, of 8,760 hours."""
        return self.cost_per_hour * HOURS_PER_YEAR

    @property
    def breakdown(self) -> dict[str, float]:
        """The cost per hour by kind, such as "vessel", "spares" and "lost_revenue"."""
        return breakdown_of(self.parts)

    def lines(self) -> list[str]:
        """The answer as the command prints it."""
        yearly, (low, high) = f"{self.currency} a year", (HOURS_PER_YEAR * each for each in self.interval)
        interval = f" (95% interval {rounded(low)} to {rounded(high)})" if math.isfinite(low) else ""
        kinds = [_KINDS.get(kind, kind.replace("_", " ")) for kind in self.breakdown]
        costs = [cost * HOURS_PER_YEAR for cost in self.breakdown.values()]
        lines = [
            f"Replayed cost: {rounded(self.mean_cost_per_year)} {yearly}{interval}, "
            f"or {self.cost_per_hour:,.2f} {self.currency}/h.",
            f"Availability {self.availability:.2%}; {self.campaigns_per_year:.1f} campaigns a year.",
        ]
        if math.isfinite(least := self.hindsight_per_hour * HOURS_PER_YEAR):
            lines.append(f"In hindsight, knowing all the weather, it could cost {rounded(least)} {yearly}.")
        return [*lines, "", *to_text(pd.DataFrame({"Breakdown": kinds, yearly: costs}), {yearly: MONEY})]

    def summary(self) -> dict[str, Any]:
        """The figures, as ``--json`` prints them."""
        clear = ("replayed_cost_per_hour", "mean_cost_per_year", "breakdown")
        names = [name for name in (*vars(self), *clear) if name not in ("campaigns", "notes")]
        return {name: getattr(self, name) for name in names}
