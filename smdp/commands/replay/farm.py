"""A farm's policy, priced by simulated lives on the record itself."""

from __future__ import annotations

import math

from smdp.commands.replay.result import PolicyReplay
from smdp.commands.simulate.policies import under_policy
from smdp.lifetime.farm.cases import run_life
from smdp.lifetime.farm.logbook import campaigns
from smdp.lifetime.farm.settings import BASE_CASE
from smdp.run.lives import Priced, few_lives, live_through
from smdp.run.result import record_summary
from smdp.run.workers import Progress, Workers
from smdp.study.farm import FarmProblem
from smdp.study.loading import Study


def replay_farm(study: Study, given: object, progress: Progress | None = None) -> PolicyReplay:
    problem = FarmProblem.on_record(study)
    farms, notes = under_policy(given, study, {BASE_CASE: problem.farm}, problem.record, problem.weather)
    farm, workers = farms[BASE_CASE], Workers(None, progress=progress)
    with workers.connected():
        priced = Priced(farm, live_through([farm], problem.weather, study, workers)[0])
    first = next(run_life([farm], problem.weather, study.weather.seed, 0))
    notes += [*problem.weather_notes, *problem.input_notes]
    cost, margin = priced.cost_per_hour, priced.half_width
    return PolicyReplay(
        cost_per_hour=cost,
        half_width=margin,
        interval=(cost - margin, cost + margin),
        parts=priced.parts,
        availability=priced.availability,
        campaigns_per_year=priced.campaigns_per_year([each.index for each in problem.services]),
        hindsight_per_hour=math.nan,
        years=study.weather.realizations * farm.settings.years,
        campaigns=campaigns(farm, first.log, first.start),
        currency=study.currency,
        record=None if problem.record is None else record_summary(problem.record),
        notes=(*notes, *few_lives(study), *(f"Warning: {each}" for each in priced.warnings)),
    )
