"""Replay a rule: `f >= 0` (or `> 0`, if strict) strictly between `a` and `b`.

The caller has shown that `f` is analytic there, with every radicand positive. A formula that comes
from the certificate is first rewritten in the atoms of `f`, so that it is analytic too.
"""

from itertools import pairwise

import sympy as sp
from sympy import Expr

from fsle.checker.assumptions import insist
from fsle.exact.curve import vanishes
from fsle.exact.evident_signs import holds_by_form
from fsle.exact.piece import bernstein_least, is_polynomial, piece_of
from fsle.exact.scalar import scalar
from fsle.grammar.limits import MOST_EFFORT
from fsle.records.certificate import Rule
from fsle.symbolic.algebra import confining_polynomial, in_atoms_of, reduces_to_zero
from fsle.symbolic.ball_arithmetic import holds_on
from fsle.symbolic.constants import guards, sign_at, sign_of
from fsle.symbolic.expression import from_rational, varies
from fsle.symbolic.functions import derivative, is_root
from fsle.symbolic.polynomial import most_roots_between


def replay(rule: Rule, f: Expr, a: Expr, b: Expr, strict: bool) -> None:
    insist(_holds(rule, f, a, b, strict), f"a step of a proof ({rule.name}) does not hold")


def _holds(rule: Rule, f: Expr, a: Expr, b: Expr, strict: bool) -> bool:
    match rule.name:
        case "zero":
            return not strict and vanishes(f, scalar(a), scalar(b))
        case "bernstein":
            return is_polynomial(f) and bernstein_least(piece_of(f), scalar(a), scalar(b)) >= strict
        case "positive":
            return varies(f) and (is_root(f) or f.func is sp.exp)
        case "ball":
            return holds_on(f, a, b, strict=strict)
        case "form":
            return holds_by_form(f, a, b, strict=strict)
        case "roots":
            return _roots(rule, f, a, b, strict)
        case "split":
            for part, (low, high) in zip(rule.parts, _cells(rule, a, b), strict=True):
                replay(part, f, low, high, strict)
            return not strict or all(sign_at(f, level) > 0 for level in rule.levels)
        case "rising" | "falling":  # sign_at also shows that f is continuous at that end
            (part,), (way, end) = rule.parts, (1, a) if rule.name == "rising" else (-1, b)
            replay(part, way * derivative(f), a, b, strict)
            return sign_at(f, end) >= 0
        case "sum" | "dominates":  # g >= 0 and (h >= 0, or g**2 >= h**2) give g + h >= 0
            (first, second), (g,) = rule.parts, (_own(f, term) for term in rule.terms)
            replay(first, g, a, b, strict)
            replay(second, f - g if rule.name == "sum" else g**2 - (f - g) ** 2, a, b, strict)
            return True
        case "factors":
            return _factors(rule, f, a, b, strict)
    return False


def _cells(rule: Rule, a: Expr, b: Expr) -> list[tuple[Expr, Expr]]:
    cells = list(pairwise([a, *rule.levels, b]))
    insist(all(sign_of(high - low) > 0 for low, high in cells), "a proof's levels do not ascend")
    return cells


def _own(f: Expr, part: Expr) -> Expr:
    own = in_atoms_of(f, part)
    insist(own is not None, "a proof brings in a function that is foreign to its bound")
    for guard in guards(own):
        insist(varies(guard.expr) or sign_of(guard.expr) in guard.signs, "a constant is not real")
    return own


def _roots(rule: Rule, f: Expr, a: Expr, b: Expr, strict: bool) -> bool:
    """`f` keeps its sign between the roots of a polynomial, and is positive once in each gap."""
    confining = confining_polynomial(f, MOST_EFFORT)
    if confining is None or not rule.levels:
        return False
    if not all(t.is_Rational and confining(from_rational(t)) != 0 for t in rule.levels):
        return False
    for low, high in _cells(rule, a, b):
        count = most_roots_between(confining, low, high)
        if count > (low != a and high != b):
            return False
        if count and strict and not holds_on(f, low, high, strict=True):
            return False
    return all(sign_at(f, level) > 0 for level in rule.levels)


def _factors(rule: Rule, f: Expr, a: Expr, b: Expr, strict: bool) -> bool:
    (constant,), product = rule.terms, []
    for part, (written, n) in zip(rule.parts, rule.factors, strict=True):
        factor = _own(f, written)
        if not (part.name == "square" and n > 0 and n % 2 == 0 and not strict):
            replay(part, factor, a, b, strict or n < 0)
        product.append(factor**n)
    return (
        constant.is_Rational and constant.p > 0 and reduces_to_zero(f - constant * sp.Mul(*product))
    )
