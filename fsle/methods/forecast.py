"""Warnings before the work starts: that it will be very long, or that rounding decides it."""

from typing import Any

from flint import fmpq

from fsle.errors import warn
from fsle.exact.matrix import Matrix
from fsle.exact.rounding import FLOAT_BITS, is_computed_float
from fsle.linear import cost
from fsle.linear.modular import independent_modulo_prime
from fsle.methods.enclosure.evidence import can_enclose
from fsle.records.problem import Problem, Question

FEWEST_UNKNOWNS = 30  # a smaller system is not worth a forecast
_TOLERANCE_ADVICE = "tolerance=1e-6 (--tolerance) gives proved decimals"


def declare_cost(problem: Problem, question: Question) -> None:
    """Warn of long exact work with a crisp matrix, and refuse work that cannot fit in memory."""
    if len(problem.unknowns) < FEWEST_UNKNOWNS or not problem.is_crisp:
        return
    if not (matrix := problem.for_sums).is_rational:
        return
    has_enclosure = can_enclose(problem, question)
    if question.name == "solve":
        one_solve = cost.of_solving(matrix, cost.columns_for(problem.target_widths) + 1)
        advice = f"hull with {_TOLERANCE_ADVICE} for the ranges of the unknowns"
        work = cost.Cost(2 * one_solve.seconds, one_solve.bytes)  # for the sums and the widths
        cost.refuse_or_warn(work, "the exact solution", advice if has_enclosure else "")
        return
    remedies = [f"{_TOLERANCE_ADVICE} instead"] if has_enclosure else []
    if not question.only and len(question.names(problem)) > 1:
        remedies.append("only= (--only) asks for just a few unknowns")
    work = cost.of_solving(matrix, _hull_columns(problem, question))
    cost.refuse_or_warn(work, "the exact hull", ", and ".join(remedies))


def _hull_columns(problem: Problem, question: Question) -> int:
    """Estimate the number of right-hand columns for which the exact hull must be solved.

    A matrix with the sign pattern of an M-matrix needs few, since its inverse is expected to be
    nonnegative. Any other needs a column of the inverse for each fuzzy right-hand side.
    """
    if question.only or question.outputs:
        return len(question.names(problem))
    rows: Any = problem.for_sums.rows
    per_solve = cost.columns_for([pair.upper for pair in problem.ranges])
    if all((a > 0) == (i == j) for i, row in enumerate(rows) for j, a in row.items()):
        return 2 * per_solve + 1
    return per_solve + sum(lower != upper for lower, upper in problem.ranges)


def _contains_computed_floats(matrix: Matrix) -> bool:
    """Return whether an entry of a rational matrix looks like the result of float arithmetic."""
    rows: Any = matrix.rows
    long_rows = (
        row for row in rows if max(map(fmpq.height_bits, row.values()), default=0) > FLOAT_BITS
    )
    return any(is_computed_float(a) for row in long_rows for a in row.values())


def warn_of_rounding(problem: Problem, question: Question) -> None:
    """Warn if a matrix is nonsingular only because its floats were rounded.

    Floats are read as the decimals that they print as, so a matrix that was meant to be singular
    seldom is, and the exact answer then depends on their last digits.
    """
    matrices = problem.left + problem.right
    if len(problem.rhs) != len(problem.unknowns) or not all(m.is_rational for m in matrices):
        return
    if not problem.is_crisp or not any(map(_contains_computed_floats, matrices)):
        return
    from fsle.linear.heuristics import is_singular_in_floats  # imports SciPy

    to_invert = {"the matrix": problem.for_sums}
    if question.name == "solve":
        to_invert["the matrix of absolute values"] = problem.for_widths
    for name, matrix in to_invert.items():
        if is_singular_in_floats(matrix) and independent_modulo_prime(matrix):
            warn(
                f"{name} is singular up to the rounding of its floats, so the answer depends on "
                "their last digits; check the model for a missing support or a repeated "
                "equation, or give the entries as exact fractions"
            )
            break
