"""Rigorous ranges of expressions, from Arb's balls.

Ranges are kept as two exact ends, not as one ball: a ball around [0, 1] reaches below 0, which
would lose `1 + cos(u) >= 0` and make `sqrt` fail. Arguments of roots and of asin are clipped to
the function's domain, so a range holds only where the caller has shown the expression defined.
"""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import sympy as sp
from flint import arb, arb_series, ctx
from sympy import Expr

from fsle.symbolic.expression import LEVEL, from_rational, height, varies
from fsle.symbolic.functions import definition, unknown_function
from fsle.symbolic.precision import TAYLOR_ORDER, exact_value, precision
from fsle.symbolic.roots import root_ball

__all__ = ["Range", "enclose", "exact_value", "holds_on", "precision", "range_over"]

Range = tuple[arb, arb]
_INCREASING = {sp.exp: "exp", sp.log: "log", sp.asin: "asin", sp.atan: "atan", sp.erf: "erf"}
_METHODS = {**_INCREASING, sp.sin: "sin", sp.cos: "cos"}
_CONSTANTS = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
}


class _Unbounded(Exception):
    """No finite range at this precision."""


def _hull(*balls: arb) -> Range:
    if not all(ball.is_finite() for ball in balls):
        raise _Unbounded
    return min(ball.lower() for ball in balls), max(ball.upper() for ball in balls)


def _clip(span: Range, low: int, high: int | None = None) -> Range:
    a, b = max(span[0], arb(low)), span[1] if high is None else min(span[1], arb(high))
    if a > b:
        raise _Unbounded
    return a, b


def _plus(x: Range, y: Range) -> Range:
    return _hull(x[0] + y[0], x[1] + y[1])


def _times(x: Range, y: Range) -> Range:
    return _hull(x[0] * y[0], x[0] * y[1], x[1] * y[0], x[1] * y[1])


def _integer_power(base: Range, n: int) -> Range:
    ends = [end**n for end in base]
    if base[0] <= 0 <= base[1]:
        if n < 0:
            raise _Unbounded
        ends.append(arb(0))
    return _hull(*ends)


def _real_power(base: Range, exponent: Range) -> Range:
    power = exponent[0].union(exponent[1])
    ends = [arb(0) if end == 0 and power > 0 else end**power for end in _clip(base, 0)]
    return _clip(_hull(*ends), 0)


def _wave(span: Range, name: str) -> Range:
    ball = span[0].union(span[1])
    turning = (ball.cos() if name == "sin" else ball.sin()).contains(arb(0))
    return _clip(_hull(*(getattr(x, name)() for x in ([ball] if turning else span))), -1, 1)


def _range(node: Expr, cell: Range | None, known: dict[Expr, Range]) -> Range:
    if node not in known:
        known[node] = _new_range(node, cell, known)
    return known[node]


def _new_range(node: Expr, cell: Range | None, known: dict[Expr, Range]) -> Range:
    if node.is_Rational:
        return _hull(arb(from_rational(node)))
    if cell is not None and node == LEVEL:
        return cell
    if node in _CONSTANTS:
        return _hull(_CONSTANTS[node]())
    if isinstance(node, sp.CRootOf):
        if (ball := root_ball(node, ctx.prec)) is None:
            raise unknown_function(node)
        return _hull(ball)
    if node.func is sp.erfc:  # its definition would cancel
        return _hull(*(end.erfc() for end in _range(node.args[0], cell, known)))
    may_be_zero = node.is_Pow and _range(node.base, cell, known)[0] <= 0  # which has no logarithm
    if not may_be_zero and (defined := definition(node)) is not None:
        return _range(defined, cell, known)
    if not (node.is_Add or node.is_Mul or node.is_Pow or node.func in _METHODS):
        raise unknown_function(node)
    args = [_range(arg, cell, known) for arg in node.args]
    if node.is_Add or node.is_Mul:
        return reduce(_plus if node.is_Add else _times, args)
    if node.is_Pow:
        return _integer_power(args[0], node.exp.p) if node.exp.is_Integer else _real_power(*args)
    if node.func not in _INCREASING:
        return _wave(args[0], _METHODS[node.func])
    span = _clip(args[0], -1, 1) if node.func is sp.asin else args[0]
    return _hull(*(getattr(end, _METHODS[node.func])() for end in span))


