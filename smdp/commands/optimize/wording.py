"""An array's result as people read it, in the terminal and in the report."""

from __future__ import annotations

import pandas as pd

from smdp.commands.optimize.comparison import OUTLOOK, OWN, called
from smdp.commands.optimize.findings import Findings
from smdp.commands.optimize.planning import CALENDAR, PLANNER
from smdp.commands.optimize.rows import HINDSIGHT
from smdp.inputs.errors import counted
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.policy.ranking import POOLED
from smdp.report.text import rounded, to_text
from smdp.report.views import YEARLY, View, view

FEWEST_CAMPAIGNS = 10
"""One pass of the record must hold so many, to say with how many failed TECs the vessel usually goes."""


def headline_saving(result: Findings) -> tuple[float, float, str]:
    """The best policy's saving a year, its share, and against what: the user's rule, if one was given."""
    if own := result.saving_against_own:
        return own["saving"], own["share"], called(OWN)
    return result.best_per_year["saving"], result.best_per_year["saving_share"], "repairing at once"


def planner_knows(result: Findings) -> str:
    tide = result.planned is not None and result.planned.planner.tide is not None
    if CALENDAR in result.compared:
        return f"{'the tide table, ' * tide}the season and the forecast"
    return f"{'the tide table and ' * tide}the season"


def distinct_comparison(result: Findings) -> pd.DataFrame:
    """``comparison`` with each distinct policy once, named in words."""
    frame = result.comparison.set_index("policy").loc[[row.names[0] for row in result.rows]]
    return frame.set_axis([row.label for row in result.rows]).rename_axis("policy").reset_index()


def campaigns_sentence(result: Findings) -> str:
    replay, price = result.compared[result.best_name].replay, result.problem.asset.replacement_cost
    if not (often := replay.campaigns_per_year):
        return "The vessel never goes."
    sentence = f"The vessel makes {often:,.{1 if often >= 1 else 2}f} campaigns a year"
    if price:
        spares = replay.parts["parts"] * HOURS_PER_YEAR / price / often
        sentence += f", of {spares:,.1f} TECs each on average"
    if len(failed := replay.campaigns["failed"]) >= FEWEST_CAMPAIGNS:
        low, high = failed.quantile(0.1, "lower"), failed.quantile(0.9, "higher")
        sentence += f". It usually goes with {low}{f' to {high}' * bool(high > low)} failed"
    return f"{sentence}."


def cost_sentence(result: Findings) -> str:
    year = result.per_year
    more = "less" if year["saving"] >= 0 else "more"
    return (
        f"On the record it costs {rounded(year['mean'])} {result.study.currency} a year "
        f"(P50 {rounded(year['p50'])}, P90 {rounded(year['p90'])}), "
        f"{abs(year['saving_share']):.0%} {more} than repairing at once."
    )


def basis_sentence(result: Findings) -> str:
    record = "generated record" if result.problem.record.generated else "record"
    return (
        f"Costs are replayed on the {record} that the policies were fitted to. The same replay chose among "
        "them, so the saving is not held out: `smdp replay --record` tests it on other years."
    )


def leader_sentence(result: Findings) -> str:
    extra = max(result.compared["A"].predicted - result.compared[POOLED].predicted, 0) * HOURS_PER_YEAR
    than = f"{rounded(extra)} {result.study.currency} a year more than" if extra >= 0.5 else "the same as"
    verdict = "is" if POOLED in result.row_of("A").names else f"is predicted to cost {than}"
    return (
        f"Policy A, the optimum of {result.ranking['share'][0]:.0%} of "
        f"{counted(len(result.optima), 'realization')}, {verdict} the best fixed rule."
    )


def lines(result: Findings) -> list[str]:
    year, currency = result.best_per_year, result.study.currency
    table, formats = yearly_view(result)
    published = f"The published model predicts {result.predicted_cost_per_hour:,.2f} {currency}/h."
    saving, share, against = headline_saving(result)
    return [
        *_decision_lines(result),
        f"Cost: {rounded(year['mean'])} {currency} a year with lost revenue; "
        f"under {rounded(year['p90'])} in nine years of ten.",
        f"{'Saving' if saving >= 0 else 'Loss'}: {rounded(abs(saving))} {currency} a year "
        f"({abs(share):.0%}) against {against}.",
        basis_sentence(result),
        *[published] * (not result.problem.asset.detailed),
        "Next: `smdp advise` says whether to go today"
        + ("; `smdp plan` lists the dates to order." if result.best_name == PLANNER else "."),
        "",
        *to_text(table.drop(columns=table.columns[1]), formats),  # The report has the predicted costs.
        *_key_lines(result),
        *(["", *result.network.lines()] if result.network else []),
    ]


def _decision_lines(result: Findings) -> list[str]:
    words = result.recommended.in_words()
    if result.best_name == PLANNER:
        decision = [f"Recommended: order the vessel by the planner, which goes by {planner_knows(result)}."]
    elif result.recommended.outlooks is None:
        decision = [f"Recommended, {called(result.recommended_name)}: {words[0]}."]
    else:
        decision = ["Recommended: the forecast table, by the share of workable hours in the forecast:"]
        decision += [f"  {each}" for each in words]
    return [*decision, campaigns_sentence(result)]


def _key_lines(result: Findings) -> list[str]:
    """What those rows of the comparison are whose labels do not say it all."""
    lines = ["The savings in this table are against repairing at once."] * (OWN in result.compared)
    for row in result.rows:
        if POOLED in row.names:
            what = "the same in any weather" if row.label == "Best fixed rule" else called(POOLED)
            lines.append(f"{row.label}: {what}; {row.in_files} in the files.")
        elif len(row.names) > 1:
            lines.append(f"{row.label}: {row.in_files} in the files.")
        elif row.names[0] in (OUTLOOK, HINDSIGHT):
            lines.append(f"{row.label}: {row.meaning}.")
    if letters := [row.names[0] for row in result.rows if row.label.endswith(")")]:
        lines.insert(0, f"{', '.join(letters)}: often the best for one stretch of generated weather.")
    return lines


def yearly_view(result: Findings) -> View:
    currency = result.study.currency
    return view(
        distinct_comparison(result),
        {
            "policy": ("Policy", None),
            "predicted": (f"Predicted, {currency} a year", YEARLY),
            "replayed": (f"Replayed, {currency} a year", YEARLY),
            "half_width": ("+/- (95%)", YEARLY),
            "saving": ("Saving", ".1%"),
            "availability": ("Availability", ".2%"),
            "campaigns_per_year": ("Campaigns a year", ".1f"),
        },
    )
