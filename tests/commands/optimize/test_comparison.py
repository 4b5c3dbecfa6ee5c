"""No table is recommended that the record shows to be dearer than a simple rule, or that makes no sense."""

from dataclasses import replace

import numpy as np
import pandas as pd

from smdp.maintenance.array.comparison import compare
from smdp.maintenance.array.stages import Stages
from smdp.maintenance.policy.outlook import going_in_better_weather
from smdp.maintenance.policy.policy import Policy
from smdp.run.workers import Workers
from smdp.weather.generators import fit_generator
from tests.arrays import problem, rough

QUICK = {"weather__method": "record", "weather__realizations": 30, "replay__years": 300}


def stages_of(**settings):
    case = problem(rough(), model__kind="detailed", model__max_failed=8, **QUICK, **settings)
    return case, Stages(case, fit_generator(case.record, case.study.weather), Workers(1))


def test_a_dearer_policy_gives_way_to_a_simple_rule():
    case, stages = stages_of()
    pooled = stages.pooled()
    compared, table = compare(
        case, {}, replace(pooled, policy=Policy.by_failed(case.asset, np.minimum(np.arange(81), 1))), None
    )
    assert table.name.startswith("wait for")
    assert "recommended in its place" in table.doubts[0]
    assert (
        case.replayer.replay(table.fitted.policy).cost_per_hour == compared[table.name].replay.cost_per_hour
    )
    assert compare(case, {}, pooled, None)[1].name == "pooled"


def test_a_table_that_waits_in_better_weather_is_mended():
    case, stages = stages_of(forecast__hours=72)
    solved = stages.outlook(stages.pooled()).solved
    upside_down = solved.solution.policy.reshape(solved.model.shape)[::-1].ravel()
    mended = going_in_better_weather(
        case.asset, replace(solved, solution=replace(solved.solution, policy=upside_down))
    )
    assert (np.diff((upside_down.reshape(solved.model.shape) > 0).astype(int), axis=0) > 0).any()
    assert (np.diff((mended.solution.policy.reshape(solved.model.shape) > 0).astype(int), axis=0) <= 0).all()


def test_each_level_of_knowledge_is_cheaper_than_the_one_before(results):
    cost = pd.read_csv(results / "comparison.csv", index_col="policy")["replayed"]
    assert cost["planner"] < cost["calendar"] < cost["repair at once"]
