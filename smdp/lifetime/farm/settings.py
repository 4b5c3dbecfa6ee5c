"""The ``[farm]`` table of a study: devices, their components, and the means of maintaining them."""

from __future__ import annotations

from calendar import monthrange
from collections import Counter
from collections.abc import Collection
from itertools import pairwise
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from smdp.inputs.settings import Count, NonNegative, Positive, Settings, StudyPath, Whole, WholeHour
from smdp.operations.power import PowerCurve

BASE_CASE = "base"
NO_VESSEL = "none"

MOST_COMPONENTS, MOST_WAITING = 5000, 100_000
"""Components of a device, and jobs that a rule may wait for."""

ASSUMED_FREEDOM_DAYS = 90.0
"""The model sees no harm in putting planned work off for ever, so it needs some limit."""

POWER_SOURCES = ("mean_power_kw", "power_curve", "power_matrix")
LIFE_SCALES = ("failure_rate_per_year", "scale_years")
WORK_SOURCES = ("repair_hours", "hours", "tasks", "retrieve", "unit")
OWNED_BY_UNIT = ("retrieve", "reinstall", "tow", "vessel", "spares", "unit_price")
ASHORE_KEYS = ("workshop_days", "preventive_workshop_days", "reinstall", "tow", "spares", "unit_price")
OWNED_BY_TASKS = ("limits", "day_only", "interruptible")
FILE_KEYS = ("component_table", "power_matrix")
DEPENDENT_KEYS = {
    "power_curve_of": "power_curve",
    "speed_factor": "power_curve",
    "period_factor": "power_matrix",
    "component_sheet": "component_table",
}


def _some_hours(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] == span[1] or span == (24, 0):
        raise ValueError("it ends at the hour that it starts. Give [0, 24] for the whole day")
    return span


def _rising(bounds: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(bounds)):
        raise ValueError("the bounds do not rise. List them from the smallest to the largest")
    return bounds


ClockHour = Annotated[int, Field(ge=0, le=24)]
DailySpan = Annotated[tuple[ClockHour, ClockHour], AfterValidator(_some_hours)]
Month = Annotated[int, Field(ge=1, le=12)]


def _some_names(names: Any) -> Any:
    if isinstance(names, list | tuple) and not 1 <= len(names) <= 100:
        raise ValueError(f"{len(names)} tasks are listed. Give 1 to 100 names from [farm.tasks]")
    return [names] if isinstance(names, str) else names


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    seen = Counter(name.strip().casefold() for name in names)
    if "" in seen:
        raise ValueError("a name is empty. Give each device a name")
    if twice := [name for name in names if seen[name.strip().casefold()] > 1]:
        raise ValueError(f"two devices are called {twice[0]!r}. Give each its own name")
    return names


DeviceNames = Annotated[tuple[str, ...], Field(max_length=200_000), AfterValidator(_distinct)]
TaskNames = Annotated[tuple[str, ...], Field(max_length=100), BeforeValidator(_some_names)]
Bounds = Annotated[tuple[Positive, ...], Field(min_length=1, max_length=9), AfterValidator(_rising)]


class FarmTaskSettings(Settings):
    """One step of a job, which waits for a window of its own."""

    hours: Positive
    """Work, h."""
    limits: str | None = None
    """Weather limits, from [limits], on the task, besides those of the vessel."""
    interruptible: bool = False
    """Whether the task may be spread over several visits; if not, it waits for one window to hold it all."""
    day_only: bool = False
    """Whether the task is confined to farm.daylight."""


