"""The user's forecast and tide table, read into what a planner knows at the present hour."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from smdp.commands.plan import like_the_record
from smdp.commands.plan.forecast import ForecastOptions, flag_of, from_now, present_hour, read_files
from smdp.inputs import times
from smdp.inputs.errors import InputError
from smdp.maintenance.planner.climate import Dates
from smdp.maintenance.planner.knowledge import Knowledge
from smdp.maintenance.planner.planner import Planner
from smdp.maintenance.policy.forecast import Forecaster
from smdp.operations.tasks import limited_variables
from smdp.run.stored import StoredRun
from smdp.study.arguments import weather_entries
from smdp.study.loading import RecordLike
from smdp.study.site import campaign_of
from smdp.weather.series import Record
from smdp.weather.tide import Tide

Files: TypeAlias = "RecordLike | None"


def _read(run: StoredRun, files: list[Any], options: ForecastOptions, wind_height: float | None) -> Record:
    """The files as one record, at the point that was given or else at the study's."""
    site = run.study.need("site").model_dump(include={"latitude", "longitude"}, exclude_none=True)
    given = {name: value for name, value in options.given.items() if name != "trust_currents"}
    weather = read_files(files, site | given, wind_height)
    for name, variable in (("wind_height", "wind"), ("trust_currents", "current")):
        if name in options.given and variable not in weather.present:
            raise InputError(flag_of(name), f"the forecast has no {variable}", "Leave it out.")
    return weather


def _with_tide(weather: Record, tide: Tide, trusted: bool) -> tuple[Record, Record | None]:
    """The forecast with the predicted tide where it has no current; and its own currents, if any count."""
    predicted = Dates.of(weather.times.astype(int), tide).tide
    assert predicted is not None
    if "current" in weather.present and not trusted:
        weather = like_the_record.without_weak_current(weather, predicted)
    current = weather.values.get("current", predicted)
    filled = weather.values | {"current": np.where(np.isnan(current), predicted, current)}
    return replace(weather, values=filled), weather if "current" in weather.present else None


def read_knowledge(
    run: StoredRun,
    planner: Planner[Any] | None,
    forecast: Files,
    options: ForecastOptions,
    now: np.datetime64 | None,
    flag: str = "--now",
) -> Knowledge:
    """The files may hold a forecast, a tide table or both. ``flag`` is what the user calls ``now``."""
    study, files = run.study, weather_entries(forecast, "forecast")
    if not files:
        if idle := [*options.given, *(["now"] if now is not None and planner is None else [])]:
            remedy = "Give a --forecast too, or leave it out."
            raise InputError(flag_of(idle[0]), "only a forecast depends on it", remedy)
        return Knowledge(times.clock() if now is None else now)
    tide = planner.tide if planner else None
    unusable = InputError(
        "--forecast",
        "the study was optimized without a forecast, so its policy cannot use one",
        "Add [forecast] to the study and optimize again, or leave it out.",
    )
    if study.forecast is None and tide is None:
        raise unusable
    record = like_the_record.RecordFacts.of(run)
    given = _read(run, files, options, record.wind_height)
    weather, table = _with_tide(given, tide, options.trust_currents) if tide else (given, None)
    campaign = planner.asset.campaign if planner else campaign_of(study)
    variables = limited_variables(campaign.tasks)
    has_weather = bool(set(variables) & set(given.present) - {"current"})
    if tide and "current" in given.present and not (study.forecast and has_weather):
        notes = weather.notes
        if has_weather:
            notes += ("Warning: only the currents are used, as the study has no [forecast] table.",)
        if now is None:
            covered = given.times[given.known(["current"])]
            now, note = present_hour(covered[0], covered[-1], None, flag)
            notes += (note,)
        return Knowledge(now, None, table, notes)
    if study.forecast is None:
        raise unusable
    needed = list(dict.fromkeys([*variables, *(planner.climate.weather if planner else ())]))
    if "wind" in needed and "wind" in weather.present:
        weather = like_the_record.at_record_height(
            weather, record.wind_height, "wind_height" in options.given
        )
    whole = weather
    weather, hours = from_now(whole, needed, Forecaster.of(study.forecast, campaign), now, flag)
    doubted = [name for name in needed if not (name == "current" and options.trust_currents)]
    like_the_record.refuse_zeros(whole, doubted, weather.start, hours)
    notes = weather.notes
    if "current" in doubted and tide is None:
        notes += like_the_record.notes_on_current(whole, record.neap_current)
    elif options.trust_currents and "current" not in needed:
        notes += ("--trust-currents has no effect on work that has no limit on the current.",)
    forecaster = Forecaster.of(study.forecast.model_copy(update={"hours": hours}), campaign)
    return Knowledge(weather.start if now is None else now, (forecaster, weather), table, notes)


def read_for_vessels(
    run: StoredRun,
    planners: Mapping[str, Planner[Any]],
    forecast: Files,
    options: ForecastOptions,
    now: np.datetime64 | None,
    flag: str = "--now",
) -> tuple[np.datetime64, dict[str, Knowledge]]:
    """For a farm: the present, and what each vessel's planner knows. The month alone makes ``now`` matter."""
    if planners:
        known: dict[str, Knowledge] = {}
        for name, planner in planners.items():
            known[name] = read_knowledge(run, planner, forecast, options, now, flag)
            now = known[name].now
        return known[name].now, known
    if weather_entries(forecast, "forecast"):
        raise InputError(
            "--forecast",
            "these results hold no planner, and their rules go by the month alone",
            "Leave it out. A planner needs a chartered vessel, and a limit on the current or a [forecast] "
            "that outlasts the notice.",
        )
    present = read_knowledge(run, None, None, options, None).now
    return present if now is None else now, {}
