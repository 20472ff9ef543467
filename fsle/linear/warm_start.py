"""A starting basis for a large linear programme, from HiGHS in floats. It proves nothing."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, hstack

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import expression
from fsle.linear.floating_point import Array, FloatEntries
from fsle.linear.modular import pivots_modulo_prime
from fsle.symbolic.polynomial import rational_bounds

_FAR_BITS = 30  # A bound is dropped if it is this many bits farther off than the worst violation.


def _lower_bounds(point: Column, by_column: Array) -> Array:
    """Return for each scaled variable the least change that makes it nonnegative.

    All the changes are multiplied by one power of two, so that the largest is about 1.
    """
    deficits = [[-rational_bounds(expression(a), 256)[0] for a in point]]
    needs = FloatEntries.of(Matrix.from_lists(deficits, len(point))).scaled(0, -by_column)
    worst = max(needs.exponents[needs.mantissas > 0], default=0)
    clipped = needs._replace(exponents=np.minimum(needs.exponents - worst, _FAR_BITS + 2))
    floors = clipped.dense().ravel()
    return np.where(floors < -(2.0**_FAR_BITS), -np.inf, floors)


def promising_basis(matrix: Matrix, point: Column) -> list[int] | None:
    """Suggest a basis of a matrix with independent rows, or return None if the search fails.

    `point` solves the equations but has negative entries. HiGHS looks for a correction at the scale
    of those entries, so that a second call mends what was too small for the first. This is the
    iterative refinement of Gleixner, Steffy and Wolter.

    HiGHS finds the least `t >= 0` for which a solution has all entries `>= -t`. If `t` is zero, the
    basis contains the support of that solution. Otherwise the last basic variable is negative, and
    no nonbasic variable can increase it.
    """
    entries = FloatEntries.of(matrix)
    by_row, by_column = entries.balance()
    scaled, floors = entries.scaled(by_row, by_column).sparse(), _lower_bounds(point, by_column)
    shift = csc_array(-scaled.sum(axis=1).reshape(-1, 1))
    optimum = linprog(
        np.append(np.zeros(matrix.width), 1.0),
        A_eq=hstack([scaled, shift]),
        b_eq=np.zeros(matrix.height),
        bounds=[(floor, None) for floor in (*floors, 0.0)],
        method="highs-ds",
    )
    if not optimum.success:
        return None
    # Variables above their bounds come first, and the others follow by increasing reduced cost.
    keys = optimum.lower.marginals[:-1] - (optimum.x[:-1] - floors)
    order = np.argsort(keys, kind="stable").tolist()
    pivots = pivots_modulo_prime(matrix.part(range(matrix.height), order))
    return [order[k] for k in pivots] if len(pivots) == matrix.height else None
