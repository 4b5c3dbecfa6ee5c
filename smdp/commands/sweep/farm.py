"""The cases of a sweep over a farm."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from smdp.commands.sweep.result import Point
from smdp.maintenance.farm.comparison import compare, price
from smdp.maintenance.farm.lives import few_lives, warnings_under
from smdp.maintenance.farm.stages import Stages
from smdp.maintenance.farm.tables import decision_ranges
from smdp.maintenance.farm.words import policy_in_words
from smdp.maintenance.policy.names import OWN_RULES
from smdp.run.workers import Workers
from smdp.study.farm import FarmProblem
from smdp.study.loading import Study
from smdp.study.site import Sites


def points_of(
    study: Study, cases: Sequence[tuple[str, Study]], sites: Sites, workers: Workers
) -> Iterator[Point]:
    first = Stages(FarmProblem.of(study, sites), workers, "the study: ")
    problems = [(name, FarmProblem.of(changed, sites)) for name, changed in cases]
    kept = compare(first, first.fitted())
    unchanged = kept.recommended.policy
    for name, problem in problems:
        stages = Stages(problem, workers, f"{name}: ")
        found = kept if problem.study.model_dump() == study.model_dump() else compare(stages, stages.fitted())
        known = [found.compared[key].replay for key, each in found.policies.items() if each == unchanged]
        own = found.compared[OWN_RULES].replay
        yield Point(
            found.compared[found.recommended_name],
            (known[0] if known else price(stages, {"kept": unchanged})["kept"]).cost_per_hour,
            policy_in_words(found.recommended.policy, problem.farm) or ["send each vessel at once"],
            decision_ranges({"recommended": found.recommended.policy}, found.fitted),
            [
                *problem.notes,
                *(note for each in found.fitted for note in each.notes),
                *few_lives(problem.study),
            ],
            [*warnings_under(found.priced, own), *found.doubts(study.currency)],
            found.priced.lives["net_income_npv"].to_numpy(),
            problem.farm.spares_price,
        )
