"""Seeded random farms, of the sorts that users describe. Every figure is generated."""

from __future__ import annotations

from random import Random
from typing import Any

Keys = dict[str, Any]


def random_study(seed: int, lives: int = 20, years: int = 5) -> Keys:
    """A farm with a crew boat and a chartered ship; some have planned work, or work ashore."""
    random = Random(seed)
    devices = random.choice([2, 4, 8, 15, 30])
    farm: Keys = {
        "devices": devices,
        "years": years,
        "rated_power_kw": 3000,
        "mean_power_kw": random.choice([400, 1200]),
        "tariff_per_kwh": random.choice([0.09, 0.25]),
        "ageing": random.choice(["calendar", "running"]),
        "logged_lives": 0,
        "technicians": {
            "number": random.choice([None, 4, 6, 12]),
            "shift": random.choice([(0, 24), (6, 20), (7, 19)]),
            "cost_per_hour": 50,
        },
        "vessels": {"boat": _boat(random, devices), "ship": _ship(random)},
        "components": {name: _minor_repair(random) for name in "ABC"[: random.randint(1, 3)]},
    }
    farm["components"]["Major"] = _major_repair(random, farm)
    if random.random() < 0.7:
        farm["planned"] = {"Service": _service(random)}
    if random.random() < 0.2:
        farm["shared"] = {"Cable": {"failure_rate_per_year": 0.2, "repair_hours": 40, "vessel": "ship"}}
    limits = {
        "transfer": {"hs": random.choice([1.5, 2.0])},
        "lift": {"hs": 2.0, "wind": random.choice([10, 14])},
    }
    weather = {"realizations": lives, "seed": seed + 1}
    return _given(
        {
            "name": f"Generated farm {seed}",
            "site": {"example": "wind"},
            "weather": weather,
            "limits": limits,
            "farm": farm,
        }
    )


def wearing_study(seed: int, lives: int, years: int) -> Keys:
    """The same farm, with a major component that wears, and that mostly gives warning."""
    study, random = random_study(seed, lives, years), Random(f"wear {seed}")
    major = study["farm"]["components"]["Major"]
    major |= {"shape": random.choice([2, 3, 5]), "preventive_cost": random.choice([80_000, 200_000])}
    if random.random() < 0.7:
        major |= {"warned_share": random.choice([0.5, 0.9]), "warning_days": random.choice([30, 180])}
        major |= {"false_alarms_per_year": random.choice([0, 0.05])}
    return study


def _given(keys: Keys) -> Keys:
    return {k: _given(v) if isinstance(v, dict) else v for k, v in keys.items() if v is not None}


def _boat(random: Random, devices: int) -> Keys:
    return {
        "number": random.randint(1, 1 + devices // 10),
        "teams": random.randint(1, 3),
        "transit_hours": random.choice([0, 0.5, 1.5, 2.5]),
        "limits": "transfer",
        "day_rate": random.choice([0, 1500]),
        "cost_per_hour": random.choice([0, 200]),
        "cost_per_trip": random.choice([0, 1000]),
    }


def _ship(random: Random) -> Keys:
    days = random.choice([3, 10, 30])
    return {
        "number": random.choice([1, 1, 1, 2]),
        "transit_hours": random.choice([2, 4, 10]),
        "round_the_clock": True,
        "day_rate": random.choice([20_000, 100_000]),
        "mobilization_days": random.choice([3, 14, 60]),
        "mobilization_cost": random.choice([50_000, 400_000]),
        "charter_days": days,
        "longest_charter_days": random.choice([None, days + 30]),
        "charter_after_jobs": random.choice([1, 1, 2]),
        "closed_months": random.choice([None, None, [12, 1]]),
    }


def _minor_repair(random: Random) -> Keys:
    effect = random.choice(
        [{}, {}, {"elements": 2, "needed": 1}, {"critical": False}, {"output_when_failed": 0.6}]
    )
    return effect | {
        "failure_rate_per_year": random.choice([0.5, 2, 5]),
        "shape": random.choice([1, 1, 2]),
        "repair_hours": random.choice([2, 6, 20]),
        "technicians": random.randint(1, 3),
        "procurement_hours": random.choice([0, 0, 48]),
        "spare_cost": random.choice([500, 5000]),
        "day_only": random.random() < 0.3,
        "vessel": "boat",
    }


def _major_repair(random: Random, farm: Keys) -> Keys:
    repair = {
        "failure_rate_per_year": random.choice([0.05, 0.15, 0.3]),
        "technicians": random.randint(2, 4),
        "procurement_hours": random.choice([0, 500]),
        "spare_cost": 200_000,
        "vessel": "ship",
    }
    if random.random() < 0.6:
        return repair | {"repair_hours": random.choice([12, 50]), "limits": "lift"}
    farm["tasks"] = {"lift": {"hours": 4, "limits": "lift"}, "fasten": {"hours": 6, "interruptible": True}}
    farm["workshop"] = {"bays": random.choice([None, 1, 2])}
    tows = random.random() < 0.4
    farm["vessels"]["ship"] |= {"tow_hours": 12} if tows else {"capacity": random.randint(1, 3)}
    tasks = ["lift"] if tows else ["lift", "fasten"]
    stay = {"workshop_days": random.choice([7, 45]), "spares": random.choice([0, 0, 1])}
    return repair | stay | {"retrieve": tasks, "reinstall": tasks[::-1], "tow": tows}


def _service(random: Random) -> Keys:
    return {
        "every_years": 1,
        "month": random.choice([None, 5]),
        "hours": random.choice([8, 50]),
        "technicians": random.randint(1, 3),
        "spare_cost": 5000,
        "runs_between_visits": random.random() < 0.8,
        "vessel": "boat",
    }