class JobSettings(Settings):
    """What a repair and a planned task have in common."""

    procurement_hours: Annotated[float, Field(ge=0, le=87_600)] = 0.0
    """Time from ordering the spares until they are at the port, h."""
    spare_cost: NonNegative = 0.0
    """Cost of the spares that one job uses, paid when they are ordered, in the study's currency."""
    technicians: Whole = 1
    """Technicians that the job needs at once."""
    vessel: str | None = None
    """The vessel, from [farm.vessels], or "none". It may be left out if the farm has at most one."""
    limits: str | None = None
    """Weather limits, from [limits], on the work itself, besides those of the vessel."""
    day_only: bool = False
    """Whether the work is confined to farm.daylight."""
    interruptible: bool = True
    """Whether the work may be spread over several visits; if not, it waits for one window to hold it all."""
    tasks: TaskNames | None = None
    """The job as names from [farm.tasks], in order, in place of its own hours and limits."""
    retrieve: TaskNames | None = None
    """For work ashore, in place of its hours: the tasks, from [farm.tasks], that take the unit off."""
    workshop_days: Annotated[float, Field(ge=0, le=3650)] | None = None
    """Time in a bay of the workshop, days, from when the unit and the spares for it are at the port."""
    reinstall: TaskNames | None = None
    """The tasks, from [farm.tasks], that put a unit back."""
    tow: bool = False
    """Whether the unit is the whole device, which is towed at the vessel's tow_hours and tow_limits."""
    unit: str | None = None
    """A component mended ashore. This work is on its unit, and shares its trips, vessel and spare units."""

    @property
    def listed_tasks(self) -> tuple[str, ...]:
        return (*(self.tasks or ()), *(self.retrieve or ()), *(self.reinstall or ()))

    def idle_keys(self) -> Collection[str]:
        if self.unit:
            return (*OWNED_BY_TASKS, *OWNED_BY_UNIT, "shutdown", "runs_between_visits")
        others = ("shutdown", "runs_between_visits") if self.retrieve else ASHORE_KEYS
        return (*OWNED_BY_TASKS * bool(self.listed_tasks), *others)


class ComponentSettings(JobSettings):
    """A component, of which each device has one or more like elements."""

    failure_rate_per_year: NonNegative | None = None
    """Failures of one element per year, the inverse of its mean life; 0 if it never fails."""
    scale_years: Positive | None = None
    """Weibull scale of an element's life, years, in place of failure_rate_per_year."""
    shape: Annotated[float, Field(ge=0.2, le=1000)] = 1.0
    """Weibull shape of an element's life; 1 is the exponential life, and above 1 the element wears out."""
    environment_factor: Positive = 1.0
    """Adjustment for loads and surroundings: it multiplies the failure rate, and so divides every life."""
    design_factor: Positive = 1.0
    """Adjustment for design and manufacture, which acts as environment_factor does."""
    elements: Count = 1
    """Elements in each device: the n of k-out-of-n."""
    needed: Count | None = None
    """Elements that must work for the component to work: the k of k-out-of-n. All of them if left out."""
    critical: bool = True
    """Whether the device stops when the component does not work."""
    repair_hours: NonNegative | None = None
    """Work to repair one element, h, unless tasks are given."""
    shutdown: bool = False
    """Whether the device is stopped for the work, even if it could run."""
    runs_between_visits: bool = False
    """Whether a device that is shut down for this repair runs while the repair is paused."""
    detection: Annotated[int, Field(ge=1, le=10)] = 1
    """Rank in the risk priority number, from 1 (a coming failure is always noticed) to 10 (it never is)."""
    output_when_failed: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of its output that a device keeps while the component does not work: 0.6 is 60%."""
    spares: Annotated[int, Field(ge=0, le=1000)] = 0
    """Whole spare units at the port at the start. With one ready, a single trip retrieves and reinstalls.

    `optimize` takes up to 100, or one for each device if that is more.
    """
    unit_price: NonNegative = 0.0
    """Price of each spare unit, paid when the life begins, in the study's currency."""
    warned_share: Annotated[float, Field(ge=0, le=1)] | None = None
    """The share of its failures that monitoring announces: 0.75 is 75%. None if left out."""
    warning_days: Annotated[float, Field(gt=0, le=36_500)] | None = None
    """Mean of the exponential time by which a warning comes before its failure, days."""
    false_alarms_per_year: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """Warnings of one element per year with no failure behind them."""
    preventive_cost: NonNegative | None = None
    """In place of spare_cost, for a job that begins before the failure; spare_cost if left out."""
    preventive_hours: NonNegative | None = None
    """Work of such a job, h, to which any tasks are scaled; that of the repair if left out."""
    preventive_workshop_days: Annotated[float, Field(ge=0, le=3650)] | None = None
    """In place of workshop_days, for such a job ashore; workshop_days if left out."""
    on_warning: Literal["repair", "ignore"] = "repair"
    """The study's own rule: a warning raises a routine job, or nothing is done about it."""
    replace_after_years: Annotated[float, Field(gt=0, le=1000)] | None = None
    """The study's own rule: a vessel on hire with nothing else to do replaces elements this old."""

    @property
    def gives_warnings(self) -> bool:
        return bool(self.warned_share or self.false_alarms_per_year)

    @property
    def early_cost(self) -> float:
        """Of the spares of a job that begins before the failure."""
        return self.spare_cost if self.preventive_cost is None else self.preventive_cost

    @property
    def early_workshop_days(self) -> float:
        given = self.preventive_workshop_days
        return (self.workshop_days or 0.0) if given is None else given

    @property
    def can_be_prevented(self) -> bool:
        """Whether some rule could have an element replaced before it fails."""
        return self.gives_warnings or self.shape > 1 or self.replace_after_years is not None

    @model_validator(mode="after")
    def _one_life(self) -> Self:
        if self.failure_rate_per_year is not None and self.scale_years is not None:
            raise ValueError("failure_rate_per_year and scale_years both set the life. Keep one of them")
        return self


