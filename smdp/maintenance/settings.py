"""The part of a study that the fitting and pricing of policies reads."""

from __future__ import annotations

from typing import Protocol

from smdp.maintenance.array.settings import ModelSettings
from smdp.maintenance.policy.settings import ForecastSettings, RankingSettings, ReplaySettings
from smdp.weather.settings import WeatherSettings


class StudySettings(Protocol):
    """The tables of a ``Study`` that do not describe the site, the array or the farm."""

    currency: str
    weather: WeatherSettings
    forecast: ForecastSettings | None
    model: ModelSettings
    ranking: RankingSettings
    replay: ReplaySettings
