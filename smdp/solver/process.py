"""What the solver asks of a model, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from smdp.numerics.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Certificate:
    """The cost rates are exact for a model whose numbers each differ by at most ``backward_error``.

    That is a share of each probability, time and cost. It was checked in arithmetic of ``digits`` digits.
    """

    backward_error: float
    digits: int


@dataclass(frozen=True)
class Evaluation:
    """A policy's gain and bias in each state. ``price`` and ``solve`` always give a certificate."""

    gain: FloatArray
    bias: FloatArray
    certificate: Certificate | None = field(default=None, kw_only=True)

    @property
    def cost_rate(self) -> float:
        """Long-run cost per unit of time from the first state."""
        return float(self.gain[0])


@dataclass(frozen=True)
class Solution(Evaluation):
    """An optimal policy with its gain and bias.

    ``residual`` is the largest violation of the Bellman equation, in units of cost.
    ``history`` is the cost rate of each policy tried.
    """

    policy: IntArray
    residual: float
    history: tuple[float, ...]


class Choices(NamedTuple):
    """A value for every pair, and for every state the first of its pairs of least value."""

    values: FloatArray
    best: IntArray

    @classmethod
    def among(cls, first: IntArray, values: FloatArray) -> Choices:
        least = np.repeat(np.minimum.reduceat(values, first[:-1]), np.diff(first))
        candidates = np.flatnonzero(values == least)
        return cls(values, candidates[np.searchsorted(candidates, first[:-1])])


class Process(Protocol):
    """An SMDP as state-action pairs. State ``s`` owns pairs ``first[s]`` to ``first[s + 1] - 1``.

    An infinite cost bars a pair.
    """

    @property
    def first(self) -> IntArray: ...

    @property
    def time(self) -> FloatArray: ...

    @property
    def cost(self) -> FloatArray: ...

    def opening_policy(self) -> IntArray:
        """Where to start when nothing is known."""

    def expect(self, values: FloatArray) -> FloatArray:
        """``P values`` for every pair."""

    def weigh(self, gain: float, bias: FloatArray) -> Choices:
        """``cost - gain time + P bias`` for every pair, and each state's best."""

    def evaluate(self, pairs: IntArray, guess: Evaluation | None) -> Evaluation:
        """Gain and bias of taking these pairs. ``guess`` may only affect the time that it takes."""
