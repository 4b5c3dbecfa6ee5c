"""Relative value iteration on a deterioration model (Tijms 2003, sections 6.5 and 7.2), compiled.

Failures only lead to worse levels, so one back substitution gives the cost ``C`` and the time ``T`` up to the
end of the next repair. One iteration is then

    v = C + P h,        g = v[0] / T[0],        h = v - g T.

Repairs restore nearly the same level whatever they start from, so a few iterations settle it.
"""

from __future__ import annotations

import numpy as np

from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.compiled import compiled, inlined
from smdp.solver.failure_graph import Chances, FailureGraph

SETTLED = 1e-13
MAX_ITERATIONS = 1000
PLAIN_ITERATIONS = 16
"""Most policies have settled by then. The rest mix slowly, and their iterations are extrapolated."""

MEMORY = 20
RUNAWAY = 1e4

Phased = tuple[bool, ...]
"""Empty if there is one phase. A tuple's length is part of its type, so that case compiles without loops."""


@compiled
def look_ahead(
    graph: FailureGraph,
    phased: Phased,
    levels: IntArray,
    depth: IntArray,
    values: FloatArray,
    ahead: FloatArray,
) -> None:
    """Set ``ahead[r, k * phases + phase]`` to the value ``k`` failures from ``r``, for ``k < depth[r]``."""
    phases = np.uint32(len(values) if len(phased) else 1)
    links, worse, chance = graph.links, graph.worse, graph.chance
    for level in levels:
        for phase in range(phases):
            ahead[level, phase] = values[phase, level]
        if depth[level] < 2:
            continue
        width = np.uint32((depth[level] - 1) * phases)
        if links[level] == links[level + 1]:
            for column in range(width):
                ahead[level, phases + column] = ahead[level, column]
            continue
        if width == 1:
            total = 0.0
            for link in range(links[level], links[level + 1]):
                total += chance[link] * ahead[worse[link], 0]
            ahead[level, 1] = total
            continue
        for column in range(width):
            ahead[level, phases + column] = 0.0
        for link in range(links[level], links[level + 1]):
            share, higher = chance[link], worse[link]
            for column in range(width):
                ahead[level, phases + column] += share * ahead[higher, column]


@inlined
def _after_action(
    failures: FloatArray,
    after: FloatArray,
    ahead: FloatArray,
    phases: int,
    phase: int,
    kind: int,
    restored: int,
) -> float:
    total = 0.0
    for other in range(phases):
        part = 0.0
        if failures.shape[2] == 2:  # At most one failure is common enough to spare it the loop.
            part = (
                failures[phase, kind, 0] * ahead[restored, other]
                + failures[phase, kind, 1] * ahead[restored, phases + other]
            )
        else:
            for k in range(failures.shape[2]):
                part += failures[phase, kind, k] * ahead[restored, k * phases + other]
        total += part if phases == 1 else after[phase, kind, other] * part
    return total


@compiled
def weigh(
    graph: FailureGraph,
    chances: Chances,
    phased: Phased,
    worst_first: IntArray,
    time: FloatArray,
    cost: FloatArray,
    gain: float,
    bias: FloatArray,
) -> tuple[FloatArray, IntArray]:
    """``cost - gain time + P bias`` by pair, and each state's best. ``worst_first`` lists the levels."""
    phases, levels = len(bias) if len(phased) else 1, len(worst_first)
    first, kind, restored = graph.first, graph.kind, graph.restored
    fail, switch, failures, after = chances
    depth = np.empty(levels, dtype=np.int64)
    depth[:] = max(failures.shape[2], 2)
    ahead = np.empty((levels, depth[0] * phases))
    look_ahead(graph, phased, worst_first, depth, bias, ahead)
    values, best = np.empty(len(time)), np.empty(phases * levels, dtype=np.int64)
    for phase in range(phases):
        offset = np.uint64(phase * len(kind))
        for level in range(levels):
            wait = np.uint64(first[level])
            least = (
                cost[offset + wait]
                - gain * time[offset + wait]
                + fail[phase, level] * ahead[level, phases + phase]
            )
            for other in range(phases):
                least += switch[phase, level, other] * bias[other, level]
            values[offset + wait], chosen = least, wait
            for action in range(1, first[level + 1] - first[level]):
                pair = wait + np.uint64(action)
                value = cost[offset + pair] - gain * time[offset + pair]
                value += _after_action(failures, after, ahead, phases, phase, kind[pair], restored[pair])
                values[offset + pair] = value
                if value < least:
                    least, chosen = value, pair
            best[phase * levels + level] = offset + chosen
    return values, best


@compiled
def _back_substitute(
    graph: FailureGraph,
    chances: Chances,
    phased: Phased,
    chosen: IntArray,
    stays: FloatArray,
    levels: IntArray,
    reward: FloatArray,
    ahead: FloatArray,
    out: FloatArray,
) -> None:
    """Set ``out`` to the reward gathered up to the end of the next action, plus what lies ahead then."""
    phases = len(chosen) if len(phased) else 1
    links, worse, chance, first, restored, kind = graph
    fail, _, failures, after = chances
    for level in levels:
        for phase in range(phases):
            pair = chosen[phase, level]
            if pair == first[level]:
                onward = 0.0
                for link in range(links[level], links[level + 1]):
                    onward += chance[link] * out[phase, worse[link]]
                onward *= fail[phase, level]
            else:
                onward = _after_action(failures, after, ahead, phases, phase, kind[pair], restored[pair])
            onward += reward[phase, level]
            for other in range(phases):
                out[other, level] = (out[other, level] if phase else 0.0) + stays[
                    level, other, phase
                ] * onward


