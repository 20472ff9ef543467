"""Products with the inverse of a sparse matrix, which is never formed.

The products are `M W1` and `|M| W2` with `M = C A^-1`, as in `floats`, and `W` is `[W1, W2]`.
`sparse_bounds` proves `A` nonsingular and bounds its inverse. There are then two ways.

**By rows.** One sparse solve for each output gives `Y` near `C A^-1`. With the residual
`E = C - Y A`, and the row sums `v` of `|W|`, the errors of `Y W` and `|Y| W` in one row add up to
at most that row of `|E A^-1| v`.

**By columns.** Let `D` be the diagonal matrix of the signs of `A`'s diagonal. If `D A` is an
M-matrix and `C >= 0`, then `|C A^-1| = C A^-1 D`. So one solve `A X = W` for each column serves all
outputs, once the second factor in `W` has been multiplied by `D`. The error of `C X` is at most
`C |A^-1| |W - A X|`.

The first estimates are in floats. The later ones come from iterative refinement with exact
residuals, and so reach any accuracy.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from fsle.exact.matrix import Matrix
from fsle.linear import cost
from fsle.linear.floating_point import Array, FloatEntries, exact_ldexp
from fsle.linear.verified.balls import Balls, above, upper_product
from fsle.linear.verified.floats import InverseRows, ScaledProducts, float_estimates
from fsle.linear.verified.inverse_products import Argument, InverseProducts, RowEstimate
from fsle.linear.verified.sparse_bounds import (
    ComparisonBound,
    NormBound,
    diagonal_factors,
    least_eigenvalue,
)
from fsle.progress import track

BLOCK_ENTRIES = 500_000  # The rows of `Y` are computed in blocks of about so many floats.
NEGLIGIBLE_BITS = 400


class SparseInverse(NamedTuple):
    """The sparse factors of the scaled matrix, with a proved bound for its inverse.

    Row `i` and column `i` are both scaled by `2**powers[i]`, which brings the diagonal near 1 and
    keeps a definite matrix definite.
    """

    argument: Argument
    entries: FloatEntries
    powers: Array
    signs: Array  # of the diagonal
    factors: Any
    bound: ComparisonBound | NormBound


def sparse_inverse(matrix: Matrix) -> SparseInverse | None:
    """Prove that the matrix is an H-matrix or is definite. None proves nothing.

    Each row is first given the sign that makes its diagonal entry positive, which changes neither
    `|A^-1|` nor its norm.
    """
    entries = FloatEntries.of(matrix)
    on_diagonal = entries.rows == entries.columns
    if on_diagonal.sum() < matrix.height:
        return None
    powers, signs = -(entries.exponents[on_diagonal] // 2), np.sign(entries.mantissas[on_diagonal])
    entries = entries.scaled(powers, powers)
    positive = entries.mantissas * signs[entries.rows]
    compared = np.where(on_diagonal, positive, -abs(positive))
    with np.errstate(all="ignore"):
        if (factors := diagonal_factors(entries.sparse())) is None:
            return None
        comparison = Balls.rounded(entries._replace(mantissas=compared).sparse())
        is_own_comparison = (compared == entries.mantissas).all()
        of_comparison = factors if is_own_comparison else diagonal_factors(comparison.middle)
        if of_comparison and (bound := ComparisonBound.find(comparison, of_comparison)):
            argument = Argument.M_MATRIX if (compared == positive).all() else Argument.H_MATRIX
            return SparseInverse(argument, entries, powers, signs, factors, bound)
        if least := least_eigenvalue(Balls.rounded(entries._replace(mantissas=positive).sparse())):
            return SparseInverse(
                Argument.DEFINITE, entries, powers, signs, factors, NormBound(least)
            )
    return None


def sparse_estimates(
    data: InverseProducts, inverse: SparseInverse, bits: int, advice: str
) -> Iterator[list[RowEstimate]]:
    """Yield ever better estimates. `bits` and `advice` serve the warnings about their cost."""
    by_columns = inverse.argument is Argument.M_MATRIX and data.is_cheaper_by_columns
    estimator = _ByColumns(data, inverse) if by_columns else _ByRows(data, inverse)
    solves = data.right.width if by_columns else data.left.height
    forecast = cost.of_sparse_solves(data.size, inverse.factors.nnz, solves)
    cost.refuse_or_warn(forecast, f"solving for {solves:,} rows of the inverse", advice)
    with np.errstate(all="ignore"):
        estimated = estimator.in_floats()
    if estimated is not None:
        yield estimated
    cost.refuse_or_warn(cost.of_refining(data.matrix, solves, bits), "this accuracy", advice)
    yield from estimator.refine()


class _Step(NamedTuple):
    """An exact approximation `Z` to the solution of `Z B = T`, with a bound for its residual.

    Row `k` of `|T - Z B|`, with its columns scaled as those of the matrix are, is at most
    `residuals[k] * 2**exponents[k]`.
    """

    solution: Matrix
    residuals: Array
    exponents: Array


def _refinement_steps(
    matrix: Matrix, targets: Matrix, inverse: SparseInverse, trans: str
) -> Iterator[_Step]:
    """Solve `Z B = T` ever more accurately, until an overflow ends it.

    `B` is `matrix`, which is `A` if `trans` is "T", and its transpose if `trans` is "N".
    """

    def scaled_floats(residual: Matrix) -> tuple[Array, Array]:
        entries = FloatEntries.of(residual).scaled(0, inverse.powers)
        # A row of zeros gets an exponent so low that its bound is negligible beside the others.
        exponents = entries.row_exponents()
        lowest = exponents[entries.rows].min(initial=0) - NEGLIGIBLE_BITS
        exponents[[not row for row in residual.rows]] = lowest
        return entries.scaled(-exponents).dense(), exponents

    solution, residual = Matrix(({},) * targets.height, targets.width), targets
    floats, exponents = scaled_floats(residual)
    while np.isfinite(steps := inverse.factors.solve(floats.T, trans).T).all():
        powers = (exponents[:, None] + inverse.powers).tolist()
        rows = (list(map(exact_ldexp, *pair)) for pair in zip(steps.tolist(), powers, strict=True))
        step = Matrix.from_lists(rows, targets.width)
        solution, residual = solution + step, residual - step @ matrix
        floats, exponents = scaled_floats(residual)
        yield _Step(solution, Balls.rounded(floats).size, exponents)


def _scaled_products(data: InverseProducts, inverse: SparseInverse) -> ScaledProducts:
    powers = inverse.powers
    left, right = FloatEntries.of(data.left), FloatEntries.of(data.right)
    by_output = -left.scaled(0, powers).row_exponents()
    by_right = -int(right.scaled(powers).exponents.max()) if len(right.rows) else 0
    left, right = left.scaled(by_output, powers), right.scaled(powers, by_right)
    return ScaledProducts(inverse.entries, left, right, powers, powers, by_output, by_right)


class _ByRows:
    """Estimates from one solve with the transposed matrix for each output."""

    def __init__(self, data: InverseProducts, inverse: SparseInverse):
        self._data, self._inverse = data, inverse
        self._scaled = _scaled_products(data, inverse)
        self._weights = upper_product(abs(self._scaled.right.dense()), np.ones(data.right.width))

    def in_floats(self) -> list[RowEstimate] | None:
        scaled, inverse = self._scaled, self._inverse
        transposed, left = Balls.rounded(scaled.matrix.sparse().T), scaled.left.sparse().tocsr()
        estimated, height = [], max(BLOCK_ENTRIES // self._data.size, 1)
        for start in track(range(0, left.shape[0], height), "solving"):
            targets = left[start : start + height].toarray().T
            solved = inverse.factors.solve(targets, "T")
            residuals = Balls.rounded(targets).minus(transposed.dot(Balls.exact(solved))).size
            rows = InverseRows(solved.T, inverse.bound.between(residuals.T, self._weights))
            block = scaled._replace(by_output=scaled.by_output[start : start + height])
            if (of_block := float_estimates(self._data, block, self._weights, rows)) is None:
                return None
            estimated += of_block
        return estimated

    def refine(self) -> Iterator[list[RowEstimate]]:
        data, inverse = self._data, self._inverse
        for step in _refinement_steps(data.matrix, data.left, inverse, "T"):
            with np.errstate(all="ignore"):
                errors = inverse.bound.between(step.residuals, self._weights)
            if not np.isfinite(errors).all():
                return
            powers = step.exponents - self._scaled.by_right
            radii = map(exact_ldexp, errors.tolist(), powers.tolist())
            signed, absolute = step.solution @ data.signed, abs(step.solution) @ data.absolute
            yield list(map(RowEstimate, _lists(signed), _lists(absolute), radii))


class _ByColumns:
    """Estimates from one solve for each right-hand column, where `|C A^-1|` is `C A^-1 D`."""

    def __init__(self, data: InverseProducts, inverse: SparseInverse):
        assert isinstance(inverse.bound, ComparisonBound)
        self._data, self._inverse, self._bound = data, inverse, inverse.bound
        self._scaled = _scaled_products(data, inverse)
        self._left = Balls.rounded(self._scaled.left.sparse())

    def _errors(self, residuals: Array) -> Array:
        """Bound `C |A^-1| r` in the scaled system, where `r` is the sum of the rows given."""
        bound = self._bound.inverse_times(above(residuals.sum(axis=0), len(residuals)))
        errors: Array = self._left.dot(Balls.exact(bound)).size
        return errors

    def _estimates(self, rows: list[list[fmpq]], radii: Iterator[fmpq]) -> list[RowEstimate]:
        count = self._data.signed.width
        return [
            RowEstimate(row[:count], row[count:], r) for row, r in zip(rows, radii, strict=True)
        ]

    def in_floats(self) -> list[RowEstimate] | None:
        scaled, targets = self._scaled, self._scaled.right.dense()
        targets[:, self._data.signed.width :] *= self._inverse.signs[:, None]
        solved = Balls.exact(self._inverse.factors.solve(targets))
        residuals = Balls.rounded(targets).minus(Balls.rounded(scaled.matrix.sparse()).dot(solved))
        values, roundings = self._left.dot(solved)
        radii = above(self._errors(residuals.size.T) + roundings.sum(axis=1), targets.shape[1] + 1)
        if not np.isfinite(radii).all():
            return None
        pairs = zip(values.tolist(), scaled.powers, strict=True)
        rows = [[exact_ldexp(value, power) for value in row] for row, power in pairs]
        return self._estimates(rows, map(exact_ldexp, radii.tolist(), scaled.powers))

    def refine(self) -> Iterator[list[RowEstimate]]:
        data, inverse = self._data, self._inverse
        signs = Matrix(tuple({i: fmpq(int(s))} for i, s in enumerate(inverse.signs)), data.size)
        targets = data.signed.beside(signs @ data.absolute).transposed()
        for step in _refinement_steps(data.matrix.transposed(), targets, inverse, "N"):
            largest = step.exponents.max()
            shifts = (step.exponents - largest).clip(-NEGLIGIBLE_BITS).astype(np.int32)
            with np.errstate(all="ignore"):
                errors = self._errors(np.ldexp(step.residuals, shifts[:, None]))
            if not np.isfinite(errors).all():
                return
            radii = map(exact_ldexp, errors.tolist(), (largest - self._scaled.by_output).tolist())
            yield self._estimates(_lists(data.left @ step.solution.transposed()), radii)


def _lists(matrix: Matrix) -> list[list[fmpq]]:
    rows: Any = matrix.lists()
    return list(rows)
