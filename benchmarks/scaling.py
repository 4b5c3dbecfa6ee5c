"""What ten times the devices, vessels, technicians and bays cost `simulate`. Times are CPU seconds.

The whole command holds work that does not grow with the farm, such as fitting the generator. A study of many
lives therefore tends to the ratio of one life.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from statistics import fmean

from benchmarks.rows import ROOT, Row
from smdp.commands.simulate.command import simulate
from smdp.lifetime.farm.cases import build_cases, run_life
from smdp.study.farm import life_weather
from smdp.study.loading import Study, load_study

FACTOR, TARGET = 10, 12
LIVES, YEARS = 4, 5
STUDIES = ("dinwoodie", "iea-task-26", "rinaldi", "jack-up", "towed-wave-farm")
TECHNICIANS = {"with no more technicians": (20, 20), "short of technicians": (12, 12 * FACTOR)}
"""Other numbers for the first study and its tenfold. With too few, every repair books its crew ahead."""


def scaled(file: Path, factor: int) -> Study:
    """The base case alone, since a variation may set numbers of its own."""
    farm = load_study(file).need("farm")
    numbers = {
        "devices": farm.devices,
        "technicians.number": farm.technicians.number,
        "workshop.bays": farm.workshop.bays,
        **{f"vessels.{name}.number": vessel.number for name, vessel in farm.vessels.items()},
    }
    changes = {f"farm.{key}": factor * number for key, number in numbers.items() if number}
    alone = {"farm.variations": None} if farm.variations else {}
    return load_study(file, changes | alone | {"farm.years": YEARS, "weather.realizations": LIVES})


def seconds(study: Study) -> float:
    start = time.process_time()
    simulate(study, jobs=1)
    return time.process_time() - start


def seconds_for_the_command(small: Study, large: Study) -> tuple[float, float]:
    """Ten small runs surround the large one, so that both farms meet as much of any drift."""
    seconds(small)  # so that no compiling is timed
    half = range(FACTOR // 2)
    before, grown, after = [seconds(small) for _ in half], seconds(large), [seconds(small) for _ in half]
    return fmean(before + after), grown


def timer_of_lives(study: Study) -> Callable[[], float]:
    """Each call times the next life, from the hourly weather to the balanced ledger."""
    farms, lives = build_cases(study.need("farm"), study.limits), count()
    _, weather, _ = life_weather(study, farms)

    def next_life() -> float:
        start = time.process_time()
        list(run_life(list(farms.values()), weather, study.weather.seed, next(lives)))
        return time.process_time() - start

    return next_life


def seconds_for_a_life(small: Study, large: Study) -> tuple[float, float]:
    """Means. Ten small lives surround each large one, so that both farms meet as much of any drift."""
    small_life, large_life, half = timer_of_lives(small), timer_of_lives(large), range(FACTOR // 2)
    base, grown = [], []
    for _ in range(LIVES):
        base += [small_life() for _ in half]
        grown.append(large_life())
        base += [small_life() for _ in half]
    return fmean(base), fmean(grown)


def pairs() -> Iterator[tuple[str, Study, Study]]:
    """Each farm's name, the farm, and its tenfold."""
    files = [*(ROOT / "runs" / name / "study.toml" for name in STUDIES), ROOT / "benchmarks/towing.toml"]
    farms = [(scaled(file, 1), scaled(file, FACTOR)) for file in files]
    yield from ((small.name, small, large) for small, large in farms)
    for words, numbers in TECHNICIANS.items():
        small, large = (
            each.changed({"farm.technicians.number": n}) for each, n in zip(farms[0], numbers, strict=True)
        )
        yield f"{small.name}, {words}", small, large


def measure() -> Iterator[Row]:
    for name, small, large in pairs():
        command = f"{name}, {FACTOR} times as large: `simulate`, {LIVES} lives of {YEARS} years"
        for what, timed in (command, seconds_for_the_command), ("... one life", seconds_for_a_life):
            base, ours = timed(small, large)
            ratio = ours / base
            yield Row(
                what, f"{ours:.2f} s", f"{base:.2f} s", f"{ratio:.1f}", f"at most {TARGET}", ratio <= TARGET
            )
