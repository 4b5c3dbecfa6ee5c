"""A tidal model handed to Storm and to mdpsolver. Only their solving is timed, not their loading."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks.rows import timed
from smdp.solver import Model
from smdp.solver.deterioration import DeteriorationModel

TOLERANCE = 1e-6


def written_out(model: DeteriorationModel) -> Model:
    """A published model as a general one, with every transition listed."""
    graph, levels = model.graph, model.shape[1]
    up = sparse.csr_array((graph.chance, graph.worse, graph.links), shape=(levels, levels))
    fails = model.chances.failures[0, graph.kind, 1]
    fails[graph.first[:-1]] = 1
    stay = sparse.eye_array(levels, format="csr")[graph.restored]
    rows = sparse.csr_array(
        sparse.diags_array(1 - fails) @ stay + sparse.diags_array(fails) @ up[graph.restored]
    )
    rows.eliminate_zeros()
    allowed = np.isfinite(model.cost)
    first = np.append(0, np.cumsum(allowed))[graph.first]
    return Model(first, model.time[allowed], model.cost[allowed], rows[allowed])


def _rows(matrix: sparse.csr_array) -> tuple[list[list[int]], list[list[float]]]:
    matrix.sort_indices()
    cuts = matrix.indptr[1:-1]
    return [r.tolist() for r in np.split(matrix.indices, cuts)], [
        r.tolist() for r in np.split(matrix.data, cuts)
    ]


def storm(model: Model) -> tuple[float, float]:
    """Seconds and cost rate. Each state chooses at once among Markovian states, one for each pair."""
    import stormpy

    states, pairs = len(model.first) - 1, len(model.time)
    lines = ["@type: Markov Automaton", "@parameters", "", "@reward_models", "cost"]
    lines += ["@nr_states", str(states + pairs), "@nr_choices", str(2 * pairs), "@model"]
    for state in range(states):
        lines.append(f"state {state} !0 [0]" + (" init" if state == 0 else ""))
        for action, pair in enumerate(range(model.first[state], model.first[state + 1])):
            lines += [f"\taction {action} [0]", f"\t\t{states + pair} : 1"]
    numbers = zip(model.time.tolist(), model.cost.tolist(), *_rows(model.transitions), strict=True)
    for pair, (time, cost, targets, chances) in enumerate(numbers):
        lines += [f"state {states + pair} !{1 / time!r} [{cost / time!r}]", "\taction 0 [0]"]
        lines += [f"\t\t{target} : {chance!r}" for target, chance in zip(targets, chances, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.drn"
        path.write_text("\n".join(lines) + "\n")
        automaton = stormpy.build_model_from_drn(str(path))
    question = stormpy.parse_property('R{"cost"}min=? [LRA]')
    seconds, result = timed(lambda: stormpy.model_checking(automaton, question))
    return seconds, float(result[0])


def mdpsolver(model: Model) -> tuple[float, float]:
    """Seconds and cost rate, after Schweitzer's transformation to equal time steps."""
    import mdpsolver as package

    states = len(model.first) - 1
    owner = np.repeat(np.arange(states), np.diff(model.first))
    chances = 0.99 * model.time.min() / model.time
    stay = sparse.eye_array(states, format="csr")[owner]
    steps = sparse.csr_array(
        sparse.diags_array(chances) @ model.transitions + sparse.diags_array(1 - chances) @ stay
    )
    targets, chances = _rows(steps)
    rewards = -model.cost / model.time
    spans = [slice(*span) for span in zip(model.first[:-1], model.first[1:], strict=True)]
    peer = package.model()
    peer.mdp(
        rewards=[rewards[span].tolist() for span in spans],
        tranMatProbs=[chances[span] for span in spans],
        tranMatColumns=[targets[span] for span in spans],
    )
    # Its tolerance is absolute, where Storm's is relative.
    seconds, _ = timed(lambda: peer.solve(criterion="average", tolerance=50 * TOLERANCE, parallel=False))
    values = np.array(peer.getValueVector())
    best = np.maximum.reduceat(rewards + steps @ values, model.first[:-1])
    return seconds, float((values - best).mean())
