"""The [network] table of a study: the cables, connectors and hubs between the devices and the shore."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from smdp.inputs.settings import Count, NonNegative, Positive, Settings, StudyPath, Whole
from smdp.operations.tasks import Limits, Role, Task, TaskSettings, TaskTable, limited_variables

Topology = Literal["radial", "star", "direct"]
TOPOLOGIES: tuple[Topology, ...] = ("radial", "star", "direct")

KINDS = ("export_cable", "hub", "cable", "connector")
"""The kinds of part, in the order in which a campaign repairs them."""

CABLES = ("export_cable", "cable")
"""The kinds of part that have a length."""

PUBLISHED_RATES = {"export_cable": 3.31e-7, "hub": 9.83e-7, "cable": 3.31e-7, "connector": 6.24e-7}
"""Failures per hour (Yang and Nielsen 2021, table 2)."""

DEFAULT_LIMITS = {"cable_sailing": Limits(hs=3.0), "cable_work": Limits(hs=2.0)}
"""The limits of the default tasks, unless the study's [limits] has entries of these names."""

MOST_DEVICES = 500

LENGTHS = ("distance_to_shore_km", "spacing_km")
"""The keys of [network.capital] that set the lengths of the built-in topologies' cables."""

PRICES = ("cable_per_km", "export_cable_factor", "connector", "hub", "discount_rate", "life_years")

ONLY_FOR = {
    "availability": ("topology", "hierarchy", "static_month", "observed", "monte_carlo"),
    "optimize": (
        *("max_failed", "waiting_cost_per_hour", "tasks", "spare_costs"),
        *(f"capital.{key}" for key in PRICES),
    ),
}
"""The keys of [network] that only one of the two commands reads."""


def _listed(value: Any) -> Any:
    """A list may also be written as on a command line: 3,3."""
    if isinstance(value, str):
        return [word.strip() for word in value.split(",")]
    items = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, bool) for item in items):
        raise ValueError("true and false have no meaning here. Give a list of values")
    return items


Counts = Annotated[tuple[Count, ...], BeforeValidator(_listed), Field(min_length=1, max_length=MOST_DEVICES)]


def _at_sea(hours: float, limits: str) -> TaskSettings:
    return TaskSettings(hours=hours, cost_per_hour=1500, limits=limits)


class NetworkTasks(TaskTable):
    """A campaign: mobilize, sail_out, for each part (transit, lift, its repair, lower), sail_back."""

    mobilize: Annotated[TaskSettings, Role.MOBILIZE] = TaskSettings(hours=168, cost_per_hour=500)
    """Charter the repair vessel and load it."""
    sail_out: Annotated[TaskSettings, Role.SAIL_OUT] = _at_sea(3, "cable_sailing")
    """Sail from port to the first part."""
    transit: Annotated[TaskSettings, Role.TRANSIT] = _at_sea(1, "cable_sailing")
    """Move from one part to the next."""
    lift: Annotated[TaskSettings, Role.SET_UP] = _at_sea(2, "cable_work")
    """Bring a part up from the seabed."""
    export_cable: Annotated[TaskSettings, Role.WORK] = _at_sea(24, "cable_work")
    """Repair the export cable."""
    hub: Annotated[TaskSettings, Role.WORK] = _at_sea(12, "cable_work")
    """Repair a hub."""
    cable: Annotated[TaskSettings, Role.WORK] = _at_sea(12, "cable_work")
    """Repair an array cable."""
    connector: Annotated[TaskSettings, Role.WORK] = _at_sea(4, "cable_work")
    """Replace a connector."""
    lower: Annotated[TaskSettings, Role.CLEAR] = _at_sea(2, "cable_work")
    """Put a part back on the seabed."""
    sail_back: Annotated[TaskSettings, Role.SAIL_BACK] = _at_sea(3, "cable_sailing")
    """Sail back to port."""


class SpareCosts(Settings):
    """Materials for one repair of each kind of part."""

    export_cable: NonNegative = 120_000
    """Cable and joints for the export cable, currency."""
    hub: NonNegative = 80_000
    """Spares for a hub, currency."""
    cable: NonNegative = 40_000
    """Cable and joints for an array cable, currency."""
    connector: NonNegative = 25_000
    """A connector, currency."""


class CableRates(Settings):
    """Failure rates that grow with a cable's length. A row of a parts table that has a rate keeps it."""

    export_cable: Annotated[float, Field(ge=0, le=100)] | None = None
    """Failures of export cable per km and year."""
    cable: Annotated[float, Field(ge=0, le=100)] | None = None
    """Failures of array cable per km and year. `direct` has array cable all the way to shore."""


class CapitalSettings(Settings):
    """A network's distances, and what it costs to build."""

    distance_to_shore_km: Positive = 3.0
    """Cable route from the array to the shore, km."""
    spacing_km: Positive = 0.2
    """Distance between neighbouring devices, and between rows of devices, km."""
    cable_per_km: Positive = 200_000
    """Array cable, laid, currency per km."""
    export_cable_factor: Positive = 1.5
    """Price of a km of export cable as a multiple of cable_per_km."""
    connector: NonNegative = 40_000
    """A connector, installed, currency."""
    hub: NonNegative = 400_000
    """A hub, installed, currency."""
    discount_rate: Annotated[float, Field(ge=0, lt=1)] = 0.08
    """Yearly discount rate, as a fraction."""
    life_years: Positive = 20
    """Years over which the capital is paid back."""


