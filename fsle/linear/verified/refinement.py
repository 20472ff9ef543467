"""More digits than a float holds, by iterative refinement with residuals in exact integers.

Each step multiplies the residual `C - Y A` by the float inverse, and adds that to `Y`. The error
bound is that of `floats`, `|C - Y A| u`, in which only the last product is rounded.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq, fmpz_mat

from fsle.exact.matrix import Matrix
from fsle.linear.cost import common_denominator
from fsle.linear.floating_point import Array, exact
from fsle.linear.verified.floats import FloatInverse, upper_product
from fsle.linear.verified.inverse_products import Estimate, Task
from fsle.progress import track

STEP_BITS = 60  # kept of the largest entry in each row of a correction
MOST_GAIN = 200  # bits in one step, which keeps the residual within the range of floats


def _scaled(matrix: Matrix, by_row: Array, by_column: Array) -> Matrix:
    row_factors, column_factors = (
        [exact(1.0, power) for power in powers.tolist()] for powers in (by_row, by_column)
    )
    rows = (
        {j: a * factor * column_factors[j] for j, a in row.items()}
        for row, factor in zip(matrix.rows, row_factors, strict=True)
    )
    return Matrix(tuple(rows), matrix.width)


class _Integers:
    """`A` and `C` with each column multiplied by its common denominator."""

    def __init__(self, matrix: Matrix, left: Matrix):
        columns: Any = matrix.above(left).transposed().rows
        self.denominators = np.array(list(map(common_denominator, columns)), object)
        both = np.zeros((matrix.height + left.height, matrix.width), object)
        for j, (column, denominator) in enumerate(zip(columns, self.denominators, strict=True)):
            both[list(column), j] = [int(a * denominator) for a in column.values()]
        self._matrix, self.left = np.vsplit(both, [matrix.height])
        self._dense = fmpz_mat(self._matrix.tolist()) if matrix.is_dense else None

    def after(self, rows: Array) -> Array:
        """`rows` times the matrix."""
        if self._dense is not None:
            entries = (fmpz_mat(rows.tolist()) * self._dense).entries()
            return np.array(list(map(int, entries)), object).reshape(rows.shape)
        product = np.empty(rows.shape, object)
        for j, column in enumerate(self._matrix.T):
            (places,) = column.nonzero()
            product[:, j] = rows[:, places] @ column[places]
        return product


def _products(rows: Array, columns: Matrix) -> list[list[fmpq]]:
    integers, denominator = columns.to_flint().numer_denom()
    factor = np.array(list(map(int, integers.entries())), object).reshape(rows.shape[1], -1)
    return [[fmpq(a, denominator) for a in row] for row in (rows @ factor).tolist()]


def refinements(task: Task, proved: FloatInverse) -> Iterator[list[Estimate]]:
    """Ever better estimates, without end. The first is already beyond the accuracy of floats."""
    scaled = proved.scaled
    integers = _Integers(
        _scaled(task.matrix, scaled.by_row, scaled.by_column),
        _scaled(task.left, scaled.by_output, scaled.by_column),
    )
    signed, absolute = (
        _scaled(part, scaled.by_row, np.full(part.width, scaled.by_right))
        for part in (task.signed, task.absolute)
    )
    # Row i of `Y` is `total[i] / 2**places[i]`, and the residual is held in the same units.
    gaps, total = integers.left, np.zeros(integers.left.shape, object)
    places = np.zeros(len(gaps), np.int64)
    rounded = (gaps / integers.denominators).astype(float)
    while True:
        for _ in track(range(2), "refining"):
            with np.errstate(all="ignore"):
                correction = rounded @ proved.inverse
                _, sizes = np.frexp(abs(correction).max(1))
                shifts = (STEP_BITS - sizes).clip(0, MOST_GAIN)[:, None]
                step = np.frompyfunc(int, 1, 1)(np.ldexp(correction, shifts))
            places += shifts[:, 0]
            total = (total << shifts.astype(object)) + step
            gaps = (gaps << shifts.astype(object)) - integers.after(step)
            rounded = (gaps / integers.denominators).astype(float)
        with np.errstate(all="ignore"):
            radii = upper_product(abs(rounded), proved.reach).tolist()
        units = (exact(1.0, p - q) for p, q in zip(scaled.powers, places.tolist(), strict=True))
        rows = zip(_products(total, signed), _products(abs(total), absolute), radii, strict=True)
        yield [
            Estimate([a * unit for a in first], [a * unit for a in second], exact(radius, 0) * unit)
            for (first, second, radius), unit in zip(rows, units, strict=True)
        ]
