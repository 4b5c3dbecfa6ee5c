"""The life-cycle study: every case through many lives, on shared weather and random numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from smdp.commands.simulate.page import page
from smdp.commands.simulate.result import Simulation, of_case
from smdp.lifetime.farm import metrics
from smdp.lifetime.farm.cases import build_cases, require_feasible, run_life
from smdp.lifetime.farm.ledger import Ledger
from smdp.lifetime.farm.logbook import logbook
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.risk import rank_risks, risk_matrix
from smdp.lifetime.farm.settings import BASE_CASE
from smdp.lifetime.farm.weather import Calendar, find_stretches, too_short
from smdp.numerics.arrays import FloatArray
from smdp.run.command import Command, RunOptions, run
from smdp.run.workers import Workers, batches
from smdp.study.loading import Changes, FilePath, Study, load_study
from smdp.weather.generators import fit_generator
from smdp.weather.reading.record import read_site
from smdp.weather.series import VARIABLES, Generator, Record, Series

LIVES_PER_PIECE = 2
UNDATED_START = np.datetime64("2001-01-01T00")
FEW_LIVES = 10
NOTABLE_SHARE = 0.01


def simulate(
    study: FilePath | Study,
    out: FilePath | None = None,
    *,
    settings: Changes = (),
    record: FilePath | Iterable[FilePath] | None = None,
    **options: Unpack[RunOptions],
) -> Simulation:
    """Live a farm's life many times over, for the study's [farm] and each of its variations.

    With ``out``, the tables, the event log and ``report.html`` are written to that folder.
    """
    command = Command("simulate", run_simulation, page, ("site", "weather", "limits", "farm"))
    return run(command, load_study(study, settings, record), out, **options)


def run_simulation(study: Study, workers: Workers) -> Simulation:
    farms = build_cases(study.need("farm"), study.limits)
    with workers.timed("fit the generator"):
        record, weather, notes = life_weather(study, farms)
    count, seed = study.weather.realizations, study.weather.seed
    piece = partial(_ledgers, tuple(farms.values()), weather, seed)
    arrays = workers.gather("simulate the lives", piece, batches(count, LIVES_PER_PIECE))
    ledgers = {
        case: {key.partition(" ")[2]: each for key, each in arrays.items() if key.startswith(f"{index} ")}
        for index, case in enumerate(farms)
    }
    base = metrics.by_life(farms[BASE_CASE], ledgers[BASE_CASE])
    cases = {case: _tables(farm, ledgers[case], base) for case, farm in farms.items()}
    tables = {
        name: _stacked({case: each[name] for case, each in cases.items()}, "case")
        for name in cases[BASE_CASE]
    }
    varied = tables["differences"]["case"] != BASE_CASE
    tables["differences"] = tables["differences"][varied].reset_index(drop=True)
    with workers.timed("log the events"):
        events = _logbooks(farms, weather, seed, min(farms[BASE_CASE].settings.logged_lives, count))
    notes += _remarks(farms, record, tables["components"], count)
    return Simulation(study, record, farms, **tables, events=events, notes=tuple(dict.fromkeys(notes)))


def _tables(farm: Farm, ledger: Ledger, base: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """One case's part of each table of a ``Simulation``. ``base`` holds the lives of the base case."""
    lives, kinds = metrics.by_life(farm, ledger), metrics.by_kind(farm, ledger)
    risks = rank_risks(farm, kinds)
    return {
        "lives": lives.reset_index(),
        "metrics": metrics.summary(lives),
        "differences": metrics.differences(lives, base),
        "exceedance": metrics.exceedance(lives),
        "convergence": metrics.convergence(lives),
        "years": metrics.by_period(farm, ledger, "year"),
        "months": metrics.by_period(farm, ledger, "month"),
        "components": kinds,
        "vessels": metrics.by_vessel(farm, ledger),
        "risks": risks,
        "risk_matrix": risk_matrix(farm, risks),
    }


