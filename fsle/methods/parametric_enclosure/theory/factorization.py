"""The two steps that turn a matrix of expressions into terms of rank one.

`summands` writes each entry as a sum of constants times functions of the parameters. The constants
of one function form a matrix, which `factorization` writes as terms of rank one plus a remainder of
rounding errors. The vectors are floats from an elimination that is not trusted. Only the bound of
the remainder is.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse
import sympy as sp
from sympy import Expr

from fsle.exact.scalar import Scalar, Symbolic
from fsle.linear.verified.balls import Balls, Floats, above
from fsle.methods.parametric.theory.parametric_matrix import expanded_summands
from fsle.methods.parametric_enclosure.theory.arrays import dense, matrix_product, matrix_sum
from fsle.symbolic.expression import symbols_of

NOISE = 2.0**-46  # an entry this small beside the numbers that it came from is taken for rounding
# Up to these orders a matrix is factored with complete or with partial pivoting. Beyond them, each
# of its rows is a term.
_LARGEST_FULLY_PIVOTED, _LARGEST_ELIMINATED = 200, 5000


def _partial_fractions(numerator: Expr, factors: tuple[Expr, ...], first: int = 0) -> list[Expr]:
    """Split `numerator / product(factors)`. No factor before `first` divides any further."""
    sums = [i for i in range(first, len(factors)) if factors[i].is_Add and symbols_of(factors[i])]
    if not sums or not symbols_of(numerator):
        return [numerator / sp.Mul(*factors)]
    i = sums[0]
    (quotient,), remainder = sp.reduced(numerator, [factors[i]])
    others = factors[:i] + factors[i + 1 :]
    return _partial_fractions(quotient, others) + _partial_fractions(remainder, factors, i + 1)


@lru_cache(maxsize=1 << 12)
def summands(entry: Scalar) -> tuple[tuple[Scalar, Expr], ...]:
    """Return pairs of a constant and a function, whose products add up to the entry.

    Entries are kept over a common denominator, which hides that `1/(R1 + R2) + 1/R3` has one term
    for each of two conductances. Dividing the numerator by each factor of the denominator brings
    such terms back. The result does not depend on the sign with which a factor happens to be
    written, so a stored problem gives the same model as the original one.
    """
    if not isinstance(entry, Symbolic):
        return expanded_summands(entry)
    numerator, denominator = sp.fraction(entry.expr)
    factors = []
    for factor in sp.Mul.make_args(denominator):
        base, power = factor.as_base_exp()
        if not (base.is_Add and power.is_Integer and power.p > 0):
            base, power = factor, 1
        elif base.could_extract_minus_sign():
            base, numerator = -base, numerator * (-1) ** power
        factors += [base] * int(power)
    if not any(factor.is_Add for factor in factors):
        return expanded_summands(entry)
    parts = _partial_fractions(
        sp.expand_mul(numerator), tuple(sorted(factors, key=sp.default_sort_key))
    )
    return tuple(
        pair for part in parts if part != 0 for pair in expanded_summands(Symbolic(part)) if pair[0]
    )


class Factorization(NamedTuple):
    """The matrix is within `remainder` of `left' diag(weights) right`, entry by entry."""

    left: Floats
    weights: Floats
    right: Floats
    remainder: Floats


def _eliminate_to_rank(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """Eliminate until only rounding errors are left, which reveals the rank."""
    rest, magnitudes = matrix.copy(), abs(matrix)
    left, right = (np.zeros((min(matrix.shape), length)) for length in matrix.shape)
    rank, pivots = 0, np.zeros(len(left))
    while rank < len(left) and rest.any():
        i, j = np.unravel_index(abs(rest).argmax(), rest.shape)
        pivots[rank], left[rank], right[rank] = (
            rest[i, j],
            rest[:, j] / rest[i, j],
            rest[i] / rest[i, j],
        )
        product = pivots[rank] * np.outer(left[rank], right[rank])
        rest, magnitudes, rank = rest - product, magnitudes + abs(product), rank + 1
        rest[abs(rest) <= NOISE * magnitudes] = 0
    return left[:rank], pivots[:rank], right[:rank]


def factorization(matrix: Balls) -> Factorization:
    """Factor a dense or sparse matrix.

    For the matrix of one bar or resistor this finds its one term. For the matrix of a whole
    structure it finds a triangular factorization, whose terms do not influence each other.
    """
    height = matrix.middle.shape[0]
    if (side := min(matrix.middle.shape)) <= _LARGEST_FULLY_PIVOTED:
        matrix = matrix.dense()
        left, weights, right = _eliminate_to_rank(matrix.middle)
    elif side <= _LARGEST_ELIMINATED:
        lower, upper = scipy.linalg.lu(dense(matrix.middle), permute_l=True, check_finite=False)
        weights = np.where(upper.diagonal() != 0, upper.diagonal(), 1)
        left, right = map(scipy.sparse.csr_array, (lower.T, upper / weights[:, None]))
    else:
        left, right = scipy.sparse.eye_array(height, format="csr"), matrix.middle.tocsr()
        weights = np.ones(height)
    diagonal = (scipy.sparse.diags_array if scipy.sparse.issparse(left) else np.diag)(weights)
    weighted = matrix_product(Balls.exact(diagonal), Balls.exact(right))
    rest = matrix_sum(matrix, matrix_product(Balls.exact(-left.T), weighted))
    return Factorization(left, weights, right, above(abs(rest.middle) + rest.radius, 2))
