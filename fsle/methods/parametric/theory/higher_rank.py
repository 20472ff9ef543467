"""Parameters of a higher rank, by the exact formula of the output in the few that are free."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_poly
from sympy import Expr

from fsle.exact.box_signs import coefficient_count, sign_on_box
from fsle.exact.scalar import Scalar, expression, sign
from fsle.methods.parametric.evidence import AT_LOWER, AT_UPPER, Face, Point
from fsle.methods.parametric.theory.box import Levels
from fsle.methods.parametric.theory.subinterval_signs import Cut, Signs, around
from fsle.methods.parametric.theory.vertex_formulas import Ends, Formula, Values
from fsle.parametric.faces import Slope, free_places, unproved, with_letters
from fsle.parametric.work import Spend
from fsle.symbolic.algebra import confining_polynomial
from fsle.symbolic.ball_arithmetic import enclose, exact_value, precision, range_over
from fsle.symbolic.expression import LEVEL, ZERO, Unsettled, symbols_of, varies
from fsle.symbolic.polynomial import real_roots
from fsle.symbolic.ring import Quotient, Ring
from fsle.symbolic.substitution import build, rename

Ranges = dict[Expr, tuple[Scalar, Scalar]]  # of the level and of the free parameters
MOST_CELLS = 200
SHORTEST_STRETCH = fmpq(1, 64)


def _rational_range(generator: Expr, ranges: Ranges) -> tuple[fmpq, fmpq] | None:
    if generator in ranges:
        low, high = map(expression, ranges[generator])
        return around(low)[0], around(high)[1]
    known = {}
    for symbol, ends in ranges.items():
        first, last = (enclose(expression(end), 80) for end in ends)
        if first is None or last is None:
            return None
        known[symbol] = first[0], last[1]
    with precision(80):
        span = range_over(generator, known)
    return span and (exact_value(span[0]), exact_value(span[1]))


def sign_over(
    ring: Ring, polynomial: fmpq_mpoly, ranges: Ranges, spend: Spend, *, strict: bool
) -> int | None:
    """The proved sign over a closed box. Each generator is taken to vary on its own."""
    box = {}
    for k, generator in enumerate(ring.generators):
        if polynomial.degrees()[k] > 0:
            if (span := _rational_range(generator, ranges)) is None:
                return None
            box[k] = span
    cost = 100 + 20 * coefficient_count(polynomial)
    spend(cost)
    if way := sign_on_box(polynomial, box, 1, strict=strict):
        return way
    spend(cost * MOST_CELLS)
    return sign_on_box(polynomial, box, MOST_CELLS, strict=strict)


def _slope(ring: Ring, value: Quotient, symbol: Expr) -> tuple[int, list[tuple[fmpq_mpoly, int]]]:
    """The sign of a constant, and the factors of the slope times a square."""
    if any(g != symbol and symbol in symbols_of(g) for g in ring.generators):
        raise Unsettled(
            "the extreme may lie inside the cut of {}, which is under a function", symbol
        )
    if symbol not in ring.generators:
        return 0, []
    k, top, bottom = ring.generators.index(symbol), value.top, value.bottom
    slope = ring.reduced(ring.of(top.derivative(k) * bottom - top * bottom.derivative(k)))
    (above, factors), (below, more) = slope.top.factor(), slope.bottom.factor()
    return sign(above * below), [(factor, int(n)) for factor, n in factors + more]


def _holds(ring: Ring, factor: fmpq_mpoly, symbol: Expr) -> bool:
    return bool(factor.degrees()[ring.generators.index(symbol)] > 0)


class Edges:
    def __init__(self, formula: Formula, ends: Ends, spend: Spend):
        self._formula, self._ends, self._spend = formula, ends, spend
        self._parameters = ends.family.parameters

    def _exact(self, face: Face, level: Scalar) -> tuple[Ring, Quotient]:
        values: Values = self._ends.values(Point(face), level)
        ring = self._formula.ring([values])
        return ring, self._formula.at(values, ring)

    def _ranges(self, face: Face, start: Scalar, end: Scalar) -> Ranges:
        free = (self._parameters[k] for k in free_places(face))
        cuts = {symbol: (lower.at(start), upper.at(start)) for symbol, (lower, upper), _ in free}
        return {LEVEL: (start, end), **cuts}

    def slopes(self, face: Face, levels: Levels) -> dict[int, Slope]:
        """For those free parameters in which the output is monotone, whatever the others are."""
        inner = [t for t in self._ends.family.knots if sign(t - levels[0]) > 0]
        knots = [levels[0], *(t for t in inner if sign(levels[1] - t) > 0), levels[1]]
        slopes = {}
        for k in free_places(face):
            stretches = pairwise(knots)
            found = {self._slope(face, k, start, end) for start, end in stretches}
            if None not in found:
                effective = found - {Slope(0)} or found
                slopes[k] = effective.pop() if len(effective) == 1 else unproved("parameter", k)
        return slopes  # type: ignore[return-value]

    def _slope(self, face: Face, k: int, start: Scalar, end: Scalar) -> Slope | None:
        (ring, value), symbol = self._exact(face, end), self._parameters[k].symbol
        way, factors = _slope(ring, value, symbol)
        slope, ranges = Slope(way), self._ranges(face, start, end)
        for factor in (factor for factor, n in factors if n % 2):
            if found := sign_over(ring, factor, ranges, self._spend, strict=False):
                slope = slope.times(Slope(found))
            elif _holds(ring, factor, symbol):
                return None
            else:
                slope = unproved("parameter", k)
        return slope

    def points(self, face: Face, signs: Signs) -> Iterator[Point]:
        """Points of a corner or an edge, which hold its extremes at each level of a stretch."""
        if not (free := free_places(face)):
            yield Point(face)
            return
        (k,) = free
        yield from (Point(with_letters(face, {k: end})) for end in (AT_LOWER, AT_UPPER))
        lower, upper = self._ends.at(signs.end)[k]
        for inner in self._turning_values(face, self._parameters[k].symbol, signs):
            if signs.of_expression(inner - lower) > 0 and signs.of_expression(upper - inner) > 0:
                yield Point(face, inner)

    def _turning_values(self, face: Face, symbol: Expr, signs: Signs) -> Iterator[Expr]:
        """All values of the parameter in its cut at which the slope may change its sign."""
        ring, value = self._exact(face, signs.end)
        ranges = self._ranges(face, signs.start, signs.end)
        for factor, n in _slope(ring, value, symbol)[1]:
            if n % 2 == 0 or not _holds(ring, factor, symbol):
                continue
            written = ring.polynomial_expression(factor)
            confining = None if varies(written) else confining_in(written, symbol)
            if confining is not None:
                low, high = (around(expression(end)) for end in ranges[symbol])
                yield from real_roots(confining, (low[0], high[1]))
            elif not sign_over(ring, factor, ranges, self._spend, strict=False):
                yield from _moving_roots(ring, factor, symbol, signs)


def confining_in(polynomial: Expr, symbol: Expr) -> fmpq_poly | None:
    return confining_polynomial(rename(polynomial, symbol, LEVEL))


def _moving_roots(ring: Ring, factor: fmpq_mpoly, symbol: Expr, signs: Signs) -> list[Expr]:
    """The simple roots of a polynomial in the parameter, whose coefficients vary with the level."""
    k = ring.generators.index(symbol)
    if factor.degrees()[k] > 2:
        if signs.outer[1] - signs.outer[0] > SHORTEST_STRETCH:
            raise Cut([signs.sample])
        reason = "an extreme may lie inside the cut of {}, at a value that has no closed form"
        raise Unsettled(reason, symbol, (expression(signs.start), expression(signs.end)))
    slope = factor.derivative(k)
    parts = factor.subs({k: ZERO}), slope.subs({k: ZERO}), slope.derivative(k) / 2
    c, b, a = (ring.of(part) for part in parts)
    if not signs.of(ring, a):
        return [ring.expression(-c / b)] if signs.of(ring, b) else []
    discriminant = ring.reduced(b * b - a * c * ring.element(sp.Integer(4)))
    if signs.of(ring, discriminant) <= 0:
        return []
    root = build(sp.Pow, ring.expression(discriminant), sp.S.Half)
    return [(way * root - ring.expression(b)) / ring.expression(a + a) for way in (1, -1)]
