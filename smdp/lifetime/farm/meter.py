"""A life's accounting periods, and the energy that a working device has made by each hour of it.

Both depend only on the life's dates and weather, so all policies that run on that life share them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from smdp.inputs.settings import HOURS_PER_YEAR
from smdp.numerics.arrays import FloatArray, IntArray
from smdp.numerics.compiled import inlined
from smdp.weather.starts import months_of


class Meter(NamedTuple):
    """``mwh[hour]`` is what one working device has made by the start of an hour, or by the end of the life.

    The hours in ``edges`` cut the life into periods, each of which lies in one ``year`` of the life and one
    calendar ``month``.
    """

    mwh: FloatArray
    edges: IntArray
    year: IntArray
    month: IntArray

    @classmethod
    def of(cls, start: np.datetime64, power_kw: FloatArray) -> Meter:
        """For a life from ``start``, with one device's power in each of its hours."""
        first, hours, year = start.astype("datetime64[h]"), len(power_kw), int(HOURS_PER_YEAR)
        months = first.astype("datetime64[M]") + np.arange(hours // (28 * 24) + 3)
        edges = np.union1d(np.clip((months - first).astype(int), 0, hours), np.arange(0, hours + 1, year))
        mwh = np.zeros(hours + 1)
        np.cumsum(power_kw, out=mwh[1:])
        mwh /= 1000
        return cls(mwh, edges, edges[:-1] // year, months_of(first + edges[:-1]))


@inlined
def mwh_by(mwh: FloatArray, hour: float) -> float:
    """A meter's reading at any time of the life. The power is constant within an hour."""
    whole = min(int(hour), len(mwh) - 2)
    return mwh[whole] + (hour - whole) * (mwh[whole + 1] - mwh[whole])
