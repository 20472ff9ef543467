"""Inverse values and integrals of curves: in closed form and checked, or to certain digits."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import sympy as sp
from flint import arb, fmpq
from sympy import Expr

from fsle.exact.curve import Curve, common_knots, curve_vanishes, line, minus, negated
from fsle.exact.moments import basis_integral
from fsle.exact.piece import degree, piece_expression, piece_of, piece_value
from fsle.exact.scalar import Scalar, between, dot, expression, scalar, sign
from fsle.proof.antiderivatives import antiderivative
from fsle.proof.zeros import Zeros, guesses, steady_sign
from fsle.records.bounds import Bounds
from fsle.symbolic.ball_arithmetic import exact_value, precision
from fsle.symbolic.constants import sign_at, sign_of
from fsle.symbolic.digits import Ends, certain, is_proved_equal, round_significant, with_floats
from fsle.symbolic.expression import (
    HALF,
    LEVEL,
    ONE,
    ZERO,
    Undefined,
    Unsettled,
    height,
    to_rational,
)
from fsle.symbolic.polynomial import rational_ends
from fsle.symbolic.quadrature import integral_ball
from fsle.symbolic.square_roots import square_root

MOST_HALVINGS = 20_000
MOST_DOUBLINGS = 5  # of the precision of an integral
MOST_INTEGRATED_DIGITS = 60  # for more, a closed form is tried first
UNCERTAIN = "fsle cannot be certain of the digits that come from {}"


def last_level(curve: Curve, value: Scalar, digits: int | None) -> Scalar:
    """The highest level at which a rising curve is at most `value`, or 0 if there is none.

    With `digits` it may be rounded already.
    """
    for start, end, piece in curve.stretches():
        if sign(piece_value(piece, end) - value) <= 0:
            continue
        if sign(piece_value(piece, start) - value) >= 0:
            return start
        if piece.keys() <= {0, 1}:
            return (value - piece.get(0, ZERO)) / piece[1]
        f = piece_expression(piece) - expression(value)
        if digits is not None:
            return _rounded_zero(f, start, end, digits)
        try:
            steady_sign(f, start, end, 1)
        except Zeros as zeros:
            return zeros.levels[0]
        except Unsettled:
            if len(left := _possible_zeros(f, start, end)) == 1:  # there is one, so this is it
                return scalar(left[0])
        raise Unsettled("{} is zero at a level that has no closed form", f)
    return ONE


def _possible_zeros(f: Expr, start: Scalar, end: Scalar) -> list[Expr]:
    """The guesses that cannot be ruled out, where the list of guesses is known to be complete."""
    a, b, left = expression(start), expression(end), []
    for level in () if f.has(sp.sin, sp.cos, sp.tan) else set(guesses(f, sp.S.Zero, a)):
        try:
            if sign_of(level - a) > 0 and sign_of(b - level) > 0 and not sign_at(f, level):
                left.append(level)
        except Unsettled:
            left.append(level)
        except (Undefined, ZeroDivisionError):
            continue
    return left


def _around_zero(f: Expr, low: Scalar, high: Scalar) -> Iterator[Ends]:
    """Ever nearer ends around the one zero of a function that rises between two levels."""
    for step in range(MOST_HALVINGS):
        middle = between(low, high)
        if not (side := sign_at(f, expression(middle))):
            yield middle, middle
        low, high = (middle, high) if side < 0 else (low, middle)
        if step % 8 == 0:
            bits = 64 + 2 * step
            yield rational_ends(expression(low), bits)[0], rational_ends(expression(high), bits)[1]


def _rounded_zero(f: Expr, start: Scalar, end: Scalar, digits: int) -> fmpq:
    def is_zero_at(level: fmpq) -> bool:
        with suppress(Unsettled):
            inside = sign(level - start) > 0 and sign(end - level) > 0
            return inside and not sign_at(f, to_rational(level))
        return False

    rounding = partial(round_significant, digits=digits)
    found = certain(rounding, _around_zero(f, start, end), is_zero_at)
    if found is None:
        raise Unsettled(UNCERTAIN, f)
    return found


def membership(bounds: Bounds, value: Scalar, digits: int | None) -> Expr:
    """The highest level whose cut holds the value, and 0 outside the support."""
    if sign(value - bounds.lower.at(ONE)) < 0:
        found = last_level(bounds.lower, value, digits)
    else:
        found = last_level(negated(bounds.upper), -value, digits)
    return expression(found) if digits is None else with_floats(expression(found), digits)


def integral(curve: Curve, power: int) -> Scalar:
    """The exact integral of a power of the curve over [0, 1]."""
    return dot(
        (c, basis_integral(basis, start, end, antiderivative))
        for start, end, piece in curve.stretches()
        for basis, c in piece_of(piece_expression(piece) ** power).items()
    )


def distance(a: Bounds, b: Bounds) -> Expr:
    lower, upper = map(minus, a, b)
    return square_root(expression(integral(lower, 2) + integral(upper, 2)))


def _exact_centroid(bounds: Bounds) -> Expr:
    moment = integral(bounds.upper, 2) - integral(bounds.lower, 2)
    return expression(moment * HALF / integral(bounds.width, 1))


def _around_centroid(bounds: Bounds, digits: int) -> Iterator[Ends]:
    """The mean of the cuts' middles, weighted by their widths."""
    total, width = bounds.total, bounds.width
    knots = common_knots([total, width])
    stretches = zip((ZERO, *knots), knots, total.on(knots), width.on(knots), strict=False)
    rows = [
        (expression(a), expression(b), piece_expression(g), piece_expression(d))
        for a, b, g, d in stretches
    ]
    widest, furthest = expression(width.at(ZERO)), [expression(c.at(ZERO)) for c in bounds]
    goal = 4 * digits + 24
    spare = 32 + max(height(part) for row in rows for part in row)  # bits that may cancel
    for _ in range(MOST_DOUBLINGS):
        with precision(goal + spare):
            slack = arb(rational_ends(widest, goal + spare)[1]) * arb(2) ** -goal
            size = max(abs(end) for c in furthest for end in rational_ends(c, goal + spare))
            area = sum(integral_ball(d, a, b, slack) for a, b, _, d in rows)
            moment = sum(integral_ball(g * d, a, b, slack * size) for a, b, g, d in rows)
            ball = arb(moment) / area / 2
            ends = ball.lower(), ball.upper()
        if ball.is_finite():
            yield exact_value(ends[0]), exact_value(ends[1])
        goal *= 2


def _rounded_centroid(bounds: Bounds, digits: int) -> Expr:
    def equals(value: fmpq) -> bool:
        with suppress(Unsettled):
            return is_proved_equal(_exact_centroid(bounds), value)
        return False

    is_polynomial = all(degree(piece) is not None for curve in bounds for piece in curve.pieces)
    if is_polynomial or digits > MOST_INTEGRATED_DIGITS:
        with suppress(Unsettled):
            return _exact_centroid(bounds)
    rounding = partial(round_significant, digits=digits)
    found = certain(rounding, _around_centroid(bounds, digits), equals)
    if found is None:
        raise Unsettled(UNCERTAIN, bounds.width.expression(LEVEL))
    return to_rational(found)


def centroid(bounds: Bounds, digits: int | None) -> Expr:
    """The centre of the area under the membership function."""
    core = bounds.total.at(ONE)
    if curve_vanishes(minus(bounds.total, line(core, core))):
        found = expression(core * HALF)
    elif digits is None or bounds.parameters():
        found = _exact_centroid(bounds)
    else:
        found = _rounded_centroid(bounds, digits)
    if digits is None:
        return found
    return with_floats(sp.expand_mul(found) if bounds.parameters() else found, digits)
