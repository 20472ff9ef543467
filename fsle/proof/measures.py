"""The membership function and the centroid of a fuzzy number, and the distance between two.

Each is given in a checked closed form or, with `digits`, correctly rounded from enclosures that are
narrowed until the digits are certain.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

import sympy as sp
from flint import arb, fmpq
from sympy import Expr

from fsle.exact.curve import Curve, common_knots, curve_vanishes, line, minus, negated
from fsle.exact.moments import basis_integral
from fsle.exact.piece import degree, piece_expression, piece_of, piece_value
from fsle.exact.scalar import Scalar, between, dot, expression, scalar, sign
from fsle.proof.antiderivatives import (
    antiderivative,
)
from fsle.proof.zeros import InteriorZeros, constant_sign, guess_preimages
from fsle.records.bounds import Bounds
from fsle.symbolic.ball_arithmetic import exact_value, integral_ball, precision
from fsle.symbolic.constants import sign_at, sign_of
from fsle.symbolic.digits import (
    RationalBounds,
    correctly_rounded,
    is_proved_equal,
    round_significant,
    with_floats,
)
from fsle.symbolic.expression import (
    HALF,
    LEVEL,
    ONE,
    ZERO,
    Undefined,
    Unsettled,
    height,
    square_root,
    to_rational,
)
from fsle.symbolic.polynomial import rational_bounds

MOST_HALVINGS = 20_000
MOST_DOUBLINGS = 5  # of the precision of an integral
MOST_INTEGRATED_DIGITS = 60  # for more, a closed form is tried first
UNCERTAIN = "fsle cannot be certain of the digits that come from {}"


def membership(bounds: Bounds, value: Scalar, digits: int | None) -> Expr:
    """Return the highest level whose cut contains the value, or 0 outside the support."""
    if sign(value - bounds.lower.at(ONE)) < 0:
        level = last_level(bounds.lower, value, digits)
    else:
        level = last_level(negated(bounds.upper), -value, digits)
    return expression(level) if digits is None else with_floats(expression(level), digits)


def last_level(curve: Curve, value: Scalar, digits: int | None) -> Scalar:
    """Return the highest level at which a nondecreasing curve is at most `value`, or else 0.

    With `digits`, the level may already be rounded.
    """
    for start, end, piece in curve.subintervals():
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
            constant_sign(f, start, end, 1)
        except InteriorZeros as zeros:
            return zeros.levels[0]
        except Unsettled:
            if len(left := _possible_zeros(f, start, end)) == 1:  # a zero exists, so this is it
                return scalar(left[0])
        raise Unsettled("{} is zero at a level that has no closed form", f)
    return ONE


def _possible_zeros(f: Expr, start: Scalar, end: Scalar) -> list[Expr]:
    """Return the guessed zeros that cannot be ruled out, if the guesses are known to miss none."""
    a, b, left = expression(start), expression(end), []
    for level in () if f.has(sp.sin, sp.cos, sp.tan) else set(guess_preimages(f, sp.S.Zero, a)):
        try:
            if sign_of(level - a) > 0 and sign_of(b - level) > 0 and not sign_at(f, level):
                left.append(level)
        except Unsettled:
            left.append(level)
        except (Undefined, ZeroDivisionError):
            continue
    return left


def _rounded_zero(f: Expr, start: Scalar, end: Scalar, digits: int) -> fmpq:
    """Return the only zero of a nondecreasing function, rounded to significant digits."""

    def is_zero_at(level: fmpq) -> bool:
        with suppress(Unsettled):
            inside = sign(level - start) > 0 and sign(end - level) > 0
            return inside and not sign_at(f, to_rational(level))
        return False

    rounding = partial(round_significant, digits=digits)
    rounded = correctly_rounded(rounding, _enclose_zero(f, start, end), is_zero_at)
    if rounded is None:
        raise Unsettled(UNCERTAIN, f)
    return rounded


def _enclose_zero(f: Expr, low: Scalar, high: Scalar) -> Iterator[RationalBounds]:
    """Yield ever narrower enclosures of the only zero of a nondecreasing function, by bisection."""
    for step in range(MOST_HALVINGS):
        middle = between(low, high)
        if not (side := sign_at(f, expression(middle))):
            yield middle, middle
        low, high = (middle, high) if side < 0 else (low, middle)
        if step % 8 == 0:
            bits = 64 + 2 * step
            below, above = (rational_bounds(expression(level), bits) for level in (low, high))
            yield below[0], above[1]


def integral(curve: Curve, power: int) -> Scalar:
    """Return the exact integral of a power of the curve over [0, 1]."""
    return dot(
        (c, basis_integral(basis, start, end, antiderivative))
        for start, end, piece in curve.subintervals()
        for basis, c in piece_of(piece_expression(piece) ** power).items()
    )


def _rounded_measure(
    curves: Iterable[Curve], exact: Callable[[], Expr], balls: Iterator[RationalBounds], digits: int
) -> Expr:
    """Return a measure of some curves: exact if that is cheap, or else rounded from enclosures."""

    def equals(value: fmpq) -> bool:
        with suppress(Unsettled):
            return is_proved_equal(exact(), value)
        return False

    nonpolynomial = [piece for curve in curves for piece in curve.pieces if degree(piece) is None]
    if not nonpolynomial or digits > MOST_INTEGRATED_DIGITS:
        with suppress(Unsettled):
            return exact()
    rounded = correctly_rounded(partial(round_significant, digits=digits), balls, equals)
    if rounded is None:
        raise Unsettled(UNCERTAIN, piece_expression(nonpolynomial[0]) if nonpolynomial else LEVEL)
    return to_rational(rounded)


def distance(a: Bounds, b: Bounds, digits: int | None = None) -> Expr:
    """Return the L2 distance: the root of the integral of both squared differences of bounds."""
    gaps = [gap for gap in map(minus, a, b) if not _is_proved_zero(gap)]
    if digits is None:
        return _exact_distance(gaps)
    if any(gap.parameters() for gap in gaps):
        return with_floats(_exact_distance(gaps), digits)
    exact = partial(_exact_distance, gaps)
    rounded = _rounded_measure(gaps, exact, _enclose_distance(gaps, digits), digits)
    return with_floats(rounded, digits)


def _is_proved_zero(curve: Curve) -> bool:
    with suppress(Unsettled):
        return curve_vanishes(curve)
    return False


def _exact_distance(gaps: list[Curve]) -> Expr:
    return square_root(expression(dot((ONE, integral(gap, 2)) for gap in gaps)))


def _enclose_distance(gaps: list[Curve], digits: int) -> Iterator[RationalBounds]:
    """Yield ever narrower enclosures of the root of the integral of the squared differences."""
    pieces = [row for gap in gaps for row in gap.subintervals()]
    rows = [(expression(a), expression(b), piece_expression(piece)) for a, b, piece in pieces]
    # These values only set the scale of the tolerance.
    samples = [expression(piece_value(piece, between(a, b))) for a, b, piece in pieces]
    goal = 4 * digits + 24
    guard_bits = 32 + max(height(part) for row in rows for part in row)  # bits that may cancel
    for _ in range(MOST_DOUBLINGS):
        with precision(goal + guard_bits):
            size = max(abs(end) for c in samples for end in rational_bounds(c, goal + guard_bits))
            tolerance = arb(size * size) * arb(2) ** -goal
            square = arb(sum(integral_ball(gap**2, a, b, tolerance) for a, b, gap in rows))
            ball = square.sqrt()
            endpoints = ball.lower(), ball.upper()
        if ball.is_finite():
            yield exact_value(endpoints[0]), exact_value(endpoints[1])
        goal *= 2


def centroid(bounds: Bounds, digits: int | None) -> Expr:
    """Return the abscissa of the centre of the area under the membership function."""
    core = bounds.total.at(ONE)
    if curve_vanishes(minus(bounds.total, line(core, core))):
        centre = expression(core * HALF)
    elif digits is None or bounds.parameters():
        centre = _exact_centroid(bounds)
    else:
        exact = partial(_exact_centroid, bounds)
        centre = _rounded_measure(bounds, exact, _enclose_centroid(bounds, digits), digits)
    if digits is None:
        return centre
    return with_floats(sp.expand_mul(centre) if bounds.parameters() else centre, digits)


def _exact_centroid(bounds: Bounds) -> Expr:
    moment = integral(bounds.upper, 2) - integral(bounds.lower, 2)
    return expression(moment * HALF / integral(bounds.width, 1))


def _enclose_centroid(bounds: Bounds, digits: int) -> Iterator[RationalBounds]:
    """Yield ever narrower enclosures of the mean of the cuts' midpoints, weighted by width."""
    total, width = bounds.total, bounds.width
    knots = common_knots([total, width])
    subintervals = zip((ZERO, *knots), knots, total.on(knots), width.on(knots), strict=False)
    rows = [
        (expression(a), expression(b), piece_expression(g), piece_expression(d))
        for a, b, g, d in subintervals
    ]
    widest, furthest = expression(width.at(ZERO)), [expression(c.at(ZERO)) for c in bounds]
    goal = 4 * digits + 24
    guard_bits = 32 + max(height(part) for row in rows for part in row)  # bits that may cancel
    for _ in range(MOST_DOUBLINGS):
        with precision(goal + guard_bits):
            tolerance = arb(rational_bounds(widest, goal + guard_bits)[1]) * arb(2) ** -goal
            size = max(abs(end) for c in furthest for end in rational_bounds(c, goal + guard_bits))
            area = sum(integral_ball(d, a, b, tolerance) for a, b, _, d in rows)
            moment = sum(integral_ball(g * d, a, b, tolerance * size) for a, b, g, d in rows)
            ball = arb(moment) / area / 2
            endpoints = ball.lower(), ball.upper()
        if ball.is_finite():
            yield exact_value(endpoints[0]), exact_value(endpoints[1])
        goal *= 2
