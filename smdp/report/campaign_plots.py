"""An array's campaigns against the weather and the tide."""

from __future__ import annotations

import numpy as np

from smdp.inputs.times import in_words
from smdp.maintenance.array.levels import held_upward
from smdp.maintenance.array.planning import Planned
from smdp.maintenance.array.timeline import Timeline
from smdp.numerics.runs import runs
from smdp.report.figures import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
    Figure,
    new_figure,
)
from smdp.weather.series import UNITS

WEATHER_NAMES = {"hs": "Waves", "tp": "Period", "wind": "Wind", "current": "Current"}
MOST_SHOWN = 60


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


def booking_calendar(planned: Planned, days: int, limits: list[float]) -> Figure:
    """The hours in which the planner orders the vessel, by number failed, under the tide."""
    from matplotlib.ticker import MaxNLocator

    clock, tide = planned.dates
    levels = planned.calendar.levels
    orders = held_upward(planned.calendar.replace[0, : 24 * days], levels, min(levels[-1], MOST_SHOWN))
    gaps = np.flatnonzero(np.diff(clock[: len(orders)]) != 1)
    hours = gaps[0] + 1 if len(gaps) else len(orders)
    going, edges = orders[:hours, 1:].T > 0, np.arange(hours + 1) / 24
    figure, panels = new_figure(1 + (tide is not None), 1, 4.2 if tide is not None else 2.6, sharex=True)
    *above, below = np.atleast_1d(panels)
    if tide is not None:
        above[0].plot(edges[:-1], tide[:hours], color=GREY, linewidth=0.5)
        above[0].set(ylabel="Current, m/s", ylim=(0, None))
        for limit in limits:
            above[0].axhline(limit, color=BLACK, linestyle="--", linewidth=0.8)
    for failed, row in enumerate(going, 1):
        spans = np.column_stack(runs(row)) / 24
        # The edge keeps a single hour in sight.
        below.broken_barh(spans, (failed - 0.4, 0.8), color=BLUE, linewidth=0.6)
    below.set(xlim=(0, edges[-1]), ylim=(0.4, len(going) + 0.6))
    first = in_words(str(np.datetime64(int(clock[0]), "h")))
    below.set(xlabel=f"Days from {first}", ylabel="Failed TECs")
    below.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure
