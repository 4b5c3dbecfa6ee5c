"""The policies that `optimize` found for an array, and the figures that follow from their costs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from smdp.commands.optimize.comparison import (
    AT_ONCE,
    OUTLOOK,
    OWN,
    POOLED,
    Compared,
    Recommended,
    breakdown_of,
)
from smdp.commands.optimize.planning import CALENDAR, PLANNER, Planned
from smdp.commands.optimize.rows import HINDSIGHT, Row, distinct_rows
from smdp.commands.optimize.stages import Fitted
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.policy.policy import Policy
from smdp.maintenance.policy.ranges import ranges_table
from smdp.maintenance.policy.ranking import Recurrence, ranking_table, regret_table
from smdp.numerics.arrays import FloatArray
from smdp.numerics.sampling import half_width
from smdp.study.array import TecProblem
from smdp.study.loading import Study

if TYPE_CHECKING:
    from smdp.commands.network.layers_result import NetworkResult
    from smdp.commands.weather.result import WeatherCheck

RECOMMENDED = "recommended"


@dataclass(frozen=True, repr=False)
class Findings:
    """The numbers of an ``Optimization``, apart from how they are worded and stored."""

    problem: TecProblem
    generator_notes: tuple[str, ...]
    optima: pd.DataFrame
    recurrence: Recurrence
    leading: dict[str, Policy]
    """The policies that are most often a single realization's optimum, by letter from A."""
    costs: pd.DataFrame
    """Predicted cost per hour of the leading policies and the best fixed rule, on each realization."""
    pooled: Fitted
    """The best fixed rule, the same in any weather: its ``policy`` and predicted ``cost_per_hour``."""
    outlook: Fitted | None
    """The forecast table, likewise, if the study has a forecast that outlasts the vessel's notice."""
    compared: dict[str, Compared]
    yearly_costs: FloatArray
    """The cost of each whole replayed year under the recommended policy; their mean is near the replay's."""
    hindsight: float
    """The least possible cost per hour on the record, knowing all the weather."""
    table: Recommended
    planned: Planned | None
    weather_check: WeatherCheck | None = None
    """Generated against real weather, unless ``weather.method`` is "record"."""
    network: NetworkResult | None = None
    """The cable layouts compared, if the study has ``[network]``."""

    @property
    def study(self) -> Study:
        """The study as it was run."""
        return self.problem.study

    @property
    def recommended_name(self) -> str:
        """The recommended policy's row of ``comparison``: "outlook", "pooled" or a simple rule."""
        return self.table.name

    @property
    def recommended(self) -> Policy:
        """The best table of rules. ``in_words()`` reads it out, and ``to_frame()`` lists it."""
        return self.table.fitted.policy

    @property
    def predicted_cost_per_hour(self) -> float:
        """The recommended policy's cost per hour, from the model on generated weather."""
        return self.table.fitted.cost_per_hour

    @property
    def cost_per_hour(self) -> float:
        """The same as ``predicted_cost_per_hour``."""
        return self.predicted_cost_per_hour

    @property
    def replayed_cost_per_hour(self) -> float:
        """The recommended policy's cost per hour on the record, from which the figures for a year come."""
        return self.compared[self.recommended_name].replay.cost_per_hour

    @property
    def breakdown(self) -> dict[str, float]:
        """``replayed_cost_per_hour`` by kind: "vessel", "waiting", "spares" and "lost_revenue"."""
        return breakdown_of(self.compared[self.recommended_name].replay.parts)

    @property
    def policies(self) -> dict[str, Policy]:
        """Each policy of ``policies/`` by name: the letters, "pooled" and "recommended"."""
        return {**self.leading, POOLED: self.pooled.policy, RECOMMENDED: self.recommended}

    @cached_property
    def realizations(self) -> pd.DataFrame:
        """Each realization's own best ``policy``, and its predicted ``cost_per_hour``."""
        frame = self.optima[["cost_per_hour"]].assign(policy=self.recurrence.by_realization)
        return frame.rename_axis("realization").reset_index()

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """How often each leading policy is the optimum, and its predicted cost per hour."""
        return ranking_table(self.recurrence, self.costs[list(self.leading)])

    @cached_property
    def regret(self) -> pd.DataFrame:
        """What each fixed policy costs per hour beyond each realization's own optimum."""
        return regret_table(
            self.costs, self.optima["cost_per_hour"].to_numpy(), self.study.ranking.confidence
        )

    @cached_property
    def decision_ranges(self) -> pd.DataFrame:
        """The numbers of failed TECs with which each policy goes never, always, or as it depends."""
        return ranges_table(
            {k: v for name, each in self.policies.items() for k, v in each.decisions(name).items()}
        )

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Each policy's predicted and replayed cost per hour, its saving and its breakdown."""
        rows: list[dict[str, Any]] = [
            {
                "policy": name,
                "predicted": each.predicted,
                "replayed": each.replay.cost_per_hour,
                "half_width": each.replay.half_width,
                "availability": each.replay.availability,
                "campaigns_per_year": each.replay.campaigns_per_year,
                **each.replay.parts,
                **breakdown_of(each.replay.parts),
            }
            for name, each in self.compared.items()
        ]
        frame = pd.DataFrame([*rows, {"policy": HINDSIGHT, "replayed": self.hindsight}])
        frame.insert(4, "saving", 1 - frame["replayed"] / (frame["replayed"][0] or np.nan))
        return frame

    @cached_property
    def replayed_cost_per_year(self) -> dict[str, float]:
        """The recommended policy's ``mean``, ``p50`` and ``p90`` cost of a year on the record.

        ``saving`` and ``saving_share`` are against repairing at once.
        """
        return self._per_year(self.recommended_name, self.yearly_costs)

    @property
    def per_year(self) -> dict[str, float]:
        """The same as ``replayed_cost_per_year``."""
        return self.replayed_cost_per_year

    @property
    def best_name(self) -> str:
        """The planner if it is the cheapest on the record, and else the recommended table."""
        rates = {name: each.replay.cost_per_hour for name, each in self.compared.items() if name != OWN}
        return PLANNER if min(rates, key=rates.__getitem__) == PLANNER else self.recommended_name

    @cached_property
    def best_per_year(self) -> dict[str, float]:
        """As ``replayed_cost_per_year``, for the policy of ``best_name``."""
        if self.planned is None or self.best_name != PLANNER:
            return self.per_year
        return self._per_year(PLANNER, self.planned.yearly_costs)

    @property
    def saving_against_own(self) -> dict[str, float] | None:
        """If a ``policy`` was given: the best policy's ``saving`` a year against it, on the same failures.

        ``half_width`` is half of its 95% interval, and ``share`` its share of that policy's cost.
        """
        if OWN not in self.compared:
            return None
        own, best = (self.compared[name].replay for name in (OWN, self.best_name))
        saved = (own.batch_costs - best.batch_costs) * HOURS_PER_YEAR
        share = 1 - best.cost_per_hour / own.cost_per_hour if own.cost_per_hour else 0.0
        return {"saving": float(saved.mean()), "half_width": float(half_width(saved)), "share": share}

    def _per_year(self, name: str, yearly_costs: FloatArray) -> dict[str, float]:
        rate, at_once = (self.compared[each].replay.cost_per_hour for each in (name, AT_ONCE))
        p50, p90 = np.quantile(yearly_costs, [0.5, 0.9])
        return {
            "mean": rate * HOURS_PER_YEAR,
            "p50": float(p50),
            "p90": float(p90),
            "saving": (at_once - rate) * HOURS_PER_YEAR,
            "saving_share": 1 - rate / at_once if at_once else 0.0,
        }

    @cached_property
    def knowledge(self) -> pd.DataFrame:
        """The cost of a year at each level of knowledge, and what it saves on the level before."""
        rates = self.comparison.set_index("policy")["replayed"]
        fixed = POOLED if self.recommended_name == OUTLOOK else self.recommended_name
        levels = {"the failed TECs alone": fixed}
        if self.planned is not None:
            levels["the tide and the season" if self.planned.planner.tide else "the season"] = (
                CALENDAR if CALENDAR in rates else PLANNER
            )
            levels |= {"the forecast too": PLANNER} if CALENDAR in rates else {}
        levels["all the weather"] = HINDSIGHT
        costs = rates[list(levels.values())].to_numpy() * HOURS_PER_YEAR
        table = {"knowing": list(levels), "policy": list(levels.values()), "cost_per_year": costs}
        return pd.DataFrame(table).assign(worth_per_year=-np.diff(costs, prepend=np.nan))

    @cached_property
    def rows(self) -> list[Row]:
        return distinct_rows(self.compared, self.policies)

    def row_of(self, name: str) -> Row:
        return next(row for row in self.rows if name in row.names)
