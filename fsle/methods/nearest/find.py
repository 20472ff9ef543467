"""The nearest triangular or trapezoidal vector, as least squares with sign constraints.

The squared gaps of the two bounds add up to half those of their sum and their width. `A` acts on
the sums and `|A|` on the widths, and both are linear in each unknown's centre, radius and spreads.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain

from flint import fmpq
from sympy import Expr

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix
from fsle.exact.moments import Moments, moments
from fsle.exact.scalar import Scalar, dot, is_zero
from fsle.linear.least_squares import minimise
from fsle.methods.nearest.evidence import Nearest, Primitive, Trapezoid, has_shape
from fsle.progress import announce, track
from fsle.proof.antiderivatives import antiderivative
from fsle.proof.monotone import domain_of
from fsle.records.answer import Answer, Status
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.solvers.nearest.uniqueness import with_uniqueness
from fsle.solvers.verdict import conclude
from fsle.symbolic.expression import HALF, ONE, ZERO

Line = tuple[int, int]  # the weights of 1 and of 1 - z
# What one unit of each part of a `Trapezoid` adds to the sum of its bounds, and to its width.
_PARTS: dict[str, tuple[Line, Line]] = {
    "centre": ((2, 0), (0, 0)),
    "radius": ((0, 0), (2, 0)),
    "left": ((0, -1), (0, 1)),
    "right": ((0, 1), (0, 1)),
}


def nearest(
    problem: Problem, question: Question, effort: int, solve: Callable[[], Answer]
) -> Answer:
    """`solve` decides the system. A solution of any shape is the answer."""
    if not all(has_shape(w, question.shape) for w in problem.targets):
        exact = solve()  # a curved solution is nearer than any straight vector
        if exact.status != Status.NO_SOLUTION:
            return replace(exact, question=question)
    answer = conclude(
        Answer(problem, question, "nearest", Status.SOLVED, Nearest(ZERO)), [], effort
    )
    if answer.status == Status.UNDECIDED:
        return answer
    x, evidence = _optimum(problem, question.shape, effort)
    if is_zero(evidence.squared):
        return replace(solve(), question=question)
    answer = replace(answer, x=tuple(number.bounds for number in x))
    return with_uniqueness(answer, evidence, x)


def _optimum(problem: Problem, shape: str | None, effort: int) -> tuple[list[Trapezoid], Nearest]:
    primitives: list[Primitive] = []

    def recorded(f: Expr, start: Scalar, end: Scalar) -> Expr:
        formula = antiderivative(f, start, end)
        primitives.append(Primitive(formula, domain_of(formula, start, end, effort)))
        return formula

    each = moments(chain.from_iterable(track(problem.targets, "integrating")), recorded)
    found = list(zip(each[::2], each[1::2], strict=True))
    parts = [name for name in _PARTS if name != "radius" or shape != "triangular"]
    n = len(problem.unknowns)
    with announce("fitting", long=n > 40):
        load = [b for name in parts for b in _load(problem, name, found)]
        point = minimise(_gram(problem, parts), load, free=set(range(n)))
    values = {name: point[k * n : (k + 1) * n] for k, name in enumerate(parts)}
    x = list(map(Trapezoid, *(values.get(name, [ZERO] * n) for name in _PARTS)))
    whole = dot((ONE, bound.square) for bound in each)
    return x, Nearest(whole - dot(zip(load, point, strict=True)), tuple(primitives))


def _inner(f: Line, g: Line) -> fmpq:
    """Half the integral of the product of two lines."""
    (a, b), (c, d) = f, g
    return (a * c + fmpq(a * d + b * c, 2) + fmpq(b * d, 3)) * HALF


def _square(matrix: Matrix) -> Matrix:
    """The transpose times the matrix."""
    turned = matrix.transposed()
    return Matrix.from_lists(turned.times(turned.lists()), matrix.width)


def _gram(problem: Problem, parts: Sequence[str]) -> Matrix:
    of_sums, of_widths = _square(problem.for_sums), _square(problem.for_widths)

    def block(first: str, second: str) -> Matrix:
        p, q = map(_inner, _PARTS[first], _PARTS[second])
        return of_sums.map(lambda a: a * p) + of_widths.map(lambda a: a * q)

    rows = (reduce(Matrix.beside, (block(first, second) for second in parts)) for first in parts)
    return reduce(Matrix.above, rows)


def _load(problem: Problem, part: str, found: Sequence[tuple[Moments, Moments]]) -> Column:
    """The right side of the normal equations, for one part of every unknown."""

    def against(line: Line, bound: Moments) -> Scalar:
        return (bound.whole * line[0] + bound.tapered * line[1]) * HALF

    in_sum, in_width = _PARTS[part]
    sums = [against(in_sum, upper) + against(in_sum, lower) for lower, upper in found]
    widths = [against(in_width, upper) - against(in_width, lower) for lower, upper in found]
    (first,) = problem.for_sums.transposed().times([sums])
    (second,) = problem.for_widths.transposed().times([widths])
    return [a + b for a, b in zip(first, second, strict=True)]
