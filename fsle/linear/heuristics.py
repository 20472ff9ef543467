"""What a factorisation in floats suggests about a rational matrix. None of it is proved."""

import math
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from fsle.exact.matrix import Matrix
from fsle.linear.cost import SAMPLED_ROWS, Growth, common_denominator
from fsle.linear.floating_point import FloatEntries

# A relative change of the entries by the reciprocal of this is about a unit in their 15th digit.
ROUNDING_CONDITION = 3e14


def _factors(sparse: Any) -> Any:
    """Return SciPy's sparse LU factors, or raise `LinAlgError` if they are singular in floats."""
    from scipy.sparse.csgraph import structural_rank
    from scipy.sparse.linalg import splu

    if structural_rank(sparse) == sparse.shape[0]:
        with suppress(RuntimeError):
            return splu(sparse, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.1)
    raise np.linalg.LinAlgError


def _share(entries: FloatEntries) -> float:
    """Estimate the share of the right-hand sides on which an unknown depends, from a sample."""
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
    growth = Growth(rough.bits, float(operations), lower.nnz + upper.nnz, _share(entries))
    return growth, np.log2(abs(upper.diagonal())).sum()


def growth_of(matrix: Matrix, rough: Growth) -> Growth:
    """Sharpen the forecast `rough` by the fill-in and the determinant of an LU in floats."""
    if matrix.height != matrix.width:
        return rough
    entries = FloatEntries.of(matrix)
    by_row, by_column = entries.balance()
    try:
        rough, size = _trial_factorization(entries.scaled(by_row, by_column), rough)
    except np.linalg.LinAlgError:
        return rough
    sample = matrix.rows[:: 1 + matrix.height // SAMPLED_ROWS]
    denominators = np.mean([math.log2(common_denominator(row)) for row in sample]) * matrix.height
    bits = size - by_row.sum() - by_column.sum() + denominators
    return rough._replace(bits=float(np.clip(bits, 0, rough.bits))) if size > -math.inf else rough


def seems_nonnegative(matrix: FloatEntries, right: FloatEntries) -> bool:
    """Guess whether the solution of `A X = B` has no negative entry, by one dense solve."""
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
