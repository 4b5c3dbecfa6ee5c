"""Names for the arrays that pass between functions, and what differs between numpy's releases."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Records = NDArray[Any]
"""An array with named fields, which compiled code reads as attributes."""


def distinct_rows(table: NDArray[Any]) -> tuple[NDArray[Any], IntArray]:
    """The distinct rows of a table in order, and the place among them of each of its rows."""
    rows, places = np.unique(table, axis=0, return_inverse=True)
    return rows, places.ravel()  # numpy 2.0.0 alone gives a column.
