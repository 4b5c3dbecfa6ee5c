"""The report of `smdp degrade`."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from smdp.commands.degrade import plots
from smdp.commands.degrade.own_net import NetResult
from smdp.commands.degrade.result import RECOMMENDED, TurbineResult
from smdp.commands.degrade.waits import Waits
from smdp.report.page import Page, Plot, Section, Table
from smdp.report.text import MONEY, interval_cell, rounded


def page(result: TurbineResult | NetResult) -> Page:
    return _net_page(result) if isinstance(result, NetResult) else _turbine_page(result)


def _turbine_page(result: TurbineResult) -> Page:
    best, currency = result.rule(RECOMMENDED), result.study.currency
    sections = [
        _decisions(result),
        _rules(result),
        _money(result),
        _conditions(result),
        _monitoring(result),
        _weather(result.waits, "maintenance"),
        _arithmetic(result),
    ]
    return Page(
        answer=[result.answer, result.cost_sentence, result.horizon_sentence],
        facts=[
            *_cost_facts(best.to_dict(), currency),
            ("Saving a year on repairing at once", f"{rounded(best.saving_per_year)} {currency}"),
        ],
        sections=[section for section in sections if section],
    )


def _cost_facts(cost: Mapping[str, float], currency: str) -> list[tuple[str, str]]:
    labels = {"cost_per_year": "Mean cost a year", "p50": "P50: half of lives cost less"}
    labels["p90"] = "P90: nine lives in ten cost less"
    return [(label, f"{rounded(cost[key])} {currency}") for key, label in labels.items()]


def _decisions(result: TurbineResult) -> Section:
    options, currency = result.intervention, result.study.currency
    life = options.pivot(index="component", columns="intervene_at", values="study_life_cost")
    life = life.reindex(index=result.components.component, columns=["degraded", "critical", "failed"])
    decisions = result.components[["component", "recommended", "best_in_long_run"]].assign(
        **{f"cost_if_at_{condition}": life[condition].to_numpy() for condition in life}
    )
    long_run = {"cost_of_repair": MONEY, "break_even_cost": MONEY, "smdp_cost_per_year": ",.1f"}
    in_life = {"renewal_repairs": ".3f", "renewal_life_cost": MONEY, "net_life_cost": MONEY}
    return Section(
        "When to repair",
        [
            Table(
                decisions,
                f"When to repair, and the component's cost in a life under each choice ({currency}). "
                "A blank is a condition that the component skips.",
                {f"cost_if_at_{condition}": MONEY for condition in life},
            ),
            "Only repair costs and lost revenue are weighed. Harm to people or to other parts counts only as "
            "far as it is in the cost of a repair after failure.",
            "The long-run choice is the optimum of a semi-Markov decision process (SMDP). With working "
            f"monitoring, the net agrees with {options.confirmed.sum()} of its {len(options)} cost rates, "
            "within intervals that hold together at 95%.",
            Table(
                _view(options, ["component", "intervene_at"], long_run | {"net_cost_per_year": ",.1f"}),
                f"The long run, by the SMDP and by the net ({currency}). A repair that costs less than its "
                "break-even cost beats repairing at once.",
                folded=True,
            ),
            Table(
                _view(options, ["component", "intervene_at"], in_life),
                f"One life with working monitoring, by renewal theory and by the net ({currency}).",
                folded=True,
            ),
            Table(
                options[
                    ["component", "intervene_at", "shape", "scale_years", "maintenance", "cost_of_repair"]
                ],
                "The components: the Weibull time to each condition from the one before, and its repair.",
                folded=True,
            ),
        ],
    )


def _rules(result: TurbineResult) -> Section:
    forms = dict.fromkeys(("cost_per_year", "p50", "p90", "saving_per_year"), MONEY)
    table = _view(result.rules, ["rule"], forms | {"failures": ".2f"})
    return Section(
        "The rules compared",
        [
            Table(
                table.assign(availability=result.rules.availability),
                f"Money is in {result.study.currency} a year; failures are per life. The saving is against "
                "repairing at once, on the same random numbers. ± gives the 95% interval of a mean.",
                {"availability": ".2%"},
            ),
            Plot(
                "cost_distributions",
                plots.cost_distributions(result.costs, result.settings.years, result.study.currency),
                f"The spread of cost over {result.settings.lives:,} simulated lives under each rule.",
            ),
        ],
    )


def _money(result: TurbineResult) -> Section:
    currency = result.study.currency
    forms = {"repairs": ".2f", "downtime_hours": ",.1f", "repair_cost": MONEY, "lost_revenue": MONEY}
    return Section(
        "Where the money goes",
        [
            f"From here on the rule is the study's ({result.own_rule}). Each component is charged for all of "
            "its own stops; the turbine's totals count stops that overlap only once.",
            Plot(
                "cost_by_component",
                plots.money_by_component(result.components, currency),
                "Mean cost of the dearest components in a life, with 95% intervals.",
            ),
            Table(
                _view(result.components, ["component"], forms),
                f"Repairs, downtime and cost ({currency}) of each component in a life.",
                folded=True,
            ),
        ],
    )


def _conditions(result: TurbineResult) -> Section:
    more = _cut(len(result.components), "conditions.csv")
    return Section(
        "Condition over the life",
        [
            Plot(
                "conditions_reached",
                plots.condition_panels(
                    result.conditions, "reached", "Chance of having been in the condition, %"
                ),
                f"The chance of having been in each condition by a given age, with 95% intervals.{more}",
            ),
            Plot(
                "conditions",
                plots.condition_panels(
                    result.conditions, "probability", "Chance of being in the condition, %"
                ),
                "The chance of being in each condition at that age; otherwise it is normal. A condition that "
                f"calls for a repair lasts only until the repair ends, unless it goes unseen.{more}",
            ),
        ],
    )


def _monitoring(result: TurbineResult) -> Section | None:
    if result.monitoring is None:
        return None
    return Section(
        "When the monitoring fails",
        [
            f"{result.monitoring_sentence} While it is down, a component wears on unseen until it fails.",
            Plot(
                "monitoring",
                plots.monitoring_effect(result.monitoring),
                "The chance of a failure with perfect monitoring, and with monitoring that fails "
                f"{result.settings.monitoring.failure_rate_per_year:g} times a year, with 95% intervals, "
                "for the components where they differ.",
            ),
        ],
    )


def _weather(waits: Waits, job: str) -> Section | None:
    if waits.record is None:
        return None
    forms = {"work_hours": ",g"} | {f"{kind}_wait_hours": ",.1f" for kind in ("mean", "p50", "p90")}
    source = "generated weather, not measurements" if waits.record["generated"] else "the site's record"
    table = _view(waits.table().rename(columns={"job": job}), [job], forms)
    return Section("Waiting for weather", [Table(table, f"Hours of work and of waiting, based on {source}.")])


def _arithmetic(result: TurbineResult) -> Section | None:
    if result.arithmetic is None:
        return None
    total, currency = result.arithmetic.sum(numeric_only=True), result.study.currency
    forms = {"stated_years_to_degraded": ".2f", "table_4_repairs": ".2f", "renewal_repairs": ".3f"}
    forms |= {"table_4_cost": MONEY, "renewal_cost": MONEY, "stop_eight_hour_days": ".2f"}
    return Section(
        "Repairs as the paper counts them",
        [
            "Table 4 of Elusakin et al. (2021) divides the life by a stated time to degraded, which gives "
            f"{total.table_4_repairs:,.1f} repairs costing {total.table_4_cost:,.0f} {currency}. "
            f"Renewal theory on the Weibull times gives {total.renewal_repairs:,.1f} costing "
            f"{total.renewal_cost:,.0f}. The rest of this page rests on the Weibull times alone.",
            Table(
                _view(result.arithmetic, ["component"], forms),
                "Both counts for each component, when it is repaired at once.",
                folded=True,
            ),
        ],
    )


def _net_page(result: NetResult) -> Page:
    years, currency = result.study.need("degrade").years, result.study.currency
    places = _view(result.places, ["place"], {"share_marked": ".3%", "mean_tokens": ",.4f", "cost": MONEY})
    transitions = _view(result.transitions, ["transition"], {"firings": ",.3f", "cost": MONEY})
    tables = [
        Table(places, f"Share of time with any token, mean tokens, and cost in a life ({currency})."),
        Table(transitions, f"Firings and their cost in a life ({currency}). ± gives a 95% interval."),
    ]
    curves = [
        Plot(
            f"places_{column}",
            plots.place_panels(result.probabilities, column, "Chance, %"),
            f"The chance that a place {words}, with 95% intervals.{_cut(len(places), 'probabilities.csv')}",
        )
        for column, words in (("probability", "holds a token"), ("reached", "has held a token"))
    ]
    sections = [Section("Places and transitions", [*tables, *curves]), _weather(result.waits, "transition")]
    if result.costs.any():
        spread = plots.cost_distributions({"cost": result.costs}, years, currency)
        caption = f"The spread of cost over {len(result.costs):,} simulated lives."
        sections.append(Section("Cost", [Plot("cost_distributions", spread, caption)]))
    facts = _cost_facts(result.cost, currency) if result.costs.any() else []
    return Page([result.answer], facts, [section for section in sections if section])


def _cut(panels: int, file: str) -> str:
    return f" The first {plots.MOST_PANELS} are drawn; {file} has all." if panels > plots.MOST_PANELS else ""


def _view(frame: pd.DataFrame, names: list[str], forms: Mapping[str, str]) -> pd.DataFrame:
    """Some columns as text, each mean followed by its interval."""
    view = frame[names].copy()
    for column, form in forms.items():
        halves = frame.get(f"{column}_half_width", [0.0] * len(frame))
        view[column] = [interval_cell(*each, form) for each in zip(frame[column], halves, strict=True)]
    return view
