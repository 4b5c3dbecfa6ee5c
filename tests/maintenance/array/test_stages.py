"""The passes' short cuts give what each realization gives when it is worked through in full."""

import numpy as np
import pytest

from smdp.maintenance.array import stages as module
from smdp.maintenance.array.optimum import Realization
from smdp.maintenance.array.stages import Stages
from smdp.maintenance.policy.policy import Policy
from smdp.run.workers import Workers
from smdp.solver import price, solve
from smdp.weather.generators import fit_generator
from tests.arrays import problem, rough


@pytest.mark.parametrize("kept", [0, module.MOST_KEPT_HOURS])
def test_the_published_passes_agree_with_whole_models_solved_from_cold(kept, monkeypatch):
    monkeypatch.setattr(module, "MOST_KEPT_HOURS", kept)
    case = problem(rough(), weather__method="record", weather__realizations=30, model__max_failed=12)
    stages = Stages(case, fit_generator(case.record, case.study.weather), Workers(1))
    models = [Realization(case.caps, stages.generator, index).model(12) for index in range(30)]

    pooled = stages.pooled()
    assert ("project the campaigns" in stages.workers.timings) == bool(kept)
    optima = stages.optima(pooled)["cost_per_hour"].tolist()
    assert optima == pytest.approx([solve(model).cost_rate for model in models], rel=1e-11)

    # It leaves failures behind, and so reaches states that a full repair does not.
    partial = Policy.by_state(
        pooled.solved.states, np.minimum(Policy.threshold(case.asset, 5).on(pooled.solved.states)[0], 2)
    )
    policies = {"pooled": pooled.policy, "partial": partial}
    costs, _ = stages.prices(policies)
    for name, policy in policies.items():
        expected = [price(model, policy.table[0]).cost_rate for model in models]
        assert costs[name].tolist() == pytest.approx(expected, rel=1e-9)
