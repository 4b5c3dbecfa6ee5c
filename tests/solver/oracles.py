"""Other ways to the least cost rate, and the textbook cases."""

from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import linprog

# Tijms (2003), example 6.1.1, with the two-day repair as one action.
WEAR = {
    1: [0.9, 0.1, 0, 0, 0],
    2: [0, 0.8, 0.1, 0.05, 0.05],
    3: [0, 0, 0.7, 0.1, 0.2],
    4: [0, 0, 0, 0.5, 0.5],
}
TIJMS = [(str(i), "run", str(j), p, 1, 0) for i, row in WEAR.items() for j, p in enumerate(row, 1) if p] + [
    (str(i), "repair", "1", 1, time, cost) for i, time, cost in [(2, 1, 7), (3, 1, 7), (4, 1, 5), (5, 2, 10)]
]

# Howard's taxicab: sixteenths of probability, and fares, to towns A, B and C.
TAXI = {
    ("A", "cruise"): ([8, 4, 4], [10, 4, 8]),
    ("A", "stand"): ([1, 12, 3], [8, 2, 4]),
    ("A", "radio"): ([4, 2, 10], [4, 6, 4]),
    ("B", "cruise"): ([8, 0, 8], [14, 0, 18]),
    ("B", "stand"): ([1, 14, 1], [8, 16, 8]),
    ("C", "cruise"): ([4, 4, 8], [10, 2, 8]),
    ("C", "stand"): ([2, 12, 2], [6, 4, 2]),
    ("C", "radio"): ([12, 1, 3], [4, 0, 8]),
}
TAXICAB = [
    (*pair, town, p / 16, 1, -fare)
    for pair, row in TAXI.items()
    for town, p, fare in zip("ABC", *row, strict=True)
    if p
]

# Tijms (2003), exercise 7.3: the time and the reward of each trip.
TRIP_TIMES = [[0, 3, 6, 3, 2], [4, 0, 1, 7, 5], [5, 1, 0, 6, 8], [3, 8, 5, 0, 2], [2, 5, 9, 2, 0]]
TRIP_REWARDS = [
    [0, 8, 12, 6, 6],
    [20, 0, 2, 14, 16],
    [16, 2, 0, 18, 16],
    [6, 10, 20, 0, 6],
    [8, 16, 20, 8, 0],
]
TOURS = [
    (str(i), f"to {j}", str(j), 1, TRIP_TIMES[i][j], -TRIP_REWARDS[i][j])
    for i in range(5)
    for j in range(5)
    if i != j
]


def gains(model, policy):
    """A policy's cost rate from each state, by the limit of its chain in equal steps (Tijms, section 7.1)."""
    pairs = model.first[:-1] + np.array(policy)
    time, identity = model.time[pairs], np.eye(len(pairs))
    step = identity + (0.5 * time.min() / time)[:, None] * (model.transitions[pairs].toarray() - identity)
    for _ in range(60):
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return step @ (model.cost[pairs] / time)


def every_policy(model):
    return product(*map(range, np.diff(model.first)))


def by_enumeration(model):
    return np.min([gains(model, policy) for policy in every_policy(model)], axis=0)


def by_linear_program(model):
    """The least cost rate of any recurrent class (Tijms, section 7.2)."""
    states = len(model.first) - 1
    owner = np.eye(states)[np.repeat(np.arange(states), np.diff(model.first))]
    balance = np.vstack([(owner - model.transitions.toarray()).T, model.time / model.time.mean()])
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    found = linprog(model.cost / model.time.mean(), A_eq=balance, b_eq=[0] * states + [1], options=tight)
    assert found.success
    return found.fun


def _solved(rows):
    """Gauss-Jordan elimination in fractions. Each row ends with its right side."""
    rows = [list(map(Fraction, row)) for row in rows]
    for column in range(len(rows)):
        pivot = next(row for row in range(column, len(rows)) if rows[row][column])
        rows[column], rows[pivot] = rows[pivot], rows[column]
        rows[column] = [entry / rows[column][column] for entry in rows[column]]
        for row, entries in enumerate(rows):
            if row != column and entries[column]:
                rows[row] = [a - entries[column] * b for a, b in zip(entries, rows[column], strict=True)]
    return [row[-1] for row in rows]


def exact_gains(actions):
    """The cost rate from each state, in fractions, given each one's (chances by next state, time, cost)."""
    states = range(len(actions))
    chance = [[chances.get(j, Fraction(0)) for j in states] for chances, _, _ in actions]
    reach = [{i} | set(actions[i][0]) for i in states]
    for _ in states:
        reach = [set().union(*(reach[j] for j in each)) for each in reach]
    rows = []
    for i in states:
        if all(i in reach[j] for j in reach[i]):
            members = sorted(reach[i])
            balance = [[chance[k][j] - (k == j) for k in members] + [0] for j in members[1:]]
            visits = _solved([*balance, [Fraction(actions[k][1]) for k in members] + [1]])
            rate = sum(share * actions[k][2] for share, k in zip(visits, members, strict=True))
            rows.append([Fraction(j == i) for j in states] + [rate])
        else:
            rows.append([(j == i) - chance[i][j] for j in states] + [0])
    return _solved(rows)
