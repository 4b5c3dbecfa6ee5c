from itertools import combinations

import numpy as np
import pytest

import smdp
from smdp.maintenance.farm.merging import LEAST_GAP, mergers
from tests.lifetime.farm.farms import PLAIN


def by_trying_every_pair(hours, rates, families, traits):
    def distance(pair):
        means = [np.average(np.log1p(hours[list(each)]), weights=rates[list(each)]) for each in pair]
        ward = (abs(means[0] - means[1]) + LEAST_GAP) ** 2 / sum(1 / rates[list(each)].sum() for each in pair)
        return (*(traits[pair[0][0]] != traits[pair[1][0]]), ward)

    groups = [(n,) for n in range(len(rates))]
    while pairs := [(a, b) for a, b in combinations(groups, 2) if families[a[0]] == families[b[0]]]:
        a, b = min(pairs, key=distance)
        yield a[0], b[0], not any(distance((a, b))[:-1])
        groups = sorted([*(each for each in groups if each not in (a, b)), tuple(sorted(a + b))])


@pytest.mark.parametrize("seed", range(12))
def test_repairs_merge_in_the_order_that_trying_every_pair_gives(seed):
    random, count = np.random.default_rng(seed), 1 + 2 * seed
    given = *random.lognormal(1, 1, (2, count)), random.integers(0, 2, count), random.random((count, 3)) < 0.2
    assert list(mergers(*given)) == list(by_trying_every_pair(*given))


@pytest.mark.long
def test_five_hundred_like_components_cost_what_one_with_their_total_rate_does():
    def predicted(count):
        parts = {f"c{n}": {"failure_rate_per_year": 0.15 / count, "repair_hours": 30} for n in range(count)}
        farm = PLAIN | {"devices": 20, "components": parts, "vessels": {"boat": {"cost_per_trip": 300_000}}}
        study = {"farm": farm, "weather": {"realizations": 1}, "model": {"max_failed": 8}}
        return smdp.optimize(study, jobs=1).compared.fitted[0].solved.cost_rate

    # With one component a failed device cannot fail again, and with many it can.
    assert predicted(500) == pytest.approx(predicted(1), rel=0.05)
