"""The cases of a sweep over an array."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import nan

from smdp.commands.sweep.result import Point
from smdp.maintenance.array.comparison import Recommended, compare
from smdp.maintenance.array.stages import Stages
from smdp.maintenance.policy.comparison import Compared
from smdp.maintenance.policy.ranges import ranges_table
from smdp.run.workers import Workers
from smdp.study.array import TecProblem
from smdp.study.loading import Study
from smdp.study.site import Sites, needed_variables


def points_of(
    study: Study, cases: Sequence[tuple[str, Study]], sites: Sites, workers: Workers
) -> Iterator[Point]:
    base, *problems = [
        TecProblem.of(each, sites.record(each)) for each in [study, *(changed for _, changed in cases)]
    ]
    for problem in (base, *problems):
        problem.require_room()

    def recommended(problem: TecProblem, case: str) -> Recommended:
        stages = Stages(
            problem, sites.generator(problem.study, needed_variables(problem.study)), workers, f"{case}: "
        )
        stages, pooled, outlook = stages.tables()
        return compare(stages.problem, {}, pooled, outlook)[1]

    kept = recommended(base, "the study")
    for (name, changed), checked in zip(cases, problems, strict=True):
        problem = replace(checked)  # A copy, so that its replay's arrays are let go after each case.
        table = kept if changed.model_dump() == study.model_dump() else recommended(problem, name)
        policy, asset = table.fitted.policy, problem.asset
        replay = problem.replayer.replay(policy)
        same_array = (asset.platforms, asset.tecs) == (base.asset.platforms, base.asset.tecs)
        yield Point(
            Compared(table.fitted.cost_per_hour, replay),
            problem.replayer.replay(kept.fitted.policy).cost_per_hour if same_array else nan,
            policy.in_words(),
            ranges_table(policy.decisions("recommended")),
            [*problem.notes, *sites.generator(changed, needed_variables(changed)).notes],
            [*table.doubts, *table.fitted.doubts(problem, replay)],
        )
