"""The bordered matrix as a constant matrix plus terms of rank one, in exact arithmetic.

The bordered matrix `[[A, -w], [c, d]]` is `B0` plus a sum of terms `change * u v^T`. The reference
matrix `B0` is taken near the middle of the box, and `A0` is its part in the place of `A`. Only the
scalar `change` of a term depends on the parameters.

Let `A x = w` and `A^T y = -c`, and extend `x` and `y` by a last entry 1. The derivative of the
output `c x + d` in a term's change is `(u . y) (v . x)`. These two numbers are the term's left
factor and right factor. The factors solve small linear systems that are built from the coupling
matrix, whose entries are `v A0^-1 u`. The coupling is exact, so a factor that is zero by the
structure, as in a statically determinate truss, is known to be zero.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sympy import Expr

from fsle.effort import Spend
from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import (
    Scalar,
    between,
    dot,
    expression,
    is_zero,
    rational_near,
    scalar,
    sign,
)
from fsle.linear.elimination import Elimination
from fsle.methods.parametric.theory.parametric_matrix import CONSTANT, MatrixTerm, ParametricMatrix
from fsle.symbolic.expression import ONE, ZERO, Unsettled
from fsle.symbolic.substitution import substitute

SparseEntries = dict[tuple[int, int], Scalar]  # the nonzero entries, by row and column
SparseVector = tuple[tuple[int, Scalar], ...]  # indices with nonzero entries, the first of them 1


class RankOneTerm(NamedTuple):
    """The term `weight * function * u v^T`.

    `left` and `right` are the indices of `u` and `v` among the distinct left and right vectors.
    """

    left: int
    right: int
    weight: Scalar
    function: Expr
    reference: Scalar  # the value of `weight * function` that is part of `B0`


def _add(entries: SparseEntries, place: tuple[int, int], value: Scalar) -> None:
    entries[place] = entries.get(place, ZERO) + value
    if is_zero(entries[place]):
        del entries[place]


def _add_product(entries: SparseEntries, u: SparseVector, v: SparseVector, weight: Scalar) -> None:
    for i, a in u:
        for j, b in v:
            _add(entries, (i, j), weight * a * b)


def _rank_one_parts(entries: SparseEntries) -> Iterator[tuple[SparseVector, SparseVector, Scalar]]:
    """Yield `(u, v, weight)` such that the terms `weight * u v^T` sum to the matrix.

    They come from Gaussian elimination, which leaves `entries` empty.
    """
    while entries:
        (row, column), ordered = min(entries), sorted(entries.items())
        pivot = entries[row, column]
        u = tuple((i, a / pivot) for (i, j), a in ordered if j == column)
        v = tuple((j, a / pivot) for (i, j), a in ordered if i == row)
        yield u, v, pivot
        _add_product(entries, u, v, -pivot)


def middle_point(parametric: ParametricMatrix) -> list[Scalar]:
    """Return a simple value near the middle of the support of each parameter."""
    supports = ([curve.at(ZERO) for curve in p.bounds] for p in parametric.parameters)
    return [between(low, high) if sign(high - low) else low for low, high in supports]


class RankOneTerms:
    """The given terms of a bordered matrix, regrouped as `B0` plus terms of rank one.

    Left vector 0 selects the row of the output, and right vector 0 the column of the right-hand
    side. `coupling[j][i]` is `v A0^-1 u` for right vector `j` and left vector `i`, and
    `right_factors` are the values of `v . x` at the reference.
    """

    def __init__(
        self,
        parametric: ParametricMatrix,
        terms: Sequence[MatrixTerm],
        middle: Column,
        spend: Spend,
    ):
        self.size = n = parametric.size
        by_function: dict[Expr, SparseEntries] = {CONSTANT: {}}
        for i, j, weight, function in terms:
            _add(by_function.setdefault(function, {}), (i, j), weight)
        reference = by_function.pop(CONSTANT)
        values = dict(zip(parametric.index_of, map(expression, middle), strict=True))
        lefts: dict[SparseVector, int] = {((n, ONE),): 0}
        rights = dict(lefts)
        self.terms: list[RankOneTerm] = []
        for function, entries in by_function.items():
            value = scalar(substitute(function, values))
            for u, v, weight in _rank_one_parts(entries):
                spend(30 * len(u) * len(v))
                left, right = lefts.setdefault(u, len(lefts)), rights.setdefault(v, len(rights))
                at_reference = rational_near(weight * value, 64)
                self.terms.append(RankOneTerm(left, right, weight, function, at_reference))
                _add_product(reference, u, v, at_reference)
        self._lefts, self._rights = (Matrix(tuple(map(dict, d)), n + 1) for d in (lefts, rights))
        self._solve(reference, spend)

    def _solve(self, reference: SparseEntries, spend: Spend) -> None:
        """Compute the coupling and the right factors, from `A0^-1 u` for each left vector `u`."""
        n = self.size
        rows: list[Row] = [{} for _ in range(n + 1)]
        for (i, j), value in sorted(reference.items()):
            rows[i][j] = value
        bordered, self._output_row = Matrix(tuple(rows), n + 1), rows[n]
        matrix = bordered.part(range(n), range(n))
        rational = matrix.is_rational and self._lefts.is_rational and self._rights.is_rational
        count = self._lefts.height * (n + self._rights.height)
        spend(count * (10 + matrix.count / 40) * (1 if rational else 100))
        elimination = Elimination(matrix)
        columns = [*self._lefts.lists(), *bordered.columns([n])]
        *solutions, minus_x = elimination.solve([column[:n] for column in columns])
        if not elimination.is_invertible:
            raise Unsettled(
                "the matrix is singular near the midpoints of the supports", expression(ZERO)
            )
        self._solutions = Matrix.from_lists(solutions, n + 1)
        images = self._rights.times([[*solution, ZERO] for solution in solutions])
        self.coupling: list[Column] = [list(row) for row in zip(*images, strict=True)]
        (self.right_factors,) = self._rights.times([[*(-a for a in minus_x), ONE]])

    def left_factors(self, crisp_output: Sequence[MatrixTerm]) -> Column:
        """Return the value of `u . y` at the reference, for each left vector `u`.

        `crisp_output` has the constant terms of the output's row. They are given only here, so that
        outputs without parameters can share one decomposition.
        """
        weights = [*self._output_row.items(), *((t.column, t.weight) for t in crisp_output)]
        return [
            u.get(self.size, ZERO) - dot((c, solution[j]) for j, c in weights if j in solution)
            for u, solution in zip(self._lefts.rows, self._solutions.rows, strict=True)
        ]
