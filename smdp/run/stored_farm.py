"""A farm, its rules and its planners, as `optimize` stores them and as other commands read them back."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

from smdp.inputs.errors import InputError
from smdp.lifetime.farm.building import build_farm
from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.power import Power, PowerMatrix
from smdp.lifetime.farm.settings import DEPENDENT_KEYS, OWNED_BY_UNIT, FarmSettings
from smdp.maintenance.farm.files import read_farm_policy
from smdp.maintenance.farm.planners import YEARS_FOR_ADVICE, Planned, Planners
from smdp.maintenance.farm.planning import Chartered
from smdp.maintenance.farm.policy import FarmPolicy
from smdp.maintenance.farm.service import Service, services_of
from smdp.maintenance.planner.climate import Climate
from smdp.maintenance.planner.files import climate_bytes, climate_from, planner_bytes, planner_from
from smdp.maintenance.planner.planner import climate_of
from smdp.maintenance.policy.names import CALENDAR
from smdp.run.stored import TABLE, StoredRun, as_written
from smdp.weather.generators import tide_of
from smdp.weather.tide import Tide

CLIMATE = "climate.npz"


def _planner_file(index: int) -> str:
    return f"planner-{index + 1}.npz"


def files_of(farm: Farm, planned: Planned) -> dict[str, bytes]:
    files = {
        _planner_file(each.asset.service.index): planner_bytes(each) for each in planned.planners.values()
    }
    if planned.futures:
        climate, tide = planned.futures
        files[CLIMATE] = climate_bytes(climate, tide, **({"matrix": m} if (m := farm.power.matrix) else {}))
    return files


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
    if farm.power.matrix is not None:  # The matrix itself is kept with the climate.
        settings["mean_power_kw"] = farm.settings.rated_power_kw
    return {
        "settings": settings,
        "revenue_per_job_hour": {
            name: each.asset.revenue_per_hour for name, each in planned.planners.items()
        },
        "sha256": {name: sha256(data).hexdigest() for name, data in files.items()},
    }


class StoredWeather(NamedTuple):
    """Weather for any date, and a device's ``power`` in it.

    That is None if the weather lacks its variables.
    """

    climate: Climate
    tide: Tide | None
    power: Power | None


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
        if not (services_of(self.farm) or self.run.summary.get("decision")):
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
    def times_table(self) -> bool:
        """Whether the table says whether to order, and the planners only when."""
        return bool((self.run.summary.get("planner") or {}).get("times_table"))

    @property
    def followed(self) -> Planners:
        """The planners, if `optimize` chose them over the table."""
        return self.planners if self.run.planner_leads else {}

    @cached_property
    def calendar_leads(self) -> bool:
        """Whether the planners are cheaper than the table even with no forecast."""
        if not self.followed:
            return False
        with as_written(self.run.folder):
            if "leads_without_forecast" in self.run.summary["planner"]:
                return bool(self.run.summary["planner"]["leads_without_forecast"])
            rows = self.run.summary["comparison"]
            costs = {row["policy"]: row["replayed"] for row in rows}
            return bool(CALENDAR not in costs or costs[CALENDAR] < costs[self.run.summary["recommended"]])

    def followed_with(self, has_forecast: bool) -> tuple[Planners, list[str]]:
        """The planners, if they are the cheapest with as much knowledge as there is; and if not, a note."""
        if not self.planners or self.calendar_leads or (self.followed and has_forecast):
            return self.followed, []
        why = "needs a forecast to be the cheaper" if self.followed else "was found no cheaper"
        return {}, [f"The planner {why}, so the policy is the table of rules."]

    def weather(self) -> StoredWeather | None:
        """None if the folder has no climate.

        That of release 1.1.0 is made whole from its study, if need be.
        """
        with as_written(self.run.folder):
            if CLIMATE not in self.run.summary["farm"]["sha256"]:
                return None
            climate, tide, parts = climate_from(self._checked(CLIMATE))
            matrix = PowerMatrix(**parts["matrix"]) if "matrix" in parts else None
        settings = self.run.study.need("farm")
        power, held = Power(settings, matrix), {*climate.weather, *(["current"] if tide else [])}
        if held >= set(power.variables) and (matrix or not settings.power_matrix):
            return StoredWeather(climate, tide, power)
        return self._from_study() or StoredWeather(climate, tide, None)

    def _from_study(self) -> StoredWeather | None:
        """If the study's files are still there, and its record is the one that was optimized on."""
        from smdp.study.farm import FarmProblem

        try:
            problem = FarmProblem.of(self.run.study)
            generator = problem.seasonal_weather()
        except InputError:
            return None
        with as_written(self.run.folder):
            if problem.record is None or problem.record.digest() != self.run.summary["record"]["sha256"]:
                return None
        climate, tide = climate_of(generator, tide_of(generator), problem.farm.variables, YEARS_FOR_ADVICE)
        return StoredWeather(climate, tide, problem.farm.power)

    def _checked(self, name: str) -> bytes:
        return self.run.checked(name, self.run.summary["farm"]["sha256"][name])
