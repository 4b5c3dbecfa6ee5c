"""A planner as plain arrays of numbers, in one file of NumPy's .npz format."""

from __future__ import annotations

import io
from dataclasses import asdict
from typing import Any

import numpy as np

from smdp.maintenance.array.asset import Asset
from smdp.maintenance.planner.climate import Climate
from smdp.maintenance.planner.options import Options
from smdp.maintenance.planner.planner import Planner
from smdp.weather.tide import Tide

NAME = "planner.npz"


def planner_bytes(planner: Planner) -> bytes:
    climate = planner.climate
    own = {"sizes": planner.sizes, "settled": planner.settled, "foresight": planner.foresight}
    parts: dict[str, dict[str, Any]] = {
        "planner": own,
        "options": planner.options._asdict(),
        "climate": {"years": climate.years, "tide_error": climate.tide_error},
        "weather": {name: each.astype("f2") for name, each in climate.weather.items()},
        "tide": asdict(planner.tide) if planner.tide else {},
    }
    arrays = {f"{part}.{k}": v for part, each in parts.items() for k, v in each.items() if v is not None}
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def planner_from(data: bytes, asset: Asset) -> Planner:
    parts: dict[str, dict[str, Any]] = {"weather": {}, "tide": {}}
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        for key, array in arrays.items():
            part, _, name = key.partition(".")
            parts.setdefault(part, {})[name] = array if array.ndim else array.item()
    own, weather = parts["planner"], {name: each.astype("f4") for name, each in parts["weather"].items()}
    return Planner(
        asset,
        own["sizes"],
        Options(**parts["options"]),
        Climate(weather, **parts["climate"]),
        Tide(**parts["tide"]) if parts["tide"] else None,
        own["settled"],
        own.get("foresight"),
    )
