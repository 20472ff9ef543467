"""The one sign that a formula keeps strictly between two levels.

Polynomials in the level are decided here. What else there is goes to `by_lemma`, with which the
solver finds a proof and the checker replays it.
"""

from collections.abc import Callable
from functools import lru_cache

from flint import fmpq, fmpq_mpoly
from sympy import Expr

from fsle.exact.box_signs import coefficient_signs
from fsle.exact.piece import Piece, piece_expression
from fsle.exact.scalar import Scalar, between, expression, scalar, sign
from fsle.methods.parametric.theory.vertex_formulas import in_level, ring_of
from fsle.parametric.work import Spend
from fsle.symbolic.constants import guards, sign_of, sign_where_defined
from fsle.symbolic.expression import LEVEL, Unsettled, symbols_of, varies
from fsle.symbolic.functions import FUNCTIONS, first_foreign, unknown_function
from fsle.symbolic.polynomial import bernstein_signs, rational_ends, real_roots
from fsle.symbolic.ring import Quotient, Ring


class Cut(Exception):
    """The stretch must be cut at these levels."""

    def __init__(self, levels: list[Scalar]):
        super().__init__(levels)
        self.levels = levels


@lru_cache(maxsize=1 << 10)
def around(constant: Expr) -> tuple[fmpq, fmpq]:
    """Rationals strictly around an irrational constant."""
    low, high = rational_ends(constant, 80)
    margin = (high - low) + (0 if constant.is_Rational else abs(high) / 2**80 + fmpq(1, 2**200))
    return low - margin, high + margin


class Signs:
    def __init__(self, start: Scalar, end: Scalar, by_lemma: Callable[[Expr], int], spend: Spend):
        self.start, self.end, self._by_lemma, self._spend = start, end, by_lemma, spend
        self.outer = around(expression(start))[0], around(expression(end))[1]
        self.sample = between(start, end)

    def _evident(self, ring: Ring, polynomial: fmpq_mpoly) -> int | None:
        """By Bernstein coefficients, for a polynomial in the level and constants."""
        self._spend(40 + len(polynomial) ** 2 / 3)
        if (plain := in_level(polynomial)) is not None:
            signs = set(bernstein_signs(plain, *self.outer))
        else:
            box = {}
            for k, generator in enumerate(ring.generators):
                if polynomial.degrees()[k] > 0:
                    if generator != LEVEL and symbols_of(generator):
                        return None
                    box[k] = self.outer if generator == LEVEL else around(generator)
            signs = coefficient_signs(polynomial, box) - {0}
        return signs.pop() if len(signs) == 1 else None

    def _of_factor(self, ring: Ring, factor: fmpq_mpoly) -> int:
        if way := self._evident(ring, factor):
            return way
        self._spend(2000 + 100 * len(factor) ** 2)
        if (plain := in_level(factor)) is None:
            return self._by_lemma(ring.polynomial_expression(factor))
        near = map(scalar, real_roots(plain, self.outer))
        roots = (root for root in near if root not in (self.start, self.end))
        if inside := [r for r in roots if sign(r - self.start) > 0 and sign(self.end - r) > 0]:
            raise Cut(inside)
        return sign(plain(self.sample))

    def _of_polynomial(self, ring: Ring, polynomial: fmpq_mpoly) -> int:
        if polynomial.is_zero():
            return 0
        if way := self._evident(ring, polynomial):
            return way
        constant, factors = polynomial.factor()
        way = sign(constant)
        for factor, n in factors:
            way *= self._of_factor(ring, factor) ** int(n)
        return way

    def of(self, ring: Ring, value: Quotient) -> int:
        """Never zero inside the stretch, unless it is so throughout. Raises `Cut` otherwise."""
        value = ring.reduced(value)
        if not (way := self._of_polynomial(ring, value.top)):
            return 0
        if not (below := self._of_polynomial(ring, value.bottom)):
            raise Unsettled("{} may divide by zero", ring.expression(value))
        return way * below

    def of_difference(self, ring: Ring, a: Quotient, b: Quotient) -> int:
        """As `of` for `a - b`, but without the gcd."""
        gap = ring.of(a.top * b.bottom - b.top * a.bottom)
        way = self.of(ring, gap)
        return way and way * self.of(ring, ring.of(a.bottom)) * self.of(ring, ring.of(b.bottom))

    def of_expression(self, expr: Expr) -> int:
        """It must be analytic inside the stretch."""
        if not varies(expr):
            return sign_of(expr)
        ring = ring_of([expr])
        return self.of(ring, ring.element(expr))

    def require_defined(self, piece: Piece) -> None:
        """The formula is continuous on the closed stretch, and analytic inside."""
        expr, ends = piece_expression(piece), (expression(self.start), expression(self.end))
        if (foreign := first_foreign(expr, FUNCTIONS)) is not None:
            raise unknown_function(foreign)
        for guard in dict.fromkeys(guard._replace(node=expr) for guard in guards(expr)):
            inside = guard.signs - {0} if varies(guard.expr) else guard.signs
            if self.of_expression(guard.expr) not in inside or not all(
                sign_where_defined(guard.expr, level) in guard.signs for level in ends
            ):
                raise Unsettled("the formula {} is not defined at every level", expr, ends)
