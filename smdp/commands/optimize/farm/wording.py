"""A farm's rules and their comparison as people read them, in the terminal and in the report."""

from __future__ import annotations

import calendar
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
import pandas as pd

from smdp.commands.optimize.farm.comparison import KEPT, MIXED, OWN, WAIT_FOR, Comparison
from smdp.commands.optimize.planning import CALENDAR, PLANNER
from smdp.inputs.errors import listed
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.farm.words import RuleWords, called, rule_words
from smdp.maintenance.policy.ranking import POOLED
from smdp.report.views import money_unit

BY_MONTH = "Jobs that must be waiting, by the month of the order"
NOTHING_TO_DECIDE = (
    "Send each vessel as soon as it has a job: no repair needs one that is chartered or paid by the trip, "
    "so waiting saves nothing."
)
_LABELS = {POOLED: "best fixed rule", KEPT: "best fixed rule, kept on", CALENDAR: "planner, no forecast"}
_MEANINGS = {
    OWN: "those of the study file",
    POOLED: "the model's optimum, by the month and the jobs waiting, the same in any weather",
    KEPT: "the same, but a charter is never let go while jobs wait",
    MIXED: "for each vessel, the rule under which it cost least",
    PLANNER: "dates for each order, where the tide or a forecast bears on the work",
}


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def yearly_unit(largest_per_hour: float, currency: str) -> tuple[float, str]:
    """What turns a cost rate into a year's cost in a handy unit, and that unit's name."""
    size, name = money_unit(largest_per_hour * HOURS_PER_YEAR, currency)
    return HOURS_PER_YEAR / size, name


def money_format(largest: float) -> str:
    """One format for some amounts, which gives the largest about four figures."""
    return ",.2f" if largest < 100 else ",.1f" if largest < 1000 else ",.0f"


@dataclass(frozen=True)
class Rules:
    """The recommended rules of some ``vessels``, the dearest first. The ``planned`` have a planner."""

    compared: Comparison
    vessels: Collection[str]
    planned: Collection[str]

    @property
    def main(self) -> list[str]:
        """A sentence for each vessel that no planner orders."""
        return [sentence(self._words[name].main) for name in self.vessels if name not in self.planned]

    @property
    def without_planner(self) -> list[str]:
        return [f"Without the planner, {self._words[name].main}." for name in self.planned]

    @property
    def details(self) -> dict[str, list[str]]:
        """Sentences, under a heading for each vessel."""
        named = {
            each.name: f"For {called(each.service.vessel)}"
            + ", without the planner" * (each.name in self.planned)
            for each in self.compared.fitted
        }
        found = {named[name]: list(map(sentence, self._words[name].details)) for name in self.vessels}
        return {vessel: each for vessel, each in found.items() if each}

    @property
    def remarks(self) -> list[str]:
        ashore = any(each.service.is_ashore.any() for each in self.compared.fitted)
        remarks = ["Fetching a unit is one job, and putting it back is another."] * ashore
        if not all(each.is_exact for each in self._words.values()):
            remarks.append("Some mixes of jobs are exceptions: `smdp advise` decides any case.")
        return remarks

    def by_month(self) -> pd.DataFrame:
        """The jobs that order a vessel in each month, for the vessels whose months differ."""
        rules = self.compared.recommended.policy.rules
        counts = {name: [count for count, _ in rules[name].first_orders()] for name in self.vessels}
        rows = [
            [name, *(f"{count:g}" if count < inf else "-" for count in each)]
            for name, each in counts.items()
            if len(set(each)) > 2
        ]
        return pd.DataFrame(rows, columns=["Vessel", *calendar.month_abbr[1:]])

    @cached_property
    def _words(self) -> dict[str, RuleWords]:
        rules = self.compared.recommended.policy.rules
        return {each.name: rule_words(rules[each.name], each.service.vessel) for each in self.compared.fitted}


@dataclass(frozen=True)
class Policies:
    """The rows of a ``comparison``, with each distinct policy once. ``best`` names the recommended one."""

    compared: Comparison
    comparison: pd.DataFrame
    best: str
    currency: str

    def label(self, name: str) -> str:
        if name.startswith(WAIT_FOR):
            rules = self.compared.tables[name].policy.rules.values()
            return WAIT_FOR + ", ".join(f"{rule.first_orders()[0][0]:g}" for rule in rules)
        return _LABELS.get(name, name)

    @cached_property
    def repeats(self) -> dict[str, str]:
        """For each policy that is an earlier one again, the name of that one."""
        policies = {name: each.policy for name, each in self.compared.tables.items()}
        firsts = {name: next(n for n in policies if policies[n] == each) for name, each in policies.items()}
        return {name: first for name, first in firsts.items() if name != first}

    @cached_property
    def distinct(self) -> pd.DataFrame:
        """By each policy's name, with its label under ``policy``."""
        rows = self.comparison.set_index("policy", drop=False).drop(list(self.repeats)).rename_axis(None)
        return rows.assign(policy=rows["policy"].map(self.label))

    @property
    def unit(self) -> tuple[float, str]:
        return yearly_unit(self.comparison["replayed"].max(), self.currency)

    @property
    def title(self) -> str:
        return f"O&M and lost revenue in {self.unit[1]} a year, with 95% intervals (* recommended)"

    def view(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """The table under plain headings, and its formats."""
        rows, scale = self.distinct, self.unit[0]
        form = money_format(scale * rows["replayed"].max())
        simulated = zip(scale * rows["replayed"], scale * rows["half_width"], strict=True)
        view = {
            "Policy": rows["policy"] + np.where(rows.index == self.best, "*", ""),
            "Simulated": [f"{mean:z{form}}" + f" ± {half:{form}}" * (half > 0) for mean, half in simulated],
            "Saving": rows["saving"].mask(rows.index == OWN),
            "Predicted": scale * rows["predicted"],
            "Availability": rows["availability"],
            "Campaigns a year": rows["campaigns_per_year"],
        }
        formats = {"Saving": ".1%", "Predicted": form, "Availability": ".2%", "Campaigns a year": ".1f"}
        return pd.DataFrame(view).reset_index(drop=True), formats

    @property
    def legend(self) -> list[str]:
        """What the labels mean."""
        names, legend = self.comparison["policy"].tolist(), []
        for name in (each for each in _MEANINGS if each in names):
            words = f"{self.label(name)}{f' ({POOLED} in the files)' * (name == POOLED)}: {_MEANINGS[name]}"
            same = f"; here it is '{self.label(self.repeats[name])}'" if name in self.repeats else ""
            legend.append(sentence(words + same))
        if any(name.startswith(WAIT_FOR) for name in names):
            vessels = [called(each.service.vessel) for each in self.compared.fitted]
            whose = f", for {listed(vessels, most=len(vessels))} in turn" * (len(vessels) > 1)
            legend.insert(1, f"Wait for: so many jobs in every month{whose}.")
        return legend
