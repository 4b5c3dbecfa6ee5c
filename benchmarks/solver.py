"""Howard against Storm and mdpsolver on the same published tidal models, each from a cold start."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean

import numpy as np

from benchmarks import peers
from benchmarks.command import PUBLISHED, SITE, Run, optimize
from benchmarks.rows import Row, timed
from smdp.maintenance.array.optimum import Realization
from smdp.solver import solve
from smdp.solver.deterioration import DeteriorationModel
from smdp.study.array import TecProblem
from smdp.study.loading import load_study
from smdp.weather.generators import fit_generator

SLICES = {"weather.method": "record", "weather.realizations": 1000}
SAMPLED = {20: 40, 30: 8, 80: 1}
"""For each cap, how many of the record slices every solver is given."""

TURNS, SOLVES_A_TURN = 8, 6


def _require_agreement(ours: np.ndarray, theirs: np.ndarray, peer: str) -> None:
    if not np.allclose(ours, theirs, rtol=5 * peers.TOLERANCE, atol=0):
        raise RuntimeError(f"smdp gives {ours}, and {peer} gives {theirs}")


def measure() -> Iterator[Row]:
    yield from _single_solves()
    yield from _whole_command()


def _slice_models() -> Callable[[int, int], DeteriorationModel]:
    """The model of a record slice, by its number and the cap."""
    problem = TecProblem.of(load_study(PUBLISHED, SITE | SLICES))
    generator = fit_generator(problem.record, problem.study.weather, problem.asset.variables)
    return lambda index, cap: Realization(problem.caps, generator, index).model(cap)


def _single_solves() -> Iterator[Row]:
    slice_model = _slice_models()
    for cap, count in SAMPLED.items():
        found: dict[str, list[tuple[float, float]]] = {"smdp": [], "Storm": [], "mdpsolver": []}
        for index in range(count):
            model = slice_model(index, cap)
            seconds, solution = timed(partial(solve, model), repeats=2)
            found["smdp"].append((seconds, solution.cost_rate))
            written = peers.written_out(model)
            found["Storm"].append(peers.storm(written))
            found["mdpsolver"].append(peers.mdpsolver(written))
        seconds = {name: np.mean([each[0] for each in runs]) for name, runs in found.items()}
        rates = {name: np.array([each[1] for each in runs]) for name, runs in found.items()}
        states = model.shape[1]
        for peer, target in (("Storm", 50), ("mdpsolver", 20 if cap > 20 else None)):
            _require_agreement(rates["smdp"], rates[peer], peer)
            ratio = seconds[peer] / seconds["smdp"]
            yield Row(
                f"One solve, {states:,} states (mean of {count})",
                f"{1000 * seconds['smdp']:.1f} ms",
                f"{peer} {1000 * seconds[peer]:,.0f} ms",
                f"{ratio:,.0f}",
                f"{target}" if target else "",
                ratio >= target if target else None,
            )


def _whole_command() -> Iterator[Row]:
    """Storm and the command take turns, so that both meet as much of any drift. Times are means."""
    settings, slice_model = SLICES | {"model.max_failed": 20}, _slice_models()
    optimize(PUBLISHED, settings, 1)  # The first run of an install also compiles.
    storm: list[tuple[float, float]] = []
    runs: dict[bool, list[Run]] = {True: [], False: []}
    for _ in range(TURNS):
        for report, made in runs.items():
            for _ in range(SOLVES_A_TURN):
                storm.append(peers.storm(peers.written_out(slice_model(len(storm), 20))))
            made.append(optimize(PUBLISHED, settings, 1, report))
    seconds, rates = np.transpose(storm)
    peer = f"Storm's solves {1000 * seconds.mean():.0f} s (scaled from {len(storm)})"
    for report, made in runs.items():
        _require_agreement(made[0].optima[: len(rates)].to_numpy(), rates, "Storm")
        what = "All of `optimize`, 1,000 slices, 1,111 states" if report else "The same, `--no-report`"
        ours = fmean(each.seconds for each in made)
        ratio, target = 1000 * seconds.mean() / ours, "" if report else "20"
        yield Row(what, f"{ours:.1f} s", peer, f"{ratio:.1f}", target, None if report else ratio > 20)
        yield Row("Its stages", made[-1].stages)
