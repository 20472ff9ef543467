"""The levels that a caller asks about, alone or in lists and arrays."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

from flint import fmpq

from fsle.errors import InputError
from fsle.exact.scalar import Scalar, expression, parameters_of, sign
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
    """A whole number counts even levels from 0 to 1. Anything else lists them."""
    if isinstance(levels, Integral):
        if not 2 <= (count := int(levels)) <= MOST_LEVELS:
            raise InputError(
                f"levels must be a count from 2 to {MOST_LEVELS:,}, or a list such as [0, 0.5, 1]"
            )
        return tuple(fmpq(k, count - 1) for k in range(count))
    if (listed := items_of(levels)) == []:
        raise InputError("levels must list at least one level")
    return tuple(map(cut_level, listed or [levels]))


def each(function: Callable[[object], Any], values: Any) -> Any:
    """The function of one value, or of each in a list or an array. The results stay exact."""
    if (items := items_of(values)) is None:
        return function(values)
    results = [each(function, item) for item in items]
    if not hasattr(values, "dtype"):
        return results
    import numpy as np

    return np.array(results, dtype=object)
