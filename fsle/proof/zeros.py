"""Find the sign that a function keeps on a subinterval, or exact levels at which it is zero."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from sympy import Expr

from fsle.exact.curve import vanishes
from fsle.exact.piece import is_polynomial, piece_of
from fsle.exact.scalar import Scalar, expression, scalar, sign
from fsle.proof.signs import (
    Counterexample,
    Inequality,
    algebraic_zeros,
    by_direct_rule,
    prove,
    sample_sign,
    sign_if_known,
)
from fsle.records.certificate import Rule
from fsle.symbolic.algebra import eliminant_of, factorize
from fsle.symbolic.ball_arithmetic import enclose, exact_value
from fsle.symbolic.constants import sign_of, sign_where_defined
from fsle.symbolic.expression import LEVEL, Undefined, Unsettled, varies
from fsle.symbolic.substitution import build

# Functions with their inverses. `_INVERSES` has each pair in both directions.
_PAIRS = [(sp.exp, sp.log), (sp.sinh, sp.asinh), (sp.tanh, sp.atanh), (sp.cosh, sp.acosh)]
_PERIODIC = {sp.sin: sp.asin, sp.cos: sp.acos, sp.tan: sp.atan}
_INVERSES: dict[type, Callable[..., Expr]] = (
    dict(_PAIRS) | _PERIODIC | {b: a for a, b in [*_PAIRS, *_PERIODIC.items()]}
)


class InteriorZeros(Exception):
    """The function is zero at these interior levels, and perhaps at others."""

    def __init__(self, levels: list[Scalar]):
        super().__init__(levels)
        self.levels = levels


class ZeroWithoutClosedForm(Unsettled):
    """The function changes sign within the subinterval, at a level that has no closed form."""


@lru_cache(maxsize=1 << 12)
def constant_sign(f: Expr, start: Scalar, end: Scalar, effort: int) -> tuple[int, Rule]:
    """Return the sign of `f` strictly between two levels, and a rule for `sign * f > 0`.

    The sign is 0 if `f` vanishes identically. If `f` has zeros inside, `InteriorZeros` tells the
    caller where to subdivide. Any other failure raises `Unsettled`.
    """
    sampled, sample = sample_sign(f, start, end)
    if not sampled:
        if vanishes(f, start, end):
            return 0, Rule("zero")
        raise Unsettled(
            "fsle cannot tell whether {} is zero", f, (expression(start), expression(end))
        )
    claim = Inequality(sampled * f, start, end, True)
    if rule := by_direct_rule(claim):
        return sampled, rule
    for factor, n in factorize(f)[1]:
        if n > 0 and varies(factor) and (zeros := _zeros(factor, start, end, effort)):
            raise InteriorZeros(zeros)
    if zeros := _guessed_zeros(f, start, end):  # `tan(z) - 2` can be inverted only unfactored.
        raise InteriorZeros(zeros)
    try:
        return sampled, prove(claim, effort)
    except Counterexample as negative:
        if sign_if_known(f, negative.level) == 0:
            raise InteriorZeros([negative.level]) from None
        levels = expression(sample), expression(negative.level)
        low, high = levels if sign(negative.level - sample) > 0 else levels[::-1]
        reason = "{} is zero at a level that has no closed form"
        raise ZeroWithoutClosedForm(reason, f, (low, high)) from None


def _zeros(f: Expr, start: Scalar, end: Scalar, effort: int) -> list[Scalar]:
    """Return all interior zeros of an algebraic function, and at most one of any other."""
    if (eliminant := eliminant_of(f, effort)) is not None:
        return algebraic_zeros(f, eliminant, start, end)
    return _guessed_zeros(f, start, end)


def _guessed_zeros(f: Expr, start: Scalar, end: Scalar) -> list[Scalar]:
    """Return the first guess that is proved to be an interior zero, or an empty list."""
    a, b = expression(start), expression(end)
    for level in guess_preimages(f, sp.S.Zero, expression(sample_sign(f, start, end)[1])):
        with suppress(Unsettled, Undefined, ZeroDivisionError):
            is_inside = sign_of(level - a) > 0 and sign_of(b - level) > 0
            if is_inside and not sign_where_defined(f, level):
                return [scalar(level)]
    return []


def guess_preimages(f: Expr, value: Expr, near: Expr) -> Iterator[Expr]:
    """Yield levels at which `f` may equal `value`, by undoing one operation at a time.

    Unless `f` contains a sine, a cosine or a tangent, the list is empty or misses no such level.
    Those functions are inverted on the branches around the level `near`.
    """
    if f == LEVEL:
        yield value
        return
    if is_polynomial(f) and (piece := piece_of(f)).keys() <= {0, 1} and 1 in piece:
        yield (value - expression(piece.get(0, 0))) / expression(piece[1])
        return
    if is_polynomial(f) and piece.keys() <= {0, 1, 2} and 2 in piece:
        c, b, a = (expression(piece.get(k, 0)) for k in range(3))
        root = build(sp.Pow, sp.expand_mul(b**2 - 4 * a * (c - value)), sp.S.Half)
        yield from ((branch * root - b) / (2 * a) for branch in (1, -1))
        return
    varying, constants = [a for a in f.args if varies(a)], [a for a in f.args if not varies(a)]
    if len(varying) != 1:
        return
    for target in _inner_values(f, varying[0], constants, value, near):
        yield from guess_preimages(varying[0], target, near)


def _inner_values(
    f: Expr, inner: Expr, constants: list[Expr], value: Expr, near: Expr
) -> list[Expr]:
    """Return the values of the argument `inner` for which `f` may equal `value`."""
    if f.is_Add or f.is_Mul:
        return [value - sp.Add(*constants) if f.is_Add else value / sp.Mul(*constants)]
    if f.is_Pow and inner == f.exp:
        return [build(sp.log, value) / build(sp.log, f.base)]
    if f.is_Pow:
        root, root_of_negative = (build(sp.Pow, t, 1 / f.exp) for t in (value, -value))
        return [root, -root, -root_of_negative]  # The last is for an odd power that is negative.
    if f.func not in _INVERSES:
        return []
    principal = build(_INVERSES[f.func], value)
    if f.func not in _PERIODIC or (span := enclose(inner / sp.pi, 64, near)) is None:
        return [principal, -principal]
    half_turns = int(exact_value(span[0]).floor())
    return [t + (half_turns + k) * sp.pi for k in (0, 1, -1, 2) for t in (principal, -principal)]
