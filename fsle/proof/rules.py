"""The steps of a sign proof that need no subdivision.

Each tries to show `f >= 0` (or `> 0`) strictly between two levels, for an `f` that is analytic
there, and returns None if it cannot.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from fsle.exact.evident_signs import holds_by_form
from fsle.exact.piece import bernstein_least, is_polynomial, piece_of
from fsle.exact.scalar import Scalar, between, expression
from fsle.records.certificate import BERNSTEIN, Rule
from fsle.symbolic.algebra import factorize, in_atoms_of, reduces_to_zero
from fsle.symbolic.ball_arithmetic import holds_on
from fsle.symbolic.constants import sign_at, sign_where_defined
from fsle.symbolic.expression import Undefined, Unsettled, varies, walk
from fsle.symbolic.functions import derivative, is_root
from fsle.symbolic.ring import Ring

MOST_PARTS = 3000  # distinct parts of one derivative


class Claim(NamedTuple):
    f: Expr
    start: Scalar
    end: Scalar
    strict: bool

    @property
    def ends(self) -> tuple[Expr, Expr]:
        return expression(self.start), expression(self.end)

    def about(self, f: Expr) -> "Claim":
        return self._replace(f=f)


class Negative(Exception):
    """The claim is false at this level."""

    def __init__(self, level: Scalar):
        super().__init__(level)
        self.level = level


class Endless(Exception):
    """Derivatives do not get past a zero at an end, and would not on a shorter stretch either."""


def known_sign(f: Expr, level: Scalar, *, inside: bool = True) -> int | None:
    """The sign at a level, if it can be told. At the end of a stretch `f` may be undefined."""
    try:
        return (sign_where_defined if inside else sign_at)(f, expression(level))
    except (Unsettled, Undefined, ZeroDivisionError):
        return None


def typical_sign(f: Expr, start: Scalar, end: Scalar) -> tuple[int, Scalar]:
    """The sign at the first of a few inner levels where it is not zero, and that level."""
    for _ in range(12):
        end = between(start, end)
        if sign := known_sign(f, end):
            return sign, end
    return 0, end


def evident(claim: Claim) -> Rule | None:
    f, start, end, strict = claim
    if is_polynomial(f):
        try:
            if bernstein_least(piece_of(f), start, end) >= strict:
                return BERNSTEIN
        except Unsettled:
            pass
    elif is_root(f) or f.func is sp.exp:
        return Rule("positive")
    return Rule("ball") if holds_on(f, *claim.ends, strict=strict) else None


def by_form(claim: Claim) -> Rule | None:
    return Rule("form") if holds_by_form(claim.f, *claim.ends, strict=claim.strict) else None


def is_irreducible(f: Expr) -> bool:
    """Whether factoring would only scale `f`."""
    constant, found = factorize(f)
    return [n for _, n in found] == [1] and constant * found[0][0] == f


def by_factors(claim: Claim, prove: Callable[[Claim], Rule | None]) -> Rule | None:
    """Factor `f` as a polynomial in its atoms, and give each factor the sign it has at a sample."""
    constant, found = factorize(claim.f)
    if not found or is_irreducible(claim.f):
        return None
    factors = []
    for factor, n in found:
        if not (sign := typical_sign(factor, claim.start, claim.end)[0]):
            return None
        constant *= sign ** abs(n)
        factors.append((sign * factor, n))
    if constant.p <= 0:
        return None
    parts = []
    for factor, n in factors:
        if (own := in_atoms_of(claim.f, factor)) is None:
            return None
        square = n > 0 and n % 2 == 0 and not claim.strict
        part = claim._replace(f=own, strict=claim.strict or n < 0)
        if (rule := Rule("square") if square else prove(part)) is None:
            return None
        parts.append(rule)
    if not reduces_to_zero(claim.f - sp.Mul(constant, *(factor**n for factor, n in factors))):
        return None
    return Rule("factors", tuple(parts), factors=tuple(factors), terms=(constant,))


def near_end(claim: Claim, rising: bool, depth: int) -> Rule | None:
    """Handle an end (the start, if `rising`) where `f` is zero or infinite, as l'Hopital would.

    Factoring removes what is infinite there, and each derivative lowers the order of the zero.
    """
    if rule := evident(claim):
        return rule
    level = claim.start if rising else claim.end
    if known_sign(claim.f, level, inside=False):
        return None  # a ball settles it on a shorter stretch
    if depth <= 0 or sum(1 for _ in walk(claim.f)) > MOST_PARTS:
        raise Endless
    if is_irreducible(claim.f):
        return _from_zero(claim, rising, depth)
    return by_factors(claim, lambda part: evident(part) or _from_zero(part, rising, depth))


def _from_zero(claim: Claim, rising: bool, depth: int) -> Rule | None:
    level = claim.start if rising else claim.end
    if known_sign(claim.f, level, inside=False) != 0:
        return None
    roots = [g for g in Ring([claim.f]).generators if is_root(g) and varies(g)]
    flat = [g for g in roots if known_sign(g, level, inside=False) == 0]
    squares = [g for g in flat if g.exp is sp.S.Half]
    if len(flat) > 1 and squares:
        return _without_root(claim, squares[0], rising, depth)
    return _monotone(claim, rising, lambda part: near_end(part, rising, depth - 1))


def _monotone(claim: Claim, rising: bool, prove: Callable[[Claim], Rule | None]) -> Rule | None:
    slope = derivative(claim.f)
    part = prove(claim.about(slope if rising else -slope))
    return part and Rule("rising" if rising else "falling", (part,))


def from_other_end(claim: Claim, rising: bool, depth: int = 2) -> Rule | None:
    """`f` is positive at the end opposite to the troublesome one, and grows from there."""
    if not depth or known_sign(claim.f, claim.end if rising else claim.start, inside=False) != 1:
        return None

    def grows(part: Claim) -> Rule | None:
        return evident(part) or by_factors(part, evident) or from_other_end(part, rising, depth - 1)

    return _monotone(claim, not rising, grows)


def _without_root(claim: Claim, root: Expr, rising: bool, depth: int) -> Rule | None:
    """Derivatives gain nothing where two roots vanish together, so square one of them away."""
    ring = Ring([claim.f])
    value = ring.reduced(ring.element(claim.f))
    if not value.bottom.is_one():
        return None
    free = value.top.subs({ring.generators.index(root): 0})
    for half in (free, value.top - free):
        term = in_atoms_of(claim.f, ring.polynomial_expression(half))
        if term is None or typical_sign(term, claim.start, claim.end)[0] <= 0:
            continue
        rest = claim.f - term
        adds = typical_sign(rest, claim.start, claim.end)[0] >= 0
        second = claim.about(rest if adds else term**2 - rest**2)
        first = near_end(claim.about(term), rising, depth - 1)
        if first and (other := near_end(second, rising, depth - 1)):
            return Rule("sum" if adds else "dominates", (first, other), terms=(term,))
        break
    return None
