"""Say before the work starts if it will be very long, or if its answer will be rounding noise."""

from typing import Any

from flint import fmpq

from fsle.errors import warn
from fsle.exact.matrix import Matrix
from fsle.exact.rounding import FLOAT_BITS, is_computed_float
from fsle.linear import cost
from fsle.linear.modular import independent_modulo_prime
from fsle.records.kinds.enclosure import can_enclose
from fsle.records.problem import Problem
from fsle.records.question import Question

SMALLEST = 30  # unknowns; a smaller system is not worth a forecast
_ENCLOSE = "tolerance=1e-6 (--tolerance) gives proved decimals"


def declare_cost(problem: Problem, question: Question) -> None:
    """Warn of long exact work with a crisp matrix, and refuse work that cannot fit in memory."""
    if len(problem.unknowns) < SMALLEST or not problem.is_crisp:
        return
    if not (matrix := problem.for_sums).is_rational:
        return
    if question.name == "solve":
        once = cost.of_solving(matrix, cost.columns_for(problem.target_widths) + 1)
        advice = f"hull with {_ENCLOSE} for the ranges of the unknowns"
        advice *= can_enclose(problem, question)
        cost.declare(cost.Cost(2 * once.seconds, once.bytes), "the exact solution", advice)
        return
    ways = [f"{_ENCLOSE} instead"] * can_enclose(problem, question)
    ways += ["only= (--only) asks for just a few unknowns"] * (not question.only)
    work = cost.of_solving(matrix, _hull_columns(problem, question))
    cost.declare(work, "the exact hull", ", and ".join(ways))


def _hull_columns(problem: Problem, question: Question) -> int:
    """How many solves the exact hull needs. A matrix with the signs of an M-matrix needs few."""
    if question.only or question.outputs:
        return len(question.names(problem))
    rows: Any = problem.for_sums.rows
    for_sums = cost.columns_for([pair.upper for pair in problem.ranges])
    if all((a > 0) == (i == j) for i, row in enumerate(rows) for j, a in row.items()):
        return 2 * for_sums + 1
    return for_sums + sum(lower != upper for lower, upper in problem.ranges)


def _holds_floats(matrix: Matrix) -> bool:
    rows: Any = matrix.rows
    long = (row for row in rows if max(map(fmpq.height_bits, row.values()), default=0) > FLOAT_BITS)
    return any(is_computed_float(a) for row in long for a in row.values())


def warn_of_rounding(problem: Problem, question: Question) -> None:
    """Floats are read as they are written, so a matrix that was meant to be singular is not."""
    matrices = problem.left + problem.right
    if len(problem.rhs) != len(problem.unknowns) or not all(m.is_rational for m in matrices):
        return
    if not problem.is_crisp or not any(map(_holds_floats, matrices)):
        return
    from fsle.linear.heuristics import is_singular_in_floats  # imports SciPy

    used = {"the matrix": problem.for_sums}
    if question.name == "solve":
        used["the matrix of absolute values"] = problem.for_widths
    for name, matrix in used.items():
        if is_singular_in_floats(matrix) and independent_modulo_prime(matrix):
            warn(
                f"{name} is singular but for the rounding of its floats, so the answer depends on "
                "their last digits; check the model for a missing support or a repeated equation, "
                "or give the entries as exact fractions"
            )
            break