class PlannedSettings(JobSettings):
    """A task that falls due on every device at set ages."""

    hours: NonNegative | None = None
    """Work on one device, h, unless tasks are given."""
    every_years: Positive | None = None
    """Interval between due dates, years; the task is done once if left out."""
    first_after_years: NonNegative | None = None
    """Age of the farm when the task first falls due, years; every_years if left out."""
    times: Count | None = None
    """The most times that it falls due; no limit if left out."""
    month: Month | None = None
    """Calendar month, 1 to 12: each due date is put off to the next time that this month begins."""
    may_wait_days: Annotated[float, Field(ge=0, le=3650)] | None = None
    """How long a policy may put off the order for it; if left out, 90 days or a quarter of every_years."""
    renews: Annotated[tuple[str, ...], Field(max_length=MOST_COMPONENTS)] = ()
    """Components whose working elements are as good as new when the task is finished."""
    shutdown: bool = True
    """Whether the device is stopped for the work."""
    runs_between_visits: bool = True
    """Whether a device that is shut down for this task runs while the task is paused."""

    @property
    def freedom_days(self) -> float:
        if self.may_wait_days is not None:
            return self.may_wait_days
        return min(ASSUMED_FREEDOM_DAYS, 365 * (self.every_years or inf) / 4)

    @model_validator(mode="after")
    def _has_dates(self) -> Self:
        if self.hours is None and not self.listed_tasks and self.unit is None:
            raise ValueError("the task has no work. Give hours or tasks; for work ashore, retrieve or unit")
        if self.every_years is None and self.first_after_years is None:
            raise ValueError("the task never falls due. Give every_years or first_after_years")
        if self.every_years is None and (self.times or 1) > 1:
            raise ValueError("times needs an interval. Give every_years")
        if self.month is not None and (self.every_years or 1) < 1:
            raise ValueError("a month comes once a year, and every_years is under 1. Drop month")
        return self


