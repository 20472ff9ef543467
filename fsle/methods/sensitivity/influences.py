"""The width of an output's range when one uncertain number varies alone. Nothing here is proved.

The others stay at the middle of their cores. The output is linear in each right-hand side, so the
influence of one is its weight times its width. `single_parameters` treats the coefficients.
"""

import math

from fsle.errors import InputError
from fsle.exact.scalar import Scalar, rational_near
from fsle.methods.sensitivity.extremes import load_weights, only_one
from fsle.records.answer import Answer
from fsle.records.uncertain_data import coefficient_names, cut_of, fuzzy_constants


def _nearest_float(value: Scalar) -> float:
    near = rational_near(value)
    try:
        return int(near.p) / int(near.q)
    except OverflowError:
        return math.inf if near > 0 else -math.inf


def influences(answer: Answer, index: int, level: Scalar) -> dict[str, float]:
    """Return the influence of each uncertain number on one entry of `x`, the largest first."""
    problem = answer.problem
    constants = fuzzy_constants(problem)
    widths = [
        high - low for low, high in (cut_of(constant.bounds, level) for constant in constants)
    ]
    if problem.is_crisp:
        exact = load_weights(answer, index)
        by_name, spans = (
            {},
            [_nearest_float(exact[c.row] * d) for c, d in zip(constants, widths, strict=True)],
        )
    else:
        from fsle.methods.sensitivity.single_parameters import vary_singly  # imports NumPy

        ranges, weights = vary_singly(problem, only_one(answer, index), level, _nearest_float)
        by_name = dict(zip(coefficient_names(problem), ranges, strict=True))
        spans = [weights[c.row] * _nearest_float(d) for c, d in zip(constants, widths, strict=True)]
    by_name |= {constant.name: abs(span) for constant, span in zip(constants, spans, strict=True)}
    if not all(map(math.isfinite, by_name.values())):
        raise InputError(
            "influences are computed in floats, for which this system is too badly scaled or too "
            "nearly singular"
        )
    return dict(sorted(by_name.items(), key=lambda item: -item[1]))
