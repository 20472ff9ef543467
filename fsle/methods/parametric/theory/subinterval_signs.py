"""The one sign that a formula keeps strictly between two levels.

Polynomials in the level are decided here, by Bernstein coefficients or by isolating their roots.
Any other formula is passed to a function `by_lemma`, in which the finder searches for a proof and
the checker replays it.
"""

from collections.abc import Callable
from functools import lru_cache
from math import prod

from flint import fmpq, fmpq_mpoly
from sympy import Expr

from fsle.effort import Spend
from fsle.exact.box_signs import coefficient_signs
from fsle.exact.piece import Piece, piece_expression
from fsle.exact.scalar import Scalar, between, expression, scalar, sign
from fsle.methods.parametric.theory.vertex_formulas import as_level_polynomial, ring_of
from fsle.symbolic.constants import guards, sign_of, sign_where_defined
from fsle.symbolic.expression import LEVEL, Unsettled, symbols_of, varies
from fsle.symbolic.functions import FUNCTIONS, first_unsupported, unknown_function
from fsle.symbolic.polynomial import bernstein_signs, rational_bounds, real_roots
from fsle.symbolic.quotient import Quotient
from fsle.symbolic.ring import Ring


class SignChange(Exception):
    """A sign may change at these levels, so the subinterval must be split there."""

    def __init__(self, levels: list[Scalar]):
        super().__init__(levels)
        self.levels = levels


@lru_cache(maxsize=1 << 10)
def rational_enclosure(constant: Expr) -> tuple[fmpq, fmpq]:
    """Return two rationals that enclose a constant, strictly so if it is irrational."""
    low, high = rational_bounds(constant, 80)
    margin = (high - low) + (0 if constant.is_Rational else abs(high) / 2**80 + fmpq(1, 2**200))
    return low - margin, high + margin


class SubintervalSigns:
    """The signs of formulas on the open subinterval of levels from `start` to `end`.

    `outer` is a rational interval that contains it, and `sample` is a level inside it.
    """

    def __init__(self, start: Scalar, end: Scalar, by_lemma: Callable[[Expr], int], spend: Spend):
        self.start, self.end, self._by_lemma, self._spend = start, end, by_lemma, spend
        self.outer = (
            rational_enclosure(expression(start))[0],
            rational_enclosure(expression(end))[1],
        )
        self.sample = between(start, end)

    def _bernstein_sign(self, ring: Ring, polynomial: fmpq_mpoly) -> int | None:
        """Return the sign that a polynomial's Bernstein coefficients show, or None.

        Only a polynomial in the level and in constants, such as `sqrt(2)`, is tried.
        """
        self._spend(40 + len(polynomial) ** 2 / 3)
        if (univariate := as_level_polynomial(polynomial)) is not None:
            signs = set(bernstein_signs(univariate, *self.outer))
        else:
            box = {}
            for k, generator in enumerate(ring.generators):
                if polynomial.degrees()[k] > 0:
                    if generator != LEVEL and symbols_of(generator):
                        return None
                    box[k] = self.outer if generator == LEVEL else rational_enclosure(generator)
            signs = coefficient_signs(polynomial, box) - {0}
        return signs.pop() if len(signs) == 1 else None

    def _of_factor(self, ring: Ring, factor: fmpq_mpoly) -> int:
        """Return the sign of an irreducible polynomial, or raise `SignChange` at its roots."""
        if proved := self._bernstein_sign(ring, factor):
            return proved
        self._spend(2000 + 100 * len(factor) ** 2)
        if (univariate := as_level_polynomial(factor)) is None:
            formula = ring.polynomial_expression(factor)
            return self._by_lemma(formula) if varies(formula) else sign_of(formula)
        near = map(scalar, real_roots(univariate, self.outer))
        roots = (root for root in near if root not in (self.start, self.end))
        if inside := [r for r in roots if sign(r - self.start) > 0 and sign(self.end - r) > 0]:
            raise SignChange(inside)
        return sign(univariate(self.sample))

    def _of_polynomial(self, ring: Ring, polynomial: fmpq_mpoly) -> int:
        if polynomial.is_zero():
            return 0
        if proved := self._bernstein_sign(ring, polynomial):
            return proved
        constant, factors = polynomial.factor()
        proved = sign(constant)
        for factor, n in factors:
            proved *= self._of_factor(ring, factor) ** int(n)
        return proved

    def of(self, ring: Ring, value: Quotient) -> int:
        """Return the sign of a value, which is 0 only if the value is zero throughout.

        `SignChange` is raised if it has an isolated zero inside the subinterval.
        """
        value = ring.reduced(value)
        if not (proved := self._of_polynomial(ring, value.numerator)):
            return 0
        if not (denominator_sign := self._of_polynomial(ring, value.denominator)):
            raise Unsettled("{} may divide by zero", ring.expression(value))
        return proved * denominator_sign

    def of_difference(self, ring: Ring, a: Quotient, b: Quotient) -> int:
        """Return the sign of `a - b`, without the cost of reducing that fraction."""
        gap = ring.of(a.numerator * b.denominator - b.numerator * a.denominator)
        proved = self.of(ring, gap)
        return proved and proved * prod(self.of(ring, ring.of(v.denominator)) for v in (a, b))

    def of_expression(self, expr: Expr) -> int:
        """Return the sign of an expression, which must be analytic inside the subinterval."""
        if not varies(expr):
            return sign_of(expr)
        ring = ring_of([expr])
        return self.of(ring, ring.element(expr))

    def require_defined(self, piece: Piece) -> None:
        """Require a formula to be continuous on the closed subinterval, and analytic inside it."""
        expr, endpoints = piece_expression(piece), (expression(self.start), expression(self.end))
        if (unsupported := first_unsupported(expr, FUNCTIONS)) is not None:
            raise unknown_function(unsupported)
        # Each radicand, denominator or other restricted argument may be 0 at an endpoint at most.
        for argument, allowed in dict.fromkeys((g.expr, g.signs) for g in guards(expr)):
            allowed_inside = allowed - {0} if varies(argument) else allowed
            if self.of_expression(argument) not in allowed_inside or not all(
                sign_where_defined(argument, level) in allowed for level in endpoints
            ):
                raise Unsettled("the formula {} is not defined at every level", expr, endpoints)
