"""Check a solution, and the claim that it is or is not the only one."""

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.equations import (
    check_independent,
    check_solves,
)
from fsle.checker.numbers import check_numbers
from fsle.exact.curve import common_knots, minus
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar, dot, is_nonnegative, is_zero, signs
from fsle.records.answer import Answer, Vector
from fsle.records.bounds import stacked
from fsle.records.kinds.solution import Solution
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE, ZERO


def check(answer: Answer, evidence: Solution, given: Assumptions) -> None:
    check_numbers(answer.x, answer.proofs, given)
    check_solves(answer.problem, answer.x, given)
    _check_uniqueness(answer, evidence, given)


def _check_uniqueness(answer: Answer, evidence: Solution, given: Assumptions) -> None:
    problem = answer.problem
    if answer.unique is False:
        check_numbers(evidence.other, evidence.other_proofs, given.relied())
        check_solves(problem, evidence.other, given.relied())
        gaps = map(minus, stacked(answer.x), stacked(evidence.other))
        values = (gap.at(level) for gap in gaps for level in (ZERO, *gap.knots))
        insist(any(0 not in signs(value) for value in values), "the second solution is no other")
    elif answer.unique:
        check_independent(problem.for_sums, given)
        if evidence.pins:
            _check_pins(problem, evidence.pins)
        else:
            check_independent(problem.for_widths, given)


def check_pin(matrix: Matrix, weights: Vector, change: Scalar) -> None:
    """The weights hold some nonnegative variables at zero, and the others have no freedom."""
    insist(len(weights) == matrix.height, "a proof of uniqueness does not fit the system")
    Assumptions().check_real(weights)
    (row,) = matrix.transposed().times([list(weights)])
    insist(all(map(is_nonnegative, row)) and is_zero(change), "the solution is not shown unique")
    loose = [j for j, a in enumerate(row) if 0 in signs(a)]
    check_independent(matrix.part(range(matrix.height), loose), Assumptions())


def _check_pins(problem: Problem, pins: tuple[Vector, ...]) -> None:
    """Pin the widths at level 1, then the change over each jump and each piece in turn."""
    core = [width.at(ONE) for width in problem.target_widths]
    check_pin(problem.for_widths, pins[0], dot(zip(pins[0], core, strict=True)))
    targets = stacked(problem.targets)
    knots, changes = common_knots(targets), []
    for start, end in zip((ZERO, *knots), knots, strict=False):
        changes += [[curve.above(start) - curve.at(start) for curve in targets]] if start else []
        changes.append([curve.at(end) - curve.above(start) for curve in targets])
    for weights, change in zip(pins[1:], changes, strict=True):
        check_pin(problem.embedding, weights, dot(zip(weights, change, strict=True)))
