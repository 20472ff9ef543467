"""A promising basis for a large linear programme, from HiGHS in floats. It proves nothing."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, hstack

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import expression
from fsle.linear.floating_point import Array, Entries
from fsle.linear.modular import pivots_modulo_prime
from fsle.symbolic.polynomial import rational_ends

_FAR = 30  # bits by which a bound may exceed the worst violation; HiGHS is not told of others


def _floors(point: Column, by_column: Array) -> Array:
    """The least change that makes each scaled variable nonnegative, where the worst is about 1."""
    nearly = [[-rational_ends(expression(a), 256)[0] for a in point]]
    needs = Entries.of(Matrix.from_lists(nearly, len(point))).scaled(0, -by_column)
    worst = max(needs.exponents[needs.mantissas > 0], default=0)
    clipped = needs._replace(exponents=np.minimum(needs.exponents - worst, _FAR + 2))
    floors = clipped.dense().ravel()
    return np.where(floors < -(2.0**_FAR), -np.inf, floors)


def promising_basis(matrix: Matrix, point: Column) -> list[int] | None:
    """Independent columns, as many as the rows, which must be independent too.

    `point` solves the equations but has negative entries. HiGHS looks for a change that repairs
    them, at their own scale, so that a second call mends what was too small for the first. This is
    the iterative refinement of Gleixner, Steffy and Wolter.

    It finds the least `t >= 0` for which a solution has all entries `>= -t`. If that is zero, the
    basis holds its support. Otherwise the last basic variable is negative, and none can raise it.
    """
    entries = Entries.of(matrix)
    by_row, by_column = entries.balance()
    scaled, floors = entries.scaled(by_row, by_column).sparse(), _floors(point, by_column)
    shift = csc_array(-scaled.sum(axis=1).reshape(-1, 1))
    found = linprog(
        np.append(np.zeros(matrix.width), 1.0),
        A_eq=hstack([scaled, shift]),
        b_eq=np.zeros(matrix.height),
        bounds=[(floor, None) for floor in (*floors, 0.0)],
        method="highs-ds",
    )
    if not found.success:
        return None
    # A variable that is used has no reduced cost, so this lists those first, and the dearest last.
    order = np.argsort(found.lower.marginals[:-1] - (found.x[:-1] - floors), kind="stable").tolist()
    pivots = pivots_modulo_prime(matrix.part(range(matrix.height), order))
    return [order[k] for k in pivots] if len(pivots) == matrix.height else None
