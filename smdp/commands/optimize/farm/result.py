"""What `optimize` found for a farm, as tables, a summary and a few plain lines."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from smdp.commands.optimize.farm import stored, tables
from smdp.commands.optimize.farm.comparison import OWN
from smdp.commands.optimize.farm.findings import FarmFindings
from smdp.commands.optimize.farm.wording import BY_MONTH, NOTHING_TO_DECIDE, Policies, Rules
from smdp.commands.optimize.planning import CALENDAR, PLANNER
from smdp.commands.optimize.result import MOSTLY_DOWN
from smdp.inputs.errors import counted, listed
from smdp.lifetime.farm.weather import Stretches
from smdp.maintenance.farm.words import called
from smdp.report.text import rounded, rounded_interval, to_text
from smdp.run.lives import choosing_lives, few_lives, warnings_under
from smdp.run.result import Reported, record_summary


@dataclass(frozen=True, repr=False)
class FarmOptimization(FarmFindings, Reported):
    """What `optimize` found for a farm: when to order each vessel, and what that costs.

    Costs are of O&M and lost revenue together, in the study's currency. A predicted cost is the decision
    models', and a simulated one is the mean of the farm's lives. The names with "replayed" are those of an
    array's result, and hold simulated costs here.

    The recommended rules go by the month and the jobs waiting. If the planner is cheaper still, `best_name`
    says so, and `best_per_year` has its cost. Both are chosen on other lives than those that price them, so
    another row of `comparison` may be cheaper by luck.

    Examples
    --------
    A boat that costs 20,000 a trip is best sent for three pumps at a time.

    >>> import smdp
    >>> farm = {
    ...     "devices": 10, "years": 10, "rated_power_kw": 100, "mean_power_kw": 50, "tariff_per_kwh": 0.1,
    ...     "components": {"Pump": {"failure_rate_per_year": 1, "repair_hours": 0}},
    ...     "vessels": {"boat": {"cost_per_trip": 20000}},
    ... }
    >>> result = smdp.optimize({"farm": farm, "weather": {"realizations": 10}}, jobs=1)
    >>> result.decision
    ['send the boat with 3 jobs waiting']
    >>> list(result.breakdown)
    ['spares', 'vessel', 'mobilization', 'labour', 'fixed', 'lost_revenue']
    """

    @cached_property
    def rules_view(self) -> Rules:
        planned = self.planned.planners if self.best_name == PLANNER else ()
        return Rules(self.compared, list(self.vessels["vessel"]), planned)

    @cached_property
    def policies_view(self) -> Policies:
        return Policies(self.compared, self.comparison, self.best_name, self.study.currency)

    @property
    def planner_sentence(self) -> str:
        vessels = [called(each.asset.service.vessel) for each in self.planned.planners.values()]
        knows = ["the tide table"] * (self.planned.tide is not None) + ["the season"]
        knows += ["the forecast"] * (CALENDAR in self.priced)
        return f"Order {listed(vessels)} by the planner, which goes by {listed(knows)}."

    def cost_sentence(self, name: str) -> str:
        year, currency = self.year_of(name), self.study.currency
        cost = f"O&M and lost revenue then come to {rounded(year['mean'])} {currency} a year"
        if name == OWN:
            return f"{cost}. These are the study's own rules: no table beat them on the choosing lives."
        saved, margin = abs(year["saving"]), year["saving_half_width"]
        amount = rounded_interval(saved, margin) if margin >= 0 else rounded(saved)
        luck = "" if saved > margin else " That difference may be luck."
        return (
            f"{cost}: {amount} {currency} ({abs(year['saving_share']):.1%}) "
            f"{'less' if year['saving'] >= 0 else 'more'} than under the study's own rules.{luck}"
        )

    def answer(self) -> tuple[list[str], list[str]]:
        """The decision and its money, in sentences; and the same without the planner, if that leads."""
        rules, cost = self.rules_view, self.cost_sentence(self.recommended_name)
        if self.best_name != PLANNER:
            return [*(rules.main or [NOTHING_TO_DECIDE]), cost], []
        dates = "`smdp plan` and `smdp advise` give the planner's dates."
        lead = [self.planner_sentence, *rules.main, self.cost_sentence(PLANNER), dates]
        return lead, [*rules.without_planner, cost]

    @property
    def scope_sentence(self) -> str:
        """Which lives chose the policy, and which priced it."""
        lives, years = self.study.weather.realizations, counted(self.problem.farm.settings.years, "year")
        text = (
            f"Every policy is priced on the same {'life' if lives == 1 else f'{lives:,} lives'} of {years}, "
            f"which had no part in the choice: that was made on {len(choosing_lives(self.study)):,} others, "
            "the choosing lives."
        )
        if isinstance(self.problem.weather, Stretches):
            text += (
                " Only their failures differ: all share the record's weather, to which the rules were also "
                "fitted, so other years may save less."
            )
        cheapest = min(self.priced, key=lambda name: self.priced[name].cost_per_hour)
        if self.priced[cheapest].cost_per_hour < self.priced[self.best_name].cost_per_hour:
            text += (
                f" Here '{self.policies_view.label(cheapest)}' came out cheaper than the recommended policy. "
                "The choice stands, since choosing again on these lives would overstate the saving."
            )
        return text

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or simplified. Those that need action begin with "Warning:"."""
        notes = [*self.problem.notes, *(note for each in self.compared.fitted for note in each.notes)]
        notes += [*self.planned.notes, *(self.network.notes if self.network else ()), *few_lives(self.study)]
        if (share := self.priced[self.best_name].availability) < MOSTLY_DOWN:
            notes.append(
                f"Warning: even under the recommended policy the devices run only {share:.0%} of the time. "
                "With these inputs repairs cost more than they win back, or the vessels cannot keep up. "
                "Check the rates and the tariff."
            )
        doubts = warnings_under(self.priced[self.best_name], self.priced[OWN])
        return (*notes, *(f"Warning: {each}" for each in doubts + self.compared.doubts(self.study.currency)))

    def comparison_view(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """Each distinct policy's cost in a year, under plain headings; and the columns' formats."""
        return self.policies_view.view()

    def lines(self) -> list[str]:
        """The answer as the terminal shows it."""
        (lead, fallback), rules, policies = self.answer(), self.rules_view, self.policies_view
        lines = [*lead, *(["", *fallback] if fallback else [])]
        if len(months := rules.by_month()):
            lines += ["", f"{BY_MONTH}:", *to_text(months)]
        for vessel, details in rules.details.items():
            lines += ["", f"{vessel}:", *(f"  {each}" for each in details)]
        return [
            *lines,
            *rules.remarks,
            *(["", *self.network.lines()] if self.network else []),
            "",
            f"{policies.title}:",
            *to_text(*policies.view()),
            *policies.legend,
            self.scope_sentence,
        ]

    def summary(self) -> dict[str, Any]:
        """The headline figures, as in `summary.json`."""
        fitted, optimum, record = (
            self.compared.fitted,
            self.realizations["cost_per_hour"],
            self.problem.record,
        )
        planner = None
        if self.planned.planners:
            planner = {
                "level": "forecast" if CALENDAR in self.priced else "calendar",
                "vessels": list(self.planned.planners),
                "simulated_cost_per_hour": self.priced[PLANNER].cost_per_hour,
                "simulated_cost_per_year": self.year_of(PLANNER),
                "breakdown": self.priced[PLANNER].breakdown,
                "replayed_cost_per_hour": self.priced[PLANNER].cost_per_hour,
                "replayed_cost_per_year": self.year_of(PLANNER),
                "tide_error": self.planned.tide.error if self.planned.tide else None,
            }
        return {
            "states": sum(len(each.solved.process.model.first) - 1 for each in fitted),
            "max_failed": max((each.queue.cap for each in fitted), default=0),
            "currency": self.study.currency,
            "recommended": self.recommended_name,
            "decision": self.decision,
            "predicted_cost_per_hour": self.predicted_cost_per_hour,
            "simulated_cost_per_hour": self.simulated_cost_per_hour,
            "simulated_cost_per_year": self.simulated_cost_per_year,
            "breakdown": self.breakdown,
            "cost_per_hour": self.cost_per_hour,
            "replayed_cost_per_hour": self.replayed_cost_per_hour,
            "replayed_cost_per_year": self.per_year,
            "realizations": len(optimum),
            "distinct_policies": len(self.ranked.recurrence.names),
            "optimum": {"mean": optimum.mean(), "p50": optimum.quantile(0.5), "p90": optimum.quantile(0.9)},
            "bellman_residual": max((each.solved.residual for each in fitted), default=0.0),
            "best": self.best_name,
            "held_out": {"failures": True, "weather": not isinstance(self.problem.weather, Stretches)},
            "choosing_lives": len(choosing_lives(self.study)),
            "planner": planner,
            "ranking": self.ranking,
            "comparison": self.comparison,
            "vessels": self.vessels,
            "record": None if record is None else record_summary(record),
            "network": self.network.summary() if self.network else None,
            "farm": stored.description(self.problem.farm, self.planned, self._files),
        }

    @cached_property
    def _files(self) -> dict[str, bytes]:
        return stored.files_of(self.planned)

    def files(self) -> dict[str, bytes]:
        return self._files

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table of the results folder, by its file's name."""
        lives = {name: each.by_life for name, each in self.priced.items()}
        return {
            "comparison.csv": self.comparison,
            "vessels.csv": self.vessels,
            "decision_ranges.csv": self.decision_ranges,
            "ranking.csv": self.ranking,
            "regret.csv": self.regret,
            "depends.csv": tables.depends(self.policies, self.compared.fitted),
            **{f"policies/{name}.csv": each.to_frame() for name, each in self.policies.items()},
            "realizations.csv": self.realizations,
            "costs.csv": self.costs.rename_axis("realization").reset_index(),
            "lives.csv": pd.DataFrame(lives).rename_axis("life").reset_index(),
            "advice.csv": tables.advice(self.compared),
            **(self.network.tables() if self.network else {}),
        }