def life_weather(study: Study, farms: Mapping[str, Farm]) -> tuple[Record | None, Generator, list[str]]:
    """The record, checked against every case; the source of each life's weather; and what to say of them."""
    settings, hours = study.weather, farms[BASE_CASE].hours
    variables = [name for name in VARIABLES if any(name in farm.variables for farm in farms.values())]
    if not variables:
        calendar = Calendar(UNDATED_START if settings.start is None else np.datetime64(settings.start, "h"))
        dates: Series = calendar.sample(0, hours)
        require_feasible(farms, Record(dates.start, dates.values, "a life"))
        return None, calendar, list(calendar.notes)
    record = read_site(study.need("site"))
    require_feasible(farms, record)
    notes = list(record.notes)
    if settings.method == "record":
        if stretches := find_stretches(record, settings, variables, hours):
            return record, stretches, [*notes, *stretches.notes]
        notes.append(too_short(settings, hours))
        settings = settings.model_copy(update={"method": "seasonal"})
    generator = fit_generator(record, settings, variables)
    notes.append(f'Each life has its own generated weather, by the "{settings.method}" method.')
    return record, generator, [*notes, *generator.notes]


def _ledgers(farms: Sequence[Farm], weather: Generator, seed: int, lives: range) -> dict[str, FloatArray]:
    tables: dict[str, list[FloatArray]] = {}
    for life in lives:
        for index, outcome in enumerate(run_life(farms, weather, seed, life)):
            for name, table in outcome.ledger.items():
                tables.setdefault(f"{index} {name}", []).append(table)
    return {key: np.stack(each) for key, each in tables.items()}


def _logbooks(farms: Mapping[str, Farm], weather: Generator, seed: int, count: int) -> pd.DataFrame | None:
    """The first lives are lived again, which gives the same events, so that no worker need return a log."""
    books = {
        (case, life): logbook(farms[case], outcome.log, outcome.start)
        for life in range(count)
        for case, outcome in zip(farms, run_life(list(farms.values()), weather, seed, life), strict=True)
    }
    return _stacked(books, "case", "life") if books else None


def _stacked(tables: Mapping[Any, pd.DataFrame], *keys: str) -> pd.DataFrame:
    return pd.concat(tables, names=[*keys, None]).droplevel(-1).reset_index()


def _remarks(
    farms: Mapping[str, Farm], record: Record | None, kinds: pd.DataFrame, count: int
) -> Iterator[str]:
    if count < FEW_LIVES:
        lives = "1 life was" if count == 1 else f"{count} lives were"
        yield f"Warning: only {lives} run. Raise weather.realizations."
    for case, farm in farms.items():
        if record is not None and (share := farm.power.share_off_matrix(record)) > NOTABLE_SHARE:
            yield f"{share:.1%} of the record's hours lie outside the power matrix, and yield nothing."
        used = {kind.vessel for kind in farm.kinds}
        for index, name in enumerate(farm.settings.vessels):
            if index not in used:
                yield f"In the case '{case}', no job uses the vessel '{name}'."
        renewed = {name for task in farm.settings.planned.values() for name in task.renews}
        if ageless := [
            each.name for each in farm.components if each.name in renewed and each.life.shape == 1
        ]:
            yield (
                f"In the case '{case}', renewing {', '.join(ageless)} prevents no failures: a life of "
                "shape 1 does not wear."
            )
        table = of_case(kinds, case)
        for name in table.loc[table["planned"] & (table["jobs_per_year"] == 0), "component"]:
            yield f"In the case '{case}', the planned task '{name}' fell due in no life."
        for row in table[table["jobs_left_open"] > np.maximum(table["jobs_per_year"], 1)].itertuples():
            yield (
                f"Warning: in the case '{case}', the work on '{row.component}' falls behind: "
                f"{row.jobs_left_open:.1f} jobs, more than a year's, are open when a life ends."
            )
