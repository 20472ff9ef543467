"""A look at a few levels, which finds a plain fault before a hard proof is begun elsewhere."""

from contextlib import suppress
from itertools import pairwise

from flint import fmpq

from fsle.exact.curve import Curve
from fsle.exact.piece import Piece, degree, piece_expression, piece_value
from fsle.exact.scalar import Scalar, sign
from fsle.records.bounds import SIDES, Bounds, Fault
from fsle.symbolic.ball_arithmetic import enclose
from fsle.symbolic.expression import Undefined, Unsettled, to_rational

_NEAR_AN_END = [fmpq(1, 10**k) for k in (6, 3, 2)]
LEVELS = sorted([*(fmpq(k, 10) for k in range(11)), *_NEAR_AN_END, *(1 - t for t in _NEAR_AN_END)])


def negative_sample(piece: Piece, start: Scalar, end: Scalar) -> fmpq | None:
    f = piece_expression(piece)
    for level in (t for t in LEVELS if sign(t - start) > 0 and sign(end - t) > 0):
        span = enclose(f, 64, to_rational(level))
        if span and span[1] < 0 and sign(piece_value(piece, level)) < 0:
            return level
    return None


def _suspects(curve: Curve, direction: int) -> list[tuple[fmpq, fmpq]]:
    spans = [enclose(piece_expression(curve.piece_at(t)), 64, to_rational(t)) for t in LEVELS]
    return [
        levels
        for levels, (a, b) in zip(pairwise(LEVELS), pairwise(spans), strict=True)
        if a and b and (b[1] < a[0] if direction > 0 else b[0] > a[1])
    ]


def plain_fault(bounds: Bounds) -> Fault | None:
    """A fault that balls suggest and exact values confirm. Polynomials need no such help."""
    for curve, (side, direction) in zip(bounds, SIDES, strict=True):
        if all(degree(piece) is not None for piece in curve.pieces) or curve.parameters():
            continue
        with suppress(Unsettled, Undefined):
            for levels in sorted(_suspects(curve, direction), key=lambda pair: pair[0] - pair[1]):
                if sign(Fault(side, levels).margin(bounds)) < 0:
                    return Fault(side, levels)
    return None
