"""The integrals over [0, 1] that give a curve's squared distance from any linear function.

For the `Moments` of `f`, the integral of `(f - a - b (1 - z))**2` is
`square - 2 a whole - 2 b tapered + a**2 + a b + b**2 / 3`.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from flint import fmpq
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.piece import (
    Basis,
    Piece,
    piece_expression,
    piece_increment,
    piece_of,
    polynomial_piece,
    rational_polynomial,
)
from fsle.exact.scalar import Scalar, dot
from fsle.symbolic.expression import LEVEL

# This returns an antiderivative of a function, which is valid between the two given levels.
Antiderivative = Callable[[Expr, Scalar, Scalar], Expr]


class Moments(NamedTuple):
    """The integrals over [0, 1] of `f`, of `(1 - z) f` and of `f**2`, for a curve `f(z)`."""

    whole: Scalar
    tapered: Scalar
    square: Scalar


def _integrands(piece: Piece) -> list[Piece]:
    """Return the three integrands of `Moments` on one piece."""
    if (p := rational_polynomial(piece)) is not None:
        return [piece, polynomial_piece(p - p.left_shift(1)), polynomial_piece(p * p)]
    f = piece_expression(piece)
    return [piece, piece_of((1 - LEVEL) * f), piece_of(f**2)]


def basis_integral(
    basis: Basis, start: Scalar, end: Scalar, antiderivative: Antiderivative
) -> Scalar:
    """Integrate one basis function of a piece from `start` to `end`."""
    if isinstance(basis, int):
        return piece_increment({basis + 1: fmpq(1, basis + 1)}, start, end)
    return piece_increment(piece_of(antiderivative(basis, start, end)), start, end)


def moments(curves: Iterable[Curve], antiderivative: Antiderivative) -> list[Moments]:
    """Return the moments of each curve.

    `antiderivative` is called once for each basis function and subinterval, and never for a power
    of the level.
    """
    integral, results = cache(basis_integral), []
    for curve in curves:
        terms: list[list[tuple[Scalar, Scalar]]] = [[], [], []]
        for start, end, piece in curve.subintervals():
            for row, integrand in zip(terms, _integrands(piece), strict=True):
                row += [(c, integral(f, start, end, antiderivative)) for f, c in integrand.items()]
        results.append(Moments(*map(dot, terms)))
    return results
