"""Farms taken through the same lives, and what a policy costs there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.farm import metrics
from smdp.lifetime.farm.cases import ledgers_of
from smdp.lifetime.farm.cautions import life_warnings
from smdp.lifetime.farm.ledger import COSTS, KIND_COLUMNS, VESSEL_COLUMNS, Ledger
from smdp.lifetime.farm.model import Farm
from smdp.numerics.arrays import FloatArray
from smdp.numerics.sampling import half_width
from smdp.run.workers import Workers, batches
from smdp.study.loading import Study
from smdp.weather.series import Generator

LIVES_PER_PIECE = 2
FEW_LIVES = 10
FIRST_CHOOSING_LIFE, FEWEST_CHOOSING_LIVES = 3_000_000, 40
"""A life's number picks its weather and failures. Planners and tables are fitted from 1 and 2 million."""

KINDS_OF_COST = {name.removesuffix("_cost"): name for name in (*COSTS, "lost_revenue")}


def pricing_lives(study: Study) -> range:
    """The numbers of the lives that every reported figure comes from."""
    return range(study.weather.realizations)


def choosing_lives(study: Study) -> range:
    """The numbers of the lives on which a policy is chosen. None of them is a pricing life."""
    count = max(study.weather.realizations, FEWEST_CHOOSING_LIVES)
    return range(FIRST_CHOOSING_LIFE, FIRST_CHOOSING_LIFE + count)


def live_through(
    farms: Sequence[Farm],
    weather: Generator,
    study: Study,
    workers: Workers,
    stage: str = "simulate the lives",
    lives: range | None = None,
) -> list[Ledger]:
    """Each farm's ledgers, stacked along a first axis. The ``lives`` are by default the pricing lives."""
    lives = lives or pricing_lives(study)
    piece = partial(ledgers_of, tuple(farms), weather, study.weather.seed)
    pieces = [lives[each.start : each.stop] for each in batches(len(lives), LIVES_PER_PIECE)]
    arrays = workers.gather(stage, piece, pieces)
    return [
        {key.partition(" ")[2]: each for key, each in arrays.items() if key.startswith(f"{index} ")}
        for index in range(len(farms))
    ]


def few_lives(study: Study) -> list[str]:
    count = study.weather.realizations
    lives = "1 life was" if count == 1 else f"{count} lives were"
    return [f"Warning: only {lives} run. Raise weather.realizations."] * (count < FEW_LIVES)


@dataclass(frozen=True)
class Priced:
    """A farm's O&M and lost revenue together. Costs are per hour."""

    farm: Farm
    ledger: Ledger

    @cached_property
    def lives(self) -> pd.DataFrame:
        return metrics.by_life(self.farm, self.ledger)

    @cached_property
    def by_life(self) -> FloatArray:
        return (
            self.lives["om_cost_per_year"] + self.lives["lost_revenue_per_year"]
        ).to_numpy() / HOURS_PER_YEAR

    @property
    def cost_per_hour(self) -> float:
        return float(self.by_life.mean())

    @property
    def half_width(self) -> float:
        return float(half_width(self.by_life))

    @property
    def breakdown(self) -> dict[str, float]:
        """The cost per hour by kind: spares, vessel, mobilization, labour, fixed and lost_revenue."""
        return {
            kind: float(self.lives[f"{name}_per_year"].mean()) / HOURS_PER_YEAR
            for kind, name in KINDS_OF_COST.items()
        }

    @property
    def parts(self) -> dict[str, float]:
        """The same as ``breakdown``."""
        return self.breakdown

    @property
    def availability(self) -> float:
        return float(self.lives["time_availability"].mean())

    @property
    def yearly_costs(self) -> FloatArray:
        """Of every year of every life."""
        figures = metrics.figures(self.farm, self.ledger["year"])
        return (figures["om_cost"] + figures["lost_revenue"]).ravel()

    @cached_property
    def warnings(self) -> list[str]:
        return list(life_warnings(self.farm, self.ledger))

    def saving(self, other: Priced) -> tuple[float, float]:
        """What it costs less than another on the same lives, and the half-width of that paired interval."""
        saved = other.by_life - self.by_life
        return float(saved.mean()), float(half_width(saved))

    def per_year(self, vessel: int, column: str) -> float:
        return (
            float(self.ledger["vessel"][:, vessel, VESSEL_COLUMNS.index(column)].mean())
            / self.farm.settings.years
        )

    def campaigns_per_year(self, vessels: Sequence[int]) -> float:
        """Charters, and the trips of vessels at hand."""
        return sum(
            self.per_year(each, "charters" if self.farm.vessels[each].charter else "trips")
            for each in vessels
        )

    def of_vessel(self, vessel: int) -> float:
        """The cost of a vessel, with the spares, labour and lost revenue of its repairs."""
        farm, settings = self.farm, self.farm.settings
        kinds = dict(zip(KIND_COLUMNS, self.ledger["kind"].mean(axis=0).T, strict=True))
        wages = np.array([kind.technicians for kind in farm.kinds]) * settings.technicians.cost_per_hour
        costs = (
            kinds["spares_cost"]
            + kinds["work_hours"] * wages
            + 1000 * settings.tariff_per_kwh * kinds["lost_mwh"]
        )
        own = [number for number in range(len(farm.components)) if farm.kinds[number].vessel == vessel]
        return float(costs[own].sum() / farm.hours + self.per_year(vessel, "cost") / HOURS_PER_YEAR)


def warnings_under(chosen: Priced, own: Priced) -> list[str]:
    """What the lives warn of under a chosen policy; and what else under the study's own rules."""
    said = {each.partition(":")[0] for each in chosen.warnings}
    further = [f"under the study's own rules, {w}" for w in own.warnings if w.partition(":")[0] not in said]
    return [*chosen.warnings, *further]
