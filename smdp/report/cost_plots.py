"""What policies cost and save, as plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.numerics.arrays import FloatArray
from smdp.report.figures import (
    BLACK,
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    Figure,
    name_rows,
    new_figure,
    stacked_bars,
)
from smdp.report.views import money_format, yearly_unit

KINDS_OF_COST = {
    "vessel": ("vessels", BLUE),
    "waiting": ("waiting for weather", ORANGE),
    "mobilization": ("mobilization", SKY),
    "spares": ("spares", GREY),
    "labour": ("labour", ORANGE),
    "fixed": ("fixed", PURPLE),
    "lost_revenue": ("lost revenue", GREEN),
}


def money(comparison: pd.DataFrame, currency: str, priced_as: str) -> Figure:
    """The breakdown of each policy's cost. The hindsight bound, which has none, is a line."""
    is_bound = comparison["availability"].isna()
    comparison, bounds = comparison[~is_bound], comparison["replayed"][is_bound].dropna()
    scale, unit = yearly_unit(comparison["replayed"].max(), currency)
    figure, panel = new_figure(height=1.3 + 0.33 * len(comparison))
    looks: dict[str, dict[str, Any]] = {
        kind: {"label": label, "color": colour, "edgecolor": "white"}
        for kind, (label, colour) in KINDS_OF_COST.items()
    }
    bars = [
        (comparison[kind] * scale, look) for kind, look in looks.items() if np.any(comparison.get(kind, 0))
    ]
    totals = stacked_bars(panel, comparison["policy"], bars)
    for bound in bounds:
        panel.axvline(bound * scale, color=BLACK, linestyle=":", label="hindsight")
    if bars:
        panel.bar_label(
            panel.containers[-1], [format(total, money_format(totals.max())) for total in totals], padding=3
        )
        figure.legend(loc="outside upper center", ncols=6, columnspacing=1, handlelength=1.2, fontsize=9)
    panel.set(xlabel=f"{priced_as.capitalize()} cost, {unit} a year", xlim=(0, 1.12 * totals.max() or 1))
    return figure


def savings(saved: Mapping[str, tuple[float, float]], currency: str, against: str) -> Figure:
    """Each policy's saving per hour ``against`` another, with its paired interval."""
    means, margins = np.nan_to_num(np.array(list(saved.values()))).T
    scale, unit = yearly_unit(float(np.abs(means).max()), currency)
    figure, panel = new_figure(height=1.0 + 0.33 * len(saved))
    panel.errorbar(means * scale, range(len(saved)), xerr=margins * scale, fmt="o", color=BLUE, capsize=3)
    panel.axvline(0, color=BLACK, linewidth=0.8)
    name_rows(panel, list(saved))
    panel.set_xlabel(f"Saving against {against}, {unit} a year")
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
