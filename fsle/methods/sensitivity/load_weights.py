"""The weight of each right-hand side in one output, where the matrix is crisp.

The output `c x` equals `y w`, where `y` solves `A^T y = c`. The signs of `y` give the worst case,
and its sizes give the influences.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import rational_near
from fsle.linear.elimination import Elimination
from fsle.records.answer import Answer
from fsle.records.problem import Question
from fsle.symbolic.expression import ZERO

LARGEST_EXACT = 30  # unknowns, for which an exact solve takes no time
MOST_CORRECTIONS = 6
_CONTRACTION = 100  # A correction must be this many times smaller than the one before.
_ERROR_FRACTION = fmpq(1, 1000)  # the fraction of an enclosure's error that wrong signs may cost


def _solve_with_refinement(
    matrix: Matrix, target: Column, widths: Sequence[fmpq], room: fmpq
) -> Column | None:
    """Solve in floats, with exact residuals, until a correction is too small to matter.

    While the corrections shrink fast, each estimates the errors of the weights. A wrong sign costs
    at most that error times the width of its right-hand side. None means that floats fail.
    """
    import numpy as np
    from scipy.sparse.linalg import splu

    from fsle.linear.floating_point import FloatEntries, exact_ldexp

    entries = FloatEntries.of(matrix)
    by_row, by_column = entries.balance()
    solution: Column = [ZERO] * matrix.width
    residual, previous = target, ZERO
    with suppress(RuntimeError):  # SciPy raises it for a matrix that is singular in floats
        solve = splu(entries.scaled(by_row, by_column).sparse(), permc_spec="MMD_AT_PLUS_A").solve
        for _ in range(MOST_CORRECTIONS):
            if not any(residual):
                return solution
            column = FloatEntries.of(Matrix.from_lists([residual], matrix.width)).scaled(0, by_row)
            power = int(column.exponents.max())
            if not np.isfinite(floats := solve(column.scaled(-power).dense()[0])).all():
                return None
            step = list(map(exact_ldexp, floats.tolist(), (by_column + power).tolist()))
            solution = [a + b for a, b in zip(solution, step, strict=True)]
            cost = sum((abs(a) * b for a, b in zip(step, widths, strict=True)), ZERO)
            if (size := max(map(abs, step))) < previous / _CONTRACTION and cost <= room:
                return solution
            previous = size
            residual = [a - b for a, b in zip(target, matrix.times([solution])[0], strict=True)]
    return None


def only_one(answer: Answer, index: int) -> Question:
    """Return the question that asks for just one entry of `x`."""
    question = answer.question
    return replace(question, only=(question.only[index] if question.only else index,))


def load_weights(answer: Answer, index: int) -> Column:
    """Return `y` for one entry of `x`. It is exact, unless the answer is a large enclosure."""
    problem, error = answer.problem, answer.evidence.error(answer)[index]
    matrix, (row,) = (
        problem.for_sums.transposed(),
        only_one(answer, index).combinations(problem).rows,
    )
    target = [row.get(j, ZERO) for j in range(matrix.height)]
    if answer.question.tolerance and matrix.height > LARGEST_EXACT:
        widths = [rational_near(w.upper.at(ZERO) - w.lower.at(ZERO)) for w in problem.ranges]
        if weights := _solve_with_refinement(
            matrix, target, widths, _ERROR_FRACTION * rational_near(error)
        ):
            return weights
    return Elimination(matrix).solve([target])[0]
