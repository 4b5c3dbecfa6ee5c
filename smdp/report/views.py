"""Tables as people read them: headed in words, with money by the year and in handy units."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.report.text import MONEY

View = tuple[pd.DataFrame, dict[str, str]]
"""A table for people, and the formats of its columns."""

YEARLY = "yearly"
"""In place of a format: the column is a cost per hour, to be shown for a year."""


def view(frame: pd.DataFrame, columns: Mapping[str, tuple[str, str | None]]) -> View:
    """Those of the ``columns`` that the frame has, each under its heading and with any format."""
    shown = {heading: (frame[name], form) for name, (heading, form) in columns.items() if name in frame}
    cells = {head: each * HOURS_PER_YEAR if form == YEARLY else each for head, (each, form) in shown.items()}
    formats = {head: MONEY if form == YEARLY else form for head, (_, form) in shown.items() if form}
    return pd.DataFrame(cells), formats


def money_unit(largest: float, currency: str) -> tuple[float, str]:
    """The size and name of a handy unit for amounts up to ``largest``."""
    size, name = (1e6, "million ") if largest >= 2e6 else (1e3, "thousand ") if largest >= 1e4 else (1, "")
    return size, f"{name}{currency}"


def yearly_unit(largest_per_hour: float, currency: str) -> tuple[float, str]:
    """What turns a cost rate into a year's cost in a handy unit, and that unit's name."""
    size, name = money_unit(largest_per_hour * HOURS_PER_YEAR, currency)
    return HOURS_PER_YEAR / size, name


def money_format(largest: float) -> str:
    """One format for some amounts, which gives the largest about four figures."""
    return ",.2f" if largest < 100 else ",.1f" if largest < 1000 else ",.0f"
