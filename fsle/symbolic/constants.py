"""The sign of an exact real constant: from a ball if it is not zero, from algebra if it is."""

from functools import lru_cache

import sympy as sp
from flint import arb
from sympy import Expr

from fsle.symbolic.algebra import reduces_to_zero, zero_gap
from fsle.symbolic.ball_arithmetic import Range, enclose, holds_on, precision
from fsle.symbolic.expression import LEVEL, Undefined, Unsettled, height, symbols_of, walk
from fsle.symbolic.functions import NONZERO, POSITIVE, Guard, own_guards
from fsle.symbolic.ring import normal
from fsle.symbolic.roots import root_ball
from fsle.symbolic.substitution import at_level

_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


def _is_positive(exponent: Expr) -> bool:
    if symbols_of(exponent) == {LEVEL}:
        return holds_on(exponent, sp.S.Zero, sp.S.One, strict=True)
    return not symbols_of(exponent) and sign_of(exponent) > 0


def node_guards(node: Expr) -> list[Guard]:
    """A number that is infinite or complex in itself gets a guard that never holds."""
    if node in _NOT_FINITE:
        return [Guard(sp.S.Zero, POSITIVE, node)]
    if node is sp.I or (isinstance(node, sp.CRootOf) and root_ball(node, 64) is None):
        return [Guard(sp.S.NegativeOne, POSITIVE, node)]
    return own_guards(node, _is_positive)


@lru_cache(maxsize=1 << 12)
def guards(expr: Expr) -> tuple[Guard, ...]:
    """All that must hold for the expression to be real and finite, inner conditions first."""
    return tuple(guard for node in walk(expr) for guard in node_guards(node))


def violation(guard: Guard, sign: int, levels: tuple[Expr, ...] = ()) -> Undefined:
    """The error for a guard that has the wrong sign."""
    if guard.signs == NONZERO:
        return Undefined("{} has a pole" if levels else "{} divides by zero", guard.node, levels)
    return Undefined("{} is not real" if sign < 0 else "{} is not finite", guard.node, levels)


def require_defined(expr: Expr, level: Expr | None = None) -> None:
    """Raise `Undefined` unless a constant, or `expr` at one level, is real and finite."""
    for guard in guards(expr):
        sign = _sign(guard.expr if level is None else at_level(guard.expr, level))
        if sign not in guard.signs:
            raise violation(guard, sign, () if level is None else (level,))


def _ball_sign(span: Range | None) -> int | None:
    if span is None or span[0] <= 0 <= span[1]:
        return None
    return 1 if span[0] > 0 else -1


@lru_cache(maxsize=1 << 13)
def _sign(constant: Expr) -> int:
    if constant.is_Rational:
        return int(constant.p > 0) - int(constant.p < 0)
    bits = 256 + 4 * height(constant)
    if sign := _ball_sign(enclose(constant, 64)) or _ball_sign(enclose(constant, bits)):
        return sign
    if reduces_to_zero(constant):
        return 0
    if sign := _ball_sign(enclose(normal(constant), bits)):  # 1 - tanh(10**6) no longer cancels
        return sign
    gap = zero_gap(constant)
    most = 32 * bits if gap is None else 64 * (bits + gap.height_bits())
    while (bits := 2 * bits) <= most:
        span = enclose(constant, bits)
        if sign := _ball_sign(span):
            return sign
        with precision(bits):
            if span and gap is not None and max(-span[0], span[1]) < arb(gap):
                return 0
    raise Unsettled("fsle cannot tell whether {} is zero", constant)


def sign_of(constant: Expr) -> int:
    """-1, 0 or 1. Raises `Unsettled` for a transcendental constant that may be zero."""
    if not constant.is_Rational:
        require_defined(constant)
    return _sign(constant)


def sign_at(expr: Expr, level: Expr) -> int:
    """The sign of a function of the level at one level."""
    require_defined(expr, level)
    return sign_where_defined(expr, level)


def sign_where_defined(expr: Expr, level: Expr) -> int:
    return _ball_sign(enclose(expr, 128, level)) or _sign(at_level(expr, level))