@compiled
def _core(graph: FailureGraph, chosen: IntArray, deepest: int) -> tuple[IntArray, IntArray]:
    """The levels that can follow an action, from the worst, and how far ahead each has to look."""
    phases, levels = chosen.shape
    links, worse, _, first, restored, _ = graph
    depth = np.zeros(levels, dtype=np.int64)
    depth[0] = 1
    for phase in range(phases):
        for level in range(levels):
            if chosen[phase, level] != first[level]:
                depth[restored[chosen[phase, level]]] = deepest
    core, start = np.empty(levels, dtype=np.uint32), levels
    for level in range(levels):
        if depth[level] > 0:
            start -= 1
            core[start] = level
            onward = depth[level] - 1
            for phase in range(phases):
                if chosen[phase, level] == first[level]:
                    onward = max(onward, 1)
            for link in range(links[level], links[level + 1]):
                depth[worse[link]] = max(depth[worse[link]], onward)
    return core[start:], depth


@compiled
def relative_values(
    graph: FailureGraph,
    chances: Chances,
    phased: Phased,
    chosen: IntArray,
    stays: FloatArray,
    worst_first: IntArray,
    time: FloatArray,
    cost: FloatArray,
    bias: FloatArray,
) -> float:
    """Iterate ``bias`` in place. Gives the gain, or NaN if it does not settle."""
    phases, levels = len(chosen) if len(phased) else 1, len(worst_first)
    core, depth = _core(graph, chosen, chances.failures.shape[2])
    ahead = np.zeros((levels, chances.failures.shape[2] * phases))
    cycle, fresh = np.empty((phases, levels)), np.empty((phases, levels))
    _back_substitute(graph, chances, phased, chosen, stays, worst_first, time, ahead, cycle)
    # Each column is a value on the core: row 0 after an iteration, and row 1 the change that it made.
    trial, history = np.empty((2, phases * len(core))), np.empty((MEMORY + 1, 2, phases * len(core)))
    settled, remembered, natural = False, -1, 0.0
    for iteration in range(MAX_ITERATIONS):
        look_ahead(graph, phased, core, depth, bias, ahead)
        # No other level's value feeds back, so those wait until the core has settled.
        _back_substitute(
            graph, chances, phased, chosen, stays, worst_first if settled else core, cost, ahead, fresh
        )
        gain = fresh[0, 0] / cycle[0, 0]
        if settled:
            for phase in range(phases):
                for level in range(levels):
                    bias[phase, level] = fresh[phase, level] - gain * cycle[phase, level]
            return gain
        change = scale = 0.0
        for phase in range(phases):
            for place, level in enumerate(core):
                column = phase * len(core) + place
                trial[0, column] = fresh[phase, level] - gain * cycle[phase, level]
                trial[1, column] = trial[0, column] - bias[phase, level]
                change, scale = max(change, abs(trial[1, column])), max(scale, abs(fresh[phase, level]))
        natural = natural or scale
        # Values that run away, as between classes of different gain, would make any change look small.
        if not scale <= RUNAWAY * natural:
            break
        settled = change <= SETTLED * scale
        if iteration >= PLAIN_ITERATIONS and not settled:
            remembered = _extrapolate(trial, history, remembered)
        for phase in range(phases):
            for place, level in enumerate(core):
                bias[phase, level] = trial[0, phase * len(core) + place]
    return np.nan


@compiled
def _extrapolate(trial: FloatArray, history: FloatArray, remembered: int) -> int:
    """Anderson's acceleration: take out of a trial what the differences between earlier ones explain.

    ``history[MEMORY]`` is the trial before. The first ``remembered`` entries are orthonormal differences.
    """
    size = trial.shape[1]
    remembered = 0 if remembered == MEMORY else remembered
    newest = history[max(remembered, 0)]
    for row in range(2):
        for column in range(size):
            newest[row, column] = trial[row, column] - history[MEMORY, row, column]
            history[MEMORY, row, column] = trial[row, column]
    if remembered < 0:
        return 0
    for earlier in range(remembered):
        _take_out(newest, history[earlier])
    length = 0.0
    for column in range(size):
        length += newest[1, column] ** 2
    if not length > 0:
        return 0
    length = np.sqrt(length)
    for row in range(2):
        for column in range(size):
            newest[row, column] /= length
    for earlier in range(remembered + 1):
        _take_out(trial, history[earlier])
    return remembered + 1


@compiled
def _take_out(target: FloatArray, direction: FloatArray) -> None:
    share = 0.0
    for column in range(target.shape[1]):
        share += target[1, column] * direction[1, column]
    for row in range(2):
        for column in range(target.shape[1]):
            target[row, column] -= share * direction[row, column]
