"""The page of a farm's optimization."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from smdp.commands.optimize.farm import plots, tables
from smdp.commands.optimize.farm.comparison import OWN
from smdp.commands.optimize.farm.result import FarmOptimization
from smdp.commands.optimize.page import cautions, ranking_table
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.farm.words import rule_in_words
from smdp.report.page import Block, Page, Plot, Section, Table
from smdp.report.policy_views import FIRST_YEARS
from smdp.report.text import MONEY, percent, rounded, unbroken

_RANGES = {"never": "Wait", "depends": "It depends", "always": "Go"}


def page(result: FarmOptimization) -> Page:
    currency, year = result.study.currency, result.best_per_year
    facts = [
        ("O&M and lost revenue a year", f"{rounded(year['mean'])} {currency}"),
        ("P90: nine years in ten cost less", f"{rounded(year['p90'])} {currency}"),
        (
            f"Saved a year on the study's own rules ({year['saving_share']:.1%})",
            f"{rounded(year['saving'])} {currency}",
        ),
        ("Time availability", percent(result.priced[result.best_name].availability)),
    ]
    lead, fallback = result.answer()
    answer: list[Block] = [lead[0], *(_prose(each) for each in (lead[1:], fallback) if each)]
    sections = [_money(result)]
    if result.compared.fitted:
        sections = [_decisions(result), *sections, _vessels(result), _ranking(result)]
    if result.network is not None:
        from smdp.commands.network.layers_page import sections as network_sections

        sections += network_sections(result.network)
        answer.append(result.network.answer)
    return Page([*answer, *cautions(result.study, result.problem.record)], facts, sections)


def _prose(sentences: Sequence[str]) -> str:
    return unbroken(" ".join(sentences))


def _decisions(result: FarmOptimization) -> Section:
    rules = result.rules_view
    blocks: list[Block] = [_prose([f"{heading}:", *each]) for heading, each in rules.details.items()]
    why = (
        "With few jobs waiting, the fixed cost of a charter or a trip outweighs the revenue that it wins "
        "back; with many, it does not. The month is that of the order, not of the work. Jobs that arise "
        "during the notice are served too."
    )
    blocks.append(_prose([why, *rules.remarks]))
    for number, (name, rule) in enumerate(result.recommended.rules.items(), 1):
        caption = (
            f"When to go with '{name}'{', without the planner' * (name in rules.planned)}. Grey is wait."
        )
        caption += " It is for the likeliest mix of jobs; depends.csv has every mix." * bool(rule.exceptions)
        blocks.append(Plot("decision_map" + f"_{number}" * (number > 1), plots.decision_map(rule), caption))
    return Section("The rule in detail", [*blocks, _ranges(result)])


def _ranges(result: FarmOptimization) -> Table:
    ranges = tables.decision_ranges({"": result.recommended}, result.compared.fitted)
    rows: dict[str, dict[str, list[str]]] = {}
    for case, kind, low, high in ranges.itertuples(index=False):
        spans = rows.setdefault(case.removeprefix(": ") or "all year", {each: [] for each in _RANGES})
        spans[kind].append(f"{low}" if low == high else f"{low}-{high}")
    view = [(case, *map(", ".join, spans.values())) for case, spans in rows.items()]
    caption = "The jobs waiting at which to go, for any mix, up to the most that the model holds"
    return Table(pd.DataFrame(view, columns=["Order", *_RANGES.values()]), caption, folded=True)


def _money(result: FarmOptimization) -> Section:
    currency, policies = result.study.currency, result.policies_view
    view, formats = policies.view()
    blocks: list[Block] = [
        Table(
            view,
            f"{policies.title}. Simulated is the mean of the lives; predicted is by the decision model. "
            "A campaign is one outing of a vessel.",
            formats,
        ),
        _prose(policies.legend),
        Plot("money", plots.money(policies.distinct, currency), "The breakdown of each policy's cost."),
    ]
    labels = policies.distinct["policy"].drop(OWN)
    if saved := {label: result.priced[name].saving(result.priced[OWN]) for name, label in labels.items()}:
        caption = "Savings, with 95% intervals. One that spans zero may be luck."
        blocks.append(Plot("savings", plots.savings(saved, currency), caption))
    return Section("Where the money goes", [*blocks, result.scope_sentence])


def _vessels(result: FarmOptimization) -> Section:
    vessels, currency = result.vessels, result.study.currency
    columns = {
        f"Predicted, {currency} a year": (vessels["predicted"] * HOURS_PER_YEAR, MONEY),
        f"Simulated, {currency} a year": (vessels["simulated"] * HOURS_PER_YEAR, MONEY),
        "Campaigns a year": (vessels["campaigns_per_year"], ",.1f"),
        "Days on charter a year": (vessels["days_on_hire_per_year"], ",.0f"),
    }
    table = pd.DataFrame({"Vessel": vessels["vessel"]} | {head: each for head, (each, _) in columns.items()})
    caption = (
        "The cost of each vessel, with the spares, labour and lost revenue of its repairs"
        f"{', without the planner' * bool(result.rules_view.planned)}. The model is of the long run, while "
        "a simulated life starts with all new."
    )
    formats = {heading: form for heading, (_, form) in columns.items()}
    return Section("Each vessel", [Table(table, caption, formats)])


def _ranking(result: FarmOptimization) -> Section:
    vessels = {each.name: each for each in result.problem.farm.vessels}
    words = [
        "; ".join(rule_in_words(rule, vessels[name]).partition(";")[0] for name, rule in policy.rules.items())
        for policy in result.ranked.leading.values()
    ]
    count = len(result.ranked.recurrence.names)
    found = f"They gave {count} distinct rules, lettered from the most frequent."
    text = (
        "Each realization has its own best rule: the one without seasons that would be best if every year "
        f"were like its first. {found if count > 1 else 'All gave the same rule.'} {FIRST_YEARS}"
    )
    return Section(
        "How the best rule varies with the weather",
        [text, ranking_table(result.study, result.ranking, result.regret, words)],
    )
