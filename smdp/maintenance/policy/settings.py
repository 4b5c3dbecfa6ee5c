"""The [forecast], [ranking] and [replay] tables of a study."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from smdp.inputs.settings import Positive, Settings

LONGEST_FORECAST = 720


class ForecastSettings(Settings):
    """The weather forecast that the operator has. With it, the recommended policy uses the outlook."""

    hours: Annotated[int, Field(ge=1, le=LONGEST_FORECAST)] = 72
    """How far ahead the forecast reaches, hours."""
    error_at_48h: Annotated[float, Field(ge=0, le=1000)] = 0.2
    """Relative standard error of forecast hs, tp and wind 48 hours ahead; the tide is known exactly."""
    error_at_0h: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """The relative standard error that even the forecast's first hour has; at most error_at_48h."""
    error_memory_hours: Positive = 24.0
    """Time over which an error fades, both along one forecast and from one issue to the next, hours."""
    issued_every_hours: Annotated[int, Field(ge=1, le=24)] = 6
    """Time between forecasts, hours."""
    outlooks: Annotated[int, Field(ge=2, le=6)] = 5
    """Number of classes into which forecasts are sorted."""

    @model_validator(mode="after")
    def _error_grows(self) -> Self:
        if self.error_at_0h > self.error_at_48h:
            raise ValueError("error_at_0h is above error_at_48h, which includes it. Raise error_at_48h")
        return self


class RankingSettings(Settings):
    """Which recurring policies are priced, and how cautiously they are compared."""

    policies: Annotated[int, Field(ge=1, le=100)] = 5
    """How many of the most frequent policies are priced on every realization."""
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.9
    """Share of realizations in which a policy's regret stays under the figure given."""


class ReplaySettings(Settings):
    """How long policies are replayed on the record."""

    years: Annotated[int, Field(ge=20, le=1_000_000)] = 2000
    """Years of random failures; four times as many halve the interval. By default more if few fail."""
