"""One step of iterative refinement in floats, which about doubles the digits that are proved.

The residual `E = C - Y A` is mostly cancellation. So `Y` and `A` are each split into a head and a
tail, as Ozaki, Ogita, Oishi and Rump do. The heads have so few bits that their product is exact,
and the products with a tail are small. Then `C A^-1 = Y + E A^-1`, and `R` stands in for `A^-1`.
"""

from itertools import chain
from typing import Any

import numpy as np

from fsle.exact.matrix import Matrix
from fsle.linear.floating_point import Array, Entries, exact
from fsle.linear.verified.floats import ROUNDING, TINY, FloatInverse, Rows, upper_product
from fsle.linear.verified.inverse_products import Task


def _head(values: Array, sizes: Array | int, bits: int) -> Array:
    """The nearest multiples of `2**(sizes - bits)`. What they leave is exactly a float."""
    head: Array = np.ldexp(np.rint(np.ldexp(values, bits - sizes)), sizes - bits)
    return head


def _split(matrix: Matrix, unscaled: Array, entries: Entries, bits: int) -> tuple[Any, Any]:
    """The head of the scaled matrix, and the exact rest of each entry rounded to a float."""
    heads = _head(entries.values(), 0, bits)
    values = chain.from_iterable(row.values() for row in matrix.rows)
    parts = zip(values, heads.tolist(), unscaled.tolist(), strict=True)
    rests = [value - exact(head, power) for value, head, power in parts]
    tails = Entries.of(Matrix((dict(enumerate(rests)),), len(rests)))
    head = entries._replace(mantissas=heads, exponents=np.zeros_like(unscaled))
    tail = entries._replace(mantissas=tails.mantissas, exponents=tails.exponents - unscaled)
    return head.compact(), tail.compact()


def corrected(task: Task, proved: FloatInverse, rows: Rows) -> Rows:
    scaled, reach, near = proved.scaled, proved.reach, rows.values
    matrix, target = scaled.matrix, scaled.left
    terms = int(np.bincount(matrix.columns).max())
    bits = (53 - terms.bit_length()) // 2  # so no sum of products of heads exceeds 53 bits
    unscaled = -scaled.by_row[matrix.rows] - scaled.by_column[matrix.columns]
    with np.errstate(all="ignore"):
        head, tail = _split(task.matrix, unscaled, matrix, bits)
        leading = _head(near, np.frexp(abs(near).max(1, keepdims=True))[1], bits)
        trailing = near - leading
        gaps = target.dense() - leading @ head
        # The sizes of all that is rounded on the way to `E`, each times `u`.
        rounded = upper_product(abs(gaps), reach)
        for left, right in ((trailing, head), (near, tail)):
            gaps -= left @ right
            rounded += upper_product(abs(left), upper_product(abs(right), reach))
        of_residual = (terms + 4) * ROUNDING * rounded + TINY * (1 + reach.sum())
        of_target = upper_product(abs(target.compact()), ROUNDING * reach) if task.outputs else 0
        better = near + gaps @ proved.inverse
        # `R` is not `A^-1`, and both its product with `E` and the sum with `Y` are rounded.
        of_product = upper_product(abs(proved.inverse), (len(reach) + 1) * ROUNDING * proved.load)
        of_step = upper_product(abs(gaps), proved.errors + of_product)
        of_sum = upper_product(abs(better), ROUNDING * proved.load)
        return Rows(better, of_residual + of_target + of_step + of_sum)
