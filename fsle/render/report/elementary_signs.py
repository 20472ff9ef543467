"""The arguments by which a person shows that a small polynomial is nonnegative on an interval.

The certificates of a result are chosen to be quick to find and to replay. A page prefers one of the
arguments here. Each is derived in exact rational arithmetic at the moment it is printed, and none
is returned unless it proves the claim.
"""

from flint import fmpq, fmpq_poly
from sympy import Expr

from fsle.exact.piece import bernstein_coefficients, polynomial_piece
from fsle.exact.scalar import expression, is_nonnegative
from fsle.render.document import PLUS, Glyph, Math, Words, glyph
from fsle.render.report.mathematics import MINUS, linear_sum
from fsle.render.report.sentences import at, listing
from fsle.symbolic.expression import LEVEL, ONE, ZERO, from_rational

HIGHEST_DEGREE = 8
MOST_BITS = 64  # This limits the numerator and the denominator of each coefficient.


def _power_of_sum(base: Math, n: int) -> Math:
    return [glyph("("), *base, Glyph(f")**{n}", f")^{{{n}}}") if n > 1 else glyph(")")]


def _in_powers(coefficients: list[fmpq], base: Math) -> Math:
    """Write the polynomial with these coefficients in powers of `base`."""
    constant, *others = map(expression, coefficients)
    powers = linear_sum((c, _power_of_sum(base, n)) for n, c in enumerate(others, 1))
    return [constant, PLUS, *powers] if constant else powers


def _by_coefficients(p: fmpq_poly, start: fmpq, end: fmpq) -> Words | None:
    """Use the signs of the coefficients, in the level or in its distance from an endpoint."""
    if min(p.coeffs()) >= 0:
        return ["has positive coefficients" if min(p.coeffs()) else "has no negative coefficient"]
    if max(p.coeffs()[1:]) <= 0 <= p(end):
        return ["is decreasing and equals ", [expression(p(end))], " at ", at(expression(end))]
    expansions: list[tuple[fmpq_poly, Math]] = [
        (fmpq_poly([ONE, -1]), [expression(ONE), MINUS, LEVEL]),
        (fmpq_poly([end, -1]), [expression(end), MINUS, LEVEL]),
        (fmpq_poly([start, 1]), [LEVEL, MINUS, expression(start)]),
    ]
    for level, base in expansions:
        if min(coefficients := p(level).coeffs()) >= 0:
            return ["equals ", _in_powers(coefficients, base)]
    return None


def _by_square(p: fmpq_poly, strict: bool) -> Words | None:
    """Complete the square of a quadratic that is nonnegative on the whole real line."""
    if p.degree() != 2 or p[2] < 0:
        return None
    vertex = -p[1] / (2 * p[2])
    if p(vertex) < 0 or (strict and not p(vertex)):
        return None
    base: Math = [LEVEL, MINUS if vertex > 0 else PLUS, expression(abs(vertex))]
    return ["equals ", _in_powers([p(vertex), ZERO, p[2]], base)]


def _by_bernstein(p: fmpq_poly, start: fmpq, end: fmpq) -> Words | None:
    coefficients = bernstein_coefficients(polynomial_piece(p), start, end)
    if not all(map(is_nonnegative, coefficients)):
        return None
    values = listing([[[expression(c)]] for c in coefficients])
    where: Math = [glyph("["), expression(start), glyph(", "), expression(end), glyph("]")]
    return ["has the nonnegative Bernstein coefficients ", *values, " on ", where]


def why_nonnegative(p: fmpq_poly, a: Expr, b: Expr, strict: bool) -> Words | None:
    """Say why `p >= 0`, or `p > 0` if `strict`, strictly between two levels in [0, 1].

    The words follow a subject, as in "the numerator has positive coefficients". The result is None
    if the polynomial is too large to be read, or if no elementary argument applies.
    """
    is_small = p.degree() <= HIGHEST_DEGREE and all(
        c.height_bits() <= MOST_BITS for c in p.coeffs()
    )
    if not p or not is_small:
        return None
    if p.degree() == 0:
        return ["is a positive constant"] if p[0] > 0 else None
    start = from_rational(a) if a.is_Rational else ZERO
    end = from_rational(b) if b.is_Rational else ONE
    return _by_coefficients(p, start, end) or _by_square(p, strict) or _by_bernstein(p, start, end)
