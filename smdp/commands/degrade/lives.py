"""A study's lives of a net, in blocks that workers share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.lifetime.degradation.settings import DegradeSettings
from smdp.lifetime.petri.estimates import Tally, combined
from smdp.lifetime.petri.lives import Lives, simulate_net
from smdp.lifetime.petri.net import Net
from smdp.maintenance.work import batches
from smdp.run.workers import Workers
from smdp.study.loading import Study

BLOCK = 1000
MOST_YEARS = 1_000_000
"""The percentiles of single years are taken from the first lives, as many as hold this many years."""


def tally_lives(
    study: Study, net: Net, tally: Callable[[Lives], Tally], workers: Workers, stage: str
) -> Tally:
    """Every net of a study is played on the same random numbers."""
    settings = study.need("degrade")
    play = partial(_play, net, tally, settings, study.weather.seed)
    return combined(workers.map(stage, play, batches(settings.lives, BLOCK)))


def _play(
    net: Net, tally: Callable[[Lives], Tally], settings: DegradeSettings, seed: int, lives: range
) -> Tally:
    hours, block = settings.years * HOURS_PER_YEAR, lives.start // BLOCK
    by_year = lives.start * settings.years < MOST_YEARS
    played = simulate_net(
        net, hours, len(lives), seed=seed, points=settings.points, block=block, by_year=by_year
    )
    return tally(played) | {"single_years": played.yearly_cost.ravel()}
