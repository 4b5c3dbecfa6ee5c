"""Advice against the policy's own action, in states that are taken from simulated lives.

Each farm is optimized, and lives under its policy are stopped at random hours at which some vessel has a
choice. Every other state has a ten-day forecast of its life's weather, with errors. Advice that differs from
the policy is priced against it on fresh futures: other failures, of the whole farm, and years that were
generated anew.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np
import scipy

import smdp
from benchmarks.random_farms import random_study
from benchmarks.release import READY_MADE
from benchmarks.rows import ROOT, Row
from smdp.commands.advise.situation import Question, Situation
from smdp.commands.plan.forecast import ForecastOptions
from smdp.lifetime.farm.draws import Draws
from smdp.lifetime.farm.life import Case, Conditions, carry_on
from smdp.lifetime.today.writing import written
from smdp.maintenance.farm.race import Gap, Race
from smdp.maintenance.planner.planner import climate_of
from smdp.maintenance.policy.forecast import Forecaster
from smdp.maintenance.policy.settings import ForecastSettings
from smdp.maintenance.rollouts.deciding import Decided
from smdp.maintenance.rollouts.futures import Futures
from smdp.maintenance.rollouts.options import applied
from smdp.run.given_policy import farms_under
from smdp.run.stored import StoredRun
from smdp.study.farm import FarmProblem
from smdp.weather.generators import tide_of
from smdp.weather.series import Series

STATES_OF_READY_MADE, RANDOM_FARMS, STATES_OF_RANDOM = 15, 19, 5
COMMISSIONED = np.datetime64("2030-01-01T00")
FORECAST = ForecastSettings(hours=240)
OTHER_SEED, FRESH_SEED, FRESH_YEARS, FRESH_WORK, MOST_FRESH = 1001, 2002, 64, 1e7, 2048
CHARGE = 0.2
"""Assumed: to cancel costs this share of the least hire, and to postpone this share of the day rate."""


class Tried(NamedTuple):
    """One state. ``gain`` is None where the advice is the policy's."""

    farm: str
    gain: Gap | None
    yearly_cost: float
    other_action: bool
    other_option: bool
    other_is_tie: bool


def study_of(name: str) -> smdp.Study:
    study = smdp.load_study(
        random_study(int(name)) if name.isdigit() else ROOT / "runs" / name / "study.toml"
    )
    changes: dict[str, Any] = {"farm.commissioned": str(COMMISSIONED)}
    for key, vessel in study.farm.vessels.items():
        if vessel.charter_days:
            charge = CHARGE * float(np.mean(vessel.day_rate))
            changes[f"farm.vessels.{key}.cancellation_cost"] = charge * vessel.charter_days
            changes[f"farm.vessels.{key}.postponement_cost_per_day"] = charge
    return study.changed(changes)


def questions(run: StoredRun, problem: FarmProblem, count: int) -> Iterator[Question]:
    """Each is of another life."""
    farm = farms_under(run, problem.study, {"base": problem.farm}, problem.record, problem.weather)[0]["base"]
    case, random, life = Case(farm), np.random.default_rng(problem.study.weather.seed), 0
    chosen = {each.index for each in problem.services}
    for number in range(count):
        while True:
            life += 1
            conditions = Conditions(problem.weather.sample(life, farm.hours), Draws(FRESH_SEED, life), life)
            hour = int(random.integers(1, farm.hours - FORECAST.hours))
            state = carry_on(case, conditions.first_state(case), conditions, hour)
            has_job = any(job.is_open and farm.kinds[job.kind].vessel in chosen for job in state.jobs)
            if has_job or any(boat.is_ordered for boat in state.boats):
                break
        forecast = _forecast(conditions.series, hour, random) if number % 2 else None
        yield Question("", (), written(farm, state, COMMISSIONED), None, forecast, ForecastOptions(), None)


def _forecast(series: Series, hour: int, random: np.random.Generator) -> Any:
    ahead = Series(series.start + hour, {name: each[hour:] for name, each in series.values.items()})
    shown = Forecaster.for_tasks(FORECAST, []).forecasts(ahead, 1, random)
    values = {name: np.minimum(shown[name][0], series.values[name].max()) for name in ("hs", "wind")}
    return Series(ahead.start, values).to_frame().dropna(axis=1, how="all")


