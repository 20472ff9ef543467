"""The bordered matrix as `B0 + sum of change * u v^T`, over channels of rank one.

With `x` solving the equations and `y` their transpose for the output, each with a last entry 1,
the slope of the output in a channel is `(u . y) (v . x)`: its left factor times its right factor.
Both solve small systems whose matrix holds `v A0^-1 u`, the coupling. It is exact, so that a factor
which is zero by the structure, as in a determinate truss, is known to be.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sympy import Expr

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import Scalar, Symbolic, between, dot, expression, is_zero, scalar, sign
from fsle.linear.elimination import Elimination
from fsle.methods.parametric.theory.parametric_matrix import CONSTANT, Family, Term
from fsle.parametric.work import Spend
from fsle.symbolic.expression import ONE, ZERO, Unsettled
from fsle.symbolic.polynomial import rational_ends
from fsle.symbolic.substitution import substitute

Entries = dict[tuple[int, int], Scalar]
Direction = tuple[tuple[int, Scalar], ...]  # a sparse vector whose first entry is 1


class Channel(NamedTuple):
    """`weight * function * u v^T`, with the places of `u` and `v` among the distinct vectors."""

    left: int
    right: int
    weight: Scalar
    function: Expr
    reference: Scalar  # the value of `weight * function` that `B0` holds


def _add(entries: Entries, place: tuple[int, int], value: Scalar) -> None:
    entries[place] = entries.get(place, ZERO) + value
    if is_zero(entries[place]):
        del entries[place]


def _rank_one_parts(entries: Entries) -> Iterator[tuple[Direction, Direction, Scalar]]:
    """By elimination, which uses up the entries."""
    while entries:
        (row, column), ordered = min(entries), sorted(entries.items())
        pivot = entries[row, column]
        u = tuple((i, a / pivot) for (i, j), a in ordered if j == column)
        v = tuple((j, a / pivot) for (i, j), a in ordered if i == row)
        yield u, v, pivot
        _add_product(entries, u, v, -pivot)


def _add_product(entries: Entries, u: Direction, v: Direction, weight: Scalar) -> None:
    for i, a in u:
        for j, b in v:
            _add(entries, (i, j), weight * a * b)


def middle_point(family: Family) -> list[Scalar]:
    """Simple values near the middle of the supports."""
    supports = ([curve.at(ZERO) for curve in p.bounds] for p in family.parameters)
    return [between(low, high) if sign(high - low) else low for low, high in supports]


def _rational_near(value: Scalar) -> Scalar:
    return rational_ends(value.expr, 64)[0] if isinstance(value, Symbolic) else value


class Channels:
    """Of some terms. Left vector 0 is the output's row, and right vector 0 the loads' column."""

    def __init__(self, family: Family, terms: Sequence[Term], middle: Column, spend: Spend):
        self.size = n = family.size
        by_function: dict[Expr, Entries] = {CONSTANT: {}}
        for i, j, weight, function in terms:
            _add(by_function.setdefault(function, {}), (i, j), weight)
        reference = by_function.pop(CONSTANT)
        values = dict(zip(family.places, map(expression, middle), strict=True))
        lefts: dict[Direction, int] = {((n, ONE),): 0}
        rights = dict(lefts)
        self.channels: list[Channel] = []
        for function, entries in by_function.items():
            value = scalar(substitute(function, values))
            for u, v, weight in _rank_one_parts(entries):
                spend(30 * len(u) * len(v))
                left, right = lefts.setdefault(u, len(lefts)), rights.setdefault(v, len(rights))
                held = _rational_near(weight * value)
                self.channels.append(Channel(left, right, weight, function, held))
                _add_product(reference, u, v, held)
        self._lefts, self._rights = (Matrix(tuple(map(dict, d)), n + 1) for d in (lefts, rights))
        self._solve(reference, spend)

    def _solve(self, reference: Entries, spend: Spend) -> None:
        n = self.size
        rows: list[Row] = [{} for _ in range(n + 1)]
        for (i, j), value in sorted(reference.items()):
            rows[i][j] = value
        bordered, self._output = Matrix(tuple(rows), n + 1), rows[n]
        matrix = bordered.part(range(n), range(n))
        exact = matrix.is_rational and self._lefts.is_rational and self._rights.is_rational
        count = self._lefts.height * (n + self._rights.height)
        spend(count * (10 + matrix.count / 40) * (1 if exact else 100))
        elimination = Elimination(matrix)
        columns = [*self._lefts.lists(), *bordered.columns([n])]
        *responses, loaded = elimination.solve([column[:n] for column in columns])
        if not elimination.is_invertible:
            raise Unsettled(
                "the matrix is singular near the middle of the supports", expression(ZERO)
            )
        self._responses = Matrix.from_lists(responses, n + 1)
        images = self._rights.times([[*response, ZERO] for response in responses])
        self.coupling: list[Column] = [list(row) for row in zip(*images, strict=True)]
        (self.right_factors,) = self._rights.times([[*(-a for a in loaded), ONE]])

    def left_factors(self, crisp_output: Sequence[Term]) -> Column:
        """At the reference. These terms of the output are added to those that have channels."""
        weights = [*self._output.items(), *((term.column, term.weight) for term in crisp_output)]
        return [
            u.get(self.size, ZERO) - dot((c, response[j]) for j, c in weights if j in response)
            for u, response in zip(self._lefts.rows, self._responses.rows, strict=True)
        ]
