"""Balls around integrals, by Arb's rigorous Gauss-Legendre integration.

Arb bounds its error from values at complex levels, where the integrand must say if it is analytic.
Where it is not, as at the end of `sqrt(1 - z)`, Arb subdivides and uses real ranges.
"""

from collections.abc import Callable
from functools import reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import acb, arb
from sympy import Expr

from fsle.symbolic.ball_arithmetic import range_over
from fsle.symbolic.expression import LEVEL, varies
from fsle.symbolic.functions import definition, unknown_function

Analytic = Callable[[Any], Any]  # of a complex ball; not finite unless it is analytic there
MOST_EVALUATIONS = 200_000
_NOT_FINITE = acb("nan", "nan")


def _asin(u: Any) -> Any:
    return u.asin() if (1 - u * u).sqrt(analytic=True).is_finite() else _NOT_FINITE


def _atan(u: Any) -> Any:
    return u.atan() if (1 + u * u).log(analytic=True).is_finite() else _NOT_FINITE


_FUNCTIONS: dict[type, Analytic] = {
    sp.exp: acb.exp,
    sp.sin: acb.sin,
    sp.cos: acb.cos,
    sp.erf: acb.erf,
    sp.log: lambda u: u.log(analytic=True),
    sp.asin: _asin,
    sp.atan: _atan,
}


def _real_ball(expr: Expr, level: arb) -> acb:
    span = range_over(expr, {LEVEL: (level.lower(), level.upper())})
    return _NOT_FINITE if span is None else acb(span[0].union(span[1]))


def _compiled(node: Expr) -> Analytic:
    if not varies(node):
        constant = _real_ball(node, arb(0))
        return lambda _: constant
    if node == LEVEL:
        return lambda level: level
    if (defined := definition(node)) is not None:
        return _compiled(defined)
    if not (node.is_Add or node.is_Mul or node.is_Pow or node.func in _FUNCTIONS):
        raise unknown_function(node)
    first, *rest = map(_compiled, node.args)
    if node.is_Add or node.is_Mul:
        operation = add if node.is_Add else mul
        return lambda level: reduce(operation, [part(level) for part in rest], first(level))
    if node.is_Pow:
        exponent, has_cut = rest[0](None), not node.exp.is_Integer
        return lambda level: first(level).pow(exponent, analytic=has_cut)
    function = _FUNCTIONS[node.func]
    return lambda level: function(first(level))


def integral_ball(f: Expr, start: Expr, end: Expr, tolerance: arb) -> arb:
    """A ball around the integral, at the precision that the caller has set.

    `f` must be real and continuous on the closed stretch. The tolerance is a goal, not a promise.
    """
    compiled = _compiled(f)

    def integrand(level: acb, must_be_analytic: bool) -> acb:
        value: acb = compiled(level)
        if value.is_finite() or must_be_analytic or not level.imag.is_zero():
            return value
        return _real_ball(f, level.real)

    a, b = _real_ball(start, arb(0)), _real_ball(end, arb(0))
    return acb.integral(integrand, a, b, abs_tol=tolerance, eval_limit=MOST_EVALUATIONS).real
