"""The page of an optimization."""

from __future__ import annotations

import pandas as pd

from smdp.commands.optimize import planner_page, plots, wording
from smdp.commands.optimize.comparison import OUTLOOK
from smdp.commands.optimize.planning import PLANNER
from smdp.commands.optimize.result import Optimization
from smdp.commands.optimize.timeline import typical_timeline
from smdp.inputs.errors import counted
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.policy.files import example_state
from smdp.maintenance.policy.policy import Policy
from smdp.maintenance.policy.ranking import POOLED
from smdp.report.page import Block, Caution, Page, Plot, Section, Table
from smdp.report.policy_views import GENERATED, ranges_view, ranking_caption, ranking_view
from smdp.report.text import percent, rounded
from smdp.study.loading import Study
from smdp.weather.series import Record


def page(result: Optimization) -> Page:
    currency, year = result.study.currency, result.best_per_year
    replay = result.compared[result.best_name].replay
    saving, share, against = wording.headline_saving(result)
    facts = [
        ("Cost a year, with lost revenue", f"{rounded(year['mean'])} {currency}"),
        (f"Saved a year against {against} ({share:.0%})", f"{rounded(saving)} {currency}"),
        ("P90: nine years in ten cost less", f"{rounded(year['p90'])} {currency}"),
        ("Availability of the TECs", percent(replay.availability)),
    ]
    years = counted(round(result.problem.replayer.cycle.hours / HOURS_PER_YEAR, 1), "year")
    scope = (
        f"{wording.basis_sentence(result)} The record holds {years} of weather; other years may cost more. "
        "The cost covers the vessel, spares and lost revenue. Single years vary with their luck of failures "
        f"and weather: half cost less than {rounded(year['p50'])} {currency} (P50)."
    )
    sections = [_money(result), _decisions(result), _ranking(result), *_campaign(result)]
    lead, *rule = _rule(result)
    if result.planned is not None:
        leads = result.best_name == PLANNER
        sections.insert(0 if leads else 2, planner_page.section(result, result.planned))
        if leads:
            lead, rule = (
                f"Order the vessel by the planner, which goes by {wording.planner_knows(result)}.",
                [],
            )
    terms = "A TEC is a tidal energy converter, one turbine; a campaign is one outing of the vessel."
    opening = [lead, *rule, f"{wording.campaigns_sentence(result)} {terms}"]
    opening += [*cautions(result.study, result.problem.record), _next_step(result)]
    if result.weather_check is not None:
        from smdp.commands.weather.page import compact

        sections.append(compact(result.weather_check))
    closing: list[Block] = []
    if result.network is not None:
        from smdp.commands.network.layers_page import sections as network_sections

        sections += network_sections(result.network)
        closing.append(result.network.answer)
    return Page([*opening, *closing, scope], facts, sections)


def _next_step(result: Optimization) -> str:
    failed = example_state(result.problem.asset.platforms)
    forecast = " Add `--forecast FILE` for the latest forecast." * (result.outlook is not None)
    dates = " For a calendar of dates, run `smdp plan FOLDER`." * (result.best_name == PLANNER)
    return (
        f"For today's decision, run `smdp advise FOLDER --failed {failed}` with this report's folder and "
        f"the failed TECs on each platform.{forecast}{dates}"
    )


def _from(failed: int | None) -> str:
    return "at the first failure" if failed == 1 else f"once {failed} TECs have failed"


def _threshold(policy: Policy) -> str:
    """A fixed rule may go with a full deck load, and then wait again with one more failed."""
    first, shares, counts = policy.usual_counts()[0], policy.going_shares()[0], policy.states.levels
    above = counts[counts > counts[shares[counts] <= 0.5].max()]
    if not len(above):
        return "Send the vessel by the table of rules, which has no single threshold."
    sooner = f", and sometimes from {first}" * bool(first != above[0])
    return f"As a rule, send the vessel {_from(above[0])}{sooner}."


def _rule(result: Optimization) -> list[Block]:
    policy = result.recommended
    words, usual = policy.in_words(), policy.usual_counts()
    if not policy.table.any():
        return ["Do not send the vessel: with these inputs, a repair costs more than it wins back."]
    if policy.outlooks is None:
        return [_threshold(policy), f"The rule in full: {words[0]}."]
    table = pd.DataFrame(
        {
            "Outlook (workable hours)": policy.outlooks.labels,
            "Usually go from": [f"{count} failed" if count else "wait" for count in usual],
            "In full": [each.partition(": ")[2] for each in words],
        }
    )
    first = next(place for place, count in enumerate(usual) if count)
    opening = f"send the vessel {_from(usual[first])}"
    return [
        f"Let the forecast decide: {opening}, if the outlook is {policy.outlooks.names[first]}. "
        "In worse weather, wait for more."
        if len(set(usual)) > 1
        else f"Whatever the forecast, {opening}.",
        Table(
            table,
            "The forecast table. The outlook is the share of workable hours that the forecast shows. "
            "`smdp advise` works it out from a forecast file.",
        ),
    ]


