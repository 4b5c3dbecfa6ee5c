"""A deterioration model against the same one with every transition written out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from smdp.solver import Model, price, solve
from smdp.solver.deterioration import DeteriorationModel
from smdp.solver.failure_graph import Chances, FailureGraph


def random_model(rng, phases, depth, rarity=1.0):
    """Any pair may restore any better level, and a small ``rarity`` makes it mix slowly."""
    levels = int(rng.integers(2, 9))
    up = np.triu(rng.random((levels, levels)) * (rng.random((levels, levels)) < 0.4), 1) + np.eye(levels, k=1)
    up[:-1] /= up[:-1].sum(axis=1, keepdims=True)
    links = sparse.csr_array(up)
    counts = np.append(1, rng.integers(2, 4, levels - 1))
    first, owner = np.append(0, np.cumsum(counts)), np.repeat(np.arange(levels), counts)
    restored = rng.integers(0, np.maximum(owner, 1))
    restored[first[:-1]] = np.arange(levels)
    whole = [
        np.asarray(each, np.uint32) for each in (links.indptr, links.indices, restored, np.arange(len(owner)))
    ]
    graph = FailureGraph(whole[0], whole[1], links.data, first, whole[2], whole[3])

    waiting = rng.dirichlet(np.ones(phases + 1), (phases, levels))
    waiting[:, -1] = np.append(0, np.full(phases, 1 / phases))
    failures = rng.dirichlet(np.ones(depth), (phases, len(owner))) * rarity
    failures[..., 0] += 1 - rarity
    after = rng.dirichlet(np.ones(phases), (phases, len(owner)))
    chances = Chances(waiting[..., 0].copy(), waiting[..., 1:].copy(), failures, after)
    size = phases * len(owner)
    model = DeteriorationModel(graph, chances, rng.uniform(1, 5, size), rng.uniform(0, 9, size))

    up[-1, -1] = 1
    rows = []
    for phase in range(phases):
        for pair, level in enumerate(owner):
            if pair == first[level]:
                row = np.outer(chances.switch[phase, level], np.eye(levels)[level])
                row[phase] += chances.fail[phase, level] * up[level]
            else:
                onward = sum(
                    w * np.linalg.matrix_power(up, k)[restored[pair]]
                    for k, w in enumerate(failures[phase, pair])
                )
                row = np.outer(after[phase, pair], onward)
            rows.append(row.ravel())
    return model, Model(model.first, model.time, model.cost, sparse.csr_array(np.array(rows)))


@given(st.integers(0, 10**6), st.sampled_from([1, 3]), st.sampled_from([1, 2, 5]), st.sampled_from([1, 1e-3]))
def test_any_policy_and_the_optimum_agree_with_the_written_out_model(seed, phases, depth, rarity):
    rng = np.random.default_rng(seed)
    compact, written = random_model(rng, phases, depth, rarity)
    values = rng.random(len(compact.first) - 1)
    assert compact.expect(values) == pytest.approx(written.expect(values))
    for _ in range(4):
        policy = rng.integers(np.diff(compact.first))
        expected = price(written, policy)
        assert price(compact, policy).gain == pytest.approx(expected.gain, rel=1e-7)
        cost = compact.cost[compact.first[:-1] + policy]
        assert compact.long_run(policy, cost) == pytest.approx([expected.cost_rate], rel=1e-7)
    assert solve(compact).gain == pytest.approx(solve(written).gain, rel=1e-7)
