"""Elements that age and fail, and the devices that stop because of them.

An element's life is scale x E^(1 / shape) with E exponential: the Weibull law of Rinaldi et al. (2016,
section 2), drawn once for the whole life instead of tested at every hour.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf

import numpy as np

from smdp.lifetime.farm.events import Clock, WorkOrder
from smdp.lifetime.farm.log import Event
from smdp.lifetime.farm.model import Farm
from smdp.numerics.sampling import stream


@dataclass
class Draws:
    """The random numbers of one life, which all cases share.

    Each element of each device has a stream of its own, found by its component's name. So its n-th life
    takes the same number in every case, whatever else a variation adds, removes or delays.
    """

    seed: int
    life: int
    _drawn: dict[tuple[str, int, int], tuple[np.random.Generator, list[float]]] = field(default_factory=dict)

    def exponential(self, component: str, device: int, element: int, index: int) -> float:
        key = component, device, element
        if key not in self._drawn:
            self._drawn[key] = stream(self.seed, f"lives of {component}", self.life, device, element), []
        random, drawn = self._drawn[key]
        while index >= len(drawn):
            drawn += random.standard_exponential(16).tolist()
        return drawn[index]


@dataclass(slots=True)
class Element:
    """In its ``lives``-th life, which ends when its device reaches ``fails_at`` hours of age."""

    device: int
    component: int
    number: int
    lives: int = 0
    fails_at: float = inf
    failed: bool = False


@dataclass(slots=True)
class Device:
    """Stopped while ``causes`` is above zero. Failures that come up during a stop may be ``held``.

    ``repairs`` has, for each component, the job of each failed element.
    """

    elements: list[list[Element]]
    repairs: list[dict[int, WorkOrder]]
    causes: int = 0
    stopped_at: float = 0.0
    down_hours: float = 0.0
    held: list[tuple[Element, int]] = field(default_factory=list)


class Devices:
    """All the devices of a farm, and last, as device -1, the components that they share.

    ``raise_job`` is told of each failure and whether it is urgent, and returns its job. ``review`` is told
    of each open repair whose component has just begun, or ceased, to stop its device.
    """

    def __init__(
        self,
        farm: Farm,
        clock: Clock,
        draws: Draws,
        raise_job: Callable[[int, int, int, bool], WorkOrder],
        review: Callable[[WorkOrder], None],
    ) -> None:
        self._components, self._clock, self._draws = farm.components, clock, draws
        self._raise_job, self._review = raise_job, review
        self._rest_when_stopped = farm.settings.ageing == "running"
        self._devices = [
            Device(
                [
                    [Element(d, c, n) for n in range(each.elements * (each.shared == (d < 0)))]
                    for c, each in enumerate(farm.components)
                ],
                [{} for _ in farm.components],
            )
            for d in [*range(farm.settings.devices), -1]
        ]
        for device in self._devices:
            for elements in device.elements:
                for element in elements:
                    self._begin_life(element)

    def stops(self, job: WorkOrder) -> bool:
        """Whether the component of this repair is keeping its device from running."""
        component = self._components[job.kind]
        return not component.output and len(self._devices[job.device].repairs[job.kind]) > component.tolerated

    def _borne_on(self, job: WorkOrder) -> Iterable[int]:
        return (job.device,) if job.device >= 0 else range(-1, len(self._devices) - 1)

    def stop(self, job: WorkOrder) -> None:
        for number in self._borne_on(job):
            device = self._devices[number]
            device.causes += 1
            if device.causes == 1:
                device.stopped_at = self._clock.now
                if number >= 0:
                    self._clock.write_device(Event.DEVICE_STOPPED, job, number)

    def release(self, job: WorkOrder) -> None:
        for number in self._borne_on(job):
            device = self._devices[number]
            device.causes -= 1
            if device.causes == 0:
                device.down_hours += self._clock.now - device.stopped_at
                if number >= 0:
                    self._clock.write_device(Event.DEVICE_RESTARTED, job, number)
                while device.held:
                    self._schedule(*device.held.pop())

    def repair(self, job: WorkOrder) -> None:
        device = self._devices[job.device]
        self._begin_life(device.elements[job.kind][job.element])
        repairs = device.repairs[job.kind]
        del repairs[job.element]
        if len(repairs) == self._components[job.kind].tolerated:
            if self._components[job.kind].output:
                self._clock.write(Event.DERATING_ENDED, job)
            else:
                self.release(job)
            for other in repairs.values():
                self._review(other)

    def renew(self, device: int, component: int) -> None:
        """Make the working elements as good as new. A failed one keeps its own repair."""
        # An exponential life has no memory. Keeping its draw is exact, and keeps the cases paired.
        if self._components[component].life.shape != 1:
            for element in self._devices[device].elements[component]:
                if not element.failed:
                    self._begin_life(element)

    def down_hours(self) -> float:
        now = self._clock.now
        return sum(
            each.down_hours + (now - each.stopped_at if each.causes else 0) for each in self._devices[:-1]
        )

    def _begin_life(self, element: Element) -> None:
        component, device = self._components[element.component], self._devices[element.device]
        life = component.life
        if life.scale_hours == inf:
            return
        draw = self._draws.exponential(component.name, max(element.device, 0), element.number, element.lives)
        age = self._clock.now
        if self._rest_when_stopped:
            age = (device.stopped_at if device.causes else age) - device.down_hours
        element.lives += 1
        element.fails_at = age + life.scale_hours * draw ** (1 / life.shape)
        element.failed = False
        self._schedule(element, element.lives)

    def _failure_hour(self, element: Element) -> float:
        """When the element fails if its device stops no more."""
        return element.fails_at + (self._devices[element.device].down_hours if self._rest_when_stopped else 0)

    def _schedule(self, element: Element, life: int) -> None:
        hour, now = self._failure_hour(element), self._clock.now
        self._clock.at(hour if hour > now else now, self._fail, element, life, decides=False)

    def _fail(self, element: Element, life: int) -> None:
        device = self._devices[element.device]
        if life != element.lives:
            return
        if self._rest_when_stopped and device.causes:
            device.held.append((element, life))
        elif self._failure_hour(element) > self._clock.now:
            self._schedule(element, life)
        else:
            element.failed = self._clock.undecided = True
            repairs = device.repairs[element.component]
            component = self._components[element.component]
            beyond = len(repairs) - component.tolerated
            job = self._raise_job(
                element.component, element.device, element.number, beyond >= 0 and not component.output
            )
            repairs[element.number] = job
            if beyond == 0 and component.output:
                self._clock.write(Event.DEVICE_DERATED, job)
            elif beyond == 0:
                self.stop(job)
                for each in repairs.values():
                    self._review(each)
