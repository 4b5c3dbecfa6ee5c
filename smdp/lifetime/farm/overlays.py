"""Settings laid over each other: a study over its component table, and a variation over its study."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from smdp.inputs.errors import InputError, suggest
from smdp.inputs.schema import validated
from smdp.lifetime.farm.settings import (
    ASHORE_KEYS,
    BASE_CASE,
    DEPENDENT_KEYS,
    LIFE_SCALES,
    OWNED_BY_UNIT,
    POWER_SOURCES,
    WORK_SOURCES,
    FarmSettings,
)

SHARED_BY_CASES = ("years", "commissioned", "logged_lives", "variations")


def overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables merged key by key. Of keys that exclude each other, the upper one stands."""
    displaced: set[str] = set()
    for rivals in (LIFE_SCALES, POWER_SOURCES, WORK_SOURCES):
        if over.keys() & rivals:
            displaced |= set(rivals) - over.keys()
    displaced |= {key for key, owner in DEPENDENT_KEYS.items() if owner in displaced}
    displaced |= set(ASHORE_KEYS) if {"retrieve", "unit"} <= displaced else set()
    displaced |= set(OWNED_BY_UNIT) - over.keys() if "unit" in over and "retrieve" in displaced else set()
    displaced |= {"names"} if over.get("devices", under.get("devices")) != under.get("devices") else set()
    merged = {key: value for key, value in under.items() if key not in displaced}
    for key, value in over.items():
        both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = overlaid(merged[key], value) if both_tables else value
    return merged


def _validated(values: Mapping[str, Any], place: str) -> FarmSettings:
    return validated(FarmSettings, values, lambda key: f"{place}.{key}" if key else place)


def cases_of(farm: FarmSettings) -> dict[str, FarmSettings]:
    """The study as it stands, then each of its variations in full."""
    cases = {BASE_CASE: farm}
    for name, keys in farm.variations.items():
        place = f"farm.variations.{name}"
        changes = dict(keys)
        parent = str(changes.pop("based_on", BASE_CASE))
        if parent not in cases:
            raise InputError(f"{place}.based_on", f"no earlier case is '{parent}'", suggest(parent, cases))
        if not changes:
            raise InputError(place, "it changes nothing", "Give the keys of [farm] that differ.")
        for key in changes.keys() & SHARED_BY_CASES:
            raise InputError(f"{place}.{key}", "all cases share this key", "Set it under [farm] alone.")
        under = cases[parent].model_dump(mode="json", exclude_unset=True, exclude={"variations"})
        cases[name] = _validated(overlaid(under, changes), place)
    return cases
