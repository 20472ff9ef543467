"""The exact value of an output, or of the determinant, at a point of the box.

Each parameter is replaced by the formula of one of its endpoints in the level, or is left as a
symbol. By Cramer's rule the output is then the determinant of the bordered matrix divided by that
of `A`. Both are computed by fraction-free elimination in a polynomial ring.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from itertools import filterfalse
from math import prod
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz, fmpz_poly
from sympy import Expr

from fsle.effort import Spend
from fsle.exact.piece import Piece, piece_expression, piece_of
from fsle.exact.scalar import Scalar, Symbolic, expression, scalar
from fsle.linear.bareiss import bordered_determinants, forecast_cost
from fsle.methods.parametric.evidence import AT_UPPER, FREE, BoxPoint
from fsle.methods.parametric.theory.parametric_matrix import MatrixTerm, ParametricMatrix
from fsle.symbolic.expression import LEVEL, ZERO, varies
from fsle.symbolic.quotient import Quotient
from fsle.symbolic.ring import Ring
from fsle.symbolic.substitution import substitute

Values = tuple[Expr, ...]  # one for each parameter


@lru_cache(maxsize=1 << 14)
def _is_rational(expr: Expr) -> bool:
    """Tell whether this is a rational function of the level alone. Every ring contains those."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(map(_is_rational, expr.args))
    return bool(expr.is_Rational or expr == LEVEL)


@lru_cache(maxsize=1 << 6)
def _ring(exprs: frozenset[Expr]) -> Ring:
    return Ring(sorted(exprs, key=sp.default_sort_key))


def ring_of(exprs: Iterable[Expr]) -> Ring:
    """Return a ring that contains the expressions. Rings are reused, for their caches."""
    return _ring(frozenset(filterfalse(_is_rational, exprs)))


def as_level_polynomial(polynomial: fmpq_mpoly) -> fmpq_poly | None:
    """Convert to a polynomial in the level, or return None if another generator occurs."""
    *others, degree, _ = polynomial.degrees()  # A ring ends with the level and a spare variable.
    if any(other > 0 for other in others):
        return None
    coefficients = [fmpq(0)] * (degree + 1)
    for powers, c in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
        coefficients[powers[-2]] = c
    return fmpq_poly(coefficients)


def piece_from(ring: Ring, value: Quotient) -> Piece:
    """Convert a quotient to a piece of a curve, in the form in which it will be printed.

    It stays one fraction, and its denominator is a product of factors like `6 - z`, never `z - 6`.
    """
    if not varies(ring.polynomial_expression(value.denominator)):
        return piece_of(ring.expression(value))
    scale, factors = value.denominator.factor()
    numerator, parts = value.numerator / scale, []
    for factor, n in factors:
        constant_term = factor(*[ZERO] * factor.context().nvars())
        unit = -1 if constant_term < 0 else 1
        numerator *= unit**n
        parts.append(ring.polynomial_expression(unit * factor) ** -int(n))
    unit = -1 if all(c < 0 for c in numerator.coeffs()) else 1
    content, primitive = ring.polynomial_expression(unit * numerator).as_content_primitive()
    parts += [sp.Integer(unit), content, primitive]
    return {sp.Mul(*filter(varies, parts)): scalar(sp.Mul(*filterfalse(varies, parts)))}


class EndpointFormulas:
    """The formulas in the level for the lower and the upper endpoint of every parameter."""

    def __init__(self, parametric: ParametricMatrix):
        self.parametric, self._parameters = parametric, parametric.parameters
        self._known: dict[Scalar, list[list[Expr]]] = {}

    def at(self, level: Scalar) -> list[list[Expr]]:
        """Return the pairs of formulas that are valid on the subinterval which contains a level."""
        if level not in self._known:
            pieces = ([curve.piece_at(level) for curve in p.bounds] for p in self._parameters)
            self._known[level] = [list(map(piece_expression, pair)) for pair in pieces]
        return self._known[level]

    def values(self, point: BoxPoint, level: Scalar) -> Values:
        """Return each parameter's formula at a point. A free one without a value stays a symbol."""
        rows = zip(point.face, self.at(level), self._parameters, strict=True)
        values = []
        for letter, (lower, upper), parameter in rows:
            if letter == FREE:
                values.append(parameter.symbol if point.free_value is None else point.free_value)
            else:
                values.append(upper if letter == AT_UPPER else lower)
        return tuple(values)


class _ClearedRow(NamedTuple):
    """A row whose denominators are cleared by multiplying it with `scale`.

    If the level is the ring's only generator, the entries are integer polynomials, which are
    faster.
    """

    entries: dict[int, Any]
    scale: fmpq_mpoly


