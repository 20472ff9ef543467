"""Fuzzy numbers as a core and a few spreads, so that their hull needs only a matrix of numbers.

A spread is a function of the level that never rises, from at most 1 down to 0 at level 1. An upper
bound is its value at level 1 plus spreads with weights `>= 0`, and so is a negated lower bound.
Triangles and trapezoids all share the one spread `1 - z`. Whatever its weights `>= 0` are, such a
sum is monotone, so they can be rounded freely.

Stored results hold these weights, so the spreads and their order are part of the format.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_poly

from fsle.exact.curve import Curve, Knots, combine, common_knots, line, minus, negated
from fsle.exact.matrix import Matrix
from fsle.exact.piece import (
    Basis,
    Piece,
    basis_expression,
    bernstein_coefficients,
    degree,
    piece_value,
    polynomial_piece,
    slope,
)
from fsle.exact.scalar import Scalar, expression, is_nonnegative
from fsle.records.bounds import Bounds
from fsle.symbolic.expression import ONE, ZERO
from fsle.symbolic.polynomial import rational_ends

HIGHEST_DEGREE = 8  # of a polynomial piece that is taken apart
Weights = tuple[fmpq, ...]  # of the constant 1, and then of each spread


def power_of_ten(value: fmpq) -> fmpq:
    """The least one that is not below a positive value."""
    power = fmpq(10) ** (math.floor(math.log10(int(value.p)) - math.log10(int(value.q))) - 1)
    while power < value:
        power *= 10
    return power


def ends(value: Scalar, bits: int) -> tuple[fmpq, fmpq]:
    """Two rationals around a constant."""
    return (value, value) if isinstance(value, fmpq) else rational_ends(expression(value), bits)


class _Ramp(NamedTuple):
    """It falls on one stretch, at the rate of the Bernstein polynomial `k` of degree `n`."""

    start: fmpq
    end: fmpq
    n: int
    k: int

    def curve(self) -> Curve:
        start, end, n, k = self
        rate = fmpq_poly([-start, 1]) ** k * fmpq_poly([end, -1]) ** (n - k)
        rising = (rate * (n + 1) * math.comb(n, k)).integral()
        falling = rising(end) - rising
        pieces: dict[fmpq, Piece] = {start: {0: falling(start)}, end: polynomial_piece(falling)}
        pieces.setdefault(ONE, {})
        pieces.pop(ZERO, None)
        return Curve(tuple(pieces.values()), tuple(pieces))


class _Frozen(NamedTuple):
    """Any curve, in a form that can be a key."""

    pieces: tuple[frozenset[tuple[Basis, Scalar]], ...]
    knots: Knots

    @classmethod
    def of(cls, curve: Curve) -> _Frozen:
        return cls(tuple(frozenset(piece.items()) for piece in curve.pieces), curve.knots)

    def curve(self) -> Curve:
        return Curve(tuple(map(dict, self.pieces)), self.knots)


_Term = tuple[_Ramp | _Frozen, Scalar]
_STRAIGHT = _Ramp(ZERO, ONE, 0, 0)


def _is_plain(curve: Curve) -> bool:
    low = all((top := degree(p)) is not None and top <= HIGHEST_DEGREE for p in curve.pieces)
    return low and all(isinstance(knot, fmpq) for knot in curve.knots)


def _ramps(curve: Curve, knots: Knots) -> Iterator[_Term]:
    """The ramps and jumps of a plain curve. A weight may be negative."""
    if len(knots) == 1 and curve.is_linear:
        yield _STRAIGHT, -curve.pieces[0].get(1, ZERO)
        return
    pieces = curve.on(knots)
    for start, end, before, piece in zip(
        (ZERO, *knots), knots, ({}, *pieces), pieces, strict=False
    ):
        assert isinstance(start, fmpq) and isinstance(end, fmpq)
        if start and (jump := piece_value(before, start) - piece_value(piece, start)):
            yield _Frozen.of(Curve(({0: ONE}, {}), (start, ONE))), jump
        rates = bernstein_coefficients(slope(piece), start, end)
        n = len(rates) - 1
        for k, rate in enumerate(rates):
            yield _Ramp(start, end, n, k), -rate / ((n + 1) * (end - start) ** n)


def _whole(curve: Curve, core: Scalar) -> _Term:
    """The curve as one spread, scaled so that its multiples give the same one."""
    spread = minus(curve, line(core, core))
    moving = ({basis: c for basis, c in piece.items() if basis != 0} for piece in spread.pieces)
    piece = next(filter(None, moving), {0: ONE})
    weight = abs(piece[min(piece, key=lambda b: sp.default_sort_key(basis_expression(b)))])
    return _Frozen.of(combine([(ONE / weight, spread)])), weight


def _terms(curve: Curve, knots: Knots) -> tuple[Scalar, list[_Term]]:
    """The value at level 1 of a curve that never rises, and its spreads."""
    core = curve.at(ONE)
    if _is_plain(curve):
        terms = [term for term in _ramps(curve, knots) if term[1]]
        if all(is_nonnegative(weight) for _, weight in terms):
            return core, terms
    return core, [_whole(curve, core)]


class Spreads(NamedTuple):
    """The functions that go with `Weights`, and a lower bound for each one's value at level 0."""

    curves: tuple[Curve, ...]
    heights: Weights

    def reach(self, weights: Sequence[fmpq]) -> fmpq:
        """At most the value at level 0 of a bound with these weights."""
        return sum((a * b for a, b in zip(weights, self.heights, strict=True)), ZERO)

    def bounds(self, lower: Sequence[Weights], upper: Sequence[Weights]) -> tuple[Bounds, ...]:
        """The pairs whose negated lower bounds, and whose upper bounds, have these weights."""
        rows = [*([-a for a in weights] for weights in lower), *upper]
        curves = Matrix.from_lists(rows, len(self.curves)).apply(self.curves)
        return tuple(map(Bounds, curves[: len(lower)], curves[len(lower) :]))


def taken_apart(numbers: Sequence[Bounds]) -> tuple[Spreads, Matrix, Matrix]:
    """The spreads, and the weights of the negated lower bounds and of the upper bounds."""
    curves = [curve for lower, upper in numbers for curve in (negated(lower), upper)]
    knots = common_knots(curve for curve in curves if len(curve.knots) > 1 and _is_plain(curve))
    spreads, heights = [line(ONE, ONE)], [ONE]
    places: dict[_Ramp | _Frozen, tuple[int, fmpq]] = {}
    rows = []
    for curve in curves:
        core, terms = _terms(curve, knots)
        rows.append({0: core} if core else {})
        for name, weight in terms:
            if name not in places:
                least, most = ends(name.curve().at(ZERO), 64)
                scale = power_of_ten(most) if most > 0 else ONE
                places[name] = len(spreads), scale
                spreads.append(combine([(1 / scale, name.curve())]))
                heights.append(max(least / scale, ZERO))
            place, scale = places[name]
            rows[-1][place] = weight * scale
    lower, upper = (Matrix(tuple(rows[side::2]), len(spreads)) for side in (0, 1))
    return Spreads(tuple(spreads), tuple(heights)), lower, upper
