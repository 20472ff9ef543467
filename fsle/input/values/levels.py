"""The levels that a caller asks about, alone or in lists and arrays."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

from flint import fmpq

from fsle.errors import InputError, warn
from fsle.exact.scalar import Scalar, expression, parameters_of, sign
from fsle.grammar.limits import MOST_ITEMS
from fsle.grammar.printer import text_of
from fsle.grammar.source import naming
from fsle.input.values.exact_values import crisp_value, items_of
from fsle.symbolic.expression import ONE

MOST_LEVELS = 100_001


def cut_level(level: object) -> Scalar:
    with naming("the level of a cut"):
        point = crisp_value(level)
        if parameters_of([point]) or sign(point) < 0 or sign(ONE - point) < 0:
            raise InputError(f"{text_of(expression(point))} is not a number from 0 to 1")
    return point


def table_levels(levels: object) -> tuple[Scalar, ...]:
    """Read the levels of a table: a count of evenly spaced ones from 0 to 1, or a list."""
    if isinstance(levels, Integral):
        if not 2 <= (count := int(levels)) <= MOST_LEVELS:
            raise InputError(
                f"levels must be a count from 2 to {MOST_LEVELS:,}, or a list such as [0, 0.5, 1]"
            )
        return tuple(fmpq(k, count - 1) for k in range(count))
    with naming("levels"):
        listed = items_of(levels)
    if listed is None:
        return (cut_level(levels),)
    if not 0 < len(listed) <= MOST_ITEMS:
        most = f"at most {MOST_ITEMS:,} levels"
        raise InputError(f"levels must list {most if listed else 'at least one level'}")
    points = tuple(map(cut_level, listed))
    if len(points) > MOST_LEVELS:
        warn(f"a table of {len(points):,} levels will be slow; list at most {MOST_LEVELS:,}")
    return points


def map_values(function: Callable[[object], Any], values: Any) -> Any:
    """Apply a function to one value, or to each in a list or an array, with exact results."""
    if (items := items_of(values)) is None:
        return function(values)
    results = [map_values(function, item) for item in items]
    if not hasattr(values, "dtype"):
        return results
    import numpy as np

    return np.array(results, dtype=object)
