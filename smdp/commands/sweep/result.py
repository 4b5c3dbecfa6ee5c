"""What a sweep found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from smdp.report.text import to_text

COSTS = {
    "cost_per_hour": "predicted",
    "replayed_cost_per_hour": "replayed",
    "half_width": "+/-",
    "unchanged_policy": "unchanged",
}


@dataclass(frozen=True)
class Sweep:
    """``points`` has a row for each combination of the ``keys``, with the recommended policy's costs.

    ``unchanged_policy`` is the replayed cost of keeping the policy that the study recommends as it stands.
    """

    keys: tuple[str, ...]
    points: pd.DataFrame
    decision_ranges: pd.DataFrame
    currency: str
    record: dict[str, Any]
    notes: tuple[str, ...]

    def cost_view(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """The costs under short headings, and their formats."""
        return self.points[[*self.keys, *COSTS]].rename(columns=COSTS), dict.fromkeys(COSTS.values(), ",.2f")

    def lines(self) -> list[str]:
        table = to_text(*self.cost_view())
        lines = [
            f"Cost in {self.currency}/h of each case's own policy, and of the study's policy unchanged:",
            *table,
        ]
        for point in self.points.to_dict("records"):
            lines += ["", ", ".join(f"{key} = {point[key]}" for key in self.keys)]
            lines += [f"  {words}" for words in point["decision"].split(" | ")]
        return lines

    def summary(self) -> dict[str, Any]:
        return {
            "keys": self.keys,
            "currency": self.currency,
            "record": self.record,
            "points": self.points,
            "decision_ranges": self.decision_ranges,
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"sweep.csv": self.points, "decision_ranges.csv": self.decision_ranges}
