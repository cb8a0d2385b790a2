"""The types of NumPy's arrays, and sums that may span more decades than a double does."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def largest(values: Array, groups: Indices, count: int) -> Array:
    """Return the largest of the values in each of `count` groups."""
    found = np.full(count, -np.inf)
    np.maximum.at(found, groups, values)
    return found


def log_sums(logs: Array, groups: Indices, count: int) -> Array:
    """Return log Σ exp(logs) over each of `count` groups; −∞ for an empty one.

    >>> log_sums(np.array([-5000.0, -5000.0, 1.0]), np.array([0, 0, 2]), 3).round(1).tolist()
    [-4999.3, -inf, 1.0]
    """
    top = largest(logs, groups, count)
    # The largest term alone adds 1.
    return np.asarray(top + np.log(np.maximum(np.bincount(groups, np.exp(logs - top[groups]), count), 1)))
