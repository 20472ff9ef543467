"""Rational matrices of any magnitude as floats, scaled by powers of two, which round nothing."""

from __future__ import annotations

from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq

from fsle.exact.matrix import Matrix

Array: TypeAlias = np.ndarray[Any, Any]
MOST_SWEEPS = 12  # The equilibration in `balance` stops after this many sweeps.
SMALLEST_SPARSE = 500  # columns; below this, importing SciPy takes longer than it saves
_NORMAL_BITS = 1000  # A quotient of shorter integers neither overflows nor underflows.
_NO_EXPONENT = -(2**40)  # This is below the exponent of any entry.


class FloatEntries(NamedTuple):
    """The nonzero entries of a matrix in coordinate form, each as `mantissa * 2**exponent`.

    The mantissas are rounded to nearest. The exponents are integers, so nothing overflows.
    """

    shape: tuple[int, int]
    rows: Array
    columns: Array
    mantissas: Array
    exponents: Array

    @classmethod
    def of(cls, matrix: Matrix) -> FloatEntries:
        """Convert a rational matrix. The result is cached on it, so do not change the arrays."""
        if cls not in matrix.conversions:
            matrix.conversions[cls] = cls._converted(matrix)
        entries: FloatEntries = matrix.conversions[cls]
        return entries

    @classmethod
    def _converted(cls, matrix: Matrix) -> FloatEntries:
        values: list[Any] = list(matrix.entries())
        rows = np.repeat(np.arange(matrix.height), list(map(len, matrix.rows)))
        columns = np.fromiter(chain.from_iterable(matrix.rows), np.int64, len(values))
        return cls((matrix.height, matrix.width), rows, columns, *_mantissas_and_exponents(values))

    def scaled(self, by_row: Array | int = 0, by_column: Array | int = 0) -> FloatEntries:
        """Multiply each row and each column by two to the given power."""
        height, width = self.shape
        shifts = np.broadcast_to(by_row, height)[self.rows]
        shifts = shifts + np.broadcast_to(by_column, width)[self.columns]
        return self._replace(exponents=self.exponents + shifts)

    def row_exponents(self) -> Array:
        """Return the exponent of the largest entry of each row, and 0 for an empty row."""
        sizes = np.full(self.shape[0], _NO_EXPONENT)
        np.maximum.at(sizes, self.rows, self.exponents)
        return np.where(sizes == _NO_EXPONENT, 0, sizes)

    def transposed(self) -> FloatEntries:
        return self._replace(shape=self.shape[::-1], rows=self.columns, columns=self.rows)

    def balance(self) -> tuple[Array, Array]:
        """Return powers for `scaled` that bring the largest entry of each row and column near 1.

        This is Ruiz's equilibration, with a last sweep that leaves no entry above 1.
        """
        by_row, by_column = (np.zeros(size, np.int64) for size in self.shape)
        for _ in range(MOST_SWEEPS):
            scaled = self.scaled(by_row, by_column)
            row_steps = scaled.row_exponents() // 2
            column_steps = scaled.transposed().row_exponents() // 2
            by_row, by_column = by_row - row_steps, by_column - column_steps
            if max(abs(row_steps).max(), abs(column_steps).max()) <= 1:
                break
        return -self.scaled(0, by_column).row_exponents(), by_column

    def values(self) -> Array:
        """Return the entries as floats, in which the tiniest underflow to zero."""
        with np.errstate(under="ignore"):
            values: Array = np.ldexp(self.mantissas, self.exponents.clip(-2000).astype(np.int32))
        return values

    def dense(self) -> Array:
        array = np.zeros(self.shape)
        array[self.rows, self.columns] = self.values()
        return array

    def sparse(self) -> Any:
        from scipy.sparse import csc_array

        # Before SciPy 1.15, `scipy.sparse.csgraph` refuses 64-bit indices.
        indices = self.rows.astype(np.int32), self.columns.astype(np.int32)
        return csc_array((self.values(), indices), shape=self.shape)

    def compact(self) -> Any:
        """Return a dense or a sparse array, whichever multiplies faster."""
        return self.sparse() if is_sparse(*self.shape, len(self.rows)) else self.dense()


def is_sparse(height: int, width: int, count: int) -> bool:
    """Tell whether a matrix with so many nonzero entries is better kept as a sparse array."""
    return width > SMALLEST_SPARSE and 50 * count < height * width


def _mantissas_and_exponents(values: list[fmpq]) -> tuple[Array, Array]:
    """Return the mantissas and the exponents of rational numbers.

    Equal entries of a matrix that was read often share one object, which is converted only once.
    """
    identities = np.fromiter(map(id, values), np.uint64, len(values))
    _, firsts, indices = np.unique(identities, return_index=True, return_inverse=True)
    distinct = list(map(values.__getitem__, firsts.tolist()))
    if max(map(fmpq.height_bits, distinct), default=0) < _NORMAL_BITS:
        mantissas, exponents = np.frexp(np.array([int(a.p) / int(a.q) for a in distinct], float))
        return mantissas[indices], exponents.astype(np.int64)[indices]
    parts = list(map(_mantissa_and_exponent, distinct))
    mantissas, exponents = np.frexp(np.array([near for near, _ in parts], float))
    exponents = exponents + np.array([shift for _, shift in parts], np.int64)
    return mantissas[indices], exponents[indices]


def _mantissa_and_exponent(value: fmpq) -> tuple[float, int]:
    """Return a float `m` and an integer `e` for which `m * 2**e` is the value, correctly rounded.

    This relies on Python, which rounds a quotient of integers correctly.
    """
    p, q = int(value.p), int(value.q)
    shift = p.bit_length() - q.bit_length()
    return (p / (q << shift) if shift >= 0 else (p << -shift) / q), shift


def exact_ldexp(value: float, power: int) -> fmpq:
    """Return `value * 2**power` as an exact rational."""
    p, q = value.as_integer_ratio()
    return fmpq(p << power, q) if power >= 0 else fmpq(p, q << -power)
