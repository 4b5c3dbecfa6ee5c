"""A campaign's order of tasks, against sequences that are written out by hand."""

from typing import Annotated

import numpy as np
import pytest

from smdp.maintenance.array.asset import tec_campaign
from smdp.maintenance.array.settings import CampaignTasks
from smdp.network.campaigns import repair_campaign
from smdp.network.settings import NetworkSettings
from smdp.operations.projection import project
from smdp.operations.tasks import Role, TaskSettings
from smdp.study.loading import load_study
from tests.arrays import PAPER, calm


def names(campaign, plan):
    return " ".join("+".join(t.name.split(".")[-1] for t in step) for step in campaign.sequence(plan))


def test_a_plan_is_cut_into_deck_loads():
    study = load_study(PAPER, {"vessel.unbroken_visit": True})
    campaign = tec_campaign(study.array, study.vessel, study.tasks, study.limits)
    assert names(campaign, [2, 0, 2]) == (
        "mobilize load load load sail_out emerge+replace+replace+submerge transit emerge+replace+submerge "
        "sail_back unload unload unload load sail_out emerge+replace+submerge sail_back unload"
    )
    assert names(campaign, [0, 0]) == ""


def test_each_part_of_a_network_has_a_visit_to_itself():
    assert names(repair_campaign(NetworkSettings(), {}), [1, 0, 0, 2]) == (
        "mobilize sail_out lift export_cable lower transit lift connector lower transit lift connector lower "
        "sail_back"
    )


# Four TECs on two platforms take two loads and three visits.
@pytest.mark.parametrize(("role", "times"), list(zip(Role, [1, 4, 2, 1, 2, 4, 1, 3, 4, 3], strict=True)))
def test_one_more_field_is_one_more_task(role, times):
    class Longer(CampaignTasks):
        extra: Annotated[TaskSettings | None, role] = None

    study, hours = load_study(PAPER), []
    for extra in (None, {"hours": 7, "cost_per_hour": 0}):
        tasks = Longer(**study.tasks.model_dump(), extra=extra)
        campaign = tec_campaign(study.array, study.vessel, tasks, study.limits)
        assert len(campaign.tasks) == 9 + bool(extra)
        hours += [project(campaign.tree([[2, 2]])[0], calm()).hours[0]]
    assert np.diff(hours) == 7 * times
