"""The two sides of each equation for given unknowns, and the difference between them."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import Scalar, expression, parameters_of
from fsle.records.bounds import Bounds, fuzzy_sum
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE, ZERO
from fsle.symbolic.polynomial import rational_bounds


class Gap(NamedTuple):
    """The values of one bound of an equation's left and right side, at a level where they differ.

    `side` names that bound, and is "lower" or "upper".
    """

    side: str
    level: Scalar
    left: Scalar
    right: Scalar

    @property
    def size(self) -> Scalar:
        return abs(self.left - self.right)

    @property
    def rough_size(self) -> fmpq:
        """A rational approximation of the size, which serves only to choose among gaps."""
        return ZERO if parameters_of([self.size]) else rational_bounds(expression(self.size), 64)[0]


def sides(
    problem: Problem, x: Sequence[Bounds], products: Sequence[Bounds]
) -> list[tuple[Bounds, Bounds]]:
    """Return the left and the right side of each equation, in fuzzy arithmetic.

    `products[k]` is the coefficient of `problem.fuzzy[k]` times its unknown.
    """
    left: list[list[tuple[Scalar, Bounds]]] = [[] for _ in problem.rhs]
    right: list[list[tuple[Scalar, Bounds]]] = [[(ONE, w)] for w in problem.rhs]
    for terms, offset in zip(left, problem.offsets, strict=False):
        terms.append((ONE, offset))
    for side, matrices in ((left, problem.left), (right, problem.right)):
        for matrix in matrices:
            for terms, row in zip(side, matrix.rows, strict=True):
                terms += [(a, x[j]) for j, a in row.items()]
    for term, product in zip(problem.fuzzy, products, strict=True):
        (right if term.on_right else left)[term.row].append((ONE, product))
    return list(zip(map(fuzzy_sum, left), map(fuzzy_sum, right), strict=True))


def interval_matrix_at(problem: Problem, level: Scalar) -> tuple[Matrix, Matrix]:
    """Return the least and the greatest matrix at a level, with all terms moved to the left.

    For a crisp vector `x`, the left side minus the right side ranges over this interval matrix
    times `x`.
    """
    lower: list[Row] = [dict(row) for row in problem.for_sums.rows]
    upper: list[Row] = [dict(row) for row in problem.for_sums.rows]
    for row, column, bounds, on_right in problem.fuzzy:
        low, high = (bound.at(level) for bound in bounds)
        least, greatest = (-high, -low) if on_right else (low, high)
        for rows, value in ((lower, least), (upper, greatest)):
            if total := rows[row].pop(column, ZERO) + value:
                rows[row][column] = total
    width = len(problem.unknowns)
    return Matrix(tuple(lower), width), Matrix(tuple(upper), width)
