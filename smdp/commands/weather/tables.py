"""The tables of the weather check. Each sets ``*_record`` beside ``*_generated``.

An ``*_error`` is relative, and its ``*_noise`` is half the 95% interval that comes from drawing only so
many realizations, found from batches of them:

    error = generated / record - 1,      noise = t(0.975, B - 1) s / (sqrt(B) record),

where s is the standard deviation of the figure over B batches. ``persistence_distance`` is Kolmogorov's:
the largest gap between the two distributions of the length of a window.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from smdp.commands.weather.measures import HOURS, WAITED, WORKABLE, Measures
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.sampling import half_width
from smdp.operations.tasks import Task
from smdp.weather.copulas import select_copula
from smdp.weather.dependence import kendall_tau, mid_ranks, semi_correlations
from smdp.weather.series import UNITS

Statistic = Callable[[Measures, Any], float]
MOST_PAIRS = 50_000


def _compared(
    statistics: dict[str, Statistic], key: Any, real: Measures, made: Measures, batches: Sequence[Measures]
) -> dict[str, float]:
    row: dict[str, float] = {}
    for name, statistic in statistics.items():
        on_record, generated = statistic(real, key), statistic(made, key)
        noise = float(half_width([statistic(batch, key) for batch in batches]))
        # A constant variable has a standard deviation of zero, give or take rounding.
        scale = on_record if on_record > 1e-9 else np.nan
        row |= {f"{name}_record": on_record, f"{name}_generated": generated}
        row |= {f"{name}_error": generated / scale - 1, f"{name}_noise": noise / scale}
    return row


def _of_known(function: Callable[[FloatArray], Any], values: FloatArray) -> float:
    known = values[np.isfinite(values)]
    return float(function(known)) if len(known) else np.nan


def _ratio(above: Any, below: Any) -> float:
    return float(above / below) if below else np.nan


def moment_table(
    variables: Sequence[str], real: Measures, made: Measures, batches: Sequence[Measures]
) -> pd.DataFrame:
    """The paper's table 5."""
    statistics: dict[str, Statistic] = {
        "mean": lambda measures, name: _of_known(np.mean, measures.values[name]),
        "sd": lambda measures, name: _of_known(np.std, measures.values[name]),
    }
    return pd.DataFrame(
        {"variable": name, "unit": UNITS[name], **_compared(statistics, name, real, made, batches)}
        for name in variables
    )


def dependence_table(
    variables: Sequence[str], real: Measures, made: Measures, criterion: str | None
) -> pd.DataFrame:
    """The paper's tables 1, 3 and 4. Semi-correlations and families need a ``criterion`` to choose by."""
    rows = []
    for one, other in combinations(variables, 2):
        row: dict[str, Any] = {"pair": f"{one}, {other}"}
        for side, measures in (("record", real), ("generated", made)):
            known = np.flatnonzero(np.isfinite(measures.values[one] + measures.values[other]))
            if criterion is None and len(known) > MOST_PAIRS:
                known = known[np.linspace(0, len(known) - 1, MOST_PAIRS).astype(int)]
            a, b = measures.values[one][known], measures.values[other][known]
            row[f"tau_{side}"] = kendall_tau(a, b)
            if criterion and np.isfinite(row[f"tau_{side}"]) and len(known) >= 30:
                row |= zip(
                    (f"low_{side}", f"all_{side}", f"high_{side}"), semi_correlations(a, b), strict=True
                )
                row[f"family_{side}"] = select_copula(mid_ranks(a), mid_ranks(b), criterion).name
        if np.isfinite(row["tau_record"]):
            rows.append(row)
    first = ["pair", "tau_record", "tau_generated"]
    return pd.DataFrame(rows, columns=list(dict.fromkeys(first + [key for row in rows for key in row])))


def window_shares(counts: IntArray) -> FloatArray:
    """The share of windows up to each length, along the last axis; NaN where there is none."""
    total = np.cumsum(counts, axis=-1)
    return total / np.where(total[..., -1:] > 0, total[..., -1:], np.nan)


def window_table(
    conditions: Sequence[Task], real: Measures, made: Measures, batches: Sequence[Measures]
) -> pd.DataFrame:
    """Workable share, persistence (the paper's figures 8 and 9) and waiting under each condition."""

    def per_hour(row: int) -> Statistic:
        return lambda measures, at: _ratio(measures.months[at, row].sum(), measures.months[at, HOURS].sum())

    lengths = np.arange(real.windows.shape[1])
    statistics: dict[str, Statistic] = {
        "workable": per_hour(WORKABLE),
        "window": lambda measures, at: _ratio(
            (measures.windows[at] * lengths).sum(), measures.windows[at].sum()
        ),
        "wait": per_hour(WAITED),
    }
    distances = np.abs(window_shares(real.windows) - window_shares(made.windows)).max(axis=1)
    return pd.DataFrame(
        {
            "limits": condition.name,
            "wait_for_hours": condition.hours,
            **_compared(statistics, index, real, made, batches),
            "windows_in_record": int(real.windows[index].sum()),
            "persistence_distance": distances[index],
        }
        for index, condition in enumerate(conditions)
    )


def month_table(conditions: Sequence[Task], real: Measures, made: Measures) -> pd.DataFrame:
    """Workability and mean waiting time in each month that the record has."""
    columns = ["limits", "month", "workable_record", "workable_generated", "wait_record", "wait_generated"]
    rows = []
    for index, condition in enumerate(conditions):
        for month in np.flatnonzero(real.months[index, HOURS]):
            both = real.months[index, :, month], made.months[index, :, month]
            shares = [_ratio(sums[row], sums[HOURS]) for row in (WORKABLE, WAITED) for sums in both]
            rows.append((condition.name, month + 1, *shares))
    return pd.DataFrame(rows, columns=columns)


def campaign_table(
    tecs: Sequence[int], real: Measures, made: Measures, batches: Sequence[Measures]
) -> pd.DataFrame:
    """Hours that campaigns take from any start (the paper's figure 14)."""
    statistics: dict[str, Statistic] = {
        "mean": lambda measures, at: _of_known(np.mean, measures.campaigns[:, at]),
        "p90": lambda measures, at: _of_known(
            lambda hours: np.percentile(hours, 90), measures.campaigns[:, at]
        ),
    }
    return pd.DataFrame(
        {"tecs": count, **_compared(statistics, index, real, made, batches)}
        for index, count in enumerate(tecs)
    )
