"""The sign of a function from the signs of its terms and factors, even where it is unbounded."""

from functools import reduce

import sympy as sp
from sympy import Expr

from fsle.exact.piece import bernstein_least, is_polynomial, piece_of
from fsle.exact.scalar import scalar
from fsle.symbolic.ball_arithmetic import holds_on
from fsle.symbolic.expression import varies
from fsle.symbolic.functions import NONNEGATIVE, POSITIVE
from fsle.symbolic.parameters import ANY, Signs, power_signs, product_signs, sum_signs


def _whole(f: Expr, a: Expr, b: Expr) -> Signs:
    for side in (1, -1):
        g = side * f
        least = bernstein_least(piece_of(g), scalar(a), scalar(b)) if is_polynomial(g) else -1
        if least >= 0 or holds_on(g, a, b, strict=False):
            never_zero = least > 0 or holds_on(g, a, b, strict=True)
            return frozenset({side} if never_zero else {0, side})
    return ANY


def _signs(f: Expr, a: Expr, b: Expr) -> Signs:
    if not varies(f):
        return _whole(f, a, b)
    if f.func is sp.exp or (f.is_Pow and not f.exp.is_Integer):
        return POSITIVE
    if f.is_Pow:
        return power_signs(_signs(f.base, a, b), f.exp.p)
    if f.func is sp.log and (found := _signs(f.args[0] - 1, a, b)) != ANY:
        return found & _whole(f, a, b)
    if f.is_Add or f.is_Mul:
        parts = (_signs(arg, a, b) for arg in f.args)
        if (found := reduce(sum_signs if f.is_Add else product_signs, parts)) != ANY or f.is_Mul:
            return found
    return _whole(f, a, b)


def holds_by_form(f: Expr, a: Expr, b: Expr, *, strict: bool) -> bool:
    """Whether `f >= 0` (or `> 0`) follows, strictly between two levels.

    Every radicand of `f` must be positive there, and no denominator zero. Stored certificates are
    replayed with this function, so it may become sharper but never blunter.
    """
    return _signs(f, a, b) <= (POSITIVE if strict else NONNEGATIVE)