def fresh_gain(situation: Situation, decided: list[Decided], climate: Any) -> Gap:
    start, own = situation.futures.start, situation.futures.courses
    futures = Futures(start, replace(own, climate=climate, count=64, seed=FRESH_SEED), FRESH_SEED)
    states = [start.state, start.state]
    for each in decided:
        options = each.priced[0].option, each.advised.option
        states = [
            applied(start, state, each.vessel, option) for state, option in zip(states, options, strict=True)
        ]
    costs, until = np.empty((0, 2)), max(each.horizon for each in decided)
    while len(costs) < MOST_FRESH and (len(costs) < 128 or futures.work < FRESH_WORK):
        costs = np.vstack([costs, futures.costs(states, None, range(len(costs), len(costs) + 64), until)])
    return Race(list(costs.T), 64).gap(0, 1)


def try_farm(name: str) -> list[Tried]:
    study = study_of(name)
    result = smdp.optimize(study, jobs=1)
    run, problem = StoredRun.of_result(result), result.problem
    generator = FarmProblem.of(study.changed({"weather.seed": FRESH_SEED})).seasonal_weather()
    climate, tried = climate_of(generator, tide_of(generator), problem.farm.variables, FRESH_YEARS)[0], []
    for question in questions(run, problem, STATES_OF_RANDOM if name.isdigit() else STATES_OF_READY_MADE):
        situation = Situation.of(run, question)
        decided = situation.decide()[0]
        others = [each.advised for each in Situation.of(run, replace(question, seed=OTHER_SEED)).decide()[0]]
        pairs = list(zip(decided, others, strict=True))
        changed = [(own, other) for own, other in pairs if not _is_alike(own.advised, other)]
        differs = any(each.advised is not each.priced[0] for each in decided)
        tried.append(
            Tried(
                name,
                fresh_gain(situation, decided, climate) if differs else None,
                result.best_per_year["mean"],
                any(own.advised.option.action != other.option.action for own, other in pairs),
                bool(changed),
                all(
                    any(_is_alike(each, other) and each.is_tie for each in own.priced)
                    for own, other in changed
                ),
            )
        )
    print(name, [each.gain and tuple(map(round, each.gain)) for each in tried], file=sys.stderr, flush=True)
    return tried


def _is_alike(one: Any, other: Any) -> bool:
    """The same action, within a day."""
    return one.option.action == other.option.action and (one.at == other.at or abs(one.at - other.at) <= 24)


def measure() -> Iterator[Row]:
    names = [*READY_MADE, *map(str, range(RANDOM_FARMS))]
    with get_context("spawn").Pool(int(os.environ.get("SMDP_JOBS", os.cpu_count() or 1))) as pool:
        tried = [each for farm in pool.map(try_farm, names, 1) for each in farm]
    gains = [(each.gain, each.yearly_cost) for each in tried if each.gain is not None]
    yield Row(f"Of {len(tried)} states, those in which the advice is not the policy's", str(len(gains)))
    # Each state may seem dearer by chance, so the bound is that which all of them together pass 1 time in 20.
    bound = scipy.special.ndtri(1 - 0.05 / len(gains)) / scipy.special.ndtri(0.975)
    dearer = sum(-gain.mean > bound * gain.half_width for gain, _ in gains)
    yield Row("... dearer than the policy beyond chance", str(dearer), target="0", met=dearer == 0)
    yield Row(
        "... dearer beyond its own 95% interval", str(sum(-gain.mean > gain.half_width for gain, _ in gains))
    )
    yield Row("... cheaper beyond its own 95% interval", str(sum(gain.exceeds() for gain, _ in gains)))
    money, share = (
        sum(gain.mean / (year if by_year else 1) for gain, year in gains) for by_year in (False, True)
    )
    for what, count in (("state", len(tried)), ("state with other advice", len(gains))):
        yield Row(f"The mean gain of a {what}", f"{money / count:,.0f}; {share / count:.2%} of a year's cost")
    changed = [each for each in tried if each.other_option]
    yield Row(
        "Another seed changes an action", f"{np.mean([each.other_action for each in tried]):.1%} of states"
    )
    yield Row("... an action, or a date by over a day", f"{len(changed) / len(tried):.1%} of states")
    yield Row(
        "... to an option that had been called a tie",
        f"{sum(each.other_is_tie for each in changed)} of {len(changed)}",
    )
