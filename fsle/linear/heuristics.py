"""What a factorisation in floats suggests about a rational matrix. None of it is proved."""

import math
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from fsle.exact.matrix import Matrix
from fsle.linear.cost import SAMPLED_ROWS, Growth, common_denominator
from fsle.linear.floating_point import FloatEntries

# A matrix with a larger condition number can be made singular by changing its entries' 15th digits.
ROUNDING_CONDITION = 3e14


def _factors(sparse: Any) -> Any:
    """Return SciPy's sparse LU factors, or raise `LinAlgError` if they are singular in floats."""
    from scipy.sparse.csgraph import structural_rank
    from scipy.sparse.linalg import splu

    if structural_rank(sparse) == sparse.shape[0]:
        with suppress(RuntimeError):
            return splu(sparse, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.1)
    raise np.linalg.LinAlgError


def _inverse_density(entries: FloatEntries) -> float:
    """Estimate the fraction of the inverse's entries that are nonzero, from a sample of its rows.

    Entry `(i, j)` counts as nonzero if the graph of the matrix has a path from `i` to `j`.
    """
    from scipy.sparse.csgraph import breadth_first_order

    graph, size = entries.sparse().tocsr(), entries.shape[0]
    starts = range(0, size, 1 + size // SAMPLED_ROWS)
    reached = sum(len(breadth_first_order(graph, i, return_predecessors=False)) for i in starts)
    return reached / len(starts) / size


def _trial_factorization(entries: FloatEntries, rough: Growth) -> tuple[Growth, float]:
    """Return the growth with the actual fill-in, and log2 of the determinant's absolute value."""
    if math.isinf(rough.entries):
        return rough, np.linalg.slogdet(entries.dense())[1] / math.log(2)
    factors = _factors(entries.sparse())
    lower, upper = factors.L, factors.U.tocsr()
    operations = (np.diff(lower.indptr) - 1.0) @ np.diff(upper.indptr)
    growth = Growth(rough.bits, float(operations), lower.nnz + upper.nnz, _inverse_density(entries))
    return growth, np.log2(abs(upper.diagonal())).sum()


def growth_of(matrix: Matrix, rough: Growth) -> Growth:
    """Sharpen the forecast `rough` by the fill-in and the determinant of an LU in floats."""
    if matrix.height != matrix.width:
        return rough
    entries = FloatEntries.of(matrix)
    by_row, by_column = entries.balance()
    try:
        growth, log_determinant = _trial_factorization(entries.scaled(by_row, by_column), rough)
    except np.linalg.LinAlgError:
        return rough
    sample = matrix.rows[:: 1 + matrix.height // SAMPLED_ROWS]
    denominators = np.mean([math.log2(common_denominator(row)) for row in sample]) * matrix.height
    # Undo the balancing, and clear the denominators of each row.
    bits = log_determinant - by_row.sum() - by_column.sum() + denominators
    is_nonsingular = log_determinant > -math.inf
    return growth._replace(bits=float(np.clip(bits, 0, rough.bits))) if is_nonsingular else growth


def seems_nonnegative(matrix: FloatEntries, right: FloatEntries) -> bool:
    """Guess whether the solution `X` of `matrix X = right` is nonnegative, by one dense solve."""
    by_row = -matrix.row_exponents()
    try:
        with np.errstate(all="ignore"):
            solution = np.linalg.solve(matrix.scaled(by_row).dense(), right.scaled(by_row).dense())
    except np.linalg.LinAlgError:
        return False
    return bool((solution >= 0).all())


def is_singular_in_floats(matrix: Matrix) -> bool:
    """Guess whether changing the last digits of its entries could make a square matrix singular.

    Inverse iteration finds `x` and `y` that the matrix `A` and its transpose nearly annihilate.
    Relative changes of size `e` then move the small number `y A x` by up to `e |y| |A| |x|`.
    """
    entries = FloatEntries.of(matrix)
    floats = entries.scaled(*entries.balance()).compact()
    x = np.cos(np.arange(matrix.width) ** 2 + 1)  # any start without a pattern
    try:
        if isinstance(floats, np.ndarray):
            right, left = partial(np.linalg.solve, floats), partial(np.linalg.solve, floats.T)
        else:
            right = _factors(floats).solve
            left = partial(right, trans="T")
        with np.errstate(all="ignore"):
            y = left(x)
            y /= abs(y).max()
            return bool(abs(y) @ (abs(floats) @ abs(right(y))) > ROUNDING_CONDITION * (y @ y))
    except np.linalg.LinAlgError:
        return True
