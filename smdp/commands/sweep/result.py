"""What a sweep found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from smdp.inputs.errors import counted
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.policy.comparison import Compared
from smdp.numerics.arrays import FloatArray
from smdp.report.text import MONEY, rounded, rounded_interval, to_text
from smdp.report.views import YEARLY, View, view
from smdp.run.result import Reported


class Point(NamedTuple):
    """One case: its recommended table, and the cost per hour of keeping the study's table instead.

    A farm has the present value of its ``income`` in each life, after O&M and the ``spares_price``.
    """

    chosen: Compared
    unchanged_policy: float
    decision: Sequence[str]
    ranges: pd.DataFrame
    notes: Sequence[str]
    doubts: Sequence[str]
    income: FloatArray | None = None
    spares_price: float = 0.0

    def row(self) -> dict[str, Any]:
        """Its columns of ``Sweep.points``."""
        return {
            "cost_per_hour": self.chosen.predicted,
            "replayed_cost_per_hour": self.chosen.replay.cost_per_hour,
            "half_width": self.chosen.replay.half_width,
            "unchanged_policy": self.unchanged_policy,
            "availability": self.chosen.replay.availability,
            "campaigns_per_year": self.chosen.replay.yearly_campaigns,
            "decision": " | ".join(self.decision),
        }


@dataclass(frozen=True, repr=False)
class Sweep(Reported):
    """Each case of a sweep, with its best table of rules. Money is in the study's currency."""

    keys: tuple[str, ...]
    """The keys of the study that vary."""
    points: pd.DataFrame
    """A row for each case: its keys, ``predicted_cost_per_hour``, ``replayed_cost_per_hour`` with its 95%
    ``half_width``, ``availability``, ``campaigns_per_year`` and ``decision``. ``unchanged_policy`` is the
    replayed cost per hour of keeping the study's own policy. A farm's are simulated, not replayed, and
    it also has ``spare_units_cost``, ``net_income_npv``, and ``npv_gain`` on the first case with its
    ``npv_gain_half_width``."""
    decision_ranges: pd.DataFrame
    """The numbers failed with which each case's policy goes never, always, or as it depends."""
    currency: str
    """The study's currency."""
    record: dict[str, Any] | None
    """The record's source, hash, start and hours, and whether it is generated."""
    notes: tuple[str, ...]
    """What was understood or assumed. Those that begin with "Warning:" need action."""
    is_farm: bool = False
    """Whether the study is of a farm."""

    @property
    def priced_as(self) -> str:
        return "simulated" if self.is_farm else "replayed"

    @property
    def buys_spares(self) -> bool:
        return self.is_farm and self.points["spare_units_cost"].nunique() > 1

    def _view(self, columns: dict[str, tuple[str, str]]) -> View:
        return view(self.points, {**{key: (key, None) for key in self.keys}, **columns})

    def cost_view(self) -> View:
        """As in release 1.0.0: by the hour."""
        columns = ("cost_per_hour", "replayed_cost_per_hour", "half_width", "unchanged_policy")
        headings = ("predicted", "replayed", "+/-", "unchanged")
        return self._view({name: (head, ",.2f") for name, head in zip(columns, headings, strict=True)})

    def yearly_view(self) -> View:
        yearly = f"{self.currency} a year"
        return self._view(
            {
                "predicted_cost_per_hour": (f"Predicted, {yearly}", YEARLY),
                "replayed_cost_per_hour": (f"{self.priced_as.capitalize()}, {yearly}", YEARLY),
                "half_width": ("+/- (95%)", YEARLY),
                "unchanged_policy": (f"Policy kept, {yearly}", YEARLY),
            }
        )

    def income_view(self) -> View:
        return self._view(
            {
                "spare_units_cost": (f"Spares bought, {self.currency}", MONEY),
                "net_income_npv": (f"Present value, {self.currency}", MONEY),
                "npv_gain": (f"Gain, {self.currency}", MONEY),
                "npv_gain_half_width": ("+/- (95%)", MONEY),
            }
        )

    @property
    def yearly_costs(self) -> pd.Series:
        return self.points["replayed_cost_per_hour"] * HOURS_PER_YEAR

    @property
    def most_lost(self) -> float:
        """The most that keeping the study's policy loses in a year, in any case; NaN if it fits none."""
        return float(
            (self.points["unchanged_policy"] * HOURS_PER_YEAR - self.yearly_costs).clip(lower=0).max()
        )

    @property
    def answer(self) -> str:
        cost = "the running cost, without the price of the spares," if self.buys_spares else "the cost"
        low, high = rounded(self.yearly_costs.min()), rounded(self.yearly_costs.max())
        return (
            f"As {' and '.join(self.keys)} {'varies' if len(self.keys) == 1 else 'vary'}, {cost} runs from "
            f"{low} to {high} {self.currency} a year."
        )

    @property
    def cost_caption(self) -> str:
        basis = (
            "on other lives than those that chose it"
            if self.is_farm
            else "on the record that it was fitted to and chosen on"
        )
        return (
            f"Each case has its own best table of rules, {self.priced_as} {basis}. "
            '"Policy kept" is the cost of keeping the study\'s table instead. A sweep fits no planner: '
            "where `smdp optimize` recommends one, optimize each case to see what it costs."
        )

    @property
    def spares_verdict(self) -> list[str]:
        """Whether more spares are worth buying, if only their number varies."""
        if len(self.keys) != 1 or not self.keys[0].endswith(".spares") or len(self.points) < 2:
            return []
        first, others = self.points.iloc[0], self.points.iloc[1:]
        best, base = others.loc[others["npv_gain"].idxmax()], f"{first[self.keys[0]]}"
        gain, margin, count = (
            best["npv_gain"],
            best["npv_gain_half_width"],
            counted(best[self.keys[0]], "spare"),
        )
        amount = rounded_interval(abs(gain), margin) if margin > 0 else rounded(abs(gain))
        worth = f"{amount} {self.currency} in present value"
        if not self.points["spare_units_cost"].any():
            return [
                f"Before their price, having {count} in place of {base} {'gains' if gain > 0 else 'loses'} "
                f"{worth}. Give unit_price to count it."
            ]
        verdict = "worth it" if gain > margin else "not worth it" if gain < -margin else "about even"
        return [
            f"By the tables of rules, having {count} in place of {base} is {verdict}: after their price it "
            f"{'gains' if gain > 0 else 'loses'} {worth}."
        ]

    def lines(self) -> list[str]:
        """The answer as the command prints it."""
        lines = [*self.spares_verdict, self.answer, "", *to_text(*self.yearly_view()), self.cost_caption]
        if self.is_farm:
            lines += ["", "Revenue less O&M and spares over the life, and its gain on the first case:"]
            lines += to_text(*self.income_view())
        if not self.is_farm and self.points["decision"].str.contains("%+)", regex=False).any():
            lines += ["", "The rules, by the share of workable hours in the forecast:"]
        for point in self.points.to_dict("records"):
            lines += ["", ", ".join(f"{key} = {point[key]}" for key in self.keys)]
            lines += [f"  {words}" for words in point["decision"].split(" | ")]
        return lines

    def summary(self) -> dict[str, Any]:
        """The tables that ``--json`` prints, with any table as a DataFrame."""
        return {
            "keys": self.keys,
            "currency": self.currency,
            "record": self.record,
            "points": self.points,
            "decision_ranges": self.decision_ranges,
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table of the results folder, by its path."""
        return {"sweep.csv": self.points, "decision_ranges.csv": self.decision_ranges}