class VesselSettings(Settings):
    """A class of vessel: at hand for the whole life, or chartered when there is work for it."""

    number: Annotated[int, Field(ge=1, le=1000)] = 1
    """Vessels of this class that are at hand, or that can be on charter at once."""
    teams: Count = 1
    """Jobs that one vessel can serve at once."""
    limits: str | None = None
    """Weather limits, from [limits], that hold from leaving port until the return."""
    transit_hours: Annotated[float, Field(ge=0, le=87_600)] = 0.0
    """Sailing time between port and farm, one way, h."""
    capacity: Count | None = None
    """Units that it can carry on deck for repairs ashore; no limit if left out."""
    tow_hours: Annotated[float, Field(gt=0, le=87_600)] | None = None
    """Time between port and farm, one way, with a device under tow, h."""
    tow_limits: str | None = None
    """Weather limits, from [limits], on a tow, besides those of the vessel."""
    round_the_clock: bool = False
    """Whether the vessel works outside the technicians' shift, with relief crews that its rate pays for."""
    day_rate: NonNegative | tuple[NonNegative, ...] = 0.0
    """Cost of each day on hire, working or not, in the study's currency: one rate, or twelve from January."""
    closed_months: Annotated[tuple[Month, ...], Field(max_length=100)] = ()
    """Months, 1 to 12, in which the vessel cannot be had, and is not paid."""
    cost_per_trip: NonNegative = 0.0
    """Further cost of each sailing from port, in the study's currency."""
    cost_per_hour: NonNegative = 0.0
    """Further cost of each hour out of port, in the study's currency."""
    charter_days: Annotated[float, Field(ge=0.5, le=36_500)] | None = None
    """Least length of a charter, days. If left out, the vessel is on hire for the whole life."""
    longest_charter_days: Annotated[float, Field(ge=0.5, le=3660)] | None = None
    """A charter is kept day by day up to this, and then ends. If left out, it is kept only for begun jobs."""
    mobilization_days: Annotated[float, Field(ge=0, le=3650)] = 0.0
    """Time from ordering a charter until it begins, days."""
    mobilization_cost: NonNegative = 0.0
    """Cost of ordering a charter, in the study's currency."""
    charter_after_jobs: Annotated[int, Field(ge=1, le=MOST_WAITING)] = 1
    """Jobs that must be waiting before a charter is ordered."""
    cancellation_cost: NonNegative | None = None
    """For `advise`: what calling off an ordered charter costs, beyond the fee. If left out, none can be."""
    postponement_cost_per_day: NonNegative | None = None
    """For `advise`: what putting off an ordered charter costs for each day. If left out, none can be."""

    def idle_keys(self) -> Collection[str]:
        return () if self.charter_days else ("mobilization_days", "mobilization_cost", "charter_after_jobs")

    @field_validator("day_rate", mode="before")
    @classmethod
    def _one_rate_or_twelve(cls, rate: Any) -> Any:
        if isinstance(rate, list | tuple) and len(rate) != 12:
            raise ValueError(
                f"there are {len(rate)} rates. Give one number, or twelve from January to December"
            )
        return rate

    @model_validator(mode="after")
    def _can_be_had(self) -> Self:
        if self.tow_limits is not None and self.tow_hours is None:
            raise ValueError("tow_limits applies only to a vessel that tows. Give tow_hours too")
        if self.longest_charter_days is not None and self.charter_days is None:
            raise ValueError("longest_charter_days applies only to a chartered vessel. Give charter_days too")
        if (self.longest_charter_days or inf) < (self.charter_days or 0):
            raise ValueError("longest_charter_days is below charter_days, the least hire. Raise it")
        days = longest = 0
        for month in [*range(1, 13)] * 2:
            days = 0 if month in self.closed_months else days + monthrange(2001, month)[1]
            longest = max(longest, days)
        if not longest:
            raise ValueError("all twelve months are closed. List only those in which it cannot be had")
        if self.closed_months and longest < (self.charter_days or 0):
            raise ValueError(
                f"the open months last {longest} days on end. Lower charter_days, or close fewer months"
            )
        return self

    @model_validator(mode="after")
    def _only_charters_mobilize(self) -> Self:
        ordered = self.mobilization_days or self.mobilization_cost or self.charter_after_jobs > 1
        if self.charter_days is None and ordered:
            raise ValueError(
                "mobilization and charter_after_jobs apply only to a chartered vessel. "
                "Give charter_days, or drop them; a fee for each sailing is cost_per_trip"
            )
        for key in ("cancellation_cost", "postponement_cost_per_day"):
            if self.charter_days is None and getattr(self, key) is not None:
                raise ValueError(f"{key} applies only to a chartered vessel. Give charter_days, or drop it")
        return self


