"""The policies that `optimize` found for a farm, and the figures that follow from their costs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from smdp.commands.optimize.farm import tables
from smdp.commands.optimize.farm.comparison import OWN, Comparison
from smdp.commands.optimize.farm.planning import Planned
from smdp.commands.optimize.farm.stages import Ranked
from smdp.commands.optimize.findings import RECOMMENDED
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.farm.policy import FarmPolicy
from smdp.maintenance.policy.ranking import POOLED, ranking_table, regret_table
from smdp.run.lives import Priced
from smdp.study.farm import FarmProblem
from smdp.study.loading import Study

if TYPE_CHECKING:
    from smdp.commands.network.layers_result import NetworkResult


@dataclass(frozen=True, repr=False)
class FarmFindings:
    """The numbers of a ``FarmOptimization``, apart from how they are worded and stored."""

    problem: FarmProblem
    compared: Comparison
    ranked: Ranked
    planned: Planned
    network: NetworkResult | None = None
    """The cable layouts compared, if the study has `[network]`."""

    @property
    def study(self) -> Study:
        """The study, with any changed settings."""
        return self.problem.study

    @property
    def recommended_name(self) -> str:
        """The row of `comparison` whose rules were cheapest on the choosing lives, the planner apart."""
        return self.compared.recommended_name

    @property
    def recommended(self) -> FarmPolicy:
        """Those rules, which `simulate` and `replay` take as a policy."""
        return self.compared.recommended.policy

    @cached_property
    def priced(self) -> dict[str, Priced]:
        """Each policy's simulated lives, by its name in `comparison`."""
        return {name: each.priced for name, each in self.compared.tables.items()} | self.planned.priced

    @property
    def choosing_costs(self) -> dict[str, float]:
        """Each policy's cost per hour on the lives that chose among them, which price nothing else."""
        return self.compared.choosing | self.planned.choosing

    @property
    def best_name(self) -> str:
        """The planner if it is the cheapest on the choosing lives, and else `recommended_name`."""
        return min(self.choosing_costs, key=self.choosing_costs.__getitem__)

    @property
    def predicted_cost_per_hour(self) -> float:
        """The recommended rules' cost per hour by the models, with the rest of the farm as simulated."""
        return self.compared.recommended.predicted

    @property
    def simulated_cost_per_hour(self) -> float:
        """The recommended rules' mean cost per hour over the simulated lives."""
        return self.compared.recommended.priced.cost_per_hour

    @property
    def breakdown(self) -> dict[str, float]:
        """`simulated_cost_per_hour` by kind: spares, vessel, mobilization, labour, fixed, lost_revenue."""
        return self.compared.recommended.priced.breakdown

    @property
    def cost_per_hour(self) -> float:
        """The same as `predicted_cost_per_hour`."""
        return self.predicted_cost_per_hour

    @property
    def replayed_cost_per_hour(self) -> float:
        """The same as `simulated_cost_per_hour`."""
        return self.simulated_cost_per_hour

    @property
    def policies(self) -> dict[str, FarmPolicy]:
        """The most frequent optima (A, B, ...), the best fixed rule (`pooled`) and the `recommended` one."""
        pooled = self.compared.tables.get(POOLED, self.compared.recommended).policy
        return {**self.ranked.leading, POOLED: pooled, RECOMMENDED: self.recommended}

    @cached_property
    def costs(self) -> pd.DataFrame:
        """The leading policies' predicted cost per hour on each realization."""
        return self.ranked.costs + self.compared.rest

    @cached_property
    def realizations(self) -> pd.DataFrame:
        """Each realization's own optimum without seasons, and its predicted cost per hour."""
        optima = {
            "cost_per_hour": self.ranked.optimum + self.compared.rest,
            "policy": self.ranked.recurrence.by_realization,
        }
        return pd.DataFrame(optima).rename_axis("realization").reset_index()

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """How often each leading policy is a realization's optimum, and its predicted cost per hour."""
        return ranking_table(self.ranked.recurrence, self.costs)

    @cached_property
    def regret(self) -> pd.DataFrame:
        """What each leading policy costs per hour beyond each realization's own optimum."""
        return regret_table(
            self.costs, self.realizations["cost_per_hour"].to_numpy(), self.study.ranking.confidence
        )

    @cached_property
    def decision_ranges(self) -> pd.DataFrame:
        """The numbers of jobs at which each policy never, sometimes and always orders a vessel."""
        return tables.decision_ranges(self.policies, self.compared.fitted)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Each policy's cost per hour and its breakdown, and the share that it saves on the study's rules."""
        own, vessels, rows = self.priced[OWN], [each.index for each in self.problem.services], []
        for name, priced in self.priced.items():
            saved, margin = priced.saving(own)
            rows.append(
                {
                    "policy": name,
                    "predicted": self.compared.tables[name].predicted
                    if name in self.compared.tables
                    else np.nan,
                    "replayed": priced.cost_per_hour,
                    "half_width": priced.half_width,
                    "saving": saved / (own.cost_per_hour or np.nan),
                    "saving_half_width": margin / (own.cost_per_hour or np.nan),
                    "availability": priced.availability,
                    "campaigns_per_year": priced.campaigns_per_year(vessels),
                    **priced.breakdown,
                    "choosing_cost": self.choosing_costs[name],
                }
            )
        return pd.DataFrame(rows)

    @cached_property
    def vessels(self) -> pd.DataFrame:
        """Each vessel's recommended rule, its use, and its cost per hour with that of its repairs."""
        return tables.vessels(self.compared)

    @property
    def simulated_cost_per_year(self) -> dict[str, float]:
        """`year_of` the recommended rules."""
        return self.year_of(self.recommended_name)

    @property
    def replayed_cost_per_year(self) -> dict[str, float]:
        """The same as `simulated_cost_per_year`."""
        return self.simulated_cost_per_year

    @property
    def per_year(self) -> dict[str, float]:
        """The same as `simulated_cost_per_year`."""
        return self.simulated_cost_per_year

    @property
    def best_per_year(self) -> dict[str, float]:
        """`year_of` the policy of `best_name`, which may be the planner."""
        return self.year_of(self.best_name)

    def year_of(self, name: str) -> dict[str, float]:
        """A policy's simulated cost in a year.

        Parameters
        ----------
        name
            A policy of `comparison`.

        Returns
        -------
        dict
            The `mean`, and the `p50` and `p90` of single years; and the `saving` on the study's own rules,
            with its paired 95% `saving_half_width` and as a `saving_share`.
        """
        priced, own = self.priced[name], self.priced[OWN]
        (p50, p90), (saved, margin) = np.quantile(priced.yearly_costs, [0.5, 0.9]), priced.saving(own)
        return {
            "mean": priced.cost_per_hour * HOURS_PER_YEAR,
            "p50": float(p50),
            "p90": float(p90),
            "saving": saved * HOURS_PER_YEAR,
            "saving_half_width": margin * HOURS_PER_YEAR,
            "saving_share": saved / own.cost_per_hour if own.cost_per_hour else 0.0,
        }

    @property
    def decision(self) -> list[str]:
        """Each vessel's recommended rule in words, the dearest vessel first."""
        return list(self.vessels["decision"])
