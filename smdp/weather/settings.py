"""The [weather] table of a study."""

from __future__ import annotations

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from smdp.inputs.settings import Settings, WholeHour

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

    start: WholeHour | None = None
    """The hour at which every realization starts, UTC unless it has an offset; otherwise starts vary."""

    lags: Annotated[int, Field(ge=1, le=12)] = 2
    """Earlier hours on which each hour depends, in the "published" method only; the paper uses 2."""

    criterion: Literal["aic", "bic"] = "aic"
    """What chooses each copula family, in the "published" method only."""

    def idle_keys(self) -> Collection[str]:
        return () if self.method == "published" else PUBLISHED_ONLY

    @model_validator(mode="after")
    def _nothing_is_ignored(self) -> Self:
        for name in self.idle_keys():
            if name in self.model_fields_set:
                raise ValueError(
                    f'the "{self.method}" method does not use {name}. Remove it, or set method = "published"'
                )
        return self
