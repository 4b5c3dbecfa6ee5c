"""What `optimize` returns for an array: its findings, with their warnings, summary and files."""

from __future__ import annotations

from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd

from smdp.commands.optimize import wording
from smdp.commands.optimize.comparison import AT_ONCE, OUTLOOK, breakdown_of
from smdp.commands.optimize.findings import Findings
from smdp.commands.optimize.planning import CALENDAR, PLANNER, Planned
from smdp.inputs.errors import counted
from smdp.maintenance.planner import files
from smdp.maintenance.policy.advice import advice_table
from smdp.maintenance.policy.ranges import depends_table
from smdp.report.views import View, view
from smdp.run.result import Reported, record_summary

MOSTLY_DOWN, KEEPING_UP = 0.5, 0.75
"""Availabilities: under the recommended policy, and when every failure is repaired at once."""


@dataclass(frozen=True, repr=False)
class Optimization(Findings, Reported):
    """What `optimize` found for a tidal array. Money is in the study's currency.

    The *recommended* policy is the best table of rules. The planner, which also knows the date, is often
    cheaper still: ``best_name`` says which of the two to follow. A *predicted* cost is from the model, on
    generated weather. A *replayed* cost is on the record, to which the policies were fitted.
    """

    @property
    def cost_sentence(self) -> str:
        return wording.cost_sentence(self)

    @property
    def leader_sentence(self) -> str:
        return wording.leader_sentence(self)

    @property
    def warnings(self) -> list[str]:
        """What should make a reader doubt the answer."""
        replay = self.compared[self.recommended_name].replay
        warnings = [*self.table.doubts, *self.table.fitted.doubts(self.problem, replay)]
        if (own := self.saving_against_own) and own["saving"] <= own["half_width"]:
            warnings.append("The record shows no clear saving on your rule, so you may as well keep it.")
        if (short := self.optima["short_of_memory"]).any():
            first = ", ".join(map(str, short.index[short][:10]))
            warnings.append(
                f"The cap on failed TECs still binds in {counted(short.sum(), 'realization')} ({first}), "
                "whose costs are therefore inexact. The recommended policy is not affected. "
                "Raise model.memory_gb."
            )
        if replay.availability < MOSTLY_DOWN and not replay.campaigns_per_year:
            warnings.append(
                "No repair pays, so the array is left to fail, and all of its revenue is lost. "
                "Check the failure rate, the tasks and the tariff."
            )
        elif (at_once := self.compared[AT_ONCE].replay.availability) < KEEPING_UP:
            warnings.append(
                f"One vessel cannot keep up: even if it goes at once, the TECs run only {at_once:.0%} of the "
                "time. A rule's thresholds then mean little. "
                "Check the failure rate, the tasks and their limits."
            )
        elif replay.availability < MOSTLY_DOWN:
            warnings.append(
                f"The TECs run only {replay.availability:.0%} of the time, as repairs hardly pay. "
                "Check the failure rate, the tasks and the tariff."
            )
        if self.weather_check is not None and self.weather_check.fit == "poor":
            warnings.append(f"{self.weather_check.verdict} See `smdp weather check`.")
        return warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """What was understood or assumed. Those that begin with "Warning:" need action."""
        notes = [*self.problem.notes, *self.generator_notes, *(self.network.notes if self.network else ())]
        if np.isnan(self.hindsight):
            notes.append(self.problem.no_hindsight)
        if self.recurrence.counts[0] == 1 < len(self.optima):
            notes.append("No policy recurs, so A is only the first realization's optimum.")
        return (*notes, *(f"Warning: {warning}" for warning in self.warnings))

    def lines(self) -> list[str]:
        """The answer as the command prints it: the decision, its money, the comparison and the cabling."""
        return wording.lines(self)

    def comparison_view(self) -> View:
        """As in release 1.0.0: every row, by the hour."""
        hourly = {name: (name, ",.2f") for name in ("predicted", "replayed")} | {
            "half_width": ("+/-", ",.2f")
        }
        shares = {"saving": ("saving", ".1%"), "availability": ("available", ".2%")}
        often = {"campaigns_per_year": ("campaigns/yr", ".1f")}
        return view(self.comparison, {"policy": ("policy", None), **hourly, **shares, **often})

    def summary(self) -> dict[str, Any]:
        """The headline figures that ``--json`` prints, with any table as a DataFrame."""
        states, optimum = self.recommended.states, self.optima["cost_per_hour"]
        outlooks = self.recommended.outlooks
        return {
            "states": len(self.table.fitted.solved.states),
            "aggregated": states.aggregated,
            "max_failed": states.cap,
            "currency": self.study.currency,
            "recommended": self.recommended_name,
            "decision": self.recommended.in_words(),
            "cost_per_hour": self.cost_per_hour,
            "predicted_cost_per_hour": self.predicted_cost_per_hour,
            "replayed_cost_per_hour": self.replayed_cost_per_hour,
            "replayed_cost_per_year": self.per_year,
            "breakdown": self.breakdown,
            "saving_against_own": self.saving_against_own,
            "realizations": len(optimum),
            "distinct_policies": len(self.recurrence.names),
            "optimum": {"mean": optimum.mean(), "p50": optimum.quantile(0.5), "p90": optimum.quantile(0.9)},
            "highest_cap": self.optima["cap"].max(),
            "bellman_residual": max(
                self.optima["residual"].max(), self.table.fitted.solved.solution.residual
            ),
            "outlooks": dict(zip(outlooks.names, outlooks.floors, strict=True)) if outlooks else None,
            "best": self.best_name,
            "held_out": {"failures": False, "weather": False},
            "planner": self._planner_summary(self.planned) if self.planned else None,
            "ranking": self.ranking,
            "comparison": self.comparison,
            "record": record_summary(self.problem.record),
            "weather_check": self.weather_check.verdict if self.weather_check else None,
            "network": self.network.summary() if self.network else None,
        }

    def _planner_summary(self, planned: Planned) -> dict[str, Any]:
        planner, replay = planned.planner, self.compared[PLANNER].replay
        return {
            "level": "forecast" if CALENDAR in self.compared else "calendar",
            "replayed_cost_per_hour": replay.cost_per_hour,
            "replayed_cost_per_year": self._per_year(PLANNER, planned.yearly_costs),
            "breakdown": breakdown_of(replay.parts),
            "campaigns_per_year": replay.campaigns_per_year,
            "knowledge": self.knowledge,
            "max_failed": planner.cap,
            "mean_power_kw": planner.asset.mean_power_kw,
            "tide_error": planner.tide.error if planner.tide else None,
            "sha256": sha256(self.files()[files.NAME]).hexdigest(),
        }

    def files(self) -> dict[str, bytes]:
        return {files.NAME: files.planner_bytes(self.planned.planner)} if self.planned else {}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table of the results folder, by its path."""
        frames = {name: policy.to_frame() for name, policy in self.policies.items()}
        fitted = [self.pooled] * (self.recommended_name == OUTLOOK) + [self.table.fitted]
        return {
            "comparison.csv": self.comparison,
            "decision_ranges.csv": self.decision_ranges,
            "ranking.csv": self.ranking,
            "regret.csv": self.regret,
            "depends.csv": pd.concat([depends_table(name, frame) for name, frame in frames.items()]),
            **{f"policies/{name}.csv": frame for name, frame in frames.items()},
            "realizations.csv": self.realizations,
            "costs.csv": self.costs.rename_axis("realization").reset_index(),
            "campaigns.csv": self.compared[self.recommended_name].replay.campaigns,
            "advice.csv": pd.concat([advice_table(each.solved, each.policy) for each in fitted]),
            **(self.network.tables() if self.network else {}),
        }
