"""How the recommended TEC policy and its cost move with some inputs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from operator import attrgetter
from typing import Any, Unpack

import numpy as np
import pandas as pd

from smdp.commands.optimize.comparison import Recommended, compare
from smdp.commands.optimize.stages import Stages
from smdp.commands.sweep.page import page
from smdp.commands.sweep.result import Sweep
from smdp.inputs.errors import InputError
from smdp.inputs.toml import parse_value
from smdp.maintenance.policy.ranges import ranges_table
from smdp.run.command import Command, RunOptions, run
from smdp.run.result import record_summary
from smdp.run.workers import Workers
from smdp.study.array import TABLES, TecProblem
from smdp.study.loading import Changes, FilePath, Study, load_study, setting_value
from smdp.study.site import campaign_of, needed_variables
from smdp.weather.generators import fit_generator
from smdp.weather.reading.record import read_site
from smdp.weather.series import Generator, Record

MOST_POINTS = 1000


def sweep(
    study: FilePath | Study,
    vary: Mapping[str, Sequence[Any]] | Sequence[str],
    out: FilePath | None = None,
    *,
    settings: Changes = (),
    record: FilePath | Iterable[FilePath] | None = None,
    **options: Unpack[RunOptions],
) -> Sweep:
    """Find the recommended policy for each combination of the values in ``vary``, on the same weather.

    ``out`` is a results folder, or a file for the table of costs if its name ends in ``.csv``.
    """
    loaded = load_study(study, settings, record)
    values = (
        vary if isinstance(vary, Mapping) else parse_variations([vary] if isinstance(vary, str) else vary)
    )
    cases = sweep_studies(loaded, values)
    arguments = "" if out is None else "".join(each.fingerprint() for _, each in cases)
    command = Command("sweep", partial(run_sweep, cases), page, TABLES, arguments, attrgetter("points"))
    return run(command, loaded, out, **options)


def parse_variations(texts: Sequence[str]) -> dict[str, list[Any]]:
    """The values of each key, from texts such as ``vessel.capacity=2,3,4``."""
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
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
    cases = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    try:
        studies = [study.changed(case) for case in cases]
    except InputError as error:
        raise InputError(error.place.replace("--set", "--vary"), error.cause, error.remedy) from None
    for key in vary:
        if key.split(".")[0] not in TABLES:
            remedy = f"Vary a key of {', '.join(TABLES)}; for others, run `smdp optimize` with --set."
            raise InputError(f"--vary {key}", "it has no effect on the TEC policy that a sweep finds", remedy)
        used = {task.limits_name for each in studies for task in campaign_of(each).tasks}
        if key.startswith("limits.") and ".".join(key.split(".")[:2]) not in used:
            raise InputError(
                f"--vary {key}", "no task in [tasks] works under these limits", "Check the name."
            )
        if key == "array.mean_power_kw" and all(each.need("array").power_curve for each in studies):
            raise InputError(
                f"--vary {key}", "the power curve replaces it", "Vary array.tariff_per_kwh instead."
            )
    return list(zip(cases, studies, strict=True))


class _Weather:
    """Each record is read once and each generator fitted once, so cases meet the same realizations."""

    def __init__(self) -> None:
        self._records: dict[str, Record] = {}
        self._generators: dict[str, Generator] = {}

    def problem(self, study: Study) -> TecProblem:
        key = repr(study.site)
        if key not in self._records:
            self._records[key] = read_site(study.need("site"))
        problem = TecProblem.of(study, self._records[key])
        problem.require_room()
        return problem

    def generator(self, problem: TecProblem) -> Generator:
        study, variables = problem.study, sorted(needed_variables(problem.study))
        key = repr((study.site, study.weather, variables))
        if key not in self._generators:
            self._generators[key] = fit_generator(problem.record, study.weather, variables)
        return self._generators[key]


def run_sweep(cases: Sequence[tuple[dict[str, Any], Study]], study: Study, workers: Workers) -> Sweep:
    weather = _Weather()
    base, *problems = [weather.problem(each) for each in [study, *(changed for _, changed in cases)]]

    def recommended(problem: TecProblem, case: str) -> Recommended:
        stages = Stages(problem, weather.generator(problem), workers, f"{case}: ")
        pooled = stages.pooled()
        return compare(problem, {}, pooled, stages.outlook(pooled))[1]

    kept = recommended(base, "the study")
    rows, ranges, notes = [], [], []
    for (case, changed), checked in zip(cases, problems, strict=True):
        named = ", ".join(f"{key} = {value}" for key, value in case.items())
        problem = replace(checked)  # A copy, so that its replay's arrays are let go after each case.
        table = kept if changed.model_dump() == study.model_dump() else recommended(problem, named)
        fitted, doubts = table.fitted, table.doubts
        replay, asset = problem.replayer.replay(fitted.policy), problem.asset
        same_array = (asset.platforms, asset.tecs) == (base.asset.platforms, base.asset.tecs)
        shown = {
            key: str(value) if isinstance(value, list | tuple | dict) else value
            for key, value in case.items()
        }
        rows.append(
            {
                **shown,
                "cost_per_hour": fitted.cost_per_hour,
                "replayed_cost_per_hour": replay.cost_per_hour,
                "half_width": replay.half_width,
                "unchanged_policy": problem.replayer.replay(kept.fitted.policy).cost_per_hour
                if same_array
                else np.nan,
                "availability": replay.availability,
                "campaigns_per_year": replay.campaigns_per_year,
                "decision": " | ".join(fitted.policy.in_words()),
            }
        )
        rows_of_ranges = ranges_table(fitted.policy.decisions("recommended"))
        ranges.append(rows_of_ranges.assign(**shown)[[*shown, *rows_of_ranges]])
        notes += [*problem.notes, *weather.generator(problem).notes]
        notes += [f"Warning: with {named}: {doubt}" for doubt in (*doubts, *fitted.doubts(problem, replay))]
    return Sweep(
        tuple(cases[0][0]),
        pd.DataFrame(rows),
        pd.concat(ranges, ignore_index=True),
        study.currency,
        record_summary(base.record),
        tuple(dict.fromkeys(notes)),
    )
