"""How long an element that is in use has left.

With a Weibull life of scale s and shape k, one of age a lasts for s ((a / s)^k + E)^(1 / k) - a more, where E
is exponential. An age that the user does not know is drawn: from the element's lives one after another since
it was last known to be new, or else from the long run, in which it is U s G^(1 / k) with U uniform and G a
gamma variable of shape 1 + 1 / k (Cox 1962, Renewal Theory, section 5.2).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from smdp.lifetime.farm.model import Farm
from smdp.lifetime.farm.tables import renewed_by
from smdp.lifetime.today.due_dates import DueDates
from smdp.lifetime.today.standing import Standing
from smdp.numerics.arrays import FloatArray
from smdp.operations.components import Component

LONG_RUN_LIVES = 20
"""After so many mean lives, an element's age is taken to be that of the long run."""


class Ages(NamedTuple):
    """Of a component's elements, in hours: the ``known`` age or NaN, and how long ago each was surely new."""

    known: FloatArray
    new_since: FloatArray


def ages_of(farm: Farm, standing: Standing, due: Mapping[int, Sequence[DueDates]]) -> dict[int, Ages]:
    """For each component that wears. ``due`` has the dates of each planned task."""
    ages, farms_age = {}, inf if standing.commissioned is None else standing.now - standing.commissioned
    for number, component in enumerate(farm.components):
        if component.shape == 1 or component.scale_hours == inf:
            continue
        since = np.full(1 if component.shared else farm.settings.devices, farms_age)
        for kind, dates in due.items():
            if number in renewed_by(farm, farm.kinds[kind]):
                since = np.fmin(since, [standing.now - each.last_done for each in dates])
        since = since.repeat(component.elements)
        ages[number] = Ages(standing.ages.get(number, np.full(len(since), np.nan)).ravel(), since)
    return ages


def life_left(component: Component, ages: Ages, lives: FloatArray, random: np.random.Generator) -> FloatArray:
    """What each element has left, if a new one with the same luck would last for its one of the ``lives``."""
    age, unknown = ages.known.copy(), np.isnan(ages.known)
    if unknown.any():
        age[unknown] = _drawn_ages(component, ages.new_since[unknown], random)
    # The larger of the two is taken out of the root, so that no shape overflows it.
    larger, smaller = np.maximum(age, lives), np.minimum(age, lives)
    ratio = smaller / np.maximum(larger, 1e-300)
    return larger * np.expm1(np.log1p(ratio**component.shape) / component.shape) + (larger - age)


def _drawn_ages(component: Component, spans: FloatArray, random: np.random.Generator) -> FloatArray:
    scale, power = component.scale_hours, 1 / component.shape
    ages, is_long = spans.copy(), spans > LONG_RUN_LIVES * component.mean_life_hours
    count = int(is_long.sum())
    ages[is_long] = random.random(count) * scale * random.standard_gamma(1 + power, count) ** power
    open_ = np.flatnonzero(~is_long)
    while len(open_):
        lives = scale * random.standard_exponential(len(open_)) ** power
        is_over = lives <= ages[open_]
        open_ = open_[is_over]
        ages[open_] -= lives[is_over]
    return ages
