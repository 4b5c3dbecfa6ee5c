"""Today's decision, from a results folder, the failed TECs and the forecast."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smdp.commands.advise.forecast import read_forecast
from smdp.commands.optimize.stored import StoredRun, as_written
from smdp.inputs.errors import InputError
from smdp.inputs.times import Moment, parse_moment
from smdp.maintenance.array.states import fullest_first, state_label
from smdp.maintenance.policy.files import parse_state
from smdp.maintenance.policy.forecast import Forecaster
from smdp.maintenance.policy.outlook import Outlooks
from smdp.operations.tasks import limited_variables
from smdp.report.text import rounded
from smdp.study.loading import study_from
from smdp.study.site import campaign_of


@dataclass(frozen=True)
class Advice:
    """``other_replace`` is the TECs that the other choice replaces, and ``extra_cost`` its one-off cost.

    ``by_platform`` says where to replace, in the order in which the failed TECs were given. ``now`` is the
    hour, in UTC, from which the forecast was read.
    """

    state: str
    failed: int
    decision: str
    replace: int
    by_platform: list[int]
    other_replace: int | None
    extra_cost: float | None
    campaign_hours: float | None
    currency: str
    outlook: str | None = None
    workability: float | None = None
    notes: tuple[str, ...] = ()
    now: str | None = None

    def lines(self) -> list[str]:
        lines = [f"Wait, with {self.failed} failed."]
        if self.replace:
            where = ", ".join(f"{n} on platform {i}" for i, n in enumerate(self.by_platform, 1) if n)
            lines = [f"Go: replace {self.replace} of the {self.failed} failed ({where})."]
        if self.outlook is not None:
            lines.append(
                f"The forecast's workability is {self.workability:.0%}: the outlook is {self.outlook}."
            )
        if self.extra_cost is not None:
            other = "Waiting for the next failure" + (" or change of outlook" if self.outlook else "")
            other = other if self.replace else f"Going now, to replace {self.other_replace},"
            lines.append(f"{other} would cost {rounded(self.extra_cost)} {self.currency} more, on average.")
        if self.campaign_hours is not None:
            lines.append(f"The campaign would take about {self.campaign_hours:,.0f} hours.")
        return lines

    def summary(self) -> dict[str, Any]:
        return asdict(self)


def advise(
    folder: str | Path,
    failed: str | Sequence[int],
    forecast: str | Path | Iterable[str | Path] | None = None,
    *,
    now: Moment | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
) -> Advice:
    """Go or wait, given the failed TECs on each platform and a forecast.

    ``now`` is by default the clock if the forecast covers it, and else the forecast's first hour.
    ``latitude`` and ``longitude`` pick the point of a gridded forecast; by default they are the study's.
    """
    files = [forecast] if isinstance(forecast, str | Path) else list(forecast or ())
    text = failed if isinstance(failed, str) else ",".join(map(str, failed))
    moment = None if now is None else parse_moment(now, "--now")
    folder = Path(folder)
    point = {
        key: each for key, each in (("latitude", latitude), ("longitude", longitude)) if each is not None
    }
    if not files and (idle := [*point, *["now"] * (moment is not None)]):
        raise InputError(
            f"--{idle[0]}", "only a forecast depends on it", "Give a --forecast too, or leave it out."
        )
    run = StoredRun.open(folder)
    with as_written(folder):
        study, outlooks = study_from(run.summary["study_as_given"]), dict(run.summary["outlooks"] or {})
    array = study.need("array")
    counts = parse_state(text, array.platforms, array.tecs_per_platform, "--failed")
    table = run.table("advice.csv", ["failed", "replace", "other_replace", "extra_cost", "campaign_hours"])
    if not files:
        with as_written(folder / "advice.csv"):
            advice = _look_up(table[table["outlook"].isna()] if outlooks else table, counts, study.currency)
        hint = "No --forecast was given, so this is the pooled policy's advice. A forecast would improve it."
        return replace(advice, notes=(*advice.notes, hint)) if outlooks else advice
    if not outlooks:
        cause = f"{folder} was optimized without a forecast, so its policy cannot use one"
        raise InputError(
            "--forecast", cause, "Add [forecast] to the study and optimize again, or leave it out."
        )
    classes = Outlooks(tuple(outlooks), tuple(outlooks.values()))
    campaign, settings = campaign_of(study), study.need("forecast")
    point = point or study.need("site").model_dump(include={"latitude", "longitude"}, exclude_none=True)
    weather = read_forecast(
        [*map(Path, files)], point, limited_variables(campaign.tasks), settings.hours, moment
    )
    workability = float(Forecaster.of(settings, campaign).workability(weather, 1, None)[0])
    with as_written(folder):
        label = classes.labels[int(classes.classify(np.array([workability]))[0])]
        advice = _look_up(table[table["outlook"] == label], counts, study.currency)
    start, notes = str(weather.start.astype("datetime64[m]")), (*weather.notes, *advice.notes)
    return replace(advice, outlook=label, workability=workability, notes=notes, now=start)


def _look_up(table: pd.DataFrame, counts: list[int], currency: str) -> Advice:
    state, failed = state_label(sorted(counts, reverse=True)), sum(counts)
    rows, cap = table[table["state"] == state], table["failed"].max()
    goes_at_cap = table["replace"][table["failed"] == cap].any()
    beyond = pd.Series({"replace": failed * goes_at_cap, "extra_cost": np.nan, "campaign_hours": np.nan})
    row = beyond if failed > cap else rows.iloc[0]
    replaced, priced = int(row["replace"]), pd.notna(row["extra_cost"])
    order = np.argsort(-np.array(counts), kind="stable")
    by_platform = fullest_first(np.array(counts)[order], replaced)[np.argsort(order)]
    capped = (
        f"Warning: the model ends at {cap} failed TECs, so this only carries on its last decision. "
        f"To weigh the choice, optimize with --set model.max_failed={failed + 6}."
    )
    return Advice(
        state=state,
        failed=failed,
        decision="go" if replaced else "wait",
        replace=replaced,
        by_platform=by_platform.tolist(),
        other_replace=int(row["other_replace"]) if priced else None,
        extra_cost=float(row["extra_cost"]) if priced else None,
        campaign_hours=float(row["campaign_hours"]) if pd.notna(row["campaign_hours"]) else None,
        currency=currency,
        notes=() if priced or not failed else (capped,),
    )
