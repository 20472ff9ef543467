"""The exact value of an output, where each parameter is a formula in the level or a symbol."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from itertools import filterfalse
from math import prod
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz, fmpz_poly
from sympy import Expr

from fsle.exact.piece import Piece, piece_expression, piece_of
from fsle.exact.scalar import Scalar, Symbolic, expression, scalar
from fsle.linear.bareiss import bordered_determinants
from fsle.methods.parametric.evidence import AT_UPPER, FREE, Point
from fsle.methods.parametric.theory.parametric_matrix import Family, Term
from fsle.parametric.work import Spend
from fsle.symbolic.expression import LEVEL, ZERO, varies
from fsle.symbolic.ring import Quotient, Ring
from fsle.symbolic.substitution import substitute

Values = tuple[Expr, ...]  # one for each parameter


@lru_cache(maxsize=1 << 14)
def _is_rational(expr: Expr) -> bool:
    """Whether it is a rational function of the level alone, which every ring holds."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(map(_is_rational, expr.args))
    return bool(expr.is_Rational or expr == LEVEL)


@lru_cache(maxsize=1 << 6)
def _ring(exprs: frozenset[Expr]) -> Ring:
    return Ring(sorted(exprs, key=sp.default_sort_key))


def ring_of(exprs: Iterable[Expr]) -> Ring:
    """The same ring as last time, where that will do, since it keeps its elements."""
    return _ring(frozenset(filterfalse(_is_rational, exprs)))


def in_level(polynomial: fmpq_mpoly) -> fmpq_poly | None:
    """An element of a ring as a polynomial in the level, if it holds no other generator."""
    *others, degree, _ = polynomial.degrees()
    if any(other > 0 for other in others):
        return None
    coefficients = [fmpq(0)] * (degree + 1)
    for powers, c in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
        coefficients[powers[-2]] = c
    return fmpq_poly(coefficients)


def piece_from(ring: Ring, value: Quotient) -> Piece:
    """A quotient stays one fraction. Its denominator is in factors like `6 - z`, never `z - 6`."""
    if not varies(ring.polynomial_expression(value.bottom)):
        return piece_of(ring.expression(value))
    scale, factors = value.bottom.factor()
    top, parts = value.top / scale, []
    for factor, n in factors:
        way = -1 if factor(*[ZERO] * factor.context().nvars()) < 0 else 1
        top *= way**n
        parts.append(ring.polynomial_expression(way * factor) ** -int(n))
    way = -1 if all(c < 0 for c in top.coeffs()) else 1
    parts += [sp.Integer(way), *ring.polynomial_expression(way * top).as_content_primitive()]
    return {sp.Mul(*filter(varies, parts)): scalar(sp.Mul(*filterfalse(varies, parts)))}


class Ends:
    """The formulas for the ends of the parameters, on the stretch that holds a level."""

    def __init__(self, family: Family):
        self.family, self._parameters = family, family.parameters
        self._known: dict[Scalar, list[list[Expr]]] = {}

    def at(self, level: Scalar) -> list[list[Expr]]:
        if level not in self._known:
            pieces = ([curve.piece_at(level) for curve in p.bounds] for p in self._parameters)
            self._known[level] = [list(map(piece_expression, pair)) for pair in pieces]
        return self._known[level]

    def values(self, point: Point, level: Scalar) -> Values:
        """A free parameter without an inner value stays a symbol."""
        rows = zip(point.face, self.at(level), self._parameters, strict=True)
        return tuple(
            ends[letter == AT_UPPER]
            if letter != FREE
            else (parameter.symbol if point.inner is None else point.inner)
            for letter, ends, parameter in rows
        )


class _Cleared(NamedTuple):
    """A row times `scale`. In a ring of the level alone the entries are faster integer ones."""

    entries: dict[int, Any]
    scale: fmpq_mpoly


