"""What a study asks of the weather, whichever command it is written for."""

from __future__ import annotations

from smdp.lifetime.farm.cases import build_cases
from smdp.operations.campaigns import Campaign
from smdp.operations.tasks import limited_variables
from smdp.pipeline.study import Study
from smdp.tidal.asset import tec_campaign


def replaces_tecs(study: Study) -> bool:
    """Whether the study has an array, and the vessel and tasks to maintain it."""
    return None not in (study.array, study.vessel, study.tasks)


def campaign_of(study: Study) -> Campaign:
    return tec_campaign(study.need("array"), study.need("vessel"), study.need("tasks"), study.limits)


def needed_variables(study: Study) -> set[str]:
    """The variables that the study's own command asks of its generator."""
    for_network = study.network.variables(study.limits) if study.network else ()
    if replaces_tecs(study):
        for_power = ["current"] if study.need("array").power_curve else []
        return {*limited_variables(campaign_of(study).tasks), *for_power, *for_network}
    if study.farm:
        return {name for farm in build_cases(study.farm, study.limits).values() for name in farm.variables}
    if study.network:
        return set(for_network)
    return {name for limits in study.limits.values() for name in limits.ceilings()}
