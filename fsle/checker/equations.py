"""Check that bounds satisfy the equations, and that no other bounds do.

For a crisp `a` and a fuzzy `x`, the bounds of `a*x` have the sum `a*(upper + lower)` and the width
`|a|*(upper - lower)`. So a fuzzy equation is one equation for sums and one for widths.
"""

from collections.abc import Sequence

from fsle.checker.assumptions import Assumptions, insist
from fsle.exact.curve import Curve, curve_vanishes, minus
from fsle.exact.matrix import Matrix
from fsle.exact.piece import degree
from fsle.exact.scalar import Scalar, is_nonnegative, is_zero, scalar, sign, signs
from fsle.linear.conditions import IS_ZERO, Condition, nonzero_conditions
from fsle.linear.elimination import Elimination
from fsle.linear.modular import independent_modulo_prime
from fsle.records.answer import Vector
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE

SINGULAR = "a matrix that the proof needs to be nonsingular is singular"
UNSOLVED = "the bounds do not satisfy the equations"


def check_equal(left: Sequence[Curve], right: Sequence[Curve], given: Assumptions) -> None:
    """Check that two vectors of curves are identical. Their pieces are known to be analytic."""
    for a, b in zip(left, right, strict=True):
        if not curve_vanishes(gap := minus(a, b)):
            for piece in gap.pieces:
                insist(degree(piece) is not None, UNSOLVED)
                for value in piece.values():
                    given.need(value, UNSOLVED, IS_ZERO)


def check_solves(problem: Problem, x: Sequence[Bounds], given: Assumptions) -> None:
    """Check that `x` satisfies the equations for the sums and those for the widths."""
    insist(len(x) == len(problem.unknowns), "an unknown has no bounds")
    check_equal(problem.for_sums.apply([pair.total for pair in x]), problem.target_sums, given)
    check_equal(problem.for_widths.apply([pair.width for pair in x]), problem.target_widths, given)


def independence(matrix: Matrix) -> list[Condition]:
    """Return the conditions on the parameters under which the columns are linearly independent."""
    if not matrix.width or independent_modulo_prime(matrix):
        return []
    elimination = Elimination(matrix)
    conditions = nonzero_conditions(elimination.minor())
    insist(not elimination.free and (matrix.height == matrix.width or not conditions), SINGULAR)
    return conditions


def check_independent(matrix: Matrix, given: Assumptions) -> None:
    for condition in independence(matrix):
        given.need(scalar(condition.expr), SINGULAR, condition.signs)


def _value_and_limit(curve: Curve, level: Scalar) -> list[Scalar]:
    """Return the value at a level and the limit from above, which a witness of a jump uses."""
    return [curve.at(level), curve.above(level)] if sign(ONE - level) else [curve.at(level)]


def check_forced(
    matrix: Matrix, x: Sequence[Curve], targets: Sequence[Curve], levels: Sequence[Scalar]
) -> list[Condition]:
    """Check that `x` satisfies enough equations of `matrix x = targets` to be the only candidate.

    Return the conditions on the parameters under which those equations are independent.
    """
    insist(len(x) == matrix.width, "the candidate is incomplete")
    gaps = list(map(minus, targets, matrix.apply(x)))
    # The pieces of a refuted candidate have no proofs, so the witness's levels are tested as well.
    rows = [
        i
        for i, gap in enumerate(gaps)
        if curve_vanishes(gap)
        and all(is_zero(value) for level in levels for value in _value_and_limit(gap, level))
    ]
    insist(len(rows) >= matrix.width, UNSOLVED)
    return independence(matrix.part(rows, range(matrix.width)))


def check_uniqueness_certificate(matrix: Matrix, weights: Vector, change: Scalar) -> None:
    """Check that `matrix v = b` has at most one solution `v >= 0`, where `change` is `weights . b`.

    If `weights^T matrix >= 0` and `change` is zero, each variable with a positive coefficient in
    that row is zero. The columns of the other variables must be linearly independent.
    """
    insist(len(weights) == matrix.height, "a proof of uniqueness does not fit the system")
    Assumptions().check_real(weights)
    (row,) = matrix.transposed().times([list(weights)])
    insist(
        all(map(is_nonnegative, row)) and is_zero(change), "the solution is not shown to be unique"
    )
    unconstrained = [j for j, a in enumerate(row) if 0 in signs(a)]
    check_independent(matrix.part(range(matrix.height), unconstrained), Assumptions())