class Equation:
    """One row of the bordered matrix. Many corners share it, so it keeps its values."""

    def __init__(self, family: Family, terms: Sequence[Term]):
        self._terms = terms
        places = sorted({k for term in terms for k in family.indices(term.function)})
        self._places = {family.parameters[k].symbol: k for k in places}
        self._written: dict[Values, tuple[list[Expr], frozenset[Expr]]] = {}
        self._cleared: dict[tuple[Ring, Values], _Cleared] = {}

    def _own(self, values: Values) -> Values:
        return tuple([values[k] for k in self._places.values()])

    def written(self, values: Values) -> tuple[list[Expr], frozenset[Expr]]:
        """The value of each term's function, and all in the row that is not rational."""
        if (own := self._own(values)) not in self._written:
            known = dict(zip(self._places, own, strict=True))
            found = [substitute(term.function, known) for term in self._terms]
            weights = (t.weight.expr for t in self._terms if isinstance(t.weight, Symbolic))
            self._written[own] = found, frozenset(filterfalse(_is_rational, [*found, *weights]))
        return self._written[own]

    def cleared(self, values: Values, ring: Ring) -> _Cleared:
        if (key := (ring, self._own(values))) not in self._cleared:
            sums: dict[int, Quotient] = {}
            for term, function in zip(self._terms, self.written(values)[0], strict=True):
                value = ring.element(function) * ring.element(expression(term.weight))
                sums[term.column] = sums[term.column] + value if term.column in sums else value
            self._cleared[key] = _without_denominators(sums, ring)
        return self._cleared[key]


def _without_denominators(row: dict[int, Quotient], ring: Ring) -> _Cleared:
    scale = ring.context.constant(1)
    for bottom in (value.bottom for value in row.values() if not value.bottom.is_one()):
        scale *= bottom / bottom.gcd(scale)
    entries = {j: value.top * (scale / value.bottom) for j, value in row.items() if value}
    if len(ring.generators) > 1:
        return _Cleared(entries, scale)
    plain: dict[int, Any] = {j: in_level(entry) for j, entry in entries.items()}
    common = reduce(fmpz.lcm, (entry.denom() for entry in plain.values()), fmpz(1))
    return _Cleared({j: (entry * common).numer() for j, entry in plain.items()}, scale * common)


def equations(family: Family, terms: Iterable[Term]) -> list[Equation]:
    rows: list[list[Term]] = [[] for _ in range(family.size)]
    for term in terms:
        rows[term.row].append(term)
    return [Equation(family, row) for row in rows]


class Formula:
    """The determinant of the bordered matrix over that of `A`; without an output, that of `A`."""

    def __init__(self, rows: Sequence[Equation], output: Equation | None, spend: Spend):
        self._rows, self._has_output = [*rows, output] if output else rows, output is not None
        self._spend = spend
        self._known: dict[tuple[Ring, Values], Quotient] = {}

    def ring(self, points: Iterable[Values]) -> Ring:
        """One that holds the values at all these points."""
        needs = (row.written(values)[1] for values in points for row in self._rows)
        return _ring(frozenset().union(*needs))

    def at(self, values: Values, ring: Ring) -> Quotient:
        if (ring, values) not in self._known:
            self._spend(100 + 2 * len(values) + len(self._rows) ** 2 / 4)
            rows, scales = zip(*(row.cleared(values, ring) for row in self._rows), strict=True)
            if self._has_output:
                top, bottom = _determinants(list(rows), ring, self._spend)
                bottom *= scales[-1]
            else:
                top = _determinants([*rows, {}], ring, self._spend)[1]
                bottom = prod(scales[1:], start=scales[0])
            self._known[ring, values] = ring.reduced(ring.of(top) / ring.of(bottom))
        return self._known[ring, values]


def _determinants(rows: list[dict[int, Any]], ring: Ring, spend: Spend) -> list[fmpq_mpoly]:
    def spend_on(pivot: fmpq_mpoly, count: int) -> None:
        words = 1 + pivot.leading_coefficient().height_bits() / 200
        spend(count * (6 + len(pivot) ** 2 * words / 15))

    def spend_in_level(pivot: fmpz_poly, count: int) -> None:
        spend(count * (3 + (len(pivot) * pivot.height_bits()) ** 1.3 / 1200))

    if len(ring.generators) > 1:
        return list(bordered_determinants(rows, ring.context.constant(1), spend_on))
    return [
        ring.context.from_dict({(k, 0): c for k, c in enumerate(polynomial.coeffs()) if c})
        for polynomial in bordered_determinants(rows, fmpz_poly(1), spend_in_level)
    ]
