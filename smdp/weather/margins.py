"""Empirical margins: from a variable's values to ranks and normal scores, and back.

Of n values, the i-th smallest has the rank u = i / (n + 1), its pseudo-observation (de Nie et al. 2019,
section 3.4), and the score z = Phi^-1(u). A score goes back to the value with floor(n Phi(z)) below it.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from smdp.numerics.arrays import FloatArray
from smdp.numerics.sampling import stream

SCORE_LIMIT = 4.75
SCORE_STEPS = 4096


def ranks(values: FloatArray) -> FloatArray:
    """Pseudo-observations in (0, 1), NaN where the value is missing.

    Equal values are ordered by the weather around them. Giving them one rank would leave the ranks
    of a rounded record lumpy, and ordering them at random would break up its calm spells.
    """
    known = np.isfinite(values)
    present = values[known]
    around = present + 1e-6 * stream(0, "ties").standard_normal(len(present))
    for half in (1, 2):
        total = np.cumsum(np.pad(around, (half + 1, half), mode="edge"))
        around = around + (total[2 * half + 1 :] - total[: -2 * half - 1]) / (2 * half + 1)
    result = np.full(len(values), np.nan)
    result[np.flatnonzero(known)[np.lexsort((around, present))]] = np.arange(1, len(present) + 1)
    return result / (len(present) + 1)


def quantile_table(values: FloatArray) -> FloatArray:
    """The record's own value at each of a fine, even grid of normal scores."""
    ordered = np.sort(values[np.isfinite(values)])
    scores = ((np.arange(SCORE_STEPS) + 0.5) / SCORE_STEPS * 2 - 1) * SCORE_LIMIT
    return ordered[(ndtr(scores) * len(ordered)).astype(int)]


def value_at(table: FloatArray, scores: FloatArray) -> FloatArray:
    """Look normal scores up in a `quantile_table`, which takes a fifth of the time of Phi for each."""
    steps = (scores + SCORE_LIMIT) * (SCORE_STEPS / (2 * SCORE_LIMIT))
    return table.take(steps.astype(np.intp), mode="clip")
