"""The booking calendar of a results folder, for any dates."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smdp.commands.optimize.stored import StoredRun
from smdp.commands.plan.knowledge import Files, read_knowledge
from smdp.inputs.errors import InputError, counted
from smdp.inputs.times import Moment, in_words, parse_moment
from smdp.maintenance.planner.bookings import bookings_table
from smdp.report.text import to_text
from smdp.run.command import require_csv_name, write_csv
from smdp.run.result import Brief
from smdp.study.loading import weather_files

MOST_DAYS = 7305
MOST_COUNTS_SHOWN = 12


@dataclass(frozen=True, repr=False)
class Plan(Brief):
    """``bookings`` has the rows, in UTC. ``first_orders`` has, by number failed, the first time to order."""

    start: str
    days: int
    max_failed: int
    bookings: pd.DataFrame
    first_orders: pd.DataFrame
    notes: tuple[str, ...]

    def lines(self) -> list[str]:
        span = f"the {counted(self.days, 'day')} from {in_words(self.start)}"
        if self.bookings.empty:
            return [f"Do not order the vessel in {span}, with up to {self.max_failed} TECs failed."]
        shown = self.first_orders.head(MOST_COUNTS_SHOWN).rename(columns=lambda name: name.replace("_", " "))
        return [f"When to order the vessel in {span}:", *to_text(shown, {"share of hours": ".1%"})]

    def summary(self) -> dict[str, Any]:
        return {
            "from": self.start,
            "days": self.days,
            "max_failed": self.max_failed,
            "first_orders": self.first_orders,
            "bookings": self.bookings,
        }


def plan(
    folder: str | Path,
    start: Moment | None = None,
    days: int = 30,
    forecast: Files = None,
    out: str | Path | None = None,
    *,
    latitude: float | None = None,
    longitude: float | None = None,
) -> Plan:
    """The hours in which to order the vessel, by the number of failed TECs. ``start`` is by default now.

    ``forecast`` may hold a weather forecast, a tide table or both. With ``out``, the rows go to that CSV
    file.
    """
    if not 1 <= days <= MOST_DAYS or days % 1:
        raise InputError("--days", f"{days:,} days cannot be planned", f"Give 1 to {MOST_DAYS:,}: 20 years.")
    require_csv_name(out)
    moment = None if start is None else parse_moment(start, "--from")
    run = StoredRun.open(Path(folder))
    if (planner := run.planner()) is None:
        remedy = 'Run `smdp optimize` again, with model.kind = "detailed". Its notes say if it can make none.'
        raise InputError(folder, "these results hold no planner", remedy)
    point = {"latitude": latitude, "longitude": longitude}
    study, files = run.study, weather_files(forecast, "forecast")
    known = read_knowledge(study, planner, files, point, moment, "--from")
    orders, _, notes = known.orders(planner, 24 * int(days))
    if not run.planner_leads:
        notes += (
            "Warning: on the record the planner was no cheaper than policies/recommended.csv. Use that.",
        )
    hour = known.now.astype("datetime64[h]")
    if known.now != hour and orders[0].any():
        notes += ("The first hour has begun, so its orders may be too late. `smdp advise` checks that.",)
    failed = np.flatnonzero(orders.any(axis=0))
    first = (orders[:, failed] > 0).argmax(axis=0)
    first_orders = {
        "failed": failed,
        "first_order": np.char.replace(np.datetime_as_string(hour + first, "m"), "T", " ")
        if len(failed)
        else [],
        "replace": orders[first, failed],
        "share_of_hours": (orders[:, failed] > 0).mean(axis=0),
    }
    bookings = bookings_table(orders, hour, "vessel")
    if out is not None:
        stored = [run.folder / name for name in run.summary["files"]]
        write_csv(bookings, Path(out), [*map(Path, files), *stored, *study.inputs()])
    begins = str(hour.astype("datetime64[m]"))
    return Plan(begins, int(days), planner.cap, bookings, pd.DataFrame(first_orders), (*known.notes, *notes))
