"""One vessel of a farm, and the repairs that wait for it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smdp.lifetime.farm.model import Farm, JobKind, Leg
from smdp.lifetime.farm.ordering import ALL, WORKSHOP
from smdp.maintenance.farm.merging import Merger, mergers
from smdp.numerics.arrays import FloatArray
from smdp.operations.components import Component
from smdp.operations.months import Months
from smdp.operations.vessels import Vessel

RELEASES = (0.0, 1.0, ALL)
"""The choices for a charter that can be kept: until no job waits, until one does, or not at all."""

OVERRUN_HOURS, LONGEST_OVERRUN_HOURS = 120 * 24, 5 * 8760
"""A campaign that nothing else ends is followed so long past its least hire, or longer for long jobs."""


class Choice(NamedTuple):
    """How a vessel is ordered, as in an ``Order``."""

    release: float = 0.0
    fetch: bool = True


@dataclass(frozen=True)
class Service:
    """The farm's vessel number ``index``. Each array has an entry for each of the ``repairs``.

    If ``trips_only``, each trip of a repair ashore is taken for a job of its own, and units are not followed.
    """

    farm: Farm
    index: int
    trips_only: bool = False

    @property
    def vessel(self) -> Vessel:
        return self.farm.vessels[self.index]

    @cached_property
    def repairs(self) -> tuple[int, ...]:
        """The numbers of the components that can fail and that this vessel mends."""
        listed = enumerate(zip(self.farm.components, self.farm.kinds, strict=False))
        return tuple(
            n for n, (c, kind) in listed if kind.vessel == self.index and c.mean_life_hours < math.inf
        )

    @cached_property
    def components(self) -> list[Component]:
        return [self.farm.components[number] for number in self.repairs]

    @cached_property
    def kinds(self) -> list[JobKind]:
        return [self.farm.kinds[number] for number in self.repairs]

    @cached_property
    def legs(self) -> list[list[JobKind]]:
        """For each repair, its one kind; or its swap, retrieval and reinstallation."""
        by_number: dict[int, list[JobKind]] = {}
        for leg in self.farm.legs:
            by_number.setdefault(leg.number, []).append(leg)
        legs = [by_number[number] for number in self.repairs]
        if not self.trips_only:
            return legs
        return [
            own[:1] if len(own) == 1 or spares else [max(own[1:], key=lambda leg: leg.hours)]
            for own, spares in zip(legs, self.spares, strict=True)
        ]

    @cached_property
    def is_ashore(self) -> FloatArray:
        return np.array([float(len(own) > 1) for own in self.legs])

    @cached_property
    def spares(self) -> FloatArray:
        """Those of its stock, which other repairs may share."""
        return np.array([float(kind.stock.spares) for kind in self.kinds])

    def spares_of(self, places: Iterable[int]) -> int:
        """Of some repairs together."""
        return sum(stock.spares for stock in {self.kinds[place].stock for place in places})

    @cached_property
    def workshop_hours(self) -> FloatArray:
        """With any wait for parts that outlasts the notice and the trip."""
        settings, trip = [self.farm.repairs[number] for number in self.repairs], 2 * self.vessel.sailing.hours
        late = [max(each.procurement_hours - self.notice - trip, 0) for each in settings]
        return self.is_ashore * [
            24 * (each.workshop_days or 0) + wait for each, wait in zip(settings, late, strict=True)
        ]

    @property
    def is_choice(self) -> bool:
        """Whether waiting for more jobs can save anything."""
        vessel = self.vessel
        shares_hours = vessel.cost_per_hour_at_sea and (vessel.sailing.hours or vessel.teams > 1)
        by_tow = vessel.cost_per_hour_at_sea and any(kind.tows for kind in self.kinds)
        return bool(self.repairs and (vessel.charter or vessel.cost_per_trip or shares_hours or by_tow))

    @property
    def notice(self) -> float:
        return self.vessel.charter.notice_hours if self.vessel.charter else 0.0

    @cached_property
    def lags(self) -> FloatArray:
        """Hours from when a job counts towards an order until its parts are at the port."""
        return np.array([min(kind.procurement_hours, self.notice) * (not kind.leg) for kind in self.kinds])

    @cached_property
    def delays(self) -> FloatArray:
        """Hours from a failure until its job counts, so that no vessel comes before the parts."""
        return np.array([kind.procurement_hours * (not kind.leg) for kind in self.kinds]) - self.lags

    @cached_property
    def elements(self) -> FloatArray:
        return np.array([float(self.farm.elements(number)) for number in self.repairs])

    @cached_property
    def rates(self) -> FloatArray:
        """Jobs an hour in the whole farm while none waits."""
        trips = [1 + (own[0].leg >= Leg.RETRIEVE) for own in self.legs]
        return (
            trips
            * self.elements
            / (np.array([each.mean_life_hours for each in self.components]) + self.delays)
        )

    @cached_property
    def in_series(self) -> FloatArray:
        """1 where any one failure stops or derates the device, and else 0."""
        return np.array([float(not each.tolerated) for each in self.components])

    @cached_property
    def outputs(self) -> FloatArray:
        return np.array([each.output for each in self.components], dtype=float)

    @cached_property
    def reach(self) -> FloatArray:
        """The devices that a failure bears on."""
        return np.array([float(self.farm.settings.devices if each.shared else 1) for each in self.components])

    @cached_property
    def losses(self) -> FloatArray:
        """The devices' worth of output that one failure alone takes away."""
        return self.reach * self.in_series * (1 - self.outputs)

    @cached_property
    def stops(self) -> FloatArray:
        """1 where any one failure stops the device, and else 0."""
        return self.in_series * (self.outputs == 0)

    @cached_property
    def job_costs(self) -> FloatArray:
        """Spares and labour."""
        wage = self.farm.settings.technicians.cost_per_hour
        return np.array([kind.spare_cost + kind.hours * kind.technicians * wage for kind in self.kinds])

    @cached_property
    def mergers(self) -> tuple[Merger, ...]:
        """The order in which repairs share a count.

        They stay apart if one is shared, has spares or stops a device.
        """
        hours = np.array([kind.hours for kind in self.kinds]) + self.workshop_hours
        traits = np.column_stack([self.reach, self.spares > 0, self.stops])
        return tuple(mergers(hours, self.rates, self.is_ashore, traits))

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        charter, ashore = self.vessel.charter, self.is_ashore > 0
        longest = charter.longest_hours if charter and (charter.longest_hours or 0) > charter.hours else 0
        choices = [Choice(release) for release in (RELEASES if longest else RELEASES[:1])]
        choices += [Choice(WORKSHOP)] * bool((self.workshop_hours[ashore] < (longest or 0)).any())
        return (*choices, *[Choice(fetch=False)] * bool((self.stops[ashore] == 0).any()))

    @property
    def lead(self) -> float:
        """A campaign is projected from so long before its hire, to meet parts and units that come late."""
        return float(max(*self.lags, *np.minimum(self.workshop_hours, self.notice)))

    @property
    def longest_campaign(self) -> float:
        charter = self.vessel.charter
        if charter and charter.longest_hours:
            return charter.longest_hours
        trip = max(kind.hours + kind.stints[0].out.hours + kind.stints[-1].home.hours for kind in self.kinds)
        return min(max(OVERRUN_HOURS, 4 * trip) + (charter.hours if charter else 0), LONGEST_OVERRUN_HOURS)

    def hire_dates(self, months: Months, ordered_at: float) -> tuple[float, float]:
        """When a campaign can begin, and until when it is followed."""
        begins, last = (
            self.vessel.hire_dates(months, ordered_at) if self.vessel.charter else (ordered_at, math.inf)
        )
        return begins, min(last, begins + self.longest_campaign)

    @property
    def standing_cost(self) -> float:
        """What a vessel at hand costs in an hour, whether it sails or not."""
        return 0.0 if self.vessel.charter else self.vessel.number * sum(self.vessel.hourly_rates) / 12


def services_of(farm: Farm) -> list[Service]:
    """The vessels whose use is a choice."""
    return [each for index in range(len(farm.vessels) - 1) if (each := Service(farm, index)).is_choice]
