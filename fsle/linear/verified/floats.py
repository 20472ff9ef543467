"""Products with an inverse in floats, with rigorous bounds for their errors.

Let `R` be any matrix, `G >= |I - R A|` and `v >= 0`. If `|R| v + G u < u` for some `u > 0`, then
`A` is invertible and `|A^-1| v <= u`. For any `Y`, it follows that `|C A^-1 - Y| v <= |C - Y A| u`.
LAPACK supplies `R` and `Y`, and is not trusted.

The bounds assume IEEE doubles that round to nearest, and a matrix product that adds up its
products in some order, fused or not. A sum of `k` nonzero products is then off by at most about
`k` roundings of the sum of their sizes. Underflow may be gradual or flush to zero.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fsle.linear.floating_point import Array, Entries, exact
from fsle.linear.verified.inverse_products import Estimate, Task

# The relative error of one rounding. The excess covers the terms of higher order in sums of up to
# 2**30 products, and the few roundings with which a bound is put together.
ROUNDING = 2.0**-53 * (1 + 2.0**-20)
LARGEST = 2.0**200  # of the entries of `R` and `Y`; those of the scaled data are at most 1
TINY = 2.0**-700  # exceeds all that underflow can do to a sum of products of such entries
INFLATION = 1.125
MOST_INFLATIONS = 30
MOST_RESCALINGS = 2


def upper_product(sizes: Any, vector: Array) -> Array:
    """An upper bound for a product without negative factors, with room for eight more roundings."""
    product: Array = sizes @ vector
    return product * (1 + (len(vector) + 16) * ROUNDING) + TINY * (1 + float(vector.sum()))


class Residual:
    """An upper bound for `|C - Y A|`, where `C` and `A` are known only as rounded to floats."""

    def __init__(self, matrix: Entries, rows: Array, target: Entries):
        factor = matrix.compact()
        gaps = rows @ factor
        gaps[target.rows, target.columns] -= target.values()
        self._gaps = np.abs(gaps, out=gaps)
        self._matrix, self._target = abs(factor), abs(target.compact())
        terms = np.bincount(matrix.columns, minlength=matrix.shape[1])
        self._errors = (terms + 1) * ROUNDING  # of each column: its sum, and the rounding of `A`
        self.sizes = abs(rows)

    def times(self, vector: Array) -> Array:
        of_product = upper_product(self.sizes, upper_product(self._matrix, self._errors * vector))
        of_target = upper_product(self._target, ROUNDING * vector)
        bound: Array = upper_product(self._gaps, vector) + of_product + of_target
        return bound


class Scaled(NamedTuple):
    """A task in which no entry exceeds 1. Row `i` of its products is to be times `2**powers[i]`."""

    matrix: Entries
    left: Entries
    right: Entries
    by_row: Array  # the powers of two that were applied to the rows and columns of the matrix
    by_column: Array
    by_output: Array
    by_right: int

    @property
    def powers(self) -> list[int]:
        return list(map(int, -self.by_output - self.by_right))

    @classmethod
    def of(cls, matrix: Entries, left: Entries, right: Entries, by_column: Array) -> Scaled:
        by_row = -matrix.scaled(0, by_column).row_sizes()
        by_output = -left.scaled(0, by_column).row_sizes()
        by_right = -int(max(right.scaled(by_row).exponents, default=0))
        return cls(
            matrix.scaled(by_row, by_column),
            left.scaled(by_output, by_column),
            right.scaled(by_row, by_right),
            by_row,
            by_column,
            by_output,
            by_right,
        )


class FloatInverse(NamedTuple):
    """The scaled task's `R`, `v` and `u`. Here `v` sums the sizes of the right-hand columns."""

    scaled: Scaled
    inverse: Array
    load: Array
    reach: Array
    errors: Array  # at least `|A^-1 - R| v`


def _left_solve(matrix: Entries, target: Entries) -> Array | None:
    """`Y` near `C A^-1`, by a solve that makes `C - Y A` small."""
    try:
        rows: Array = np.linalg.solve(matrix.dense().T, target.dense().T).T
    except np.linalg.LinAlgError:
        return None
    return rows if max(rows.max(), -rows.min()) <= LARGEST else None  # false for nan too


def _identity(size: int) -> Entries:
    places = np.arange(size)
    return Entries((size, size), places, places, np.ones(size), np.zeros(size, np.int64))


def _reach(residual: Residual, load: Array) -> Array | None:
    first = upper_product(residual.sizes, load)
    guess = first * INFLATION
    for _ in range(MOST_INFLATIONS):
        image = first + residual.times(guess)
        if (image < guess).all():
            return image
        guess = image * INFLATION
    return None


def float_inverse(task: Task) -> FloatInverse | None:
    """The proof that the matrix is invertible. None proves nothing."""
    matrix, left, right = map(Entries.of, (task.source, task.left, task.right))
    if task.of_sizes:
        matrix = matrix._replace(mantissas=abs(matrix.mantissas))
    identity, (_, by_column) = _identity(task.size), matrix.balance()
    with np.errstate(all="ignore"):
        for _ in range(MOST_RESCALINGS + 1):
            scaled = Scaled.of(matrix, left, right, by_column)
            if (inverse := _left_solve(scaled.matrix, identity)) is None:
                return None
            residual = Residual(scaled.matrix, inverse, identity)
            load = upper_product(abs(scaled.right.dense()), np.ones(right.shape[1]))
            if (reach := _reach(residual, load)) is not None:
                return FloatInverse(scaled, inverse, load, reach, residual.times(reach))
            # Even a poor inverse shows the sizes of the unknowns, which make a better scale.
            by_column = by_column + np.frexp(residual.sizes.sum(1))[1]
    return None


class Rows(NamedTuple):
    """`Y` near `C A^-1`, and a bound for `|C A^-1 - Y|` times the load."""

    values: Array
    errors: Array


def float_rows(task: Task, proved: FloatInverse) -> Rows | None:
    scaled = proved.scaled
    with np.errstate(all="ignore"):
        if task.outputs is None:  # the scaled identity is half the identity
            return Rows(proved.inverse / 2, proved.errors / 2 + TINY)
        if (rows := _left_solve(scaled.matrix, scaled.left)) is None:
            return None
        return Rows(rows, Residual(scaled.matrix, rows, scaled.left).times(proved.reach))


def float_estimates(task: Task, proved: FloatInverse, rows: Rows) -> list[Estimate] | None:
    count = task.signed.width
    with np.errstate(all="ignore"):
        signed, absolute = np.hsplit(proved.scaled.right.dense(), [count])
        sizes = abs(rows.values)
        products = np.hstack([rows.values @ signed, sizes @ absolute])
        radii = rows.errors + upper_product(sizes, (len(signed) + 1) * ROUNDING * proved.load)
    if not (np.isfinite(radii).all() and np.isfinite(products).all()):
        return None
    estimates, powers = [], proved.scaled.powers
    for row, radius, power in zip(products.tolist(), radii.tolist(), powers, strict=True):
        values = [exact(value, power) for value in row]
        estimates.append(Estimate(values[:count], values[count:], exact(radius, power)))
    return estimates
