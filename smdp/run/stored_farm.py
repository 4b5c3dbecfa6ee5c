"""A farm, its rules and its planners, as `optimize` stores them and as other commands read them back."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any

from smdp.lifetime.farm.building import build_farm
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.settings import DEPENDENT_KEYS, OWNED_BY_UNIT, FarmSettings
from smdp.maintenance.farm.files import read_farm_policy
from smdp.maintenance.farm.planners import Planned, Planners
from smdp.maintenance.farm.planning import Chartered
from smdp.maintenance.farm.policy import FarmPolicy
from smdp.maintenance.farm.service import Service, services_of
from smdp.maintenance.planner.climate import Climate
from smdp.maintenance.planner.files import climate_bytes, climate_from, planner_bytes, planner_from
from smdp.run.stored import TABLE, StoredRun, as_written
from smdp.weather.tide import Tide

CLIMATE = "climate.npz"


def _planner_file(index: int) -> str:
    return f"planner-{index + 1}.npz"


def files_of(planned: Planned) -> dict[str, bytes]:
    files = {
        _planner_file(each.asset.service.index): planner_bytes(each) for each in planned.planners.values()
    }
    return files | ({CLIMATE: climate_bytes(planned.climate, planned.tide)} if planned.climate else {})


def description(farm: Farm, planned: Planned, files: dict[str, bytes]) -> dict[str, Any]:
    """The summary's ``farm``. Its settings name no file, so that the folder stands alone."""
    tables = ("component_table", "power_matrix")
    left_out = {"variations", *tables, *(key for key, owner in DEPENDENT_KEYS.items() if owner in tables)}
    settings = farm.settings.model_dump(mode="json", exclude_unset=True, exclude=left_out)
    settings["components"] = {
        kind.name: each.model_dump(
            mode="json", exclude_unset=True, exclude=set(OWNED_BY_UNIT if each.unit else ())
        )
        for kind, each in zip(farm.kinds, farm.repairs, strict=False)
        if kind.name not in farm.settings.shared
    }
    if farm.power.matrix is not None:  # No stored rule reads a wave device's power.
        settings["mean_power_kw"] = farm.settings.rated_power_kw
    return {
        "settings": settings,
        "revenue_per_job_hour": {
            name: each.asset.revenue_per_hour for name, each in planned.planners.items()
        },
        "sha256": {name: sha256(data).hexdigest() for name, data in files.items()},
    }


@dataclass(frozen=True)
class StoredFarm:
    """What only a farm's results hold: the farm itself, its planners by vessel, and its climate."""

    run: StoredRun

    @cached_property
    def farm(self) -> Farm:
        with as_written(self.run.folder):
            settings = FarmSettings.model_validate(self.run.summary["farm"]["settings"])
        return build_farm(settings, self.run.study.limits)

    def policy_for(self, farm: Farm) -> FarmPolicy:
        """The recommended table of rules."""
        if not services_of(self.farm):
            return FarmPolicy({})
        return read_farm_policy(self.run.source(TABLE), farm)[0]

    @cached_property
    def planners(self) -> Planners:
        names, planners = [vessel.name for vessel in self.farm.vessels], {}
        with as_written(self.run.folder):
            for name, revenue in self.run.summary["farm"]["revenue_per_job_hour"].items():
                asset = Chartered(Service(self.farm, names.index(name), trips_only=True), float(revenue))
                planners[name] = planner_from(self._checked(_planner_file(asset.service.index)), asset)
        return planners

    @property
    def followed(self) -> Planners:
        """The planners, if `optimize` chose them over the table."""
        return self.planners if self.run.planner_leads else {}

    def planner_notes(self) -> list[str]:
        """A note if there are planners that are not followed."""
        note = "The planner was no cheaper on the choosing lives, so this goes by the table of rules."
        return [note] if self.planners and not self.followed else []

    def climate(self) -> tuple[Climate, Tide | None] | None:
        with as_written(self.run.folder):
            if CLIMATE not in self.run.summary["farm"]["sha256"]:
                return None
            return climate_from(self._checked(CLIMATE))[:2]

    def _checked(self, name: str) -> bytes:
        return self.run.checked(name, self.run.summary["farm"]["sha256"][name])
