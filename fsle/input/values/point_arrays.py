"""Arrays of the points of fuzzy numbers, which are kept as floats instead of one object each."""

from itertools import chain
from typing import Any

from fsle.records.factored import Points, are_points

_LARGEST_WHOLE = 2**53  # up to here, a whole number is a float and prints as itself
_FEWEST_LISTED = 20  # rows of a nested list, below which it is not worth importing NumPy


def _has_plain_leaves(rows: Any, depth: int) -> bool:
    for _ in range(depth):
        if not set(map(type, rows)) <= {list, tuple}:
            return False
        rows = list(chain.from_iterable(rows))
    return set(map(type, rows)) <= {int, float}


def point_array(value: Any, dimensions: int) -> Points | None:
    """Return a copy of a vector or a matrix of fuzzy numbers whose points are on one more axis.

    Return None for anything else, bad points included, so that the usual reader can say what is
    wrong. Floats of other precisions are left to it too, since they would gain digits.
    """
    is_list = type(value) in (list, tuple)
    if is_list and (len(value) < _FEWEST_LISTED or not _has_plain_leaves(value, dimensions)):
        return None
    if not is_list and type(value).__name__ != "ndarray":
        return None
    import numpy as np

    try:
        array = np.array(value)
    except ValueError:  # the rows differ in length
        return None
    is_whole = array.dtype.kind in "iu"
    if array.ndim != dimensions + 1 or not array.size or not (is_whole or array.dtype == float):
        return None
    points = array.astype(float)
    if (is_list or is_whole) and not abs(points).max() < _LARGEST_WHOLE:
        return None
    return points if are_points(points) else None
