"""How long the work in a net waits for the site's weather: one wait from each realization."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from smdp.maintenance.work import batches
from smdp.numerics.arrays import FloatArray
from smdp.numerics.sampling import half_width
from smdp.operations.projection import TaskTree, campaign_hours
from smdp.operations.tasks import Step, Task, limited_variables, tasks_of
from smdp.run.result import record_summary
from smdp.run.workers import Workers
from smdp.study.loading import Study
from smdp.study.site import open_site

BATCH = 100


@dataclass(frozen=True)
class Waits:
    """Equally likely hours of waiting for each job. A job that no weather limits has the one value 0."""

    work_hours: dict[str, float]
    """Each job's length without waiting, h."""
    hours: dict[str, FloatArray]
    """Each job's waits, h: one for each realization."""
    record: dict[str, Any] | None = None
    """The source and hash of the weather record; None if no job waits."""
    notes: tuple[str, ...] = ()

    def table(self) -> pd.DataFrame:
        """Each job's mean, P50 and P90 wait, h."""
        rows = [
            {
                "job": job,
                "work_hours": self.work_hours[job],
                "mean_wait_hours": waits.mean(),
                "mean_wait_hours_half_width": float(half_width(waits)),
                "p50_wait_hours": np.quantile(waits, 0.5),
                "p90_wait_hours": np.quantile(waits, 0.9),
            }
            for job, waits in self.hours.items()
        ]
        return pd.DataFrame(rows)


def weather_waits(study: Study, jobs: Mapping[str, Sequence[Task | Step]], workers: Workers) -> Waits:
    """Project each job from the start of each realization. The site is read only if a task has limits."""
    work = {job: sum(task.hours for task in tasks_of(steps)) for job, steps in jobs.items()}
    hours: dict[str, FloatArray] = {job: np.zeros(1) for job in jobs}
    limited = {job: steps for job, steps in jobs.items() if limited_variables(tasks_of(steps))}
    if not limited:
        unused = "Nothing in [degrade] has weather limits, so the site's weather plays no part."
        return Waits(work, hours, notes=(unused,) if study.site else ())

    with workers.timed("fit the generator"):
        site = open_site(study, [step for steps in limited.values() for step in steps])
    tree = TaskTree.of(limited.values())
    pieces = batches(study.weather.realizations, BATCH)
    took = workers.gather("project the waits", partial(campaign_hours, tree, site.generator), pieces)["hours"]
    # Rounding keeps the dust of floating-point sums from passing for a wait.
    waits = np.maximum(took - tree.work_hours, 0.0).round(6)
    notes = [
        *site.notes,
        f"Each wait for weather is drawn from a sample of {len(waits):,}. The intervals on costs leave "
        "out the error of that sample, which weather.csv gives; more weather.realizations shrink it.",
    ]
    if study.weather.start is not None:
        notes.append("weather.start is set, so every job meets the weather of that date, whenever it falls.")
    hours |= dict(zip(limited, waits.T, strict=True))
    return Waits(work, hours, record_summary(site.record), tuple(notes))
