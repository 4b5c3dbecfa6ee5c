"""The tidal current at any hour: the record's own where it has one, and harmonic analysis elsewhere.

A record holds speed, which has corners at slack water and no direction. Its square, u^2 + v^2, is
smooth: an exact sum of waves at the sums and differences of the tidal frequencies. So the square is
what is analysed, and the result is mapped back through the record's own distribution of speeds:

    s(t) = c + sum over f of  a[f] cos(f t) + b[f] sin(f t),      speed(t) = Q(F(s(t))),

with s fitted to the square by least squares, F its distribution and Q the quantiles of the record's speeds.
Over n hours, two frequencies are both kept only if |f - f'| n >= 2 pi RAYLEIGH (Rayleigh's criterion).
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from smdp.numerics.arrays import FloatArray
from smdp.numerics.compiled import compiled
from smdp.weather.regression import combine, least_squares, waves
from smdp.weather.series import CALENDAR_YEAR_HOURS

# Degrees an hour, and a usual size beside M2. The size only decides which of two waves is kept when
# the record is too short to tell them apart.
CONSTITUENTS = {
    "mean": (0.0, 0.1),
    "M2": (28.9841042, 1.0),
    "S2": (30.0, 0.4),
    "N2": (28.4397295, 0.2),
    "K1": (15.0410686, 0.15),
    "O1": (13.9430356, 0.12),
    "K2": (30.0821373, 0.11),
    "M4": (57.9682084, 0.08),
    "P1": (14.9589314, 0.05),
    "MS4": (58.9841042, 0.05),
    "M6": (86.9523127, 0.05),
    "2MS6": (87.9682084, 0.045),
    "MU2": (27.9682084, 0.04),
    "NU2": (28.5125831, 0.04),
    "L2": (29.5284789, 0.04),
    "2N2": (27.8953548, 0.03),
    "MN4": (57.4238337, 0.03),
    "2MN6": (86.4079380, 0.025),
    "Q1": (13.3986609, 0.025),
    "T2": (29.9589333, 0.025),
    "LDA2": (29.4556253, 0.02),
}
MOST_WAVES = 80
MOST_HOURS = 2 * CALENDAR_YEAR_HOURS
RAYLEIGH = 0.9
# A current is a tide when the waves explain this share of the variance of its square.
TIDAL_SHARE = 0.7


@dataclass(frozen=True)
class Tide:
    """The current by hours from the start of the record."""

    recorded: FloatArray
    frequencies: FloatArray
    weights: FloatArray
    squares: FloatArray
    speeds: FloatArray
    error: float

    @property
    def note(self) -> str:
        return (
            "The current is copied from the record. Outside it and in its gaps the current is predicted by "
            f"harmonic analysis, which fits the record to {self.error:.2f} m/s (root mean square)."
        )

    def predicted(self, first: int, hours: int) -> FloatArray:
        squares = _sum_of_waves(self.frequencies, self.weights, first, hours)
        return np.interp(squares, self.squares, self.speeds).round(4)

    def current(self, first: int, hours: int) -> FloatArray:
        speed = np.full(hours, np.nan)
        copied = self.recorded[max(first, 0) : max(first + hours, 0)]
        speed[max(-first, 0) :][: len(copied)] = copied
        missing = np.isnan(speed)
        return np.where(missing, self.predicted(first, hours), speed) if missing.any() else speed


def fit_tide(current: FloatArray) -> Tide | None:
    """The harmonic analysis of hourly speeds, or None if they are not mainly tidal."""
    hours = np.flatnonzero(np.isfinite(current))[-MOST_HOURS:]
    speed = current[hours]
    # Counting known hours, not their span, keeps two short deployments from passing as one long one.
    frequencies = _separable_frequencies(len(hours))
    terms = waves(frequencies[:, None] * hours)
    weights = least_squares(terms, speed[None] ** 2, ridge=1e-4)
    fitted = combine(weights, terms)[0]
    unexplained = np.sum((speed**2 - fitted) ** 2) / max(len(hours) - len(terms), 1)
    if unexplained >= (1 - TIDAL_SHARE) * np.var(speed**2):
        return None
    levels = np.linspace(0, 1, 257)
    squares, speeds = np.quantile(fitted, levels), np.quantile(speed, levels)
    error = float(np.sqrt(np.mean((np.interp(fitted, squares, speeds) - speed) ** 2)))
    return Tide(current, frequencies, weights[:, 0].copy(), squares, speeds, error)


def _separable_frequencies(hours: int) -> FloatArray:
    """The likeliest frequencies of the square (rad/h) that so many hours can tell apart."""
    sizes: dict[float, float] = {}
    for (one, size), (other, by) in combinations_with_replacement(CONSTITUENTS.values(), 2):
        for degrees in (round(one + other, 6), round(abs(one - other), 6)):
            sizes[degrees] = sizes.get(degrees, 0.0) + size * by * (0.5 if one == other else 1.0)
    kept = [0.0]
    for degrees in sorted(sizes, key=lambda degrees: -sizes[degrees]):
        if len(kept) <= MOST_WAVES and all(abs(degrees - other) * hours >= RAYLEIGH * 360 for other in kept):
            kept.append(degrees)
    return np.radians(kept[1:])


@compiled
def _sum_of_waves(frequencies: FloatArray, weights: FloatArray, first: int, hours: int) -> FloatArray:
    """Each wave follows w[t+1] = 2 cos(f) w[t] - w[t-1], 30 times as fast as NumPy's cosine for each hour."""
    count = len(frequencies)
    now, before, factor = np.empty(count), np.empty(count), np.empty(count)
    for wave in range(count):
        step, cosine, sine = frequencies[wave], weights[1 + wave], weights[1 + count + wave]
        now[wave] = cosine * np.cos(step * first) + sine * np.sin(step * first)
        before[wave] = cosine * np.cos(step * (first - 1)) + sine * np.sin(step * (first - 1))
        factor[wave] = 2 * np.cos(step)
    total = np.empty(hours)
    for hour in range(hours):
        value = weights[0]
        for wave in range(count):
            value += now[wave]
            before[wave], now[wave] = now[wave], factor[wave] * now[wave] - before[wave]
        total[hour] = value
    return total