def cautions(study: Study, record: Record | None) -> list[Block]:
    texts = []
    if record is not None and record.generated:
        texts.append(GENERATED)
    if study.origin.assumed:
        texts.append("Some inputs are assumed, not known. The table of inputs marks them.")
    return [Caution(text) for text in texts]


def _fixed_rules(result: Optimization) -> dict[str, str]:
    """By label, a name of each distinct one of the best fixed rule and the two leading policies."""
    names: dict[str, str] = {}
    for name in (POOLED, *list(result.leading)[:2]):
        names.setdefault(result.row_of(name).label, name)
    return names


def _decisions(result: Optimization) -> Section:
    shown = {label: result.policies[name] for label, name in _fixed_rules(result).items()}
    if result.outlook is not None:
        shown = {OUTLOOK: result.outlook.policy} | shown
    blocks: list[Block] = []
    if result.best_name == PLANNER:
        blocks = [
            f"Without the planner, follow this table of rules. {result.cost_sentence}",
            *_rule(result),
        ]
    blocks += [
        "With few TECs failed, a campaign's fixed costs outweigh the revenue that it wins back; with many, "
        "they do not. In between it depends on where they are, as each platform to be raised makes the "
        "campaign longer, and on how well they fill the vessel's deck.",
        Plot(
            "decision_map",
            plots.decision_map(shown),
            "Grey is wait, and blue is go. A paler cell, or its number in percent, is how often to go as the "
            "failures fall on the platforms. "
            f"The model ends at {result.recommended.states.cap} failed.",
        ),
    ]
    if (figure := plots.combination_map(shown)) is not None:
        caption = (
            "The first combinations for which it depends: grey is wait, a number is the TECs to replace."
        )
        blocks.append(Plot("combinations", figure, f"{caption} depends.csv has them all."))
    blocks.append(Table(ranges_view(result.decision_ranges), "Decision ranges of every policy", folded=True))
    return Section("When to go, by a table of rules", blocks)


def _money(result: Optimization) -> Section:
    view, formats = wording.yearly_view(result)
    key = pd.DataFrame(
        [(row.label, row.meaning, ", ".join(row.names)) for row in result.rows],
        columns=["Policy", "What it is", "In the files"],
    )
    return Section(
        "Where the money goes",
        [
            Plot(
                "money",
                plots.money(wording.distinct_comparison(result), result.study.currency),
                "Each policy replayed on the record. Hindsight is the best that knows all the weather.",
            ),
            Table(
                view,
                "Each policy's cost as predicted by the model on generated weather, and as replayed on the "
                "record. The 95% interval and the saving against repairing at once are of the replayed cost.",
                formats,
            ),
            Table(key, "The policies. Rules that acted alike throughout the replay are listed once."),
        ],
    )


def ranking_table(study: Study, ranking: pd.DataFrame, regret: pd.DataFrame, words: list[str]) -> Table:
    whole = ranking.merge(regret[["policy", "regret"]]).assign(decision=words).drop(columns="count")
    view, formats = ranking_view(whole, study.currency)
    return Table(view, ranking_caption(study.ranking.confidence), formats)


def _ranking(result: Optimization) -> Section:
    currency, words = result.study.currency, [policy.in_words()[0] for policy in result.leading.values()]
    costs = pd.DataFrame({label: result.costs[name] for label, name in _fixed_rules(result).items()})
    return Section(
        "How the best rule varies with the weather",
        [
            "Each realization, a stretch of generated weather, has its own best rule. They gave "
            f"{counted(len(result.recurrence.names), 'distinct rule')}, lettered from the most frequent. "
            "Rules that differ only in states that they never reach count as one. "
            f"{result.leader_sentence}",
            ranking_table(result.study, result.ranking, result.regret, words),
            Plot(
                "cost_distributions",
                plots.cost_distributions(result.optima["cost_per_hour"].to_numpy(), costs, currency),
                "The cost if every campaign met one realization's weather, up to the 99th percentile.",
            ),
        ],
    )


def _campaign(result: Optimization) -> list[Section]:
    timeline = typical_timeline(result.problem, result.compared[result.recommended_name].replay.campaigns)
    if timeline is None:
        return []
    campaign, tasks = timeline.campaign, timeline.tasks
    text = (
        "The campaign of median length in one replay of the best table of rules. It starts on "
        f"{campaign['start']:%Y-%m-%d at %H:%M} UTC, replaces {campaign['replace']} of "
        f"{counted(campaign['failed'], 'failed TEC')}, and takes {campaign['hours']:,.0f} hours, with "
        f"{(tasks['start'] - tasks['ready']).sum():,.0f} of them spent waiting for weather."
    )
    plot = Plot("campaign", plots.campaign_timeline(timeline), "Dashed lines are the tasks' limits.")
    return [Section("One campaign against the weather", [text, plot])]
