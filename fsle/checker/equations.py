"""Substitute into the equations, and check that a matrix leaves no freedom.

In fuzzy arithmetic `a*x` has the sum of bounds `a*(upper + lower)` and the width
`|a|*(upper - lower)`. So a fuzzy equation is one equation for sums and one for widths.
"""

from collections.abc import Sequence

from fsle.checker.claims import Assumptions, insist
from fsle.exact.conditions import IS_ZERO, nonzero
from fsle.exact.curve import Curve, curve_vanishes, minus
from fsle.exact.elimination import Elimination
from fsle.exact.matrix import Matrix
from fsle.exact.modular import independent_modulo_prime
from fsle.exact.piece import degree
from fsle.exact.scalar import Scalar, is_zero, scalar
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem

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


def check_independent(matrix: Matrix, given: Assumptions) -> None:
    """The columns are independent, so no second vector has the same image."""
    if matrix.width and not independent_modulo_prime(matrix):
        elimination, singular = Elimination(matrix), "a matrix is singular, so the claim has a gap"
        insist(not elimination.free, singular)
        for condition in nonzero(elimination.minor()):
            insist(matrix.height == matrix.width, singular)
            given.need(scalar(condition.expr), singular, condition.signs)


def check_forced(
    matrix: Matrix, x: Sequence[Curve], targets: Sequence[Curve], levels: Sequence[Scalar]
) -> None:
    """Any solution has the values of `x`: the equations that `x` satisfies leave no freedom."""
    insist(len(x) == matrix.width, "the candidate is incomplete")
    gaps = list(map(minus, targets, matrix.apply(x)))
    # The pieces of a refuted candidate have no proofs, so the witness's levels are tested as well.
    rows = [
        i
        for i, gap in enumerate(gaps)
        if curve_vanishes(gap) and all(is_zero(gap.at(level)) for level in levels)
    ]
    insist(len(rows) >= matrix.width, UNSOLVED)
    check_independent(matrix.part(rows, range(matrix.width)), Assumptions())