class TechnicianSettings(Settings):
    """The people who do the work."""

    number: Count | None = None
    """Technicians on duty at once; no limit if left out."""
    shift: DailySpan = (0, 24)
    """Local hours at which the working day starts and ends; [22, 6] is a night shift."""
    salary_per_year: NonNegative = 0.0
    """Yearly cost of each of them, in the study's currency."""
    cost_per_hour: NonNegative = 0.0
    """Further cost of each hour that one of them works on a device, in the study's currency."""

    @model_validator(mode="after")
    def _salaries_are_counted(self) -> Self:
        if self.salary_per_year and self.number is None:
            raise ValueError("a salary needs a head count. Give number, or use cost_per_hour")
        return self


class WorkshopSettings(Settings):
    """Where units are mended ashore."""

    bays: Count | None = None
    """Units in repair at once; no limit if left out."""


class RiskSettings(Settings):
    """The classes of the occurrence-severity matrix. A value at a bound is in the class above it."""

    occurrence_per_year: Bounds = (0.01, 0.1, 0.5, 2.0)
    """Bounds between the occurrence classes, failures per device per year."""
    severity_hours: Bounds = (1.0, 24.0, 72.0, 336.0)
    """Bounds between the severity classes, hours of downtime per failure."""


class FarmSettings(Settings):
    """A farm of identical devices over its life. One life is simulated for each of weather.realizations."""

    devices: Count
    """Devices in the farm. It may have 200,000 elements in all, and a million jobs in a life."""
    years: Annotated[int, Field(ge=1, le=100)]
    """Length of the farm's life, years of 8,760 h."""
    commissioned: WholeHour | None = None
    """When the farm began to run, UTC unless it has an offset; weather.start if left out."""
    names: DeviceNames | None = None
    """The devices' names, one for each, for a state and for advice; their numbers from 1 if left out."""
    rated_power_kw: Positive
    """Rated power of one device, kW."""
    mean_power_kw: Positive | None = None
    """Output of a working device whatever the weather, kW, in place of a curve or a matrix."""
    power_curve: PowerCurve | None = None
    """Points of [speed in m/s, kW] for one device, with no power outside them."""
    power_curve_of: Literal["wind", "current"] | None = None
    """The weather variable that the power curve reads."""
    speed_factor: Positive = 1.0
    """Speed at the rotor over the speed in the record, for the power curve."""
    power_matrix: StudyPath | None = None
    """Table of a device's output, kW: a column of Hs (m), then one column for each wave period (s)."""
    period_factor: Positive = 1.0
    """The matrix's period over the record's peak period; about 0.9 for a matrix in energy period."""
    tariff_per_kwh: NonNegative
    """Price of the energy delivered, in the study's currency per kWh."""
    discount_rate: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Yearly rate for net present values, as a fraction: 0.08 is 8%."""
    fixed_cost_per_year: NonNegative = 0.0
    """Other running costs of the farm, such as port and insurance, in the study's currency per year."""
    daylight: DailySpan = (7, 19)
    """Local hours at which day-only work may start and must end."""
    utc_offset_hours: Annotated[int, Field(ge=-12, le=14)] = 0
    """Local time less UTC, h, for the shift and the daylight."""
    shortest_visit_hours: Positive = 1.0
    """The least work, h, for which a visit is made, unless less than that finishes the job."""
    finish_first_hours: NonNegative = 12.0
    """Routine work this near its end, h, is finished before its crew turns to a device that has stopped."""
    ageing: Literal["calendar", "running"] = "calendar"
    """Whether elements age, and can fail, at all times or only while their device runs."""
    logged_lives: Annotated[int, Field(ge=0, le=100)] = 1
    """Lives of each case whose event logs are written out."""
    component_table: StudyPath | None = None
    """CSV or Excel table with a column component and a column for each key of [farm.components.NAME]."""
    component_sheet: str | None = None
    """The sheet of an Excel component table."""
    components: dict[str, ComponentSettings] = Field(default_factory=dict, max_length=MOST_COMPONENTS)
    """Components by name. Keys given here replace those of the same component in component_table."""
    shared: dict[str, ComponentSettings] = Field(default_factory=dict, max_length=MOST_COMPONENTS)
    """Components that the whole farm has once, such as its export cable. A failure bears on every device."""
    tasks: dict[str, FarmTaskSettings] = Field(default_factory=dict, max_length=MOST_COMPONENTS)
    """Tasks by name, of which jobs are made."""
    planned: dict[str, PlannedSettings] = Field(default_factory=dict, max_length=MOST_COMPONENTS)
    """Planned maintenance tasks by name."""
    vessels: dict[str, VesselSettings] = Field(default_factory=dict, max_length=100)
    """Classes of vessel by name."""
    technicians: TechnicianSettings = TechnicianSettings()
    """The technicians."""
    workshop: WorkshopSettings = WorkshopSettings()
    """The workshop."""
    risk: RiskSettings = RiskSettings()
    """The classes of occurrence and severity."""
    variations: dict[str, dict[str, Any]] = Field(default_factory=dict, max_length=1000)
    """Cases to compare, by name: the keys of [farm] that differ, and based_on to build on an earlier one."""

    def idle_keys(self) -> Collection[str]:
        return [key for key, owner in DEPENDENT_KEYS.items() if getattr(self, owner) is None]

    @field_validator("variations")
    @classmethod
    def _files_beside_study(cls, variations: dict[str, dict[str, Any]], info: ValidationInfo) -> Any:
        # A variation is checked later, when the study's folder is no longer known.
        def resolved(key: str, value: Any) -> Any:
            if key not in FILE_KEYS or not isinstance(value, str):
                return value
            return TypeAdapter(StudyPath).validate_python(value, context=info.context)

        return {name: {k: resolved(k, v) for k, v in keys.items()} for name, keys in variations.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(getattr(self, key) is not None for key in POWER_SOURCES) != 1:
            raise ValueError(f"a device needs one source of power. Give one of {', '.join(POWER_SOURCES)}")
        highest = max([self.mean_power_kw or 0.0, *(kw for _, kw in self.power_curve or ())])
        if highest > self.rated_power_kw:
            raise ValueError(f"{highest:g} kW is above rated_power_kw. Give both for one device, in kW")
        if self.power_curve is not None and self.power_curve_of is None:
            raise ValueError('the power curve has no variable. Set power_curve_of to "wind" or "current"')
        for key, owner in DEPENDENT_KEYS.items():
            if getattr(self, owner) is None and getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"{key} applies only with {owner}. Give {owner}, or drop {key}")
        if self.names is not None and len(self.names) != self.devices:
            raise ValueError(
                f"there are {len(self.names):,} names for {self.devices:,} devices. Give one name for each"
            )
        if NO_VESSEL in self.vessels:
            raise ValueError(f'"{NO_VESSEL}" marks a job without a vessel. Give the vessel another name')
        if BASE_CASE in self.variations:
            raise ValueError(f'"{BASE_CASE}" is the study as it stands. Give the variation another name')
        return self
