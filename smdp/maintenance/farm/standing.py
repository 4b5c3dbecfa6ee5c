"""What the user says of a farm today, and how that changes as units come out of the workshop."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from smdp.inputs.errors import InputError, counted
from smdp.lifetime.farm.model import Farm, JobKind
from smdp.maintenance.farm.labels import ASHORE, DUE, parse_jobs
from smdp.maintenance.farm.policy import names_of


@dataclass(frozen=True)
class Standing:
    """The names of the ``jobs`` that wait; and each unit ``ashore``, with the hours until it is due."""

    jobs: tuple[str, ...]
    ashore: tuple[tuple[JobKind, float], ...]

    @property
    def away(self) -> list[str]:
        return [kind.name + ASHORE for kind, _ in self.ashore]

    @property
    def counts(self) -> Counter[str]:
        return Counter([*self.jobs, *self.away])

    def of_vessel(self, farm: Farm, vessel: int) -> Standing:
        names = names_of(farm, vessel)
        units = tuple(each for each in self.ashore if each[0].vessel == vessel)
        return Standing(tuple(name for name in self.jobs if name in names), units)

    def timeline(self) -> Iterator[tuple[float, float, Standing]]:
        """From and until which hour each holds. A unit that is due makes a job if a device lacks one."""
        since, jobs, units = 0.0, self.jobs, sorted(self.ashore, key=lambda each: each[1])
        for place, (kind, hour) in enumerate(units):
            if hour > since:
                yield since, hour, Standing(jobs, tuple(units[place:]))
            lacking = sum(other.stock == kind.stock for other, _ in units[place:]) > kind.stock.spares
            since, jobs = hour, jobs + (kind.name + DUE,) * lacking
        yield since, math.inf, Standing(jobs, ())


def read_standing(farm: Farm, text: str, days: Sequence[float]) -> tuple[dict[str, int], Standing]:
    """The counts as they were given too. Without its ``days``, a unit is half way through the workshop."""
    kinds = {
        kind.name + end: kind for end in (ASHORE, DUE, "") for kind in farm.kinds[: len(farm.components)]
    }
    counts = {}
    for (name, *others), count in parse_jobs(text, names_of(farm), "--failed").items():
        if others:
            raise InputError("--failed", f"'{name}' and '{others[0]}' share a count", "Give each its own.")
        counts[name] = count
    for kind in dict.fromkeys(kinds[name] for name in counts):
        _require_possible(farm, kind, counts)
    listed = [name for name, count in counts.items() for _ in range(count)]
    jobs = tuple(name for name in listed if kinds[name].name + ASHORE != name)
    away = [kinds[name] for name in listed if kinds[name].name + ASHORE == name]
    if days and (len(days) != len(away) or not all(0 <= each <= 3650 for each in days)):
        cause = f"--failed has {counted(len(away), 'unit')} ashore"
        raise InputError(
            "--workshop-days", cause, "Give it once for each, in their order, as 0 to 3650 days."
        )
    ashore = []
    for kind, left in zip(
        away, days or [(kind.settings.workshop_days or 0) / 2 for kind in away], strict=True
    ):
        charter = farm.vessels[kind.vessel].charter
        ashore.append((kind, max(24 * left - (charter.notice_hours if charter else 0), 0)))
    return counts, Standing(jobs, tuple(ashore))


def _require_possible(farm: Farm, kind: JobKind, counts: dict[str, int]) -> None:
    component, failed, most = (
        farm.components[kind.number],
        counts.get(kind.name, 0),
        farm.elements(kind.number),
    )
    if failed > most:
        cause = f"{failed:,} of '{kind.name}' cannot fail in a farm that has {most:,}"
        raise InputError("--failed", cause, f"Give 0 to {most:,}.")
    if component.mean_life_hours == math.inf and any(
        counts.get(kind.name + end) for end in ("", DUE, ASHORE)
    ):
        cause = f"in the study '{kind.name}' never fails"
        raise InputError("--failed", cause, "Give it a failure rate, and optimize again.")
    due, away = (
        sum(counts.get(each.name + end, 0) for each in farm.kinds if each.leg and each.stock == kind.stock)
        for end in (DUE, ASHORE)
    )
    units = most // component.elements
    if (taken := math.ceil(failed / component.elements) + due + max(away - kind.stock.spares, 0)) > units:
        cause = f"besides any spares, that makes {taken:,} units of '{kind.name}' failed or off, of {units:,}"
        raise InputError("--failed", cause, "Count each once: as failed in place, as ashore, or as due.")
