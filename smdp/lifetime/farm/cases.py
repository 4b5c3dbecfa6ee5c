"""The cases of a study, each lived through on the same weather and the same random numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from smdp.inputs.errors import InputError
from smdp.lifetime.farm.access import Access, find_access, require_access
from smdp.lifetime.farm.building import build_farm
from smdp.lifetime.farm.devices import Draws
from smdp.lifetime.farm.ledger import Ledger, build_ledger
from smdp.lifetime.farm.life import live
from smdp.lifetime.farm.log import Log
from smdp.lifetime.farm.meter import Meter
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.overlays import cases_of
from smdp.lifetime.farm.settings import BASE_CASE, FarmSettings
from smdp.numerics.arrays import FloatArray
from smdp.operations.tasks import Limits
from smdp.weather.series import Generator, Record


@dataclass(frozen=True)
class Outcome:
    """One life of one case."""

    start: np.datetime64
    log: Log
    ledger: Ledger


@contextmanager
def _within(case: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if case == BASE_CASE:
            raise
        raise InputError(f"{error.place} (variation '{case}')", error.cause, error.remedy) from None


def build_cases(settings: FarmSettings, limits: Mapping[str, Limits]) -> dict[str, Farm]:
    farms = {}
    for case, each in cases_of(settings).items():
        with _within(case):
            farms[case] = build_farm(each, limits)
    return farms


def require_feasible(farms: Mapping[str, Farm], record: Record) -> None:
    """Refuse a case that the site's record gives no power, or no window for some job."""
    for case, farm in farms.items():
        with _within(case):
            require_access(farm, record)
            farm.power.require_yield(record)


def run_life(farms: Sequence[Farm], weather: Generator, seed: int, life: int) -> Iterator[Outcome]:
    """Life number ``life`` of each case in turn."""
    series, draws = weather.sample(life, farms[0].hours), Draws(seed, life)
    meters: dict[object, Meter] = {}
    access: dict[int, list[Access]] = {}
    for farm in farms:
        if id(farm.kinds) not in access:  # One farm under several policies has the same windows.
            access[id(farm.kinds)] = find_access(farm, series)
        if farm.power.source not in meters:
            meters[farm.power.source] = Meter.of(series.start, farm.power.kw(series))
        policy = {vessel: rule.during(series, life) for vessel, rule in farm.policy.items()}
        lived = live(farm, series.start, access[id(farm.kinds)], draws, policy)
        yield Outcome(series.start, lived.log, build_ledger(farm, lived, meters[farm.power.source]))


def ledgers_of(farms: Sequence[Farm], weather: Generator, seed: int, lives: range) -> dict[str, FloatArray]:
    """A piece of work for the workers: each case's ledgers, under its number and the table's name."""
    tables: dict[str, list[FloatArray]] = {}
    for life in lives:
        for index, outcome in enumerate(run_life(farms, weather, seed, life)):
            for name, table in outcome.ledger.items():
                tables.setdefault(f"{index} {name}", []).append(table)
    return {key: np.stack(each) for key, each in tables.items()}