def _series(node: Expr, known: dict[Expr, Any], constants: dict[Expr, Range]) -> Any:
    """The Taylor series of the node; `known` starts with the series of the level."""
    if node in known:
        return known[node]
    if not varies(node):
        low, high = _range(node, None, constants)
        value: Any = low.union(high)
    elif (defined := definition(node)) is not None:
        value = _series(defined, known, constants)
    else:
        args = [_series(arg, known, constants) for arg in node.args]
        if node.is_Add or node.is_Mul:
            value = reduce((lambda x, y: x + y) if node.is_Add else (lambda x, y: x * y), args)
        elif node.is_Pow and node.exp.is_Integer:
            value = _series_power(args[0] if node.exp.p > 0 else 1 / args[0], abs(node.exp.p))
        elif node.is_Pow:
            value = (args[0].log() * args[1]).exp()
        elif node.func in _METHODS:
            value = getattr(args[0], _METHODS[node.func])()
        else:
            raise unknown_function(node)
        # A nan must not be lost to a later product with an exact zero.
        if value.prec <= TAYLOR_ORDER or not all(c.is_finite() for c in value.coeffs()):
            raise _Unbounded
    known[node] = value
    return value


def _series_power(base: Any, n: int) -> Any:
    if n == 1:
        return base
    half = _series_power(base, n // 2)
    return half * half * base if n % 2 else half * half


def _taylor_range(expr: Expr, cell: Range) -> Range:
    """Taylor's formula about the middle of the cell, with Lagrange's remainder."""
    ball = cell[0].union(cell[1])
    constants: dict[Expr, Range] = {}

    def coefficients(point: arb) -> list[arb]:
        level = arb_series([point, arb(1)], prec=TAYLOR_ORDER + 1)
        try:
            found = _series(expr, {LEVEL: level}, constants).coeffs()
        except (ValueError, ZeroDivisionError):  # a denominator that may be zero
            raise _Unbounded from None
        return [*found, *[arb(0)] * (TAYLOR_ORDER + 1 - len(found))]

    remainder = coefficients(ball)[TAYLOR_ORDER]
    value, *rest = coefficients(ball.mid())[:TAYLOR_ORDER]
    reach = arb(0)
    for coefficient in (remainder, *reversed(rest)):
        reach = (reach + coefficient.abs_upper()) * ball.rad()
    return _hull(value - reach, value + reach)


def enclose(expr: Expr, bits: int, level: Expr | None = None) -> Range | None:
    """Two ends around a constant, or around `expr` at one level. None if they are not finite."""
    with precision(bits):
        try:
            return _range(expr, None if level is None else _range(level, None, {}), {})
        except _Unbounded:
            return None


def holds_on(expr: Expr, start: Expr, end: Expr, *, strict: bool) -> bool:
    """Whether balls show `expr >= 0` (or `> 0`) on the whole of [start, end].

    Stored certificates are replayed with this function, so it may become sharper but never blunter.
    """
    with precision(128 + 2 * height(expr) + 4 * max(height(start), height(end))):
        cell = _range(start, None, {})[0], _range(end, None, {})[1]
        for method in (lambda: _range(expr, cell, {}), lambda: _taylor_range(expr, cell)):
            try:
                low = method()[0]  # type: ignore[no-untyped-call]
            except _Unbounded:
                continue
            if low > 0 or (low == 0 and not strict):
                return True
            if not varies(expr):
                break
    return False


def range_over(expr: Expr, box: Mapping[Expr, Range]) -> Range | None:
    """Two ends around the values over ranges of the symbols, at the caller's precision."""
    try:
        return _range(expr, None, dict(box))
    except _Unbounded:
        return None
