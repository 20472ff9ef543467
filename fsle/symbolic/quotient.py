"""Rational functions of several variables over FLINT, with a limit on the number of terms."""

from __future__ import annotations

from collections.abc import Iterable
from math import comb, prod

import sympy as sp
from flint import fmpq_mpoly

from fsle.symbolic.expression import Undefined, Unsettled

MOST_TERMS = 200_000
MOST_BITS = 2**26  # of one coefficient of a power; FLINT ends the process when memory runs out


class Quotient:
    """A quotient of polynomials in lowest terms. Its variables are taken to be independent.

    Common factors are cancelled before multiplying, where they are far cheaper to find.
    """

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly, *, coprime: bool = False):
        if not denominator.is_one():
            if not coprime:
                numerator, denominator = _cancel(numerator, denominator)
            scale = denominator if numerator.is_zero() else denominator.leading_coefficient()
            numerator, denominator = numerator / scale, denominator / scale
        self.numerator, self.denominator = numerator, denominator

    @property
    def parts(self) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        return self.numerator, self.denominator

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __neg__(self) -> Quotient:
        return Quotient(-self.numerator, self.denominator, coprime=True)

    def __add__(self, other: Quotient) -> Quotient:
        if self.denominator == other.denominator:
            return Quotient(self.numerator + other.numerator, self.denominator)
        common = self.denominator.gcd(other.denominator)
        b, d = self.denominator / common, other.denominator / common
        total, common = _cancel(product(self.numerator, d) + product(other.numerator, b), common)
        return Quotient(total, product(product(b, d), common), coprime=True)

    def __sub__(self, other: Quotient) -> Quotient:
        return self + -other

    def __mul__(self, other: Quotient) -> Quotient:
        a, d = _cancel(self.numerator, other.denominator)
        c, b = _cancel(other.numerator, self.denominator)
        return Quotient(product(a, c), product(b, d), coprime=True)

    def __truediv__(self, other: Quotient) -> Quotient:
        return self * other**-1

    def __pow__(self, n: int) -> Quotient:
        if n < 0 and not self:
            raise Undefined("{} divides by zero", sp.Pow(0, -1, evaluate=False))
        numerator, denominator = power(self.numerator, abs(n)), power(self.denominator, abs(n))
        numerator, denominator = (numerator, denominator) if n >= 0 else (denominator, numerator)
        return Quotient(numerator, denominator, coprime=True)


def _cancel(a: fmpq_mpoly, b: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    if b.is_one() or (common := a.gcd(b)).is_one():
        return a, b
    return a / common, b / common


def _require_small(terms: int, degrees: Iterable[int]) -> None:
    """Raise `Unsettled` unless the count of terms or the degrees show that a result is small."""
    if terms > MOST_TERMS and prod(int(d) + 1 for d in degrees) > MOST_TERMS:
        raise Unsettled("an expression has too many terms when multiplied out", sp.S.Zero)


def product(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    """Multiply two polynomials, or raise `Unsettled` if the result may have too many terms."""
    if len(a) * len(b) > MOST_TERMS:
        _require_small(len(a) * len(b), map(sum, zip(a.degrees(), b.degrees(), strict=True)))
    return a * b


def power(a: fmpq_mpoly, n: int) -> fmpq_mpoly:
    """Raise a polynomial to a power, or raise `Unsettled` if the result may be too large."""
    if n > 1 and any(n * (c.height_bits() - 1) > MOST_BITS for c in a.coeffs()):
        raise Unsettled("a number is too large or too small to write out", sp.S.Zero)
    if len(a) > 1 and n > 1:
        _require_small(comb(len(a) + n - 1, n), (n * d for d in a.degrees()))
    return a**n
