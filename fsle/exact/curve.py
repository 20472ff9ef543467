"""Piecewise functions of the level on [0, 1], and linear maps applied to vectors of them."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy import Expr
from sympy.functions.elementary.piecewise import ExprCondPair

from fsle.exact.piece import (
    Piece,
    combine_pieces,
    degree,
    piece_expression,
    piece_parameters,
    piece_value,
    proportional_parts,
    written,
)
from fsle.exact.scalar import Scalar, between, expression, in_order, is_zero, parameters_of, sign
from fsle.symbolic.algebra import confining_polynomial, reduces_to_zero
from fsle.symbolic.ball_arithmetic import enclose
from fsle.symbolic.constants import sign_at
from fsle.symbolic.expression import ONE, ZERO, symbols_of, varies

Knots = tuple[Scalar, ...]
Column = list[Scalar]
WHOLE: Knots = (ONE,)


class Curve(NamedTuple):
    """`pieces[i]` holds above `knots[i - 1]` and up to `knots[i]`; the first holds at 0 too.

    So a curve is left-continuous by construction. The last knot is 1.
    """

    pieces: tuple[Piece, ...]
    knots: Knots = WHOLE

    def stretches(self) -> Iterator[tuple[Scalar, Scalar, Piece]]:
        return zip((ZERO, *self.knots), self.knots, self.pieces, strict=False)

    def piece_at(self, level: Scalar) -> Piece:
        return self.pieces[bisect_left(self.knots[:-1], 0, key=lambda knot: sign(knot - level))]

    def at(self, level: Scalar) -> Scalar:
        return piece_value(self.piece_at(level), level)

    def above(self, level: Scalar) -> Scalar:
        """The limit from above, at a level below 1."""
        piece = self.pieces[bisect_left(self.knots, 1, key=lambda knot: sign(knot - level))]
        return piece_value(piece, level)

    def on(self, knots: Knots) -> Sequence[Piece]:
        """The pieces over finer knots."""
        if len(self.pieces) == 1:
            return self.pieces * len(knots)
        return self.pieces if knots == self.knots else [self.piece_at(knot) for knot in knots]

    def merged(self, mergeable: Callable[[Piece], bool] = lambda piece: True) -> Curve:
        """The same function without knots between equal pieces."""
        pieces = self.pieces
        kept = [i for i, (a, b) in enumerate(pairwise(pieces)) if a != b or not mergeable(a)]
        return Curve(
            (*(pieces[i] for i in kept), pieces[-1]), (*(self.knots[i] for i in kept), ONE)
        )

    def expression(self, level: sp.Symbol) -> Expr:
        if len(self.pieces) == 1:
            return written(self.pieces[0], level)
        pieces, knots = self.merged()
        formulas = [written(piece, level) for piece in pieces]
        limits = [sp.Le(level, expression(knot), evaluate=False) for knot in knots[:-1]]
        cases = map(ExprCondPair, formulas, [*limits, sp.true])
        return sp.Piecewise(*cases, evaluate=False) if limits else formulas[0]

    @property
    def is_linear(self) -> bool:
        """Whether every piece is a straight line."""
        return all(piece.keys() <= {0, 1} for piece in self.pieces)

    def parameters(self) -> frozenset[sp.Symbol]:
        return frozenset().union(*map(piece_parameters, self.pieces))


def line(at_zero: Scalar, at_one: Scalar) -> Curve:
    return Curve(({k: c for k, c in ((0, at_zero), (1, at_one - at_zero)) if c},))


def curve_of(pieces: Iterable[Piece], knots: Knots) -> Curve:
    """Only polynomials are merged: another formula may have a corner at the knot."""
    curve = Curve(tuple(pieces), knots)
    return curve if len(knots) == 1 else curve.merged(lambda piece: degree(piece) is not None)


def common_knots(curves: Iterable[Curve]) -> Knots:
    inner = list(dict.fromkeys(knot for curve in curves for knot in curve.knots[:-1]))
    if not inner:
        return WHOLE
    inner.sort(key=in_order)
    return (*(a for a, b in pairwise([*inner, ONE]) if sign(b - a)), ONE)


def combine(terms: Sequence[tuple[Scalar, Curve]]) -> Curve:
    """The linear combination with these weights."""
    if all(len(curve.pieces) == 1 for _, curve in terms):
        return Curve((combine_pieces([(weight, curve.pieces[0]) for weight, curve in terms]),))
    knots = common_knots(curve for _, curve in terms)
    spread = [(weight, curve.on(knots)) for weight, curve in terms]
    sums = (combine_pieces((w, pieces[k]) for w, pieces in spread) for k in range(len(knots)))
    return curve_of(sums, knots)


def negated(curve: Curve) -> Curve:
    return combine([(-ONE, curve)])


def plus(a: Curve, b: Curve) -> Curve:
    return combine([(ONE, a), (ONE, b)])


def minus(a: Curve, b: Curve) -> Curve:
    return combine([(ONE, a), (-ONE, b)])


def transform(
    operation: Callable[[list[Column]], list[Column]], curves: Sequence[Curve], size: int
) -> list[Curve]:
    """Apply a linear map with `size` outputs: one column for each basis function of each piece."""
    knots = common_knots(curves)
    columns: dict[tuple[int, object], Column] = {}
    for i, curve in enumerate(curves):
        for k, piece in enumerate(curve.on(knots)):
            for basis, coefficient in piece.items():
                if (k, basis) not in columns:
                    columns[k, basis] = [ZERO] * len(curves)
                columns[k, basis][i] = coefficient
    pieces: list[list[Piece]] = [[{} for _ in knots] for _ in range(size)]
    for (k, key), image in zip(columns, operation(list(columns.values())), strict=True):
        for target, coefficient in zip(pieces, image, strict=True):
            if coefficient:
                target[k][key] = coefficient
    return [curve_of(own, knots) for own in pieces]


def vanishes(expr: Expr, start: Scalar, end: Scalar) -> bool:
    """Whether a function that is analytic between two levels is shown to be zero there.

    For an algebraic function the answer is complete; for another, False proves nothing.
    """
    sample = between(start, end)
    plain = varies(expr) and len(symbols_of(expr)) == 1
    if reduces_to_zero(expr):
        return True
    if not plain or not _may_be_zero(expr, sample):
        return False
    if (confining := confining_polynomial(expr)) is None:
        return False
    while confining(sample) == 0:
        sample = between(start, sample)
    return sign_at(expr, expression(sample)) == 0


def _may_be_zero(expr: Expr, level: Scalar) -> bool:
    span = enclose(expr, 128, expression(level))
    return span is None or bool(span[0] <= 0 <= span[1])


def piece_vanishes(piece: Piece, start: Scalar, end: Scalar) -> bool:
    if all(map(is_zero, piece.values())):
        return True
    if degree(piece) is not None:
        return False
    if vanishes(piece_expression(piece), start, end):
        return True
    parts = proportional_parts(piece) if parameters_of(piece.values()) else []
    return bool(parts) and all(vanishes(piece_expression(part), start, end) for _, part in parts)


def curve_vanishes(curve: Curve) -> bool:
    return all(piece_vanishes(piece, start, end) for start, end, piece in curve.stretches())
