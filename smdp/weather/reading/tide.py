"""The current between readings.

A straight line between readings three hours apart cuts off both the peak and the slack of a tide. So the
current is kriged: each missing hour is the best linear estimate from its neighbours, for a covariance

    k(lag) = sum over bands of  weight * exp(-(lag / memory)^2 / 2) * cos(2 pi * frequency * lag)

whose bands are the tidal species. A speed has a corner at each slack, but its square is smooth, with most
of its energy at twice the tidal frequency. So components are kriged as they are, and a speed by its square.
The weights of the neighbours solve (K + noise I) w = k, and the bands are smdp's own.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from smdp.numerics.arrays import FloatArray, IntArray

_M2_PERIOD = 12.4206
_NEIGHBOURS = 48
_SLOW_CORRELATION = 0.7
_NOISE = 3e-3
_LARGEST_OVERSHOOT = 1.25
# Cycles per M2 period, weight, and memory in hours.
_COMPONENT_BANDS = ((0, 0.1, 12), (0.5, 0.1, 100), (1, 1, 100), (2, 0.01, 100), (3, 0.003, 100))
_SQUARE_BANDS = (
    (0, 0.3, 24),
    (0.5, 0.1, 100),
    (1, 0.1, 100),
    (1.5, 0.1, 100),
    (2, 1, 100),
    (2.5, 0.003, 100),
    (3, 0.01, 100),
    (4, 0.01, 100),
)
_LONGEST_LAG = 600


def _covariances(bands: tuple[tuple[float, float, float], ...]) -> FloatArray:
    lags = np.arange(_LONGEST_LAG + 1)
    cycles, weights, memories = np.array(bands).T[:, :, None]
    waves = np.exp(-0.5 * (lags / memories) ** 2) * np.cos(2 * np.pi * cycles * lags / _M2_PERIOD)
    return np.sum(weights * waves, axis=0)


def _weights(covariances: FloatArray, offsets: IntArray, missing: int) -> FloatArray:
    def between(others: IntArray) -> FloatArray:
        return covariances[np.minimum(np.abs(offsets[:, None] - others), _LONGEST_LAG)]

    known = between(offsets) + _NOISE * np.eye(len(offsets))
    return np.linalg.solve(known, between(np.arange(1, missing + 1))).T


def is_tidal(hours: IntArray, values: NDArray[np.inexact[Any]]) -> bool:
    """Whether the current changes as a tide does: by a good part of its range in three or four hours."""
    speeds = np.abs(values)
    changes = []
    for lag in (3, 4):
        _, later, earlier = np.intersect1d(hours, hours + lag, assume_unique=True, return_indices=True)
        changes.append(speeds[later] - speeds[earlier])
    change = np.concatenate(changes)
    # The mean square change is 2 (1 - correlation) times the variance.
    return len(change) > 0 and bool(np.mean(change**2) > 2 * (1 - _SLOW_CORRELATION) * speeds.var())


def speeds_between(hours: IntArray, values: NDArray[np.inexact[Any]], gaps: IntArray) -> FloatArray:
    """The speed at each hour from ``hours[gap]`` to ``hours[gap + 1]``, exclusive, for one gap after another.

    ``values`` are speeds, or complex where the current has a direction.
    """
    directed = np.iscomplexobj(values)
    signal = values if directed else values**2
    covariances = _covariances(_COMPONENT_BANDS if directed else _SQUARE_BANDS)
    solved: dict[bytes, FloatArray] = {}
    speeds = []
    for gap in gaps:
        near = slice(max(0, gap + 1 - _NEIGHBOURS), gap + 1 + _NEIGHBOURS)
        offsets = hours[near] - hours[gap]
        if (pattern := offsets.tobytes()) not in solved:
            if len(solved) > 10_000:
                solved.clear()
            solved[pattern] = _weights(covariances, offsets, hours[gap + 1] - hours[gap] - 1)
        mean = signal[near].mean()
        estimate = mean + solved[pattern] @ (signal[near] - mean)
        speed = np.abs(estimate) if directed else np.sqrt(np.maximum(estimate, 0))
        speeds.append(np.minimum(speed, _LARGEST_OVERSHOOT * np.abs(values[near]).max()))
    return np.concatenate(speeds)
