"""The comparison as people read it: each distinct policy once, named in words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from smdp.commands.optimize.comparison import AT_ONCE, OUTLOOK, OWN, Compared, called
from smdp.commands.optimize.planning import CALENDAR, PLANNER
from smdp.inputs.errors import listed
from smdp.maintenance.policy.policy import Policy
from smdp.maintenance.policy.ranking import POOLED

HINDSIGHT = "hindsight"
ALIKE = 1e-4
"""Predicted costs that are nearer than this share are those of one rule."""

_MEANINGS = {
    OWN: "the policy file that you gave",
    OUTLOOK: "goes by the failed TECs and the forecast, but knows no dates",
    CALENDAR: "the planner when it is given no forecast",
    PLANNER: "orders the vessel for a date and an hour",
    HINDSIGHT: "the least cost, knowing all the weather",
}


@dataclass(frozen=True)
class Row:
    """One policy. ``names`` are all that it has in the files, in the order of ``comparison.csv``."""

    label: str
    names: tuple[str, ...]
    meaning: str

    @property
    def in_files(self) -> str:
        return listed([f'"{name}"' for name in self.names], most=len(self.names))


def distinct_rows(compared: Mapping[str, Compared], policies: Mapping[str, Policy]) -> list[Row]:
    """Fixed rules are one if they act alike throughout the replay. ``policies`` has the fitted ones."""
    groups: list[list[str]] = []
    for name, each in compared.items():
        alike = (group for group in groups if name not in _MEANINGS and _act_alike(compared[group[0]], each))
        if (group := next(alike, None)) is None:
            groups.append([name])
        else:
            group.append(name)
    return [_row(tuple(group), policies) for group in [*groups, [HINDSIGHT]]]


def _act_alike(one: Compared, other: Compared) -> bool:
    same_replay = np.array_equal(one.replay.batch_parts, other.replay.batch_parts)
    return same_replay and bool(np.isclose(one.predicted, other.predicted, rtol=ALIKE))


def _row(names: tuple[str, ...], policies: Mapping[str, Policy]) -> Row:
    first = names[0]
    if first in _MEANINGS:
        return Row(_label(first), names, _MEANINGS[first])
    if first in policies:
        label = _label(POOLED) if POOLED in names else f"{_threshold(policies[first])} ({first})"
        does = policies[POOLED if POOLED in names else first].in_words()[0]
    elif first == AT_ONCE:
        label, does = "Repair at once", "go at the first failure"
    else:
        label, does = (
            f"{first.capitalize()} failed",
            f"go once {first.split()[-1]} have failed, and replace all",
        )
    best = "the best fixed rule, " * (first not in policies) + "the same in any weather: "
    return Row(label, names, best * (POOLED in names) + does)


def _label(name: str) -> str:
    return called(name).removeprefix("the ").capitalize()


def _threshold(policy: Policy) -> str:
    """From the fewest failed with which the vessel may go, to the fewest with which it always does."""
    failed, goes = policy.states.failed, policy.table[0] > 0
    if not goes.any():
        return "Never go"
    low, always = failed[goes].min(), np.setdiff1d(failed, failed[~goes])
    span = f"-{always[0]}" * bool(always[0] > low) if len(always) else "+"
    return f"Wait for {low}{span} failed"
