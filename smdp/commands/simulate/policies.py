"""A policy that the user names, put to work on the cases of a farm."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import partial
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd

from smdp.commands.optimize.farm.planning import Planners, booked, forecaster_of
from smdp.commands.optimize.farm.stored import StoredFarm
from smdp.commands.optimize.planning import tide_warning
from smdp.commands.optimize.stored import StoredRun
from smdp.inputs.errors import InputError, suggest
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.settings import BASE_CASE
from smdp.maintenance.farm.files import read_farm_policy
from smdp.maintenance.farm.planning import Chartered, fit_planner
from smdp.maintenance.farm.policy import FarmPolicy
from smdp.maintenance.farm.service import Service
from smdp.maintenance.farm.words import rule_in_words
from smdp.maintenance.planner.climate import Dates
from smdp.maintenance.planner.refitting import changed_timing, refitted
from smdp.operations.tasks import limited_variables
from smdp.study.loading import Study
from smdp.weather.series import Generator, Record

TABLE = "policies/recommended.csv"


def fingerprint_of(policy: object) -> str:
    """So that a run is not resumed under another policy."""
    if isinstance(policy, StoredRun):
        # The summary holds the planners' hashes.
        table = fingerprint_of((policy.held or {}).get(TABLE, policy.folder / TABLE))
        return sha256(f"{json.dumps(policy.summary)} {table}".encode()).hexdigest()
    if isinstance(policy, pd.DataFrame):
        return sha256(policy.to_csv().encode(errors="replace")).hexdigest()
    if not isinstance(policy, Path):
        return "" if policy is None else repr(policy)
    try:
        return sha256(policy.read_bytes() if policy.is_file() else b"").hexdigest()
    except OSError:
        return ""  # Its reader will say why.


def under_policy(
    given: object, study: Study, farms: Mapping[str, Farm], record: Record | None, weather: Generator
) -> tuple[dict[str, Farm], list[str]]:
    """Each case under a ``FarmPolicy``, a table, or the best policy of a ``StoredRun``; and notes."""
    base, stored = farms[BASE_CASE], None
    if isinstance(given, FarmPolicy):
        policy, notes = given, list[str]()
        for name in policy.rules.keys() - base.settings.vessels.keys():
            raise InputError(
                "the policy", f"the farm has no vessel '{name}'", suggest(name, base.settings.vessels)
            )
    elif isinstance(given, StoredRun):
        if not given.is_farm:
            cause = "these are the results of an array, not of a farm"
            raise InputError(given.folder, cause, "Optimize this study first.")
        stored = StoredFarm(given)
        policy, notes = stored.policy_for(base), [*given.warnings]
    elif isinstance(given, Path | pd.DataFrame):
        policy, notes = read_farm_policy(given, base)
    else:
        remedy = "Give a policy file or DataFrame, or the results of this farm."
        raise InputError("the policy", "it is not a farm's", remedy)
    origin = stored.run.folder if stored else None
    planners = stored.followed if stored else {}
    for vessel in base.vessels:
        if vessel.name in policy.rules and vessel.name not in planners:
            notes.append(f"The policy: {rule_in_words(policy.rules[vessel.name], vessel)}.")
    for name, planner in planners.items():
        if lacking := [each for each in planner.climate.weather if each not in base.variables]:
            cause = f"its planner goes by {lacking[0]}, on which this study sets no limit"
            raise InputError(origin, cause, "Optimize this study, or give its policies/recommended.csv.")
        level = "with" if forecaster_of(study, planner) else "without"
        notes.append(f"'{name}' is ordered by the planner of {origin}, {level} a forecast.")
        if planner.tide is not None and record is not None and "current" in record.present:
            predicted = Dates.of(record.times.astype(np.int64), planner.tide).tide
            notes += tide_warning(predicted, record.values["current"], planner.climate.tide_error)
    cases = {case: policy.applied(farm) for case, farm in farms.items()}
    for case, farm in cases.items() if planners else ():
        where = "" if len(cases) == 1 else f"In the case '{case}': "
        place = origin if case == BASE_CASE else f"{origin} (variation '{case}')"
        own, remarks = _planners_for(farm, planners, study, record, place)
        cases[case] = booked(farm, own, study, weather)
        notes += [f"{where}{each[0].lower() if where else each[0]}{each[1:]}" for each in remarks]
    return cases, notes


def _planners_for(
    farm: Farm, stored: Planners, study: Study, record: Record | None, place: object
) -> tuple[Planners, list[str]]:
    """The stored planners, each fitted again if this farm times its vessel's work otherwise; and notes."""
    planners, notes, names = {}, [], [vessel.name for vessel in farm.vessels]
    for name, planner in stored.items():
        service = Service(farm, names.index(name)) if name in names else None
        if service is None or service.vessel.charter is None or not service.repairs:
            notes.append(f"The planner of '{name}' is not used, as no repair charters such a vessel.")
            continue
        asset = Chartered.of(service, farm.power.mean_kw(record) * farm.settings.tariff_per_kwh)
        if changed := changed_timing(planner.asset.timing, asset.timing):
            fit = partial(fit_planner, asset, planner.climate, planner.tide, planner.cap, study.weather.seed)
            planner = refitted(planner, fit, limited_variables(asset.tasks), study.forecast, place)
            notes.append(f"The planner of '{name}' is fitted again, for the change to {changed}.")
        planners[name] = planner
    return planners, notes
