"""The clock that orders a life's events, and writes them in its log."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from struct import Struct
from typing import Any

import numpy as np

from smdp.lifetime.farm.access import Access
from smdp.lifetime.farm.log import ENTRY, Event, Log
from smdp.lifetime.farm.model import JobKind, Leg

_ENTRY = Struct("9d").pack


@dataclass(slots=True, eq=False)
class WorkOrder:
    """The repair of one element, or one planned task on one device, with ``left`` hours of work to go.

    Its parts are at the port from ``ready_at``. It is ``urgent`` while its device stands still because of it,
    and routine otherwise. It is ``elective`` unless a failure is what stops the device. A charter is extended
    for a job that is ``begun``, or that elective work has ``held_up``. ``spec`` and ``access`` are those of
    its present ``leg``, which was ``offered`` for some hour, and for which a boat may have been ``sent``. Its
    work ``holds_device`` shut down, or does not.
    """

    number: int
    kind: int
    device: int
    element: int
    spec: JobKind
    access: Access
    left: float
    ready_at: float = 0.0
    urgent: bool = False
    urgent_since: float = 0.0
    elective: bool = True
    begun: bool = False
    held_up: bool = False
    leg: int = 0
    offered: float = 0.0
    sent: bool = False
    holds_device: bool = False

    @property
    def out(self) -> float:
        """The hours from port to its next visit."""
        return self.access.out[0 if not self.begun else self.access.task(self.left)]

    @property
    def stock(self) -> int:
        return self.spec.stock.number

    @property
    def is_optional(self) -> bool:
        """Whether it is a repair that would fetch a unit with no spare from a device that still yields."""
        return self.spec.leg == Leg.RETRIEVE and self.elective and self.element >= 0

    def next_window(self, earliest: float) -> tuple[float, float]:
        """The first time from ``earliest`` at which a visit is worth starting, and how long it can go on."""
        return self.access.visit(earliest, self.left)

    def can_wait_at_sea(self, sailed_at: float, start: float) -> bool:
        """Whether a boat that sailed at one hour may stay out for a visit that starts at the other."""
        return start < inf and self.access.windows[self.access.task(self.left)].can_stay(sailed_at, start)

    def done_at(self, start: float) -> float:
        """When it is done, if it has every window from ``start`` on."""
        return self.access.finish(start, self.left)


class Clock:
    """Actions in order of time, and of scheduling within one instant. It counts its ``decisions``."""

    def __init__(self, end: float) -> None:
        self.now, self.end, self.undecided = 0.0, end, False
        self.decisions = 0
        self._agenda: list[tuple[float, int, Callable[..., None], tuple[Any, ...], bool]] = []
        self._order = count()
        self._alarms: set[float] = set()
        self._entries = bytearray()

    def at(self, hour: float, action: Callable[..., None], *arguments: Any, decides: bool = True) -> None:
        """Schedule an action. One that seldom calls for a decision sets ``undecided`` itself when it does."""
        if hour < self.end:
            heappush(self._agenda, (hour, next(self._order), action, arguments, decides))

    def wake(self, hour: float) -> None:
        """Decide again at this hour, whether or not anything happens then."""
        if hour not in self._alarms:
            self._alarms.add(hour)
            self.at(hour, self._alarms.discard, hour)

    def run(self, decide: Callable[[], None]) -> None:
        """Run to the end, calling ``decide`` once all that happens in an instant has happened."""
        agenda = self._agenda
        while agenda:
            self.now, _, action, arguments, decides = heappop(agenda)
            action(*arguments)
            if decides:
                self.undecided = True
            if self.undecided and (not agenda or agenda[0][0] > self.now):
                self.undecided = False
                self.decisions += 1
                decide()
        self.now = self.end

    def write_device(self, event: Event, job: WorkOrder, device: int) -> None:
        self._entries += _ENTRY(self.now, event, job.number, job.kind, device, job.element, -1, -1, 0)

    def write(self, event: Event, job: WorkOrder, vessel: int = -1, boat: int = -1, cost: float = 0) -> None:
        self._entries += _ENTRY(
            self.now, event, job.number, job.kind, job.device, job.element, vessel, boat, cost
        )

    def write_boat(self, event: Event, vessel: int, boat: int, cost: float) -> None:
        self._entries += _ENTRY(self.now, event, -1, -1, -1, -1, vessel, boat, cost)

    def log(self) -> Log:
        columns = np.frombuffer(self._entries).reshape(-1, 9).T
        entries = np.zeros(columns.shape[1], ENTRY)
        names = ("hour", "event", "job", "kind", "device", "element", "vessel", "boat", "cost")
        for name, column in zip(names, columns, strict=True):
            entries[name] = column
        return Log(entries)
