"""The sign of a function of the level on an open interval, from its terms and factors.

The *rules of signs* say that a sum of nonnegative terms is nonnegative, that signs multiply, and
that roots and exponentials are positive. Unlike an enclosure of the whole function, they also work
where it is unbounded. This is the rule `form` of a certificate.
"""

from functools import reduce

import sympy as sp
from sympy import Expr

from fsle.exact.piece import is_polynomial, least_bernstein_sign, piece_of
from fsle.exact.scalar import scalar
from fsle.symbolic.ball_arithmetic import holds_on
from fsle.symbolic.expression import varies
from fsle.symbolic.functions import NONNEGATIVE, POSITIVE
from fsle.symbolic.parameters import ANY, Signs, power_signs, product_signs, sum_signs


def _direct_signs(f: Expr, a: Expr, b: Expr) -> Signs:
    """Bound the signs of `f` on (a, b) in one step, by Bernstein coefficients or by enclosures."""
    for sign in (1, -1):
        g = sign * f
        least = least_bernstein_sign(piece_of(g), scalar(a), scalar(b)) if is_polynomial(g) else -1
        if least >= 0 or holds_on(g, a, b, strict=False):
            never_zero = least > 0 or holds_on(g, a, b, strict=True)
            return frozenset({sign} if never_zero else {0, sign})
    return ANY


def _signs(f: Expr, a: Expr, b: Expr) -> Signs:
    """Bound the signs of `f` on (a, b) by the rules of signs, or directly where those fail."""
    if not varies(f):
        return _direct_signs(f, a, b)
    if f.func is sp.exp or (f.is_Pow and not f.exp.is_Integer):
        return POSITIVE
    if f.is_Pow:
        return power_signs(_signs(f.base, a, b), f.exp.p)
    if f.func is sp.log and (signs := _signs(f.args[0] - 1, a, b)) != ANY:
        return signs & _direct_signs(f, a, b)
    if f.is_Add or f.is_Mul:
        signs = reduce(sum_signs if f.is_Add else product_signs, (_signs(g, a, b) for g in f.args))
        if signs != ANY or f.is_Mul:
            return signs
    return _direct_signs(f, a, b)


def holds_by_form(f: Expr, a: Expr, b: Expr, *, strict: bool) -> bool:
    """Tell whether the rules of signs prove `f >= 0` (`> 0` if `strict`) on the interval (a, b).

    Every radicand of `f` must be positive there, and no denominator zero. Stored certificates are
    replayed with this function, so a change to it must still prove all that it proves now.
    """
    return _signs(f, a, b) <= (POSITIVE if strict else NONNEGATIVE)
