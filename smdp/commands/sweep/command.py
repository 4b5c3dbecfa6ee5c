"""How the recommended policy and its cost move with some inputs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from math import prod
from operator import attrgetter
from typing import Any, Unpack

import numpy as np
import pandas as pd

from smdp.commands.sweep.page import page
from smdp.commands.sweep.result import Sweep
from smdp.inputs.errors import InputError
from smdp.inputs.toml import parse_value, unquoted
from smdp.lifetime.farm.building import build_farm
from smdp.numerics.arrays import FloatArray
from smdp.numerics.sampling import half_width
from smdp.operations.tasks import Task
from smdp.run.command import Command, RunOptions, run
from smdp.run.result import record_summary
from smdp.run.workers import Workers, counting
from smdp.study import farm
from smdp.study.array import TABLES
from smdp.study.loading import Changes, FilePath, RecordLike, Study, StudyLike, load_study, setting_value
from smdp.study.site import Sites, campaign_of
from smdp.weather.held import HeldWeather, held

MOST_POINTS = 1000
WITHOUT_EFFECT = (
    "farm.variations",
    "farm.risk",
    "farm.logged_lives",
    "model.memory_gb",
)


def sweep(
    study: StudyLike,
    vary: Mapping[str, Sequence[Any]] | Sequence[str],
    out: FilePath | None = None,
    *,
    settings: Changes = (),
    record: RecordLike | None = None,
    **options: Unpack[RunOptions],
) -> Sweep:
    """Show how the best table of rules, and its cost, move with some inputs.

    Each case is optimized afresh, with the same seed. The planner is left out.

    Parameters
    ----------
    study
        A study file, its tables as a dict, or a `Study`.
    vary
        Keys of the study with their values, such as ``{"vessel.capacity": [2, 3]}``, or texts such as
        ``"vessel.capacity=2,3"``. Every combination is a case, up to 1,000.
    out
        The results folder to write, or a file for the table of costs if its name ends in ``.csv``.
    settings
        Keys of the study to change, such as ``{"array.platforms": 4}``. None removes a key.
    record
        Weather to use in place of the study's: files, a DataFrame or a Dataset.
    **options
        ``jobs``, ``scheduler``, ``progress``, ``figures`` and ``report``, as for `optimize`.

    Returns
    -------
    Sweep
        Each case's policy and costs, and the cost of keeping the study's own policy in it.

    Raises
    ------
    InputError
        If a key is unknown, or can change neither the policy nor its cost.

    Examples
    --------
    >>> import smdp
    >>> quick = {"weather.method": "record", "weather.realizations": 10, "replay.years": 50}
    >>> vary = {"array.replacement_cost": [10_000, 20_000]}
    >>> points = smdp.sweep(smdp.init("paper", "de-nie"), vary, settings=quick, jobs=1).points
    >>> points["replayed_cost_per_hour"].is_monotonic_increasing
    True
    """
    loaded = load_study(study, settings, record)
    values = (
        vary if isinstance(vary, Mapping) else parse_variations([vary] if isinstance(vary, str) else vary)
    )
    with loaded.placing_errors():
        cases = sweep_studies(loaded, values)
    arguments = "" if out is None else "".join(each.fingerprint() for _, each in cases)
    command = Command(
        "sweep",
        partial(run_sweep, cases),
        page,
        farm.TABLES if loaded.is_farm else TABLES,
        arguments,
        attrgetter("points"),
    )
    return run(command, loaded, out, **options)


def parse_variations(texts: Sequence[str]) -> dict[str, list[Any]]:
    """The values of each key, from texts such as ``vessel.capacity=2,3,4``."""
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        key = unquoted(key)
        if not listed or key in vary or not all(cell.strip() for cell in listed.split(",")):
            raise InputError(
                f"--vary {text}", "a value is missing, or the key is repeated", "Write key=a,b,c once."
            )
        if re.search(r",\s*0\d\d(,|$)", listed):
            raise InputError(f"--vary {text}", "a comma seems to mark thousands", "Write 45000, not 45,000.")
        nested = parse_value(f"[{listed}]") if listed[0] in "[{\"'" else None
        vary[key] = (
            nested if isinstance(nested, list) else [setting_value(key, cell) for cell in listed.split(",")]
        )
    return vary


def sweep_studies(study: Study, vary: Mapping[str, Sequence[Any]]) -> list[tuple[dict[str, Any], Study]]:
    """Each combination of the values, with its study."""
    count = prod(map(len, vary.values()))
    if not vary or not 1 <= count <= MOST_POINTS:
        raise InputError("--vary", f"it gives {count * bool(vary):,} cases", f"Give 1 to {MOST_POINTS:,}.")
    vary = {
        key: [held(each, n) if key == "site.record" else each for n, each in enumerate(values, 1)]
        for key, values in vary.items()
    }
    cases = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    try:
        studies = [study.changed(case) for case in cases]
    except InputError as error:
        raise InputError(error.place.replace("--set", "--vary"), error.cause, error.remedy) from None
    (_require_farm_keys if study.is_farm else _require_array_keys)(vary, studies)
    return list(zip(cases, studies, strict=True))


def _require_array_keys(keys: Iterable[str], studies: Sequence[Study]) -> None:
    for key in keys:
        _require_read(key, TABLES)
        _require_limits_used(key, (task for each in studies for task in campaign_of(each).tasks), "[tasks]")
        if key == "array.mean_power_kw" and all(each.need("array").power_curve for each in studies):
            raise InputError(
                f"--vary {key}", "the power curve replaces it", "Vary array.tariff_per_kwh instead."
            )


def _require_farm_keys(keys: Iterable[str], studies: Sequence[Study]) -> None:
    for key in keys:
        _require_read(key, (*farm.TABLES, "model"))
        if any(f"{key}.".startswith(f"{each}.") for each in WITHOUT_EFFECT):
            raise InputError(
                f"--vary {key}", "it changes neither the rules nor their cost", "Vary another key."
            )
        farms = (build_farm(each.need("farm"), each.limits) for each in studies)
        _require_limits_used(key, (task for each in farms for task in each.tasks), "[farm]")


def _require_read(key: str, tables: Sequence[str]) -> None:
    if key.split(".")[0] not in tables:
        remedy = f"Vary a key of {', '.join(tables)}; for others, run `smdp optimize` with --set."
        policy = "table of rules" if "farm" in tables else "TEC policy"
        raise InputError(f"--vary {key}", f"it has no effect on the {policy} that a sweep finds", remedy)


def _require_limits_used(key: str, tasks: Iterable[Task], table: str) -> None:
    if key.startswith("limits.") and ".".join(key.split(".")[:2]) not in {task.limits_name for task in tasks}:
        raise InputError(f"--vary {key}", f"no task in {table} works under these limits", "Check the name.")


def run_sweep(cases: Sequence[tuple[dict[str, Any], Study]], study: Study, workers: Workers) -> Sweep:
    if study.is_farm:
        from smdp.commands.sweep.farm import points_of
    else:
        from smdp.commands.sweep.array import points_of
    named = [
        (", ".join(f"{key} = {value}" for key, value in case.items()), changed) for case, changed in cases
    ]
    first: FloatArray | None = None
    sites, rows, ranges, notes = Sites(), [], [], list[str]()
    found = counting(points_of(study, named, sites, workers), len(cases), "sweep the cases", workers.progress)
    for (case, _), (name, _), point in zip(cases, named, found, strict=True):
        shown = {
            key: str(value) if isinstance(value, list | tuple | dict | HeldWeather) else value
            for key, value in case.items()
        }
        rows.append(shown | point.row())
        if point.income is not None:
            first = point.income if first is None else first
            paired = len(first) == len(point.income)
            margin = (
                half_width(point.income - first)
                if paired
                else np.hypot(half_width(point.income), half_width(first))
            )
            rows[-1] |= {"spare_units_cost": point.spares_price, "net_income_npv": point.income.mean()}
            rows[-1] |= {"npv_gain": point.income.mean() - first.mean(), "npv_gain_half_width": float(margin)}
        rows[-1]["predicted_cost_per_hour"] = point.chosen.predicted
        if study.is_farm:
            rows[-1]["simulated_cost_per_hour"] = point.chosen.replay.cost_per_hour
        ranges.append(point.ranges.assign(**shown)[[*shown, *point.ranges]])
        notes += [*point.notes, *(f"Warning: with {name}: {doubt}" for doubt in point.doubts)]
    record = record_summary(sites.record(study)) if sites.has_read(study) else None
    points, all_ranges = pd.DataFrame(rows), pd.concat(ranges, ignore_index=True)
    return Sweep(
        tuple(cases[0][0]),
        points,
        all_ranges,
        study.currency,
        record,
        tuple(dict.fromkeys(notes)),
        study.is_farm,
    )