class MonteCarloSettings(Settings):
    """The simulation of Yang and Sorensen (2020), which `smdp availability` runs if this table is given."""

    lives: Annotated[int, Field(ge=2, le=1_000_000)] = 1000
    """Number of simulated lives."""
    inspection: Literal["continuous", "monthly"] = "continuous"
    """Whether a rule acts the moment it is met, or at a month's end and as in the exact curves."""
    repair_delay_hours: NonNegative = 24
    """Time from meeting a rule to the end of the repair, under continuous inspection, hours."""
    logged_lives: Whole = 10
    """Number of lives, under each rule, whose failures go into the failure log."""

    def idle_keys(self) -> Collection[str]:
        return ("repair_delay_hours",) if self.inspection == "monthly" else ()

    @model_validator(mode="after")
    def _delay_has_a_use(self) -> Self:
        if self.inspection == "monthly" and "repair_delay_hours" in self.model_fields_set:
            raise ValueError("under monthly inspection a repair takes one month. Remove repair_delay_hours")
        return self


class Observation(Settings):
    """What is known about the network at network.static_month."""

    failed: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    """Names of parts or units that have failed, and of devices that deliver nothing."""
    working: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    """Names of parts or units that work, and of devices that deliver."""
    delivering: Whole | None = None
    """Number of devices that deliver."""


class NetworkSettings(Settings):
    """The network, for `smdp availability` and for the network layers of `smdp optimize`."""

    groups: Counts | None = None
    """Devices in each string or cluster; by default 3,3, or the platforms in a square of rows."""
    parts: StudyPath | None = None
    """Table of your own network's parts: part, kind, from, to, km, and a failure rate."""
    failure_rates_per_hour: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    """Failures per hour of a part by its name, or of a kind of built-in part (default: the 2021 paper's)."""
    failure_rates_per_km_year: CableRates = CableRates()
    """Failures of cable per km and year, in place of a rate per hour that ignores its length."""
    rules: Counts | None = None
    """Rules to study; rule r repairs everything once r devices are cut off. By default 1 to N."""
    compare: Annotated[tuple[Topology, ...], BeforeValidator(_listed)] | None = None
    """Topologies to compare; by default all three in `optimize` and none in `availability`."""

    topology: Topology | None = None
    """For `availability`: the network to study; radial unless parts or hierarchy is given."""
    hierarchy: StudyPath | None = None
    """For `availability`: a fault tree, as a hierarchy table of units and gates."""
    months: Annotated[int, Field(ge=1, le=1200)] = 240
    """Length of the availability curves, in months of 730 hours."""
    static_month: Positive = 12
    """For `availability`: months without repair at which importance and posteriors are taken."""
    observed: Observation | None = None
    """For `availability`: what is observed, to find the chance that each part has failed."""
    monte_carlo: MonteCarloSettings | None = None
    """For `availability`: simulate lives too."""

    max_failed: Count | None = None
    """For `optimize`: most parts failed at once; by default enough not to change the answer."""
    waiting_cost_per_hour: NonNegative = 1000
    """For `optimize`: cost of the repair vessel while it waits for weather, currency per hour."""
    tasks: NetworkTasks = NetworkTasks()
    """For `optimize`: the tasks of a repair campaign."""
    spare_costs: SpareCosts = SpareCosts()
    """For `optimize`: materials for one repair."""
    capital: CapitalSettings = CapitalSettings()
    """Distances, which set the cables' lengths; and for `optimize`, unit prices."""

    @field_validator("groups")
    @classmethod
    def _within_reach(cls, groups: tuple[int, ...] | None) -> tuple[int, ...] | None:
        if groups and sum(groups) > MOST_DEVICES:
            raise ValueError(f"they hold {sum(groups)} devices. Give at most {MOST_DEVICES}")
        return groups

    @field_validator("failure_rates_per_hour", mode="before")
    @classmethod
    def _rates_are_numbers(cls, rates: Any) -> Any:
        if isinstance(rates, dict) and any(isinstance(rate, bool) for rate in rates.values()):
            raise ValueError("true and false have no meaning here. Give failures per hour")
        return rates

    @model_validator(mode="after")
    def _one_network(self) -> Self:
        given = [key for key in ("topology", "parts", "hierarchy") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each name a network to study. Keep one of them")
        if self.compare == () and self.parts is None:
            raise ValueError("compare is empty and there is no parts table. Name a topology to compare")
        return self

    @property
    def rates_per_km_year(self) -> dict[str, float]:
        """The kinds of cable whose failure rate is given by length, with their rates."""
        return self.failure_rates_per_km_year.model_dump(exclude_none=True)

    def resolved_tasks(self, limits: Mapping[str, Limits]) -> dict[str, Task]:
        """Each task by its name, with its limits looked up in the study's [limits]."""
        return self.tasks.resolve("network.tasks", {**DEFAULT_LIMITS, **limits})

    def variables(self, limits: Mapping[str, Limits]) -> tuple[str, ...]:
        """The weather variables that repairs need."""
        return limited_variables(self.resolved_tasks(limits).values())

    def defaults(self) -> Iterator[tuple[str, Any]]:
        """The costs, distances and durations that the study leaves at their assumed defaults."""
        if "waiting_cost_per_hour" not in self.model_fields_set:
            yield "network.waiting_cost_per_hour", self.waiting_cost_per_hour
        for name in ("tasks", "spare_costs", "capital"):
            table: Settings = getattr(self, name)
            for key, value in table.model_dump(exclude=table.model_fields_set, exclude_none=True).items():
                yield f"network.{name}.{key}", value
