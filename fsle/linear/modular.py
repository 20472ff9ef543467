"""Linear independence in a rational matrix, proved quickly by elimination modulo a prime.

A minor that is nonzero modulo a prime is nonzero. The converse can fail, though it rarely does.
"""

import math
from typing import Any

from flint import fmpq_mat, nmod, nmod_mat

from fsle.exact.matrix import Matrix
from fsle.linear.cost import LARGEST_DENSE
from fsle.linear.factorization import SparseFactors, TooMuchFill

PRIME = 2**61 - 1


def _residues(matrix: Matrix) -> list[dict[int, nmod]]:
    """Reduce the rows modulo the prime. Raises `ZeroDivisionError` if it divides a denominator."""
    rows: Any = matrix.rows
    return [{j: residue for j, a in row.items() if (residue := nmod(a, PRIME))} for row in rows]


def _dense(matrix: fmpq_mat) -> nmod_mat:
    """Clear the denominators of a matrix, and reduce it modulo the prime."""
    return nmod_mat(matrix.numer_denom()[0], PRIME)


def _sparse_rank(matrix: Matrix) -> int:
    """Return the rank modulo the prime, or raise `TooMuchFill` if a dense rank is cheaper."""
    size = matrix.height * matrix.width
    # The budget estimates the cost of a dense rank, in updates of sparse entries.
    budget = size * matrix.width // 2000 + size // 8 if size <= LARGEST_DENSE else math.inf

    def spend(multiplier: nmod, length: int) -> None:
        nonlocal budget
        if (budget := budget - length) < 0:
            raise TooMuchFill

    return len(SparseFactors(_residues(matrix), matrix.width, lambda a: 1 / a, spend).columns)


def independent_modulo_prime(matrix: Matrix) -> bool:
    """Try to prove that the columns are linearly independent. False proves nothing."""
    if not matrix.is_rational:
        return False
    if not matrix.is_dense:
        try:
            return _sparse_rank(matrix) == matrix.width
        except ZeroDivisionError:
            return False
        except TooMuchFill:
            pass
    return bool(_dense(matrix.to_flint()).rank() == matrix.width)


def _pivot_columns(matrix: fmpq_mat | nmod_mat) -> list[int]:
    """Return the index of each column that is independent of those before it."""
    echelon, rank = matrix.rref()
    pivots: list[int] = []
    for j in range(matrix.ncols()):
        if len(pivots) < rank and echelon[len(pivots), j] != 0:
            pivots.append(j)
    return pivots


def pivots_modulo_prime(matrix: Matrix) -> list[int]:
    """Return linearly independent columns. Almost always they are the pivots of the exact RREF."""
    return _pivot_columns(_dense(matrix.to_flint()))


def independent_part(matrix: fmpq_mat) -> tuple[list[int], list[int]]:
    """Return the rows and the columns of a largest nonsingular submatrix.

    If the rank modulo the prime is full, that settles it. Otherwise the elimination is exact.
    """
    residues = _dense(matrix)
    if len(columns := _pivot_columns(residues)) == min(matrix.nrows(), matrix.ncols()):
        return _pivot_columns(residues.transpose()), columns
    return _pivot_columns(matrix.transpose()), _pivot_columns(matrix)
