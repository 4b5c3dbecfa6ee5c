"""The [degrade] table of a study: a turbine's components, or a net of one's own."""

from __future__ import annotations

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from smdp.inputs.settings import NonNegative, Positive, Settings, StudyPath
from smdp.lifetime.petri.net import Net

Trigger = Literal["degraded", "critical", "failed"]


class MaintenanceSettings(Settings):
    """One type of maintenance. The turbine stands still from the order until the crew is back."""

    logistics_hours: NonNegative
    """Time to gather crew, spares and vessel, in hours."""
    travel_hours: NonNegative
    """Time to travel one way, in hours."""
    repair_hours: Positive
    """Time at the turbine, in hours; one unbroken weather window must hold it and the travel both ways."""
    travel_limits: str | None = None
    """Name in [limits] of the weather in which the vessel can be at sea; any weather if left out."""
    repair_limits: str | None = None
    """Name in [limits] of the weather for the repair; travel_limits hold for any variable it leaves out."""

    @property
    def hours(self) -> float:
        """Length of a stop when the weather causes no wait."""
        return self.logistics_hours + 2 * self.travel_hours + self.repair_hours

    @model_validator(mode="after")
    def _limits_bind_something(self) -> Self:
        if self.travel_limits is not None and self.travel_hours == 0:
            raise ValueError("travel_limits has no effect on a journey of no hours. Remove it")
        return self


class MonitoringSettings(Settings):
    """The turbine's one condition monitoring system. While it is down, only failures are noticed."""

    failure_rate_per_year: NonNegative = 0.0
    """Failures of the monitoring per year."""
    repair_hours: Positive | None = None
    """Time from its failure until it works again, in hours; it is never repaired if left out."""


class DegradeSettings(Settings):
    """A Petri net study over a whole life."""

    years: Annotated[float, Field(gt=0, le=1000)] = 25.0
    """Length of a life, in years."""
    lives: Annotated[int, Field(ge=2, le=1_000_000)] = 10_000
    """Number of lives simulated."""
    points: Annotated[int, Field(ge=1, le=1000)] = 50
    """Number of equal steps of the life after which probabilities are reported."""
    net: Net | None = None
    """A net of your own, in place of the turbine that the keys below describe."""
    component_table: StudyPath | None = None
    """Table of the turbine's components (CSV or Excel)."""
    maintenance: dict[str, MaintenanceSettings] = Field(default_factory=dict, max_length=1000)
    """The types of maintenance that the components name."""
    monitoring: MonitoringSettings = MonitoringSettings()
    """The condition monitoring system."""
    intervene_at: Trigger = "degraded"
    """Condition at which a repair is ordered, for components that do not give their own."""
    critical_cost_factor: Positive | None = None
    """Cost of a repair at critical as a multiple of a component's cost, where it gives no cost_critical."""
    failed_cost_factor: Positive | None = None
    """Cost of a repair after failure as a multiple of a component's cost, where it gives no cost_failed."""
    lost_revenue_per_hour: NonNegative = 0.0
    """Revenue lost in each hour that the turbine stands still, in the study's currency."""

    def idle_keys(self) -> Collection[str]:
        return (
            () if self.net is None else type(self).model_fields.keys() - {"years", "lives", "points", "net"}
        )

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if self.net is None:
            if self.component_table is None or not self.maintenance:
                raise ValueError(
                    "there is nothing to simulate. Give component_table and maintenance, or a net"
                )
        elif extra := sorted(self.model_fields_set.intersection(self.idle_keys())):
            raise ValueError(f"a net of your own does not use {', '.join(extra)}. Remove one or the other")
        return self
