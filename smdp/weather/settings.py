"""The [weather] table of a study."""

from __future__ import annotations

from collections.abc import Collection
from datetime import UTC, date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from smdp.inputs.settings import Settings

Method = Literal["seasonal", "published", "record"]
PUBLISHED_ONLY = ("lags", "criterion")


class WeatherSettings(Settings):
    """How realizations are made from the site's record."""

    method: Method = "seasonal"
    """The generator: "seasonal", "published" (de Nie et al. 2019) or "record" (slices of the record)."""

    realizations: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    """Number of realizations."""

    seed: Annotated[int, Field(ge=0, lt=2**256)] = 1
    """The seed of every random number in the study."""

    start: datetime | None = None
    """The hour at which every realization starts, UTC unless it has an offset; otherwise starts vary."""

    lags: Annotated[int, Field(ge=1, le=12)] = 2
    """Earlier hours on which each hour depends, in the "published" method only; the paper uses 2."""

    criterion: Literal["aic", "bic"] = "aic"
    """What chooses each copula family, in the "published" method only."""

    def idle_keys(self) -> Collection[str]:
        return () if self.method == "published" else PUBLISHED_ONLY

    @field_validator("start", mode="before")
    @classmethod
    def _start_is_a_time(cls, value: Any) -> Any:
        if value is None or isinstance(value, date):
            return value
        try:
            # Left to pydantic, a bare year would be read as seconds since 1970.
            return datetime.fromisoformat(str(value))
        except ValueError:
            raise ValueError("this is not a date and time. Write it as 2021-03-01T00:00") from None

    @field_validator("start")
    @classmethod
    def _start_is_a_utc_hour(cls, value: datetime | None) -> datetime | None:
        if value is None:
            return None
        if not 1800 <= value.year <= 2200:
            raise ValueError("the year is out of range. Give a year from 1800 to 2200")
        if value.tzinfo is not None:
            value = value.astimezone(UTC).replace(tzinfo=None)
        if value.minute or value.second or value.microsecond:
            raise ValueError("the weather is hourly. Give a whole hour of UTC, such as 2021-03-01T00:00")
        return value

    @model_validator(mode="after")
    def _nothing_is_ignored(self) -> Self:
        for name in self.idle_keys():
            if name in self.model_fields_set:
                raise ValueError(
                    f'the "{self.method}" method does not use {name}. Remove it, or set method = "published"'
                )
        return self
