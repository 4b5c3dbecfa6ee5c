"""A farm's rules in an engineer's words."""

from __future__ import annotations

import calendar
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

from smdp.inputs.errors import counted, listed
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.ordering import ALL, WORKSHOP
from smdp.maintenance.farm.labels import ASHORE, DUE
from smdp.maintenance.farm.policy import Decision, FarmPolicy, VesselRule, stands_for
from smdp.operations.vessels import Vessel

_VESSEL_NOUN = re.compile(r"(?i:vessel|boat|ship|barge|tug|jack.?up|cat|craft|helicopter)\b|^[A-Z]{2,5}\b")
MOST_NUMBERS = 4
"""If the months order from more different numbers of jobs than this, only their range is given."""


class RuleWords(NamedTuple):
    """The ``main`` rule, such as "order the jack-up with 2 jobs waiting, or 4 in May", and its ``details``.

    It ``is_exact`` unless the policy has cases that the words leave out.
    """

    main: str
    details: tuple[str, ...]
    is_exact: bool


def policy_in_words(policy: FarmPolicy, farm: Farm) -> list[str]:
    return [
        rule_in_words(policy.rules[each.name], each) for each in farm.vessels if each.name in policy.rules
    ]


def rule_in_words(rule: VesselRule, vessel: Vessel) -> str:
    """On one line, which begins "as a rule," where the policy has cases that the words leave out."""
    main, details, is_exact = rule_words(rule, vessel)
    return "as a rule, " * (not is_exact) + "; ".join([main, *details])


def rule_words(rule: VesselRule, vessel: Vessel) -> RuleWords:
    verb, orders = "order" if vessel.charter else "send", rule.first_orders()
    counts, firsts = [count for count, _ in orders], [each for count, each in orders if count < inf]
    if not firsts and not rule.exceptions:
        return RuleWords(f"never {verb} {called(vessel)}", (), True)
    usual = Counter(firsts).most_common(1)[0][0] if firsts else Decision(ALL)
    is_exact = not rule.exceptions and all(
        set(row[int(count) :]) == {usual}
        for row, count in zip(rule.by_count, counts, strict=True)
        if count < inf
    )
    details = [*terms_in_words(vessel, usual), *_by_kind(rule, counts)]
    details += [f"use {rule.vessels} at a time"] * bool(rule.vessels)
    details += [f"it cannot be had {months_in_words(vessel.closed_months)}"] * bool(vessel.closed_months)
    return RuleWords(f"{verb} {called(vessel)} {_by_month(counts)}", tuple(details), is_exact)


def _by_kind(rule: VesselRule, counts: Sequence[float]) -> list[str]:
    """Where jobs of one kind alone, or a unit ashore, mostly order the vessel at another number."""
    details, middle = [], sorted(counts)[6]
    for group in rule.groups:
        if stands_for(group[0], ASHORE, rule.units):
            continue
        if stands_for(group[0], DUE, rule.units):
            details.append(_putting_back(rule, group))
            continue
        by_month = sorted(count for count, _ in rule.first_orders(group[0]))
        own, alone = by_month[6], f"with only {listed(group, 'or')} jobs"
        if by_month[-1] < max(counts):
            details.append(f"{alone}, always go from {by_month[-1]:g}")
        elif own < middle:
            details.append(f"{alone}, mostly go from {own:g}")
        elif own > middle:
            least, known = by_month[0], max(sum(counts) for _, counts in rule.exceptions)
            details.append(f"{alone}, wait for " + f"{least:g} or " * (middle < least <= known) + "more")
    return details


def _putting_back(rule: VesselRule, due: Sequence[str]) -> str:
    names = [name.removesuffix(DUE) for name in due]
    alone, beside = (
        sorted(count for count, _ in rule.first_orders(due[0], ashore))[6]
        for ashore in ([], [names[0] + ASHORE])
    )
    words = f"put a mended {listed(names, 'or')} unit back "
    if alone != 1:
        return words + "only along with other jobs"
    return words + "as soon as it leaves the workshop" + ", unless another is still there" * (beside > 1)


def terms_in_words(vessel: Vessel, decision: Decision) -> list[str]:
    """What the vessel does, and how long a charter is kept."""
    jobs, release, fetch = Decision(*decision)
    parts = [f"do {counted(jobs, 'job')} at most"] if jobs < ALL else []
    parts += ["leave in place any unit that still gives power and has no spare"] * (not fetch)
    if (charter := vessel.charter) is None:
        return parts
    least, longest = f"its {counted(charter.hours / 24, 'day')}", (charter.longest_hours or 0) / 24
    if longest <= charter.hours / 24 or release == ALL:
        return [
            *parts,
            f"release it after {least}"
            + ", once the jobs in hand are finished" * (longest != charter.hours / 24),
        ]
    until = {0: "all jobs are done", WORKSHOP: "the units are back from the workshop and in place"}
    return [
        *parts,
        f"keep it until {until.get(release, f'only {release:g} job is left')}, for {longest:g} days at most",
    ]


def called(vessel: Vessel) -> str:
    """Such as "the jack-up" or "the heavy lift vessel"."""
    return f"the {vessel.name}" + ("" if _VESSEL_NOUN.search(vessel.name) else " vessel")


def months_in_words(months: Iterable[int]) -> str:
    """Such as "in May and from October to January"."""
    chosen, names = set(months), calendar.month_name[1:]
    if len(chosen) == 12:
        return "all year"
    first = next(month for month in range(12) if month not in chosen or (month - 1) % 12 not in chosen)
    year = [(first + step) % 12 for step in range(12)]
    spans = [[names[each] for each in span] for inside, span in groupby(year, chosen.__contains__) if inside]
    single = [name for span in spans if len(span) < 3 for name in span]
    words = [f"from {span[0]} to {span[-1]}" for span in spans if len(span) > 2]
    return " and ".join([*words, *([f"in {listed(single, most=12)}"] if single else [])])


def _by_month(counts: Sequence[float]) -> str:
    def months(count: float) -> str:
        return months_in_words(month for month, each in enumerate(counts) if each == count)

    ordering = Counter(each for each in counts if each < inf)
    if not ordering:
        return "only for some mixes of jobs"
    usual, (least, *_, most) = ordering.most_common(1)[0][0], sorted([*ordering, *ordering])
    if len(ordering) > MOST_NUMBERS:
        words = (
            f"with {least:g} to {most:g} jobs waiting, by the month ({least:g} {months(least)}, "
            f"{most:g} {months(most)})"
        )
    else:
        words = (
            f"with {counted(usual, 'job')} waiting" if usual else f"once a month {months(0)}, whatever waits"
        )
        words += "".join(f", or {count:g} {months(count)}" for count in sorted(ordering.keys() - {usual}))
    return words + f", but not {months(inf)}" * bool(usual and inf in counts)