class BorderedRow:
    """One row of the bordered matrix. It caches its values, since many vertices share them."""

    def __init__(self, parametric: ParametricMatrix, terms: Sequence[MatrixTerm]):
        self._terms = terms
        indices = sorted({k for term in terms for k in parametric.indices(term.function)})
        self._indices = {parametric.parameters[k].symbol: k for k in indices}
        self._substituted: dict[Values, tuple[list[Expr], frozenset[Expr]]] = {}
        self._cleared: dict[tuple[Ring, Values], _ClearedRow] = {}

    def _relevant(self, values: Values) -> Values:
        """Return the values of only those parameters that occur in this row."""
        return tuple([values[k] for k in self._indices.values()])

    def substituted(self, values: Values) -> tuple[list[Expr], frozenset[Expr]]:
        """Return each term's function at these values, and the expressions that a ring needs."""
        if (relevant := self._relevant(values)) not in self._substituted:
            known = dict(zip(self._indices, relevant, strict=True))
            functions = [substitute(term.function, known) for term in self._terms]
            weights = (t.weight.expr for t in self._terms if isinstance(t.weight, Symbolic))
            needed = frozenset(filterfalse(_is_rational, [*functions, *weights]))
            self._substituted[relevant] = functions, needed
        return self._substituted[relevant]

    def cleared(self, values: Values, ring: Ring) -> _ClearedRow:
        """Return the row at these values, as polynomials of the ring."""
        if (key := (ring, self._relevant(values))) not in self._cleared:
            sums: dict[int, Quotient] = {}
            for term, function in zip(self._terms, self.substituted(values)[0], strict=True):
                value = ring.element(function) * ring.element(expression(term.weight))
                sums[term.column] = sums[term.column] + value if term.column in sums else value
            self._cleared[key] = _without_denominators(sums, ring)
        return self._cleared[key]


def _without_denominators(row: dict[int, Quotient], ring: Ring) -> _ClearedRow:
    scale = ring.context.constant(1)
    for value in row.values():  # `scale` becomes the least common multiple of the denominators.
        if not value.denominator.is_one():
            scale *= value.denominator / value.denominator.gcd(scale)
    entries = {
        j: value.numerator * (scale / value.denominator) for j, value in row.items() if value
    }
    if len(ring.generators) > 1:
        return _ClearedRow(entries, scale)
    univariate: dict[int, Any] = {j: as_level_polynomial(entry) for j, entry in entries.items()}
    common = reduce(fmpz.lcm, (entry.denom() for entry in univariate.values()), fmpz(1))
    in_integers = {j: (entry * common).numer() for j, entry in univariate.items()}
    return _ClearedRow(in_integers, scale * common)


def bordered_rows(parametric: ParametricMatrix, terms: Iterable[MatrixTerm]) -> list[BorderedRow]:
    """Group the terms of `A` and `-w` by their equations."""
    rows: list[list[MatrixTerm]] = [[] for _ in range(parametric.size)]
    for term in terms:
        rows[term.row].append(term)
    return [BorderedRow(parametric, row) for row in rows]


class CramerFormula:
    """An output as a quotient of determinants, or the determinant of `A` if `output` is None."""

    def __init__(self, rows: Sequence[BorderedRow], output: BorderedRow | None, spend: Spend):
        self._rows, self._has_output = [*rows, output] if output else rows, output is not None
        self._spend = spend
        self._known: dict[tuple[Ring, Values], Quotient] = {}

    def ring(self, points: Iterable[Values]) -> Ring:
        """Return a ring that contains the entries of the matrix at all these points."""
        needs = (row.substituted(values)[1] for values in points for row in self._rows)
        return _ring(frozenset().union(*needs))

    def at(self, values: Values, ring: Ring) -> Quotient:
        """Return the exact value at a point.

        Clearing a row's denominators multiplies a determinant by the row's scale. The scales of
        the equations cancel in an output, so only that of its own row is divided out.
        """
        if (ring, values) not in self._known:
            self._spend(100 + 2 * len(values) + len(self._rows) ** 2 / 4)
            rows, scales = zip(*(row.cleared(values, ring) for row in self._rows), strict=True)
            if self._has_output:
                numerator, denominator = _determinants(list(rows), ring, self._spend)
                denominator *= scales[-1]
            else:
                numerator = _determinants([*rows, {}], ring, self._spend)[1]
                denominator = prod(scales[1:], start=scales[0])
            self._known[ring, values] = ring.reduced(ring.of(numerator) / ring.of(denominator))
        return self._known[ring, values]

    def cost_at(self, values: Values, enough: float) -> float:
        """Estimate from below what `at` costs. It is 0 unless the level is the only generator."""
        if len((ring := self.ring([values])).generators) > 1:
            return 0
        rows = [row.cleared(values, ring).entries for row in self._rows]
        return forecast_cost(rows, _cost_in_level, enough)


def _cost_in_level(terms: int, bits: int) -> float:
    """Estimate the work on one entry, where the pivot is a polynomial of this size in the level."""
    return float(3 + (terms * bits) ** 1.3 / 1200)


def _determinants(rows: list[dict[int, Any]], ring: Ring, spend: Spend) -> list[fmpq_mpoly]:
    """Return the determinant of the bordered matrix and that of `A`, paying for each pivot."""

    def spend_on(pivot: fmpq_mpoly, count: int) -> None:
        words = 1 + pivot.leading_coefficient().height_bits() / 200
        spend(count * (6 + len(pivot) ** 2 * words / 15))

    def spend_in_level(pivot: fmpz_poly, count: int) -> None:
        spend(count * _cost_in_level(len(pivot), pivot.height_bits()))

    if len(ring.generators) > 1:
        return list(bordered_determinants(rows, ring.context.constant(1), spend_on))
    return [
        ring.context.from_dict({(k, 0): c for k, c in enumerate(polynomial.coeffs()) if c})
        for polynomial in bordered_determinants(rows, fmpz_poly(1), spend_in_level)
    ]
