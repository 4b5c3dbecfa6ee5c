"""The random numbers of one life, and the lifetimes of elements that they give.

An element's life is scale x E^(1 / shape) with E exponential: the Weibull law of Rinaldi et al. (2016,
section 2), drawn once for the whole life instead of tested at every hour.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from smdp.numerics.arrays import FloatArray
from smdp.numerics.sampling import stream
from smdp.operations.components import Component


class Exponentials(Protocol):
    """The random numbers of one life."""

    def of_lives(self, component: Component, devices: int, count: int) -> FloatArray:
        """So many standard exponential numbers for each element of a component, device after device."""

    def of_ages(self, component: str) -> np.random.Generator:
        """For the ages that a state leaves out."""


@dataclass(frozen=True)
class OneStream:
    """For a life that is lived by one farm alone. It is far quicker to set up than ``Draws``."""

    random: np.random.Generator

    def of_lives(self, component: Component, devices: int, count: int) -> FloatArray:
        return self.random.standard_exponential((devices * component.elements, count))

    def of_ages(self, component: str) -> np.random.Generator:
        return self.random


@dataclass
class Draws:
    """The random numbers of one life, which all cases share.

    Each element of each device has a stream of its own, found by its component's name. So its n-th life
    takes the same number in every case, whatever else a variation adds, removes or delays.
    """

    seed: int
    life: int
    _drawn: dict[tuple[str, int, int], tuple[np.random.Generator, FloatArray]] = field(default_factory=dict)

    def exponentials(self, component: str, device: int, element: int, count: int) -> FloatArray:
        """The first so many numbers of an element's stream."""
        key = component, device, element
        if key not in self._drawn:
            random = stream(self.seed, f"lives of {component}", self.life, device, element)
            self._drawn[key] = random, random.standard_exponential(count)
        random, drawn = self._drawn[key]
        if len(drawn) < count:
            self._drawn[key] = random, np.append(drawn, random.standard_exponential(count - len(drawn)))
        return self._drawn[key][1][:count]

    def of_lives(self, component: Component, devices: int, count: int) -> FloatArray:
        elements = [(device, element) for device in range(devices) for element in range(component.elements)]
        return np.array([self.exponentials(component.name, *each, count) for each in elements])

    def of_ages(self, component: str) -> np.random.Generator:
        return stream(self.seed, f"ages of {component}", self.life)


def lifetimes(
    draws: Exponentials, component: Component, devices: int, hours: float, renewals: int
) -> FloatArray:
    """By device, element and life, the hours that each lasts.

    Every element has enough for so many ``hours``, even if ``renewals`` cut its longest lives short.
    """
    expected = hours / component.mean_life_hours
    count = int(expected + 5 * expected**0.5) + 4 + renewals
    while True:
        drawn = draws.of_lives(component, devices, count)
        lives = component.scale_hours * (drawn if component.shape == 1 else drawn ** (1 / component.shape))
        whole = np.sort(lives)[:, :-renewals] if renewals else lives
        if whole.sum(axis=1).min() > hours:
            return lives.reshape(devices, component.elements, count)
        count *= 2
