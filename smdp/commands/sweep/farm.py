"""The cases of a sweep over a farm."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from smdp.commands.optimize.farm.comparison import OWN, compare, price
from smdp.commands.optimize.farm.stages import Stages
from smdp.commands.optimize.farm.tables import decision_ranges
from smdp.commands.sweep.result import Point
from smdp.maintenance.farm.words import policy_in_words
from smdp.run.lives import few_lives, warnings_under
from smdp.run.workers import Workers
from smdp.study.farm import FarmProblem
from smdp.study.loading import Study
from smdp.study.site import Sites


def points_of(
    study: Study, cases: Sequence[tuple[str, Study]], sites: Sites, workers: Workers
) -> Iterator[Point]:
    first = Stages(FarmProblem.of(study, sites), workers, "the study: ")
    others = [Stages(FarmProblem.of(changed, sites), workers, f"{name}: ") for name, changed in cases]
    kept = compare(first, first.fitted())
    unchanged = kept.recommended.policy
    for stages in others:
        problem = stages.problem
        found = kept if problem.study.model_dump() == study.model_dump() else compare(stages, stages.fitted())
        chosen, known = (
            found.recommended,
            [each.priced for each in found.tables.values() if each.policy == unchanged],
        )
        yield Point(
            chosen.predicted,
            chosen.priced.cost_per_hour,
            chosen.priced.half_width,
            (known or list(price(stages, {"": unchanged}).values()))[0].cost_per_hour,
            chosen.priced.availability,
            chosen.priced.campaigns_per_year([each.index for each in problem.services]),
            " | ".join(policy_in_words(chosen.policy, problem.farm)) or "send each vessel at once",
            decision_ranges({"recommended": chosen.policy}, found.fitted),
            [
                *problem.notes,
                *(note for each in found.fitted for note in each.notes),
                *few_lives(problem.study),
            ],
            [*warnings_under(chosen.priced, found.tables[OWN].priced), *found.doubts(study.currency)],
            chosen.priced.lives["net_income_npv"].to_numpy(),
            problem.farm.spares_price,
        )
