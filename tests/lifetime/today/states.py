"""Farms with a state, and their lives from it."""

from dataclasses import replace

import numpy as np

from smdp.lifetime.farm.draws import Draws
from smdp.lifetime.today.reading import standing_of
from smdp.lifetime.today.settings import GivenState
from smdp.weather.series import Record
from tests.lifetime.farm.farms import START, Story


def at(hours):
    """A time so many hours after the start of the tests' weather."""
    return (START.astype("datetime64[m]") + round(60 * hours)).item()


def standing(farm, state, hours=None):
    """The farm as the state has it. Its ``now`` is by default the start of the tests' weather."""
    given = GivenState.read(state if not isinstance(state, dict) else {"now": at(0)} | state)
    found = standing_of(given, farm, given.present(None), None)
    return replace(farm, standing=replace(found, hours=hours or found.hours))


def story_from(farm, state, hours=None, storms=(), draws=None):
    """One life from a state. Its ledger checks the state as it does any life."""
    farm = standing(farm, state, hours)
    hs = np.full(farm.hours, 0.5)
    for first, last in storms:
        hs[first:last] = 3.0
    return Story(farm, draws or Draws(1, 0), Record(farm.standing.start, {"hs": hs}))
