"""Small arrays and records of our own making, and the rules of the models done the slow way."""

import math
from types import SimpleNamespace

import numpy as np

from smdp.operations.tasks import Limits
from smdp.study.array import TecProblem
from smdp.study.loading import load_study
from smdp.weather.series import Record
from tests.conftest import ROOT

PAPER = ROOT / "runs" / "de-nie" / "study.toml"
START = np.datetime64("2021-01-01T00", "h")
QUICK = {"weather.method": "record", "weather.realizations": 30, "replay.years": 100}


def calm(hours=2000):
    return Record(START, {name: np.full(hours, 0.1) for name in ("hs", "wind", "current")})


def rough(hours=3000, seed=0):
    """Storms of a few days, and a tide that bars work for a third of the time."""
    rng = np.random.default_rng(seed)
    storms = np.convolve(rng.normal(size=hours + 40), np.hanning(41), "valid")
    storms = np.exp(0.4 * storms / storms.std())
    tide = 2.6 * np.abs(np.sin(np.arange(hours) * 2 * np.pi / 12.42))
    return Record(
        START, {"hs": (1.1 * storms).round(2), "wind": (5 * storms).round(2), "current": tide.round(2)}
    )


def saved(record, path):
    record.to_frame().to_csv(path, index=False, date_format="%Y-%m-%d %H:%M")
    return path


def flags(settings):
    return [
        word
        for key, value in settings.items()
        for word in ("--set", f"{key}={'' if value is None else value}")
    ]


def problem(record, **settings):
    """The paper's study on a record. In a setting's name, two underscores stand for a dot."""
    return TecProblem.of(load_study(PAPER, {k.replace("__", "."): v for k, v in settings.items()}), record)


def earliest_start(tasks, record, ready):
    """Scan for the first time from which these tasks, back to back, cover only workable hours."""
    start = ready
    while True:
        clock, fits = start, True
        for task in tasks:
            for hour in range(
                math.floor(clock + 1e-9), math.ceil(clock + task.hours - 1e-9) if task.hours else 0
            ):
                for name, limit in task.limits.ceilings().items():
                    fits = fits and record.values[name][hour % record.hours] <= limit
            clock += task.hours
        if fits:
            return start
        start = math.floor(start + 1e-9) + 1


def vessel_of(study):
    """The study's vessel and tasks, straight from its settings."""
    tasks = {
        name: SimpleNamespace(**task.model_dump() | {"limits": study.limits.get(task.limits, Limits())})
        for name, task in study.tasks
        if task
    }
    return SimpleNamespace(**tasks, **study.vessel.model_dump())


def campaign(vessel, record, start, platforms):
    """Do a campaign that replaces one TEC on each of ``platforms`` in turn.

    Gives its end, the work and waiting costs, and each visit as (platform, raised, lowered, replaced).
    """
    clock, work, waiting, visits = start, 0.0, 0.0, []

    def do(*tasks):
        nonlocal clock, work, waiting
        begun = earliest_start(tasks, record, clock)
        waiting += (begun - clock) * vessel.waiting_cost_per_hour
        work += sum(task.hours * task.cost_per_hour for task in tasks)
        clock = begun + sum(task.hours for task in tasks)
        return begun

    do(vessel.mobilize)
    for first in range(0, len(platforms), vessel.capacity):
        load = platforms[first : first + vessel.capacity]
        for _ in load:
            do(vessel.load)
        for number, platform in enumerate(dict.fromkeys(load)):
            do(vessel.transit if number else vessel.sail_out)
            tasks = [vessel.emerge, *[vessel.replace] * load.count(platform), vessel.submerge]
            raised = do(*tasks) if vessel.unbroken_visit else min([do(task) for task in tasks])
            visits.append((platform, raised, clock, load.count(platform)))
        do(vessel.sail_back)
        for _ in load:
            do(vessel.unload)
    return clock, work, waiting, visits


def fullest_first(counts, replaced):
    order = sorted(range(len(counts)), key=lambda platform: -counts[platform])
    return [platform for platform in order for _ in range(counts[platform])][:replaced]
