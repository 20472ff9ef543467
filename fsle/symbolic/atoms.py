"""Take the non-polynomial parts of an expression apart into canonical atoms.

One function has many spellings: `sqrt(2 - 2*z)`, `exp(2*z + 1)`, `log(4)`. Each becomes a product
of powers of simpler atoms, so that equal things meet as equal generators of a polynomial ring.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from math import gcd
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpz
from sympy import Expr

from fsle.symbolic.ball_arithmetic import enclose, exact_value
from fsle.symbolic.expression import ONE, from_rational, symbols_of
from fsle.symbolic.functions import FUNCTIONS, definition
from fsle.symbolic.substitution import build

HIGHEST_ROOT = 1000


class Atom(NamedTuple):
    """`base**multiple` (root), `f(multiple*base)` (exp, sin, cos), or `base` itself (plain)."""

    kind: str
    base: Expr
    multiple: fmpq = ONE


Unfolded: TypeAlias = Expr | tuple[Atom, ...]


def unfold(node: Expr, normal: Callable[[Expr], Expr], *, functions: bool) -> Unfolded:
    """An equal, simpler expression, or a product of atoms. `normal` tidies an argument."""
    if node.is_Pow and node.exp.is_Rational and node.exp.q <= HIGHEST_ROOT:
        return _root(normal(node.base), from_rational(node.exp))
    if not functions:
        return (Atom("plain", node),)
    if node is sp.E:
        return (Atom("exp", sp.S.One),)
    if (defined := definition(node)) is not None:
        return defined
    if node.is_Pow and not symbols_of(node.exp):
        return _power(normal(node.base), sp.expand_mul(normal(node.exp)))
    if node.func not in FUNCTIONS:
        return (Atom("plain", node),)
    argument = normal(node.args[0])
    if node.func is sp.exp:
        terms = (term.as_coeff_Mul() for term in sp.Add.make_args(argument))
        return tuple(atom for c, rest in terms if c != 0 for atom in _exponential(rest, c))
    if (simple := build(node.func, argument)).func is not node.func:
        return simple
    (argument,) = simple.args
    if node.func is sp.log and argument.is_Rational and argument.p > 0:
        return _logarithm(argument, simple)
    if node.func in (sp.sin, sp.cos):
        c, rest = argument.as_content_primitive()
        return (Atom(node.func.__name__, rest, from_rational(c)),)
    return (Atom("plain", simple),)


def _root(base: Expr, exponent: fmpq) -> Unfolded:
    if base in (0, 1) and exponent > 0:
        return base
    content, rest = base.as_content_primitive()
    parts = [
        (sp.Integer(content.p), exponent),
        (sp.Integer(content.q), -exponent),
        (rest, exponent),
    ]
    return tuple(Atom("root", part, power) for part, power in parts if part != 1)


def _exponential(base: Expr, multiple: Expr) -> tuple[Atom, ...]:
    """`exp(multiple*base)`. With a logarithm for its base it is a root, as in `2**(z + 1/2)`."""
    exponent, is_power = from_rational(multiple), base.func is sp.log and multiple.q <= HIGHEST_ROOT
    root = _root(base.args[0], exponent) if is_power else None
    return root if isinstance(root, tuple) else (Atom("exp", base, exponent),)


def _power(base: Expr, exponent: Expr) -> Unfolded:
    """Split off the whole part of the exponent, so that the atom is finite where the base is 0."""
    span = enclose(exponent, 64)
    whole = 0 if span is None else int(exact_value(span[0]).floor())
    if base in (0, 1) and span is not None and span[0] > 0:
        return base
    return Atom("root", base, fmpq(whole)), Atom("plain", build(sp.Pow, base, exponent - whole))


def _logarithm(argument: Expr, node: Expr) -> Unfolded:
    if max(argument.p, argument.q).bit_length() > 512:
        return (Atom("plain", node),)
    primes = [
        (int(prime), sign * int(power))
        for number, sign in ((argument.p, 1), (argument.q, -1))
        for prime, power in fmpz(number).factor_smooth(12)
    ]
    if primes == [(argument.p, 1)]:
        return (Atom("plain", node),)
    return sp.Add(*(power * sp.log(prime) for prime, power in primes))


@lru_cache(maxsize=1 << 10)
def _square_free_parts(number: int) -> tuple[int, ...]:
    """Its factors, grouped by their exponents, as far as a quick search tells them apart."""
    parts: dict[int, int] = {}
    for factor, n in fmpz(number).factor_smooth(15):
        base, power = sp.perfect_power(int(factor)) or (factor, 1)
        parts[int(n * power)] = parts.get(int(n * power), 1) * int(base)
    return tuple(parts.values())


def coprime_basis(numbers: Iterable[int]) -> list[int]:
    """Pairwise coprime integers of which each number is a product, found without full factoring.

    Squares are split off, or the ring would not know that its generator `sqrt(4)` is 2.
    """
    basis: list[int] = []
    waiting = [part for number in numbers for part in _square_free_parts(number)]
    while waiting:
        number = waiting.pop()
        other = next((b for b in basis if gcd(b, number) > 1), None)
        if other is not None:
            basis.remove(other)
            common = gcd(other, number)
            waiting += [common, other // common, number // common]
        elif number > 1:
            basis.append(number)
    return sorted(basis)
