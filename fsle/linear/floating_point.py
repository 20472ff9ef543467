"""Rational matrices of any magnitude as floats, scaled by powers of two, which round nothing."""

from __future__ import annotations

from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq

from fsle.exact.matrix import Matrix

Array: TypeAlias = np.ndarray[Any, Any]
MOST_SWEEPS = 12
SMALLEST_SPARSE = 500  # columns; below this, importing SciPy takes longer than it saves
_ABSENT = -(2**40)  # below the exponent of any entry


class Entries(NamedTuple):
    """Each nonzero entry as `mantissa * 2**exponent`, with the mantissa rounded to nearest."""

    shape: tuple[int, int]
    rows: Array
    columns: Array
    mantissas: Array
    exponents: Array

    @classmethod
    def of(cls, matrix: Matrix) -> Entries:
        values: list[Any] = list(chain.from_iterable(row.values() for row in matrix.rows))
        rows = np.repeat(np.arange(matrix.height), [len(row) for row in matrix.rows])
        columns = np.fromiter(chain.from_iterable(matrix.rows), np.int64, len(values))
        return cls((matrix.height, matrix.width), rows, columns, *_split(values))

    def scaled(self, by_row: Array | int = 0, by_column: Array | int = 0) -> Entries:
        """With each row and each column multiplied by two to the given power."""
        height, width = self.shape
        shifts = np.broadcast_to(by_row, height)[self.rows]
        shifts = shifts + np.broadcast_to(by_column, width)[self.columns]
        return self._replace(exponents=self.exponents + shifts)

    def row_sizes(self) -> Array:
        """The exponent of the largest entry of each row, and 0 for an empty one."""
        sizes = np.full(self.shape[0], _ABSENT)
        np.maximum.at(sizes, self.rows, self.exponents)
        return np.where(sizes == _ABSENT, 0, sizes)

    def transposed(self) -> Entries:
        return self._replace(shape=self.shape[::-1], rows=self.columns, columns=self.rows)

    def balance(self) -> tuple[Array, Array]:
        """Powers for `scaled` that bring the largest entry of each row and column near 1.

        This is Ruiz's iteration, with a last sweep that leaves no entry above 1.
        """
        by_row, by_column = (np.zeros(size, np.int64) for size in self.shape)
        for _ in range(MOST_SWEEPS):
            now = self.scaled(by_row, by_column)
            row_steps, column_steps = now.row_sizes() // 2, now.transposed().row_sizes() // 2
            by_row, by_column = by_row - row_steps, by_column - column_steps
            if max(abs(row_steps).max(), abs(column_steps).max()) <= 1:
                break
        return -self.scaled(0, by_column).row_sizes(), by_column

    def values(self) -> Array:
        with np.errstate(under="ignore"):
            values: Array = np.ldexp(self.mantissas, self.exponents.clip(-2000).astype(np.int32))
        return values

    def dense(self) -> Array:
        array = np.zeros(self.shape)
        array[self.rows, self.columns] = self.values()
        return array

    def sparse(self) -> Any:
        from scipy.sparse import csc_array

        return csc_array((self.values(), (self.rows, self.columns)), shape=self.shape)

    def compact(self) -> Any:
        """Dense or sparse, whichever multiplies faster."""
        height, width = self.shape
        is_sparse = width > SMALLEST_SPARSE and 50 * len(self.rows) < height * width
        return self.sparse() if is_sparse else self.dense()


def _split(values: list[fmpq]) -> tuple[Array, Array]:
    """Readers share the object of a repeated entry, so each object is converted only once."""
    identities = np.fromiter(map(id, values), np.uint64, len(values))
    _, firsts, places = np.unique(identities, return_index=True, return_inverse=True)
    parts = [_rounded(values[i]) for i in firsts.tolist()]
    mantissas, exponents = np.frexp(np.array([near for near, _ in parts], float))
    exponents = exponents + np.array([shift for _, shift in parts], np.int64)
    return mantissas[places], exponents[places]


def _rounded(value: fmpq) -> tuple[float, int]:
    """A float and a power of two. Python rounds a quotient of integers correctly."""
    top, bottom = int(value.p), int(value.q)
    shift = top.bit_length() - bottom.bit_length()
    return (top / (bottom << shift) if shift >= 0 else (top << -shift) / bottom), shift


def exact(value: float, power: int) -> fmpq:
    """`value * 2**power`."""
    top, bottom = value.as_integer_ratio()
    return fmpq(top << power, bottom) if power >= 0 else fmpq(top, bottom << -power)
