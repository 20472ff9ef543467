"""Substitute into the equations, and check that a matrix leaves no freedom.

In fuzzy arithmetic `a*x` has the sum of bounds `a*(upper + lower)` and the width
`|a|*(upper - lower)`. So a fuzzy equation is one equation for sums and one for widths.
"""

from collections.abc import Sequence

from fsle.checker.assumptions import Assumptions, insist
from fsle.exact.curve import Curve, curve_vanishes, minus
from fsle.exact.matrix import Matrix
from fsle.exact.piece import degree
from fsle.exact.scalar import Scalar, is_zero, scalar, sign
from fsle.linear.conditions import IS_ZERO, Condition, nonzero
from fsle.linear.elimination import Elimination
from fsle.linear.modular import independent_modulo_prime
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE

SINGULAR = "a matrix is singular, so the claim has a gap"
UNSOLVED = "the bounds do not satisfy the equations"


def check_equal(left: Sequence[Curve], right: Sequence[Curve], given: Assumptions) -> None:
    """An identity in the level. The pieces are known to be analytic."""
    for a, b in zip(left, right, strict=True):
        if not curve_vanishes(gap := minus(a, b)):
            for piece in gap.pieces:
                insist(degree(piece) is not None, UNSOLVED)
                for value in piece.values():
                    given.need(value, UNSOLVED, IS_ZERO)


def check_solves(problem: Problem, x: Sequence[Bounds], given: Assumptions) -> None:
    insist(len(x) == len(problem.unknowns), "an unknown has no bounds")
    check_equal(problem.for_sums.apply([pair.total for pair in x]), problem.target_sums, given)
    check_equal(problem.for_widths.apply([pair.width for pair in x]), problem.target_widths, given)


def independence(matrix: Matrix) -> list[Condition]:
    """The columns are independent, so no second vector has the same image, on these conditions."""
    if not matrix.width or independent_modulo_prime(matrix):
        return []
    elimination = Elimination(matrix)
    conditions = nonzero(elimination.minor())
    insist(not elimination.free and (matrix.height == matrix.width or not conditions), SINGULAR)
    return conditions


def check_independent(matrix: Matrix, given: Assumptions) -> None:
    for condition in independence(matrix):
        given.need(scalar(condition.expr), SINGULAR, condition.signs)


def _near(curve: Curve, level: Scalar) -> list[Scalar]:
    """The value at a level, and the limit from above, which a witness of a jump uses."""
    return [curve.at(level), curve.above(level)] if sign(ONE - level) else [curve.at(level)]


def check_forced(
    matrix: Matrix, x: Sequence[Curve], targets: Sequence[Curve], levels: Sequence[Scalar]
) -> list[Condition]:
    """On these conditions any solution has the values of `x`: its equations leave no freedom."""
    insist(len(x) == matrix.width, "the candidate is incomplete")
    gaps = list(map(minus, targets, matrix.apply(x)))
    # The pieces of a refuted candidate have no proofs, so the witness's levels are tested as well.
    rows = [
        i
        for i, gap in enumerate(gaps)
        if curve_vanishes(gap)
        and all(is_zero(value) for level in levels for value in _near(gap, level))
    ]
    insist(len(rows) >= matrix.width, UNSOLVED)
    return independence(matrix.part(rows, range(matrix.width)))
