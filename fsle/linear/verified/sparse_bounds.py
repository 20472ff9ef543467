"""Two proofs that a sparse matrix is nonsingular, each with a bound for its inverse.

**H-matrices.** The comparison matrix `<A>` has `|a_ii|` on its diagonal and `-|a_ij|` elsewhere. If
some `p > 0` has `<A> p >= q > 0`, then `<A>` is a nonsingular M-matrix, `A` is nonsingular, and
`|A^-1| <= <A>^-1` (Ostrowski). So `<A>^-1 d <= p max(d / q)` for every `d >= 0`. See Neumaier,
"Interval methods for systems of equations" (1990), sections 3.6 and 3.7.

**Positive definite matrices.** Let `S` be the symmetric part of `A`, let `G` be any matrix, and let
`E = S - s I - G G'`. Then `x' A x >= (s - ||E||) x' x` for all `x`. If `c = s - ||E||` is positive,
then `||A x|| >= c ||x||`, so that `||A^-1|| <= 1 / c` in the Euclidean norm. Since `E` is
symmetric, its norm is at most its largest absolute row sum. See Rump, "Verification of positive
definiteness" (2006).

SuperLU supplies `p` and `G`, and is not trusted. Every bound of a rounding error comes from
`balls`. The callers silence NumPy's warnings, and an overflow fails every test here.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, identity
from scipy.sparse.linalg import splu

from fsle.linear.verified.balls import Balls, Floats, above, relative_error, upper_product

INVERSE_ITERATIONS = 8
SHIFTS = (0.8, 0.3, 0.03)  # These shares of the estimated least eigenvalue are tried as `s`.


def diagonal_factors(matrix: Floats) -> Any:
    """Factor a sparse matrix with pivots on its diagonal, or return None if that breaks down.

    H-matrices and definite matrices need no other pivots, which would cause more fill-in.
    """
    columns = csc_array(matrix)
    if not (np.isfinite(columns.data).all() and columns.diagonal().all()):
        return None
    columns.indices = columns.indices.astype(np.int32)
    columns.indptr = columns.indptr.astype(np.int32)
    try:
        return splu(columns, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # A pivot is exactly zero.
        return None


class ComparisonBound(NamedTuple):
    """The proof that `A` is an H-matrix: vectors `p > 0` and `q > 0` with `<A> p >= q`."""

    comparison: Balls
    factors: Any  # of the comparison matrix
    p: Floats
    q: Floats

    @classmethod
    def find(cls, comparison: Balls, factors: Any) -> ComparisonBound | None:
        """Search for the two vectors. None proves nothing.

        The second solve moves `p` towards the Perron vector, which suits any scale of the rows.
        """
        p = np.ones(comparison.middle.shape[0])
        for _ in range(2):
            p = factors.solve(p)
            q, _ = comparison.dot(Balls.exact(p)).ends
            if not (p > 0).all():
                return None
        return cls(comparison, factors, p, q) if (q > 0).all() else None

    def inverse_times(self, v: Floats) -> Floats:
        """Bound `|A^-1| v` for a vector `v >= 0`.

        For any `u`, and any `d >= |v - <A> u|`, it is at most `u + <A>^-1 d`.
        """
        u = abs(self.factors.solve(v))
        d = Balls.exact(v).minus(self.comparison.dot(Balls.exact(u))).size
        return above(u + self.p * above((d / self.q).max(), 1), 2)

    def between(self, residuals: Floats, v: Floats) -> Floats:
        """Bound `r |A^-1| v` for each row `r >= 0` of the residuals, where `v >= 0`."""
        return upper_product(residuals, self.inverse_times(v))


def _euclidean_norms(rows: Floats) -> Floats:
    """Bound the Euclidean norm along the last axis."""
    return above(np.sqrt(above((rows * rows).sum(axis=-1), rows.shape[-1])), 1)


class NormBound(NamedTuple):
    """The proof that `||A x|| >= least ||x||` for all `x`, with `least > 0`."""

    least: float

    def between(self, residuals: Floats, v: Floats) -> Floats:
        """Bound `|e A^-1| v` for all `e` with `|e| <= r`, for each row `r` of the residuals.

        By the inequality of Cauchy and Schwarz, it is at most `||r|| ||v|| / least`.
        """
        return above(_euclidean_norms(residuals) * above(_euclidean_norms(v) / self.least, 1), 1)


def _estimated_least_eigenvalue(symmetric: Floats) -> float:
    """Estimate the least eigenvalue by inverse iteration, or return 0 if it seems not positive."""
    factors = diagonal_factors(symmetric)
    if factors is None or not (factors.U.diagonal() > 0).all():
        return 0.0
    vector = 1 + np.cos(np.arange(symmetric.shape[0]) ** 2.0)  # any start without a pattern
    for _ in range(INVERSE_ITERATIONS):
        vector = factors.solve(vector / np.linalg.norm(vector))
    return float(1 / np.linalg.norm(vector))


def _cholesky_factor(symmetric: Floats) -> Floats | None:
    """Return a sparse `G` with `G G'` near the matrix, or None if a pivot is not positive."""
    factors = diagonal_factors(symmetric)
    if factors is None or not ((pivots := factors.U.diagonal()) > 0).all():
        return None
    root = csr_array(factors.L)[factors.perm_r]
    root.data *= np.sqrt(pivots)[root.indices]
    return root


def _defect(matrix: Balls, symmetric: Floats, shifted: Floats, root: Floats) -> float:
    """Bound the largest absolute row sum of `E = S - s I - G G'`, where `G` is `root`.

    `symmetric` is the computed symmetric part of the midpoints, and `shifted` is the computed
    `symmetric - s I`. Each entry of these, and of the last difference, has one more rounding. An
    entry in row `i` of `G G'` is a sum of no more products than row `i` of `G` has entries.
    """
    ones = np.ones(root.shape[0])
    computed = upper_product(abs(shifted - root @ root.T), ones)
    rounded = computed + upper_product(abs(shifted), ones) + upper_product(abs(symmetric), ones)
    products = upper_product(abs(root), upper_product(abs(root).T, ones))
    radii = (upper_product(matrix.radius, ones) + upper_product(matrix.radius.T, ones)) / 2
    roundings = relative_error(1) * rounded + relative_error(np.diff(root.indptr)) * products
    return float(above(computed + roundings + radii, 4).max())


def least_eigenvalue(matrix: Balls) -> float:
    """Return `c > 0` with `x' A x >= c x' x` for all `x` and all `A` in the balls, or 0.

    The matrices need not be symmetric. A result of 0 proves nothing.
    """
    matrix = Balls(*map(csr_array, matrix))
    symmetric = (matrix.middle + matrix.middle.T) / 2
    estimate = _estimated_least_eigenvalue(symmetric)
    for shift in (share * estimate for share in SHIFTS if 0 < estimate < np.inf):
        shifted = symmetric - shift * csr_array(identity(symmetric.shape[0]))
        if (root := _cholesky_factor(shifted)) is not None:
            defect = _defect(matrix, symmetric, shifted, root)
            least, _ = Balls.exact(np.float64(shift)).minus(Balls.exact(np.float64(defect))).ends
            return float(least) if least > 0 else 0.0
    return 0.0
