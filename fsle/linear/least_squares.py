"""Exact least squares with sign constraints, by the active-set method of Lawson and Hanson.

A solve in floats guesses which variables are positive at the optimum. The exact steps start from
that guess, and usually only confirm it. The variables that are not fixed at zero are called
passive.
"""

from collections.abc import Set

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import expression, in_order, sign
from fsle.linear.elimination import Elimination
from fsle.linear.programme import ratio_test
from fsle.symbolic.digits import nearest_float
from fsle.symbolic.expression import ZERO, Unsettled

FEWEST_GUESSED = 13  # For fewer variables, importing SciPy for a guess costs more than it saves.


def minimise(gram: Matrix, load: Column, free: Set[int]) -> Column:
    """Return a `u` that minimises `u G u / 2 - c u`, and is `>= 0` except at the indices `free`.

    `G` is `gram` and `c` is `load`. They must be the two sides of normal equations `G u = c`, which
    may be singular.
    """
    point: Column = [ZERO] * gram.width
    passive = set(free) | (_guess(gram, load, free) if gram.width >= FEWEST_GUESSED else set())
    while True:
        point = _descend(gram, load, point, passive, free)
        (image,) = gram.times([point])
        gradient = {j: image[j] - load[j] for j in range(gram.width) if j not in passive}
        if not (downhill := [j for j, derivative in gradient.items() if sign(derivative) < 0]):
            return point
        passive.add(min(downhill, key=lambda j: in_order(gradient[j] / gram.rows[j][j])))


def _descend(
    gram: Matrix, load: Column, point: Column, passive: set[int], free: Set[int]
) -> Column:
    """Minimise over the passive variables, and remove from that set each one that blocks a step."""
    while True:
        chosen = sorted(passive)
        (part,) = Elimination(gram.part(chosen, chosen)).solve([[load[j] for j in chosen]])
        values = dict(zip(chosen, part, strict=True))
        best = [values.get(j, ZERO) for j in range(gram.width)]
        blocked = [j for j in chosen if j not in free and sign(best[j]) < 0]
        step = ratio_test([point[j] for j in blocked], [best[j] - point[j] for j in blocked])
        if step is None:
            return best
        point = [a + step * (b - a) for a, b in zip(point, best, strict=True)]
        passive.difference_update(j for j in blocked if not sign(point[j]))


def _guess(gram: Matrix, load: Column, free: Set[int]) -> set[int]:
    """Return the variables that are positive at the optimum in floats, or none if floats fail."""
    import numpy as np
    from scipy.optimize import nnls

    try:
        matrix = np.array([[nearest_float(expression(a)) for a in row] for row in gram.lists()])
        vector = np.array([nearest_float(expression(b)) for b in load])
        with np.errstate(all="raise", under="ignore"):
            # `nnls` needs a design matrix, so factor the scaled Gram matrix by its eigenvectors.
            scale = 1 / np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1))
            values, vectors = np.linalg.eigh(scale[:, None] * matrix * scale)
            kept = values > 1e-14 * values.max()
            roots, axes = np.sqrt(values[kept]), vectors[:, kept].T
            design, target = roots[:, None] * axes, axes @ (scale * vector) / roots
            # A free variable is the difference of two nonnegative ones.
            with_negatives = np.hstack([design, -design[:, sorted(free)]])
            optimum, _ = nnls(with_negatives, target, maxiter=30 * gram.width)
    except (ArithmeticError, ValueError, RuntimeError, Unsettled):
        return set()
    return {j for j in range(gram.width) if optimum[j] > 0}
