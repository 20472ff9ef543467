"""The parts of the second opinion that several methods share.

Each rejects a claim that balls at a few levels contradict. None confirms anything, and none rejects
a true claim. Except for `check_one_negative`, the caller sets the precision to `BITS`.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from flint import acb, arb, fmpq

from fsle.checker.assumptions import concerning, insist
from fsle.checker.balls import BITS, BallInterval, ParameterPoint
from fsle.checker.crisp_systems import LARGEST_IN_ARB
from fsle.checker.stated import CrispSystem, WeightedEquation, differ
from fsle.exact.matrix import Row
from fsle.exact.scalar import Scalar, Symbolic
from fsle.linear.conditions import Condition
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds, Margin
from fsle.records.problem import problem_domain
from fsle.symbolic.ball_arithmetic import precision
from fsle.symbolic.expression import symbols_of
from fsle.symbolic.parameters import trial_values

LEVELS = [fmpq(k, 31) for k in (0, 7, 17, 26, 31)]
FEW_LEVELS = LEVELS[::2]
MOST_OUTPUTS, MOST_LARGE_OUTPUTS = 12, 3  # outputs recomputed for a small and for a large system
NOT_SOLVED = "evaluation shows that the equations do not hold"
FALSE_WITNESS = "evaluation contradicts the witness"


def _allowed_points(
    symbols: Iterable[object], conditions: Sequence[Condition]
) -> Iterator[ParameterPoint]:
    """Yield the trial values of the symbols at which all conditions certainly hold."""
    every = set(symbols).union(*(symbols_of(condition.expr) for condition in conditions))
    for point in map(ParameterPoint, trial_values(every)):
        balls = [(point.real(Symbolic(expr)), signs) for expr, signs in conditions]
        if all((b > 0 and 1 in signs) or (b < 0 and -1 in signs) for b, signs in balls):
            yield point


def parameter_points(answer: Answer) -> Iterator[ParameterPoint]:
    """Yield some values of the parameters at which the answer certainly applies."""
    symbols = answer.problem.parameters.union(*(pair.parameters() for pair in answer.x))
    symbols |= answer.question.symbols
    return _allowed_points(symbols, [*answer.conditions, *problem_domain(answer.problem)])


def _real(ball: acb) -> arb:
    insist(not abs(ball.imag) > 0, "evaluation shows a value that is not real")
    return ball.real


def check_nested(point: ParameterPoint, numbers: Iterable[Bounds]) -> None:
    """Reject bounds that are not those of fuzzy numbers."""
    for lower, upper in numbers:
        places = [*((lower, t) for t in LEVELS), *((upper, t) for t in reversed(LEVELS))]
        endpoints = [point.real_value(*place) for place in places]
        for end, place in zip(endpoints, places, strict=True):
            if not end.is_finite():
                _real(point.value(*place))
        is_decreasing = any(a > b for a, b in pairwise(endpoints))
        insist(not is_decreasing, "evaluation shows cuts that are not nested")


def check_zero(residuals: Iterable[arb]) -> None:
    """Reject residuals of which one is certainly not zero."""
    insist(not any(differ(residual, 0) for residual in residuals), NOT_SOLVED)


def check_substituted(
    answer: Answer, solutions: Sequence[Sequence[Bounds]], levels: Sequence[Scalar] = FEW_LEVELS
) -> None:
    """Reject vectors whose cuts do not solve the equations in interval arithmetic."""
    for point in parameter_points(answer):
        equation = WeightedEquation(answer.problem, point)
        for x in solutions:
            for level in levels:
                check_zero(equation.residual(level, point.cuts(x, level)))


def spread_out(count: int, most: int) -> list[int]:
    """Return at most so many indices below `count`, evenly spaced from the first to the last."""
    return sorted({k * (count - 1) // (most - 1) for k in range(most)}) if count else []


def chosen_outputs(answer: Answer) -> dict[int, Row]:
    """Return the weights and the constant terms of some outputs, by their places in `x`."""
    rows = answer.question.affine_rows(answer.problem).rows
    is_small = len(answer.problem.unknowns) <= LARGEST_IN_ARB
    return {
        k: rows[k] for k in spread_out(len(rows), MOST_OUTPUTS if is_small else MOST_LARGE_OUTPUTS)
    }


def check_range(claimed: BallInterval, reached: BallInterval, error: arb | None = None) -> None:
    """Reject a cut that misses values which are reached, or that exceeds them by over `error`."""
    for margin in (reached[0] - claimed[0], claimed[1] - reached[1]):
        insist(not margin < 0, "a crisp system has a solution outside the bounds")
        insist(error is None or not margin > error, "evaluation shows that a bound is not reached")


def check_crisp_hull(answer: Answer) -> None:
    """Compare the hull for a crisp matrix, or its enclosure, with the ranges of some outputs."""
    outputs, errors, names = chosen_outputs(answer), answer.evidence.error(answer), answer.names
    for point in parameter_points(answer):
        system = CrispSystem(answer.problem, point, list(outputs.values()))
        for level in FEW_LEVELS:
            for k, reached in zip(outputs, system.ranges(level), strict=True):
                with concerning(names[k], level):
                    check_range(point.cut(answer.x[k], level), reached, point.real(errors[k]))


def check_one_negative(margins: Sequence[Margin], assumed: Sequence[Condition]) -> None:
    """Reject a witness's claim that one of the margins is negative wherever the conditions hold."""
    symbols = frozenset().union(*(margin.curve.parameters() for margin in margins))
    with precision(BITS):
        for point in _allowed_points(symbols, assumed):
            values = [_margin(point, margin) for margin in margins]
            insist(not all(value >= 0 for value in values), FALSE_WITNESS)


def _margin(point: ParameterPoint, margin: Margin) -> arb:
    curve, (first, *rest) = margin
    start = _real(point.value(curve, first))
    return _real(point.value(curve, rest[0], above=rest[0] == first)) - start if rest else start
