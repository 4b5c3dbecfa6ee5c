"""When the planner would order the vessel if nothing more fails, and when the TECs would run again."""

from __future__ import annotations

from typing import Any

import numpy as np

from smdp.commands.plan.knowledge import Knowledge
from smdp.maintenance.array.states import fullest_first
from smdp.maintenance.planner.planner import Planner
from smdp.maintenance.policy.replay import beyond_cap

SEARCHED_DAYS = 60


def next_order(
    planner: Planner, known: Knowledge, counts: list[int]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The fields that it gives an ``Advice``, and notes."""
    orders, dates, notes = known.orders(planner, 24 * SEARCHED_DAYS)
    replaced = beyond_cap(orders, sum(counts))[:, sum(counts)]
    if not replaced.any():
        return {}, notes
    now, start = known.now.astype("datetime64[m]"), known.now.astype("datetime64[h]").astype("datetime64[m]")
    hour = int(np.flatnonzero(replaced)[0])
    ordered = max(hour * 60, int((now - start).astype(int)))
    plan = fullest_first(-np.sort(-np.array(counts)), int(replaced[hour]))
    back = planner.hours_to_service(plan, dates, ordered / 60, known.forecast)
    if np.isinf(back).any():
        notes += (
            f"Warning: in {np.isinf(back).mean():.0%} of the weather tried, the work takes over four months.",
        )

    def moment(hours: float) -> str | None:
        return str(start + 60 * int(np.ceil(hours))) if np.isfinite(hours) else None

    order = {
        "order_at": str(start + ordered),
        "order_replace": int(replaced[hour]),
        "back_in_service": moment(float(back.mean())),
        "back_in_service_p90": moment(float(np.quantile(back, 0.9, method="higher"))),
    }
    return order, notes
