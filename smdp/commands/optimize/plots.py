"""The plots of an optimization."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from smdp.commands.optimize.timeline import Timeline
from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.maintenance.policy.policy import Policy
from smdp.maintenance.policy.replay import PARTS
from smdp.numerics.arrays import FloatArray
from smdp.report.figures import (
    BLACK,
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    PALE,
    VERMILION,
    Figure,
    new_figure,
    stacked_bars,
)
from smdp.weather.series import UNITS

MOST_COUNTS = 24
MOST_COMBINATIONS = 34
WEATHER_NAMES = {"hs": "Waves", "tp": "Period", "wind": "Wind", "current": "Current"}
BREAKDOWN = dict(zip(PARTS, ("vessel at work", "waiting for weather", "spares", "lost revenue"), strict=True))


def going_grid(
    names: Sequence[str], shares: FloatArray, texts: list[list[str]], height: float, label: str
) -> tuple[Figure, Any]:
    """A row for each name, in which a cell is as blue as the vessel is likely to go."""
    from matplotlib.colors import LinearSegmentedColormap

    (rows, columns), (figure, panel) = shares.shape, new_figure(height=height)
    colours = LinearSegmentedColormap.from_list("going", [PALE, BLUE])
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    panel.pcolormesh(
        *edges, shares, cmap=colours, vmin=0, vmax=1, edgecolors="white", lw=1.5 * (columns <= 60)
    )
    for row, column in zip(*np.nonzero(shares > 1e-12), strict=True) if texts else ():
        text, colour = texts[row][column], "white" if shares[row, column] > 0.55 else BLACK
        size = 5.5 if len(text) > 1 and columns > MOST_COUNTS + 1 else 8
        panel.text(column, row, text, ha="center", va="center", size=size, color=colour)
    panel.set_yticks(range(rows), names)
    panel.set(xlabel=label, ylim=(rows - 0.5, -0.5))
    panel.grid(False)
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    return figure, panel


def _rows(policies: Mapping[str, Policy]) -> list[str]:
    """A name for each policy, or for each of its outlooks."""
    return [
        row
        for name, each in policies.items()
        for row in ([f"Forecast {label}" for label in each.outlooks.labels] if each.outlooks else [name])
    ]


def _share_text(share: float) -> str:
    return "go" if share > 1 - 1e-9 else "<1" if share < 0.005 else f"{min(100 * share, 99):.0f}"


def decision_map(policies: Mapping[str, Policy]) -> Figure:
    """For each policy or outlook, how often the vessel goes at each number failed."""
    shares = [row for policy in policies.values() for row in policy.going_shares()]
    settled = max((int(np.flatnonzero(row < 1 - 1e-9)[-1]) for row in shares if row.any()), default=8)
    last = min(settled + 2, max(map(len, shares)) - 1)
    grid = np.array([np.pad(row, (0, last), "edge")[: last + 1] for row in shares])
    texts = [list(map(_share_text, row)) for row in grid] if last <= MOST_COUNTS else []
    figure, panel = going_grid(_rows(policies), grid, texts, 1.0 + 0.34 * len(grid), "Failed TECs")
    if texts:
        panel.set_xticks(range(last + 1))
    return figure


def combination_map(policies: Mapping[str, Policy]) -> Figure | None:
    """The decision for each combination at the first counts where it depends (the paper's figure E1)."""
    states = min((policy.states for policy in policies.values()), key=len)
    table = np.vstack([policy.on(states) for policy in policies.values()])
    going = np.array([np.bincount(states.failed, row > 0) for row in table])
    depends = np.logical_or.reduce((going > 0) & (going < np.bincount(states.failed)))
    shown = np.flatnonzero(depends[states.failed])[: MOST_COMBINATIONS + 1]
    if not len(shown):
        return None
    if len(shown) > MOST_COMBINATIONS:
        whole = shown[states.failed[shown] < states.failed[shown[-1]]]
        shown = whole if len(whole) else shown[:-1]
    table = table[:, shown]
    labels = ["+".join(str(count) for count in states.counts[state] if count) for state in shown]
    height, label = (
        0.7 + 0.3 * len(table) + 0.085 * max(map(len, labels)),
        "Failed TECs on each platform that has any",
    )
    figure, panel = going_grid(_rows(policies), np.sign(table), table.astype(str).tolist(), height, label)
    panel.set_xticks(range(len(shown)), labels, rotation=90, size=8)
    return figure


def cost_distributions(optimum: FloatArray, costs: pd.DataFrame, currency: str) -> Figure:
    """The paper's figures 15 and 16 in one."""
    figure, panel = new_figure()
    levels = np.linspace(0, 1, 201)
    optimum, costs = (each * HOURS_PER_YEAR / 1000 for each in (optimum, costs))
    panel.plot(
        np.quantile(optimum, levels), 100 * levels, color=BLACK, label="each realization's own optimum"
    )
    for name, colour, dashes in zip(costs, COLOURS, DASHES[1:], strict=False):
        panel.plot(np.quantile(costs[name], levels), 100 * levels, dashes, color=colour, label=str(name))
    low, high = float(optimum.min()), float(costs.quantile(0.99).max())
    if high > low:
        panel.set_xlim(low - 0.03 * (high - low), high + 0.03 * (high - low))
    panel.set(xlabel=f"Predicted cost, thousand {currency} a year", ylabel="Realizations at or below, %")
    panel.legend(loc="lower right")
    return figure


def money(comparison: pd.DataFrame, currency: str) -> Figure:
    """Each policy's replayed cost and its breakdown, with the hindsight bound as a line."""
    policies, thousands = comparison.iloc[:-1], HOURS_PER_YEAR / 1000
    figure, panel = new_figure(height=1.3 + 0.33 * len(policies))
    parts = [
        (policies[part] * thousands, {"color": colour, "label": label, "edgecolor": "white"})
        for (part, label), colour in zip(BREAKDOWN.items(), (BLUE, ORANGE, GREY, GREEN), strict=True)
    ]
    left = stacked_bars(panel, policies["policy"], parts)
    panel.bar_label(panel.containers[-1], [f"{total:,.0f}" for total in left], padding=3)
    if np.isfinite(hindsight := comparison["replayed"].iloc[-1]):
        panel.axvline(hindsight * thousands, color=BLACK, linestyle=":", label="hindsight")
    panel.set(xlabel=f"Replayed cost, thousand {currency} a year", xlim=(0, 1.1 * left.max() or 1))
    figure.legend(loc="outside upper center", ncols=5, columnspacing=1, handlelength=1.2, fontsize=9)
    return figure


def campaign_timeline(timeline: Timeline) -> Figure:
    """The tasks of one campaign above the weather that they met."""
    from matplotlib.patches import Patch

    tasks, limits = timeline.tasks, timeline.limits
    names = list(dict.fromkeys(tasks["task"]))
    heights = [0.17 * len(names), *[0.85] * len(limits)]
    figure, panels = new_figure(
        len(heights), height=sum(heights) + 1, height_ratios=heights, sharex=True, squeeze=False
    )
    top, *below = panels[:, 0]
    rows = tasks["task"].map(names.index)
    top.barh(rows, tasks["start"] - tasks["ready"], left=tasks["ready"], color=ORANGE, height=0.35)
    top.barh(rows, tasks["end"] - tasks["start"], left=tasks["start"], color=BLUE)
    top.set_yticks(range(len(names)), names, size=8)
    top.invert_yaxis()
    for panel, (name, ceilings) in zip(below, limits.items(), strict=True):
        panel.stairs(timeline.weather.values[name], baseline=None, color=BLACK)
        for ceiling in ceilings:
            panel.axhline(ceiling, color=VERMILION, linestyle="--", linewidth=0.8)
        panel.set(ylabel=f"{WEATHER_NAMES[name]}, {UNITS[name]}", ylim=(0, None))
    panels[-1, 0].set(xlabel="Hours from the decision to go", xlim=(0, timeline.weather.hours))
    keys = [Patch(color=BLUE, label="work"), Patch(color=ORANGE, label="waiting for weather")]
    figure.legend(handles=keys, loc="outside upper right", ncols=2)
    return figure
