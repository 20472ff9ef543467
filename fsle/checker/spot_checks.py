"""A second line of defence: reject a claim that balls at a few levels contradict.

This confirms nothing, and never rejects a true claim. It reads only what all kinds of answer share.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from flint import acb, arb, fmpq

from fsle.checker.assumptions import insist
from fsle.checker.balls import BITS, Point
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Symbolic
from fsle.linear.conditions import Condition
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds, Margin
from fsle.records.problem import Problem
from fsle.symbolic.ball_arithmetic import precision
from fsle.symbolic.expression import symbols_of
from fsle.symbolic.parameters import trial_values

LEVELS = [fmpq(k, 31) for k in (0, 7, 17, 26, 31)]
Cut = tuple[arb, arb]


def _points(symbols: Iterable[object], conditions: Sequence[Condition]) -> Iterator[Point]:
    """Values of the parameters at which the conditions certainly hold."""
    every = set(symbols).union(*(symbols_of(condition.expr) for condition in conditions))
    for point in map(Point, trial_values(every)):
        balls = [(point.constant(Symbolic(expr)).real, signs) for expr, signs in conditions]
        if all((b > 0 and 1 in signs) or (b < 0 and -1 in signs) for b, signs in balls):
            yield point


def _real(ball: acb) -> arb:
    insist(not abs(ball.imag) > 0, "evaluation shows a value that is not real")
    return ball.real


def _cuts(point: Point, pair: Bounds) -> list[Cut]:
    return [(_real(point.value(pair.lower, t)), _real(point.value(pair.upper, t))) for t in LEVELS]


def _check_nested(cuts: list[Cut]) -> None:
    ends = [*(lower for lower, _ in cuts), *(upper for _, upper in reversed(cuts))]
    insist(not any(a > b for a, b in pairwise(ends)), "evaluation shows cuts that are not nested")


def _mixed(point: Point, problem: Problem, weights: list[arb]) -> list[list[arb]]:
    """The coefficients of the sums and of the widths in a weighted sum of all equations."""
    sums, widths = ([arb(0)] * len(problem.unknowns) for _ in range(2))
    sides: list[tuple[int, Matrix]] = [(1, m) for m in problem.left]
    for side, matrix in sides + [(-1, m) for m in problem.right]:
        for weight, row in zip(weights, matrix.rows, strict=True):
            signed = side * weight
            for j, entry in row.items():
                a: Any = entry if isinstance(entry, fmpq) else _real(point.constant(entry))
                sums[j] += signed * a
                widths[j] += signed * abs(a)
    return [sums, widths]


def _check_equations(
    point: Point, problem: Problem, x: list[list[Cut]], given: list[list[Cut]], *, widths: bool
) -> None:
    """One sum with irrational weights stands for all the equations."""
    weights = [arb(i + 2).log() for i in range(len(problem.rhs))]
    constants = [*(-weight for weight in weights), *weights[: len(problem.offsets)]]
    for way, row in zip((1, -1)[: 1 + widths], _mixed(point, problem, weights), strict=False):
        terms = [*zip(row, x, strict=True), *zip(constants, given, strict=True)]
        for k in range(len(LEVELS)):
            gap = sum((c * (cuts[k][1] + way * cuts[k][0]) for c, cuts in terms), arb(0))
            insist(not abs(gap) > 0, "evaluation shows that the equations do not hold")


def check_spots(answer: Answer) -> None:
    """The cuts of every answer are nested. With a crisp matrix, a solution solves the equations,
    and the whole exact hull solves those for the sums of the bounds."""
    problem, question = answer.problem, answer.question
    if not answer.has_solution:
        return
    is_whole_hull = answer.is_hull and not (question.only or question.outputs or question.tolerance)
    symbols = problem.declared.union(*(pair.parameters() for pair in answer.x))
    with precision(BITS):
        for point in _points(symbols, answer.conditions):
            x, given = ([_cuts(point, pair) for pair in own] for own in (answer.x, problem.given))
            for cuts in x + given:
                _check_nested(cuts)
            if problem.is_crisp and (question.name == "solve" or is_whole_hull):
                _check_equations(point, problem, x, given, widths=not is_whole_hull)


def check_one_negative(margins: Sequence[Margin], assumed: Sequence[Condition]) -> None:
    """A witness says that, where the conditions hold, one of these is negative."""
    symbols = frozenset().union(*(margin.curve.parameters() for margin in margins))
    with precision(BITS):
        for point in _points(symbols, assumed):
            values = [_margin(point, margin) for margin in margins]
            insist(not all(value >= 0 for value in values), "evaluation contradicts the witness")


def _margin(point: Point, margin: Margin) -> arb:
    curve, (first, *rest) = margin
    start = _real(point.value(curve, first))
    return _real(point.value(curve, rest[0], above=rest[0] == first)) - start if rest else start
